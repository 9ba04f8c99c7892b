//! Fields and properties, and names after a dot that are no member.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, ItemKind, Namespace, Span, ast};
use ambit_interval::{Interval, Number};

use super::Checker;
use super::enums::Given;
use super::index::positions;
use crate::annotations::Definition;
use crate::members::{Member, Owner, Property};
use crate::tree::{Builtin, ExprId, ExprKind};
use crate::ty::{FloatTy, IntTy, MAX_LEN, Policy, Ty};
use crate::value::Value;
use crate::wording::suggesting;
use crate::{enum_def, habits};

/// Whether a name after a dot has arguments.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Read,
    /// With the span of the call.
    Called(Span),
}

impl Checker<'_> {
    /// What stands before a dot: a value and its type, or a type alone.
    pub(super) fn owner(
        &mut self,
        base: ast::ExprId,
        name: &ast::Name,
        expected: Option<&Ty>,
    ) -> (Option<ExprId>, Ty) {
        if self.is_type(base) {
            // Only a variant may leave its type's arguments to the expected type.
            let is_variant = |item: ItemId| {
                item.kind(self.db) == ItemKind::Enum
                    && enum_def(self.db, item).variants.iter().any(|it| it.name == name.text)
            };
            return match self.generic_type(base, Namespace::Value).is_some_and(is_variant) {
                true => (None, self.type_before(base, expected)),
                false => (None, self.type_expr(base)),
            };
        }
        let mut value = self.expr(base, None);
        if *self.b.ty(value) == Ty::Unit {
            value = self.b.require_value(value);
        }
        (Some(value), self.b.ty(value).clone())
    }

    pub(super) fn field(
        &mut self,
        base: ast::ExprId,
        name: &ast::Name,
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let outer_reads = self.context.outer_reads.len();
        let (subject, ty) = self.owner(base, name, expected);
        let owner = if subject.is_some() { Owner::Value(&ty) } else { Owner::Type(&ty) };
        let read = match (subject, &ty, owner.member(self.db, &name.text)) {
            (Some(_), Ty::Never, _) => subject,
            (Some(array), Ty::Array(_, count), Some(Member::Property(Property::Len))) => {
                let len = self.b.literal(*count, span);
                if self.is_plain_read(array) {
                    // The length is a constant even if the array is a variable.
                    self.context.outer_reads.truncate(outer_reads);
                    return len;
                }
                Some(self.b.sequence(vec![array], len, span))
            }
            (Some(subject), _, Some(Member::Field { owner, index, field })) => {
                self.note_reference(name.span, Definition::Field(owner.item(self.db), index));
                self.require_visible(owner, index as usize, name.span);
                Some(self.b.node(ExprKind::Field(subject, index), field.ty.clone(), span))
            }
            (Some(tuple), Ty::Tuple(parts), _) => Some(self.part_at(tuple, parts, name, span)),
            (_, _, Some(Member::Variant { owner, index, .. })) => {
                let value = self.variant(owner, index, name, Given { args: None, span });
                Some(value.unwrap_or_else(|| self.b.invalid(span)))
            }
            (_, _, Some(Member::Property(property))) => self.property(property, subject, &ty, span),
            _ => None,
        };
        let Some(read) = read else {
            self.unknown_member(owner, name, Use::Read);
            return self.b.invalid(span);
        };
        read
    }

    pub(super) fn unknown_member(&mut self, owner: Owner, name: &ast::Name, usage: Use) {
        let (db, ty, text) = (self.db, owner.ty(), &*name.text);
        let is_incomplete =
            matches!(ty, Ty::Struct(it) | Ty::Enum(it) if self.is_incomplete(it.item(db)));
        if *ty == Ty::Unknown || text.is_empty() || is_incomplete || self.is_damaged(name.span) {
            return self.b.taint();
        }
        let (subject, habit) = match owner {
            Owner::Type(_) => (format!("the type {}", self.b.spell(ty)), None),
            Owner::Value(_) => (self.b.kind_name(ty), habits::for_member(ty, text)),
        };
        let error = |message| Diagnostic::error(ErrorCode::UnknownMember, name.span, message);
        let absent = error(format!("{subject} has no `{text}`"));
        let is_function = || {
            let item = self.item.file(db).lookup(db, text);
            item.is_some_and(|item| item.kind(db) == ItemKind::Function)
        };
        let is_part = || {
            matches!(owner, Owner::Value(&Ty::Enum(it))
                if crate::enum_def(db, it).number_range().is_none()
                    && owner.member(db, text).is_none())
        };
        let error = match (usage, owner.members(db).find(|it| it.name(db) == text), habit) {
            (Use::Called(call), Some(Member::Field { .. } | Member::Property(_)), _) => {
                error(format!("`{text}` is not a method"))
                    .with_help(format!("write `.{text}` without parentheses"))
                    .with_fix("remove the parentheses", Span::new(name.span.end, call.end), "")
            }
            (Use::Read, Some(Member::Method(_) | Member::Declared(_)), _) => {
                error(format!("`{text}` is a method")).with_help(format!("call it: `.{text}(…)`"))
            }
            (Use::Called(_), _, _) if is_function() => {
                absent.with_help(format!("a function takes it as an argument: `{text}(x, …)`"))
            }
            (Use::Read, ..) if is_part() => absent.with_help(
                "only `match` reads the parts of a variant: `match x { Circle(r) => …, _ => … }`",
            ),
            (_, _, Some(habit)) => habit.applied(absent),
            _ => suggesting(absent, text, owner.members(db).map(|it| it.name(db))),
        };
        self.b.report(error);
    }

    /// Of the value `subject`, or without one of its type `ty`. `None` for an interval that is
    /// not a constant.
    fn property(
        &mut self,
        property: Property,
        subject: Option<ExprId>,
        ty: &Ty,
        span: Span,
    ) -> Option<ExprId> {
        Some(match (property, ty) {
            (Property::Len, _) => {
                let ty = Ty::exact(Interval::between(0, MAX_LEN));
                self.b.node(ExprKind::Builtin(Builtin::Len, vec![subject?]), ty, span)
            }
            (Property::Lo | Property::Hi, _) => {
                let Value::Interval(range) = self.b.as_known(subject?)? else { return None };
                let end = if property == Property::Lo { range.lo() } else { range.hi() };
                self.end_of(end.cloned(), None, span)
            }
            (Property::Min, _) => self.end_of(ty.range()?.lo().cloned(), Some(ty), span),
            (Property::Max, _) => self.end_of(ty.range()?.hi().cloned(), Some(ty), span),
            (Property::Bits, Ty::Float(FloatTy::F32)) => self.b.literal(32, span),
            (Property::Bits, Ty::Float(FloatTy::F64)) => self.b.literal(64, span),
            (Property::Bits, _) => {
                self.end_of(ty.range()?.storage_bits().map(Number::from), None, span)
            }
            (Property::Range, _) => {
                self.b.known(Value::Interval(ty.range()?.into()), Ty::Interval, span)
            }
            (Property::Name, _) => self.b.known(ty.name(self.db).as_str().into(), Ty::Text, span),
        })
    }

    /// A number that only a range with the right ends has. Without a type it is like a literal.
    fn end_of(&mut self, number: Option<Number>, ty: Option<&Ty>, span: Span) -> ExprId {
        match (number, ty) {
            // The ends of an exact type are typed like literals, but keep its name.
            (Some(number), Some(Ty::Int(IntTy { policy: Policy::Exact, name, .. }))) => {
                let end = self.b.literal(number, span);
                self.b.named(end, name.clone())
            }
            (Some(number), Some(ty)) => self.b.known(Value::Int(number), ty.clone(), span),
            (Some(number), None) => self.b.literal(number, span),
            (None, _) => self.b.fail(
                Diagnostic::error(
                    ErrorCode::NeedsBounds,
                    span,
                    format!("there is no `{}`", self.b.quote(span)),
                )
                .with_label("the range goes on without end")
                .with_help("use a type with both ends, such as `i64`"),
            ),
        }
    }

    /// Whether evaluating the node can neither trap nor change anything.
    fn is_plain_read(&self, mut id: ExprId) -> bool {
        let is_leaf = |id: ExprId| {
            matches!(
                self.b.code.exprs[id].kind,
                ExprKind::Value(_) | ExprKind::Local(_) | ExprKind::Invalid
            )
        };
        loop {
            id = match self.b.code.exprs[id].kind {
                ExprKind::Field(subject, _) => subject,
                ExprKind::Index(subject, index) if is_leaf(index) => {
                    match positions(self.b.ty(subject)).flatten().zip(self.b.ty(index).range()) {
                        Some((positions, index)) if positions.includes(&index) => subject,
                        _ => return false,
                    }
                }
                _ => return is_leaf(id),
            };
        }
    }
}
