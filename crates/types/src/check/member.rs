//! Fields, the constants of types, elements and slices.

use ambit_hir::{Diagnostic, ItemKind, Mistake, Span, ast};
use ambit_interval::{Interval, Number};

use super::Checker;
use super::interval::{Ends, Operand};
use super::names::suggesting;
use super::type_expr::range_label;
use crate::annotations::Definition;
use crate::library::{Receiver, TYPE_CONSTANTS};
use crate::tree::{Builtin, ExprId, ExprKind};
use crate::ty::{FloatTy, IntTy, MAX_LEN, Policy, Ty};
use crate::value::Value;
use crate::{habits, struct_def};

/// Whether a name after a dot has arguments.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Read,
    /// With the span of the call.
    Called(Span),
}

impl Checker<'_> {
    /// What stands before a dot: a value and its type, or a type alone.
    pub(super) fn owner(&mut self, base: ast::ExprId) -> (Option<ExprId>, Ty) {
        if self.is_type(base) {
            return (None, self.type_expr(base));
        }
        let mut value = self.expr(base, None);
        if *self.ty(value) == Ty::Unit {
            value = self.require_value(value);
        }
        (Some(value), self.ty(value).clone())
    }

    pub(super) fn field(&mut self, base: ast::ExprId, name: &ast::Name, span: Span) -> ExprId {
        let outer_reads = self.code.outer_reads.len();
        let (subject, ty) = self.owner(base);
        let member = match (subject, &ty) {
            (None, _) => self.type_constant(&ty, &name.text, span),
            (Some(_), Ty::Never) => subject,
            (Some(array), Ty::Array(_, count)) if &*name.text == "len" => {
                let len = self.literal(*count, span);
                self.code.accesses.narrow(array, len);
                if self.is_plain_read(array) {
                    self.code.outer_reads.truncate(outer_reads);
                    return len;
                }
                Some(self.sequence(vec![array], len, span))
            }
            (Some(subject), _) => self
                .value_member(subject, name, span)
                .inspect(|&member| self.code.accesses.narrow(subject, member)),
        };
        member.unwrap_or_else(|| {
            self.unknown_member(&ty, subject.is_none(), name, Use::Read);
            self.invalid(span)
        })
    }

    pub(super) fn index(&mut self, base: ast::ExprId, index: ast::ExprId, span: Span) -> ExprId {
        let subject = self.value(base);
        let part = match self.interval_or_value(index, None) {
            Operand::Interval(ends) => self.slice(subject, ends, span),
            Operand::Value(index) => self.element_at(subject, index, span),
        };
        self.code.accesses.narrow(subject, part);
        part
    }

    pub(super) fn unknown_member(&mut self, ty: &Ty, of_type: bool, name: &ast::Name, usage: Use) {
        let is_incomplete =
            matches!(ty, Ty::Struct(instance) if self.is_incomplete(instance.item(self.db)));
        if *ty == Ty::Unknown || name.text.is_empty() || is_incomplete || self.is_damaged(name.span)
        {
            self.flaws += 1;
            return;
        }
        let (fields, methods) = self.members(ty, of_type);
        let text = &*name.text;
        let subject =
            if of_type { format!("the type {}", self.spell(ty)) } else { self.kind_name(ty) };
        let error = |message: String| Diagnostic::error(Mistake::UnknownMember, name.span, message);
        let absent = error(format!("{subject} has no `{text}`"));
        let is_function = |name| {
            self.item
                .file(self.db)
                .lookup(self.db, name)
                .is_some_and(|item| item.kind(self.db) == ItemKind::Function)
        };
        let error = match (usage, habits::for_member(ty, text).filter(|_| !of_type)) {
            (Use::Called(call), _) if fields.contains(&text) => {
                error(format!("`{text}` is not a method"))
                    .with_help(format!("write `.{text}` without parentheses"))
                    .with_fix("remove the parentheses", Span::new(name.span.end, call.end), "")
            }
            (Use::Read, _) if methods.contains(&text) => {
                error(format!("`{text}` is a method")).with_help(format!("call it: `.{text}(…)`"))
            }
            (Use::Called(_), _) if is_function(text) => {
                absent.with_help(format!("a function takes it as an argument: `{text}(x, …)`"))
            }
            (_, Some(habit)) => habit.applied(absent),
            _ => suggesting(absent, text, fields.into_iter().chain(methods)),
        };
        self.report(error);
    }

    /// The names of the fields and of the methods.
    fn members(&self, ty: &Ty, of_type: bool) -> (Vec<&str>, Vec<&str>) {
        let fields = match ty {
            Ty::Int(_) if of_type => TYPE_CONSTANTS.to_vec(),
            _ if of_type => vec!["name"],
            Ty::Struct(instance) => {
                struct_def(self.db, *instance).fields.iter().map(|field| &*field.name).collect()
            }
            Ty::Interval => vec!["lo", "hi"],
            _ => Vec::from_iter(has_len(ty).then_some("len")),
        };
        let receiver =
            if of_type { ty.as_int().map(|_| Receiver::IntegerType) } else { Receiver::of(ty) };
        (
            fields,
            receiver.into_iter().flat_map(Receiver::routines).map(|routine| routine.name).collect(),
        )
    }

    fn value_member(&mut self, subject: ExprId, name: &ast::Name, span: Span) -> Option<ExprId> {
        match (self.ty(subject), &*name.text, self.as_known(subject)) {
            (&Ty::Struct(instance), _, _) => {
                let fields = &struct_def(self.db, instance).fields;
                let position = fields.iter().position(|field| field.name == name.text)?;
                self.note_reference(
                    name.span,
                    Definition::Field(instance.item(self.db), position as u32),
                );
                Some(self.node(
                    ExprKind::Field(subject, position as u32),
                    fields[position].ty.clone(),
                    span,
                ))
            }
            (ty, "len", _) if has_len(ty) => {
                let ty = Ty::exact(Interval::between(0, MAX_LEN));
                Some(self.node(ExprKind::Builtin(Builtin::Len, vec![subject]), ty, span))
            }
            (_, "lo", Some(Value::Interval(range))) => {
                Some(self.end_of(range.lo().cloned(), None, span))
            }
            (_, "hi", Some(Value::Interval(range))) => {
                Some(self.end_of(range.hi().cloned(), None, span))
            }
            _ => None,
        }
    }

    fn type_constant(&mut self, ty: &Ty, name: &str, span: Span) -> Option<ExprId> {
        let own_type =
            Some(ty).filter(|ty| !matches!(ty, Ty::Int(IntTy { policy: Policy::Exact, .. })));
        Some(match (name, ty) {
            (_, Ty::Unknown) => return None,
            ("name", _) => self.known(ty.name(self.db).as_str().into(), Ty::Text, span),
            ("bits", Ty::Float(float)) => {
                self.literal(if *float == FloatTy::F32 { 32 } else { 64 }, span)
            }
            ("bits", _) => self.end_of(ty.range()?.storage_bits().map(Number::from), None, span),
            ("min", _) => self.end_of(ty.range()?.lo().cloned(), own_type, span),
            ("max", _) => self.end_of(ty.range()?.hi().cloned(), own_type, span),
            ("range", Ty::Int(int)) => {
                self.known(Value::Interval(int.range.clone().into()), Ty::Interval, span)
            }
            _ => return None,
        })
    }

    /// A number that only a range with the right ends has. Without a type it is like a literal.
    fn end_of(&mut self, number: Option<Number>, ty: Option<&Ty>, span: Span) -> ExprId {
        match (number, ty) {
            (Some(number), Some(ty)) => self.known(Value::Int(number), ty.clone(), span),
            (Some(number), None) => self.literal(number, span),
            (None, _) => self.fail(
                Diagnostic::error(
                    Mistake::NeedsBounds,
                    span,
                    format!("there is no `{}`", self.quote(span)),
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
                self.code.exprs[id].kind,
                ExprKind::Value(_) | ExprKind::Local(_) | ExprKind::Invalid
            )
        };
        loop {
            id = match self.code.exprs[id].kind {
                ExprKind::Field(subject, _) => subject,
                ExprKind::Index(subject, index) if is_leaf(index) => {
                    match positions(self.ty(subject)).flatten().zip(self.ty(index).range()) {
                        Some((positions, index)) if positions.includes(&index) => subject,
                        _ => return false,
                    }
                }
                _ => return is_leaf(id),
            };
        }
    }

    fn element_at(&mut self, subject: ExprId, index: ExprId, span: Span) -> ExprId {
        if let Some(stand_in) = self.cut_short(&[subject], span) {
            return stand_in;
        }
        let ty = self.ty(subject).clone();
        let (index, element) = match (&ty, ty.element()) {
            (Ty::Table(key, value), _) => (self.key(index, key), &**value),
            (_, Some(element)) => (self.require_integer(index), element),
            _ => return self.not_indexable(subject),
        };
        if let (Some(positions), Ty::Int(IntTy { range, .. })) = (positions(&ty), self.ty(index))
            && !positions.as_ref().is_some_and(|positions| positions.overlaps(range))
        {
            let help = positions.map_or("it has no elements".into(), |positions| {
                format!("its indexes are {positions}")
            });
            self.report(
                Diagnostic::error(
                    Mistake::IndexOutOfBounds,
                    self.span(index),
                    "this index is always out of bounds",
                )
                .with_label(range_label(range))
                .with_secondary(self.span(subject), self.spell(&ty))
                .with_help(help),
            );
        }
        self.node(ExprKind::Index(subject, index), element.clone(), span)
    }

    fn slice(&mut self, subject: ExprId, ends: Ends, span: Span) -> ExprId {
        let operands: Vec<_> =
            [Some(subject), ends.start, ends.end].into_iter().flatten().collect();
        if let Some(stand_in) = self.cut_short(&operands, span) {
            return stand_in;
        }
        let Some(element) = self.ty(subject).element().cloned() else {
            return self.not_indexable(subject);
        };
        let Some(Ends { start, end, inclusive }) = self.integer_ends(ends) else {
            return self.invalid(span);
        };
        let start = start.unwrap_or_else(|| self.literal(0, span));
        let end = end.map(|end| if inclusive { self.offset(end, 1) } else { end });
        self.node(ExprKind::Slice { subject, start, end }, Ty::View(element.into()), span)
    }

    fn not_indexable(&mut self, subject: ExprId) -> ExprId {
        let (ty, span) = (self.ty(subject), self.span(subject));
        let help = match ty {
            Ty::Result(_) => return self.fail(self.unhandled_result(subject)),
            Ty::Text => "index its `bytes()` or its `codepoints()`",
            Ty::Int(_) => "`x.bit(i)` tests one bit",
            Ty::Table(..) => "a table takes one key at a time",
            _ => "only arrays, lists, views and tables have elements",
        };
        let message = format!("cannot take a part of {} with `[…]`", self.kind_name(ty));
        self.fail(Diagnostic::error(Mistake::NotIndexable, span, message).with_help(help))
    }
}

fn has_len(ty: &Ty) -> bool {
    ty.element().is_some() || matches!(ty, Ty::Text | Ty::Table(..))
}

/// For a fixed array its indexes, if it has any.
fn positions(ty: &Ty) -> Option<Option<Interval>> {
    let Ty::Array(_, count) = ty else { return None };
    Some(count.checked_sub(1).map(|last| Interval::between(0, last)))
}
