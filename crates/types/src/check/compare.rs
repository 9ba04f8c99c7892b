//! `in`, and the right side of `==`.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::Checker;
use super::interval::{Ends, Operand};
use crate::build::{comparable, expansions};
use crate::tree::{Builtin, CompareOp, ExprId, ExprKind};
use crate::ty::Ty;

impl Checker<'_> {
    /// A value that will be compared with one of type `other`. A literal learns from that type what
    /// it cannot know by itself. Its integers keep their own types, as they compare whatever those are.
    pub(super) fn beside(&mut self, other: &Ty, id: ast::ExprId) -> ExprId {
        use ast::ExprKind as Kind;
        let ast::Expr { kind, span } = self.syntax(id);
        let holds_integers = other.any(&|ty| ty.as_int().is_some());
        let expected = match (kind, other, other.element()) {
            (Kind::Tuple(parts), Ty::Tuple(tys), _)
                if parts.len() == tys.len() && !self.is_type(id) =>
            {
                let parts =
                    parts.iter().zip(&**tys).map(|(&part, ty)| self.beside(ty, part)).collect();
                return self.limited_tuple(parts, *span);
            }
            (Kind::Array(elements), _, Some(element)) if elements.is_empty() || !holds_integers => {
                Some(Ty::View(element.clone().into()))
            }
            (_, Ty::Unknown, _)
            | (Kind::Call { .. } | Kind::Field { .. }, Ty::Struct(_) | Ty::Enum(_), _) => {
                Some(other.clone())
            }
            _ => None,
        };
        let value = self.expr(id, expected.as_ref());
        self.b.require_value(value)
    }

    /// `value in rhs`
    pub(super) fn membership(&mut self, value: ExprId, rhs: ast::ExprId, span: Span) -> ExprId {
        let collection = match self.interval_or_value(rhs, None) {
            Operand::Interval(ends) => return self.within(value, ends, span),
            Operand::Value(collection) => collection,
        };
        if let Some(substitute) = self.b.cut_short(&[value, collection], span) {
            return substitute;
        }
        let ty = self.b.ty(collection).clone();
        let (builtin, value) = match (&ty, ty.element()) {
            (Ty::Table(key, _), _) => (Builtin::TableHas, self.b.key(value, key)),
            (_, Some(element)) if comparable(self.b.ty(value), element) => {
                (Builtin::Contains, value)
            }
            (_, Some(element)) => (Builtin::Contains, self.b.store(value, element)),
            _ => {
                let message = "`in` needs an interval, a table, an array or a list on its right";
                return self.b.fail(
                    Diagnostic::error(ErrorCode::BadOperand, self.b.span(collection), message)
                        .with_label(format!("this is {}", self.b.spell(&ty)))
                        .with_help(
                            "write `x in 1...9` or `key in table`; for a text, use its `bytes()`",
                        ),
                );
            }
        };
        self.b.node(ExprKind::Builtin(builtin, vec![value, collection]), Ty::Bool, span)
    }

    fn within(&mut self, value: ExprId, ends: Ends, span: Span) -> ExprId {
        let operands: Vec<_> = [Some(value), ends.start, ends.end].into_iter().flatten().collect();
        if let Some(substitute) = self.b.cut_short(&operands, span) {
            return substitute;
        }
        self.b.adapt_together(&operands);
        let differs = |&&end: &&ExprId| !comparable(self.b.ty(value), self.b.ty(end));
        if let Some(&end) = operands.iter().find(differs) {
            return self.b.not_comparable(self.b.span(end), value, end);
        }
        let value = self.b.ordinal(value);
        let [start, end] = [ends.start, ends.end].map(|end| end.map(|end| self.b.ordinal(end)));
        if self.b.ty(value).as_int().is_none() {
            return self.b.invalid(span);
        }
        let compare = |this: &mut Self, op, end| {
            this.b.node(ExprKind::Compare(op, value, end), Ty::Bool, span)
        };
        match (start, end) {
            (Some(start), Some(end)) => {
                let last = if ends.inclusive { end } else { self.offset(end, -1) };
                self.b.expand(expansions::is_between, &[value, start, last], span)
            }
            (Some(start), None) => compare(self, CompareOp::Ge, start),
            (None, Some(end)) if ends.inclusive => compare(self, CompareOp::Le, end),
            (None, Some(end)) => compare(self, CompareOp::Lt, end),
            (None, None) => {
                let always = self.b.known(true.into(), Ty::Bool, span);
                self.b.sequence(vec![value], always, span)
            }
        }
    }
}
