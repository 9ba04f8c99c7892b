//! Patterns that begin with a name: a variant, an error or `ok`, or else a constant.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, ItemKind, Namespace, Span, ast};
use ambit_interval::Interval;

use super::{Checker, Gathered, Named};
use crate::annotations::Definition;
use crate::check::enums::Given;
use crate::members::Owner;
use crate::tree::Pattern;
use crate::ty::{Ty, Variant};
use crate::value::ErrorId;
use crate::wording::replacing;
use crate::{Instance, alias_type, enum_def, error_def, signature};

/// What the start of a pattern stands for.
enum Head {
    Variant(Instance, u32),
    Error(ItemId),
    Ok,
    /// Nothing of its own: the whole pattern is a constant.
    Constant,
}

/// `Circle(P)`, with the expression that it would be as a constant.
#[derive(Clone, Copy)]
struct Written<'w> {
    parts: Option<&'w [ast::PatternId]>,
    whole: ast::ExprId,
}

impl<'a> Checker<'a> {
    /// `head(parts)`, or `head` alone.
    pub(super) fn headed_pattern(
        &mut self,
        head: ast::ExprId,
        parts: Option<&[ast::PatternId]>,
        whole: ast::ExprId,
        subject: &Ty,
        gathered: &mut Gathered,
    ) -> Option<Pattern> {
        let (written, span) = (Written { parts, whole }, self.syntax(whole).span);
        let Some(meaning) = self.head(head, parts.is_some(), subject) else {
            return self.stray_parts(parts.unwrap_or_default(), gathered);
        };
        let what = match (meaning, subject) {
            (Head::Constant, _) => return self.constant_pattern(whole, subject),
            (Head::Variant(owner, index), Ty::Enum(matched)) if owner == *matched => {
                let (item, definition) = (owner.item(self.db), enum_def(self.db, owner));
                let parts = self.part_patterns(
                    item,
                    index,
                    &definition.variants[index as usize],
                    written,
                    gathered,
                )?;
                return Some(match &definition.numbers {
                    Some(numbers) => Pattern::Within(Interval::singleton(&numbers[index as usize])),
                    None => Pattern::Variant(index, parts),
                });
            }
            (Head::Error(item), Ty::Error | Ty::Result(_)) => {
                let parts = match parts {
                    Some(_) => {
                        self.part_patterns(item, 0, error_def(self.db, item), written, gathered)?
                    }
                    None => Vec::new(),
                };
                return Some(Pattern::Error(ErrorId::Declared(item), parts));
            }
            (Head::Ok, Ty::Result(value)) => return self.success_pattern(value, written, gathered),
            (Head::Variant(owner, _), _) => format!("a variant of {}", owner.name(self.db)),
            (Head::Error(_), _) => "an error".into(),
            (Head::Ok, _) => "the value of a result".into(),
        };
        self.b.report(self.cannot_match(subject, &what, span));
        self.stray_parts(parts.unwrap_or_default(), gathered)
    }

    /// The variant of the subject's enum that a bare name stands for.
    pub(super) fn variant_named(&self, name: ast::ExprId, subject: &Ty) -> Option<(Instance, u32)> {
        let (ast::ExprKind::Name(name), &Ty::Enum(owner)) = (&self.syntax(name).kind, subject)
        else {
            return None;
        };
        Some((owner, enum_def(self.db, owner).position(name)? as u32))
    }

    /// `None` after an error.
    fn head(&mut self, id: ast::ExprId, has_parts: bool, subject: &Ty) -> Option<Head> {
        let ast::Expr { kind, span } = self.syntax(id);
        if let Some((owner, index)) = self.variant_named(id, subject) {
            self.note_reference(*span, Definition::Variant(owner.item(self.db), index));
            return Some(Head::Variant(owner, index));
        }
        let is_ok = has_parts && matches!(kind, ast::ExprKind::Name(name) if &**name == "ok");
        match (self.peek(id, Namespace::Value), kind, subject) {
            // Without the subject's type, there is no telling which names are variants.
            (_, ast::ExprKind::Name(_) | ast::ExprKind::Field { .. }, Ty::Unknown) => None,
            (ref named, _, Ty::Result(_)) if is_ok && !self.gives_error(named) => Some(Head::Ok),
            (Some(Named::Item(item)), ..) if item.kind(self.db) == ItemKind::Error => {
                self.resolve(id, Namespace::Value);
                Some(Head::Error(item))
            }
            (Some(Named::Item(item)), ..)
                if has_parts && item.kind(self.db) == ItemKind::Struct =>
            {
                self.b.refuse(
                    Diagnostic::error(
                        ErrorCode::BadPattern,
                        *span,
                        "no pattern takes a struct apart",
                    )
                    .with_help("match on a tuple of its fields, as in `match (p.x, p.y)`"),
                )
            }
            (None, ..) if is_ok => Some(Head::Ok),
            (None, ast::ExprKind::Name(name), _) => self.unknown_head(name, *span, subject),
            (None, ast::ExprKind::Field { base, name }, _) => {
                self.qualified_variant(*base, name, subject)
            }
            _ => Some(Head::Constant),
        }
    }

    /// Whether a call of what the program has declared as `ok` is a pattern for a result by itself.
    fn gives_error(&self, named: &Option<Named>) -> bool {
        let &Some(Named::Item(item)) = named else { return false };
        match item.kind(self.db) {
            ItemKind::Function => signature(self.db, item).result == Ty::Error,
            ItemKind::TypeAlias => *alias_type(self.db, item) == Ty::Error,
            ItemKind::Error => !error_def(self.db, item).parts.is_empty(),
            _ => false,
        }
    }

    /// `Shape.Circle`. A generic enum may leave out its arguments, which are the subject's.
    fn qualified_variant(
        &mut self,
        base: ast::ExprId,
        name: &ast::Name,
        subject: &Ty,
    ) -> Option<Head> {
        let db = self.db;
        let owner = match (self.peek(base, Namespace::Value), subject) {
            (Some(Named::Item(item)), _) if item.kind(db) == ItemKind::Enum => {
                self.resolve(base, Namespace::Value);
                match subject {
                    &Ty::Enum(matched) if matched.item(db) == item => matched,
                    _ => item.into(),
                }
            }
            (_, Ty::Enum(_)) if self.is_type(base) => match self.type_expr(base) {
                Ty::Enum(owner) => owner,
                Ty::Unknown => return None,
                _ => return Some(Head::Constant),
            },
            _ => return Some(Head::Constant),
        };
        let item = owner.item(db);
        let Some(index) = enum_def(db, owner).position(&name.text) else {
            let is_member = Owner::Type(&Ty::Enum(owner)).member(db, &name.text).is_some()
                || item.file(db).method(db, item.name(db), &name.text).is_some();
            if !is_member {
                self.unknown_variant(owner, &name.text, name.span);
            }
            return is_member.then_some(Head::Constant);
        };
        self.note_reference(name.span, Definition::Variant(item, index as u32));
        Some(Head::Variant(owner, index as u32))
    }

    /// A name that nothing in scope has.
    fn unknown_head(&mut self, name: &str, span: Span, subject: &Ty) -> Option<Head> {
        let message = format!("{} has no pattern `{name}`", self.b.spell(subject));
        let error = Diagnostic::error(ErrorCode::BadPattern, span, message);
        let is_variant_of =
            |ty: &Ty| matches!(*ty, Ty::Enum(it) if enum_def(self.db, it).position(name).is_some());
        let error = match (subject, name) {
            (&Ty::Enum(owner), _) => {
                self.unknown_variant(owner, name, span);
                return None;
            }
            (Ty::Result(value), _) if is_variant_of(value) => error
                .with_help(format!("the value of a result is inside `ok`: write `ok({name}…)`")),
            (Ty::Result(_), "Some" | "Ok") => replacing(error, "ok"),
            (Ty::Result(_), "None" | "Err") => error
                .with_help("write an error's name, such as `missing_key`, or `_` for all errors"),
            _ => return Some(Head::Constant),
        };
        self.b.refuse(error)
    }

    /// `ok(P)`, or `ok()` for a result without a value.
    fn success_pattern(
        &mut self,
        value: &Ty,
        written: Written,
        gathered: &mut Gathered,
    ) -> Option<Pattern> {
        let parts = written.parts.unwrap_or_default();
        let is_wildcard = |part: ast::PatternId| self.ast[part].kind == ast::PatternKind::Wildcard;
        let (message, help) = match (parts, value) {
            ([], Ty::Unit) => return Some(Pattern::Ok(Pattern::Any.into())),
            (&[part], Ty::Unit) if is_wildcard(part) => {
                return Some(Pattern::Ok(Pattern::Any.into()));
            }
            (_, Ty::Unit) => ("this result has no value", "write `ok()`"),
            (&[part], _) => {
                self.forbid_operators(written);
                return Some(Pattern::Ok(
                    self.each_pattern([(part, value)].into_iter(), gathered)?.pop()?.into(),
                ));
            }
            _ => (
                "`ok` takes one pattern",
                "write `ok(_)` for any value, and `ok((a, b))` for a tuple",
            ),
        };
        let span = self.syntax(written.whole).span;
        self.b.report(Diagnostic::error(ErrorCode::PartCount, span, message).with_help(help));
        self.stray_parts(parts, gathered)
    }

    /// One pattern for each part of the variant at `index` of `item`, or of an error.
    fn part_patterns(
        &mut self,
        item: ItemId,
        index: u32,
        variant: &Variant,
        written: Written,
        gathered: &mut Gathered,
    ) -> Option<Vec<Pattern>> {
        let (parts, span) = (written.parts.unwrap_or_default(), self.syntax(written.whole).span);
        let given = Given { args: self.labels(written), span };
        let Some(positions) = self.part_positions(item, index, variant, given) else {
            self.stray_parts(parts, gathered);
            return None;
        };
        self.forbid_operators(written);
        let mut in_order = Vec::from_iter(positions.into_iter().zip(parts));
        in_order.sort_by_key(|&(position, _)| position);
        self.each_pattern(
            in_order.into_iter().map(|(position, &part)| (part, &variant.parts[position].ty)),
            gathered,
        )
    }

    /// `Circle(1 | 2)` would quietly be `Circle(3)`.
    fn forbid_operators(&mut self, written: Written) {
        for arg in self.labels(written).unwrap_or_default() {
            self.forbid_marker(arg);
            let ast::Expr { kind, span } = self.syntax(arg.value);
            if let &ast::ExprKind::Binary {
                op: ast::BinaryOp::BitOr | ast::BinaryOp::LogicalOr,
                op_span,
                ..
            } = kind
                && !self.item.text(self.db, *span).starts_with('(')
            {
                self.b.report(
                    Diagnostic::error(
                        ErrorCode::BadPattern,
                        op_span,
                        "alternatives are joined with `or`",
                    )
                    .with_help(
                        "write `or`; for the bits of both constants, put them in parentheses",
                    )
                    .with_fix("write `or`", op_span, "or"),
                );
            }
        }
    }

    /// The parts as arguments, which may have labels.
    fn labels(&self, written: Written) -> Option<&'a [ast::Arg]> {
        let ast::ExprKind::Call { args, .. } = &self.syntax(written.whole).kind else {
            return None;
        };
        Some(args)
    }
}
