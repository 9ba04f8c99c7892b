//! `in`, and the right side of `==`.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::Checker;
use super::interval::{Ends, Operand};
use crate::build::{comparable, expansions};
use crate::tree::{Builtin, CompareOp, ExprId, ExprKind};
use crate::ty::Ty;

impl Checker<'_> {
    /// The right side of `==`. An array literal there takes the left side's element type, but
    /// for integers, which compare whatever their types.
    pub(super) fn compared_with(&mut self, left: ExprId, rhs: ast::ExprId) -> ExprId {
        let holds_integers = self.b.ty(left).any(&|ty| ty.as_int().is_some());
        let expected = match (&self.syntax(rhs).kind, self.b.ty(left).element()) {
            (ast::ExprKind::Array(elements), Some(element))
                if elements.is_empty() || !holds_integers =>
            {
                Some(Ty::View(element.clone().into()))
            }
            _ => Some(Ty::Unknown).filter(|unknown| self.b.ty(left) == unknown),
        };
        let right = self.expr(rhs, expected.as_ref());
        self.b.require_value(right)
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
        let test = self.b.node(ExprKind::Builtin(builtin, vec![value, collection]), Ty::Bool, span);
        self.context.accesses.narrow(collection, test);
        test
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
