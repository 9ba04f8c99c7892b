//! Comparisons, and `in`.

use ambit_hir::ast::BinaryOp;
use ambit_hir::{Diagnostic, Mistake, Span, ast};
use ambit_interval::Interval;

use super::Checker;
use super::interval::{Ends, Operand};
use crate::tree::{Builtin, CompareOp, ExprId, ExprKind, FitMode, IntOp};
use crate::ty::Ty;

impl Checker<'_> {
    /// `None` if the operator is no comparison.
    pub(super) fn comparison(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        operands: [ExprId; 2],
        span: Span,
    ) -> Option<ExprId> {
        let compare = match op {
            BinaryOp::Eq => Some(CompareOp::Eq),
            BinaryOp::Ne => Some(CompareOp::Ne),
            BinaryOp::Lt => Some(CompareOp::Lt),
            BinaryOp::Le => Some(CompareOp::Le),
            BinaryOp::Gt => Some(CompareOp::Gt),
            BinaryOp::Ge => Some(CompareOp::Ge),
            BinaryOp::Compare => None,
            _ => return None,
        };
        self.adapt_together(&operands);
        let [left, right] = self.common_float(operands).unwrap_or(operands);
        let (a, b) = (self.ty(left), self.ty(right));
        let needs_order = !matches!(op, BinaryOp::Eq | BinaryOp::Ne);
        if !comparable(a, b) || needs_order && !(is_ordered(a) && is_ordered(b)) {
            return Some(self.not_comparable(op_span, left, right));
        }
        Some(match compare {
            Some(op) => self.node(ExprKind::Compare(op, left, right), Ty::Bool, span),
            None => {
                let kind = ExprKind::Builtin(Builtin::ThreeWay, vec![left, right]);
                self.node(kind, Ty::exact(Interval::between(-1, 1)), span)
            }
        })
    }

    /// The right side of `==`. An array literal there takes the left side's element type, but
    /// for integers, which compare whatever their types.
    pub(super) fn compared_with(&mut self, left: ExprId, rhs: ast::ExprId) -> ExprId {
        let holds_integers = self.ty(left).any(&|ty| ty.as_int().is_some());
        let expected = match (&self.syntax(rhs).kind, self.ty(left).element()) {
            (ast::ExprKind::Array(elements), Some(element))
                if elements.is_empty() || !holds_integers =>
            {
                Some(Ty::View(element.clone().into()))
            }
            _ => Some(Ty::Unknown).filter(|unknown| self.ty(left) == unknown),
        };
        let right = self.expr(rhs, expected.as_ref());
        self.require_value(right)
    }

    /// `value in rhs`
    pub(super) fn membership(&mut self, value: ExprId, rhs: ast::ExprId, span: Span) -> ExprId {
        let collection = match self.interval_or_value(rhs, None) {
            Operand::Interval(ends) => return self.within(value, ends, span),
            Operand::Value(collection) => collection,
        };
        if let Some(stand_in) = self.cut_short(&[value, collection], span) {
            return stand_in;
        }
        let ty = self.ty(collection).clone();
        let (builtin, value) = match (&ty, ty.element()) {
            (Ty::Table(key, _), _) => (Builtin::TableHas, self.key(value, key)),
            (_, Some(element)) if comparable(self.ty(value), element) => (Builtin::Contains, value),
            (_, Some(element)) => (Builtin::Contains, self.store(value, element)),
            _ => {
                let message = "`in` needs an interval, a table, an array or a list on its right";
                return self.fail(
                    Diagnostic::error(Mistake::BadOperand, self.span(collection), message)
                        .with_label(format!("this is {}", self.spell(&ty)))
                        .with_help(
                            "write `x in 1...9` or `key in table`; for a text, use its `bytes()`",
                        ),
                );
            }
        };
        let test = self.node(ExprKind::Builtin(builtin, vec![value, collection]), Ty::Bool, span);
        self.code.accesses.narrow(collection, test);
        test
    }

    fn within(&mut self, value: ExprId, ends: Ends, span: Span) -> ExprId {
        let operands: Vec<_> = [Some(value), ends.start, ends.end].into_iter().flatten().collect();
        if let Some(stand_in) = self.cut_short(&operands, span) {
            return stand_in;
        }
        self.adapt_together(&operands);
        let differs = |&&end: &&ExprId| !comparable(self.ty(value), self.ty(end));
        if let Some(&end) = operands.iter().find(differs) {
            return self.not_comparable(self.span(end), value, end);
        }
        let value = self.ordinal(value);
        let [start, end] = [ends.start, ends.end].map(|end| end.map(|end| self.ordinal(end)));
        if self.ty(value).as_int().is_none() {
            return self.invalid(span);
        }
        let compare =
            |this: &mut Self, op, end| this.node(ExprKind::Compare(op, value, end), Ty::Bool, span);
        match (start, end) {
            (Some(start), Some(end)) => {
                let last = if ends.inclusive { end } else { self.offset(end, -1) };
                let operands = [value, start, last];
                self.cut_short(&operands, span)
                    .unwrap_or_else(|| self.exact(IntOp::IsBetween, &operands, span))
            }
            (Some(start), None) => compare(self, CompareOp::Ge, start),
            (None, Some(end)) if ends.inclusive => compare(self, CompareOp::Le, end),
            (None, Some(end)) => compare(self, CompareOp::Lt, end),
            (None, None) => {
                let always = self.known(true.into(), Ty::Bool, span);
                self.sequence(vec![value], always, span)
            }
        }
    }

    /// An integer as it is, and a character or a `Bool` as its number.
    pub(super) fn ordinal(&mut self, value: ExprId) -> ExprId {
        match self.ty(value).range().filter(|_| self.ty(value).as_int().is_none()) {
            Some(range) => self.fit(FitMode::Trap, value, Ty::exact(range), self.span(value)),
            None => self.require_integer(value),
        }
    }

    fn not_comparable(&mut self, span: Span, left: ExprId, right: ExprId) -> ExprId {
        let (a, b) = (self.ty(left), self.ty(right));
        let (message, help) = match (a, b) {
            _ if comparable(a, b) => (
                format!("{} has no order", self.spell(a)),
                "use `==` or `!=`, or compare its parts",
            ),
            (Ty::Result(_), _) => return self.fail(self.unhandled_result(left)),
            (_, Ty::Result(_)) => return self.fail(self.unhandled_result(right)),
            _ => (
                format!("cannot compare {} with {}", self.kind_name(a), self.kind_name(b)),
                comparison_help(a, b)
                    .or(comparison_help(b, a))
                    .unwrap_or("compare values of one kind"),
            ),
        };
        self.fail(
            Diagnostic::error(Mistake::NotComparable, span, message)
                .with_secondary(self.span(left), self.spell(a))
                .with_secondary(self.span(right), self.spell(b))
                .with_help(help),
        )
    }
}

/// Whether `==` works on values of these types.
pub(super) fn comparable(a: &Ty, b: &Ty) -> bool {
    match (a, b) {
        (Ty::Int(_), Ty::Int(_)) | (Ty::Result(_), Ty::Error) | (Ty::Error, Ty::Result(_)) => true,
        (Ty::Result(a), Ty::Result(b)) => comparable(a, b),
        _ => a.element().zip(b.element()).map_or(a == b, |(a, b)| comparable(a, b)),
    }
}

fn is_ordered(ty: &Ty) -> bool {
    matches!(ty, Ty::Int(_) | Ty::Float(_) | Ty::Bool | Ty::Char | Ty::Codepoint | Ty::Text)
}

fn comparison_help(a: &Ty, b: &Ty) -> Option<&'static str> {
    Some(match (a, b) {
        (Ty::Int(_), Ty::Char | Ty::Codepoint) => {
            "`b'A'` is a character's number, and `u32(c)` gives that of a variable"
        }
        (Ty::Char, Ty::Codepoint) => "convert the `Char` with `Codepoint(c)`",
        (Ty::Text, Ty::Char | Ty::Codepoint) => {
            "a character has single quotes, and a text double ones"
        }
        (Ty::Int(_), Ty::Bool) => "`u1(b)` gives 0 or 1",
        (Ty::Int(_), Ty::Text) => "read the number first, with `Int.parse(text)`",
        _ => return None,
    })
}
