//! Elements and slices.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};
use ambit_interval::Interval;

use super::Checker;
use super::interval::{Ends, Operand};
use crate::build::range_label;
use crate::tree::{ExprId, ExprKind};
use crate::ty::{IntTy, Ty};

impl Checker<'_> {
    pub(super) fn index(&mut self, base: ast::ExprId, index: ast::ExprId, span: Span) -> ExprId {
        let subject = self.value(base);
        if let Ty::Table(key, _) = self.b.ty(subject).clone()
            && matches!(*key, Ty::Tuple(_) | Ty::Struct(_) | Ty::Enum(_))
        {
            let key = self.beside(&key, index);
            return self.element_at(subject, key, span);
        }
        match self.interval_or_value(index, None) {
            Operand::Interval(ends) => self.slice(subject, ends, span),
            Operand::Value(index) => self.element_at(subject, index, span),
        }
    }

    fn element_at(&mut self, subject: ExprId, index: ExprId, span: Span) -> ExprId {
        if let Some(substitute) = self.b.cut_short(&[subject], span) {
            return substitute;
        }
        let ty = self.b.ty(subject).clone();
        let (index, element) = match (&ty, ty.element()) {
            (Ty::Table(key, value), _) => (self.b.key(index, key), &**value),
            (_, Some(element)) => (self.b.require_integer(index), element),
            _ => return self.not_indexable(subject),
        };
        if let (Some(positions), Ty::Int(IntTy { range, .. })) = (positions(&ty), self.b.ty(index))
            && !positions.as_ref().is_some_and(|positions| positions.overlaps(range))
        {
            let help = positions.map_or("it has no elements".into(), |positions| {
                format!("its indexes are {positions}")
            });
            self.b.report(
                Diagnostic::error(
                    ErrorCode::IndexOutOfBounds,
                    self.b.span(index),
                    "this index is always out of bounds",
                )
                .with_label(range_label(range))
                .with_secondary(self.b.span(subject), self.b.spell(&ty))
                .with_help(help),
            );
        }
        self.b.node(ExprKind::Index(subject, index), element.clone(), span)
    }

    fn slice(&mut self, subject: ExprId, ends: Ends, span: Span) -> ExprId {
        let operands: Vec<_> =
            [Some(subject), ends.start, ends.end].into_iter().flatten().collect();
        if let Some(substitute) = self.b.cut_short(&operands, span) {
            return substitute;
        }
        let element = self.b.ty(subject).element().cloned();
        if element.is_none() && *self.b.ty(subject) != Ty::Text {
            return self.not_indexable(subject);
        }
        let Some(Ends { start, end, inclusive }) = self.integer_ends(ends) else {
            return self.b.invalid(span);
        };
        let start = start.unwrap_or_else(|| self.b.literal(0, span));
        let end = end.map(|end| if inclusive { self.offset(end, 1) } else { end });
        let Some(element) = element else {
            return match end {
                Some(end) => self.call_library("slice", &[subject, start, end], span),
                None => self.call_library("slice_from", &[subject, start], span),
            };
        };
        self.b.node(ExprKind::Slice { subject, start, end }, Ty::View(element.into()), span)
    }

    fn not_indexable(&mut self, subject: ExprId) -> ExprId {
        let (ty, span) = (self.b.ty(subject), self.b.span(subject));
        let help = match ty {
            Ty::Result(_) => return self.b.fail(self.b.unhandled_result(subject)),
            Ty::Text => "index its `bytes()` or its `codepoints()`",
            Ty::Int(_) => "`x.bit(i)` tests one bit",
            Ty::Tuple(_) => "the parts of a tuple are `t.0`, `t.1` and so on",
            Ty::Table(..) => "a table takes one key at a time",
            _ => "only arrays, lists, views and tables have elements",
        };
        let message = format!("cannot take a part of {} with `[…]`", self.b.kind_name(ty));
        self.b.fail(Diagnostic::error(ErrorCode::NotIndexable, span, message).with_help(help))
    }
}

/// For a fixed array its indexes, if it has any.
pub(super) fn positions(ty: &Ty) -> Option<Option<Interval>> {
    let Ty::Array(_, count) = ty else { return None };
    Some(count.checked_sub(1).map(|last| Interval::between(0, last)))
}
