//! Comparisons.

use ambit_hir::ast::BinaryOp;
use ambit_hir::{Diagnostic, ErrorCode, Span};
use ambit_interval::Interval;

use super::Builder;
use crate::tree::{Builtin, CompareOp, ExprId, ExprKind, FitMode};
use crate::ty::Ty;

impl Builder<'_> {
    /// `None` if the operator is no comparison.
    pub fn comparison(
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
        let needs_order = !matches!(op, BinaryOp::Eq | BinaryOp::Ne);
        let (a, b) = (self.ty(operands[0]), self.ty(operands[1]));
        let operands =
            if a == b { operands.map(|operand| self.numbered(operand)) } else { operands };
        let [left, right] = self.common_float(operands).unwrap_or(operands);
        let (a, b) = (self.ty(left), self.ty(right));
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

    /// An integer as it is, and a character, a `Bool` or a plain enum as its number.
    pub fn ordinal(&mut self, value: ExprId) -> ExprId {
        let value = self.numbered(value);
        match self.ty(value).range().filter(|_| self.ty(value).as_int().is_none()) {
            Some(range) => self.fit(FitMode::Trap, value, Ty::exact(range), self.span(value)),
            None => self.require_integer(value),
        }
    }

    pub fn not_comparable(&mut self, span: Span, left: ExprId, right: ExprId) -> ExprId {
        let (a, b) = (self.ty(left), self.ty(right));
        let (message, help) = match (a, b) {
            (Ty::Struct(_) | Ty::Enum(_), _) if comparable(a, b) => (
                format!("{} has no order", self.spell(a)),
                "declare one, as in `fn T.<=>(self, other: Self) -> Int { self.key <=> other.key }`",
            ),
            _ if comparable(a, b) => (
                format!("{} has no order", self.spell(a)),
                "use `==` or `!=`, or compare its parts",
            ),
            (Ty::Int(_), Ty::Int(_)) => return self.fail(self.names_meet(left, right)),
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
            Diagnostic::error(ErrorCode::NotComparable, span, message)
                .with_secondary(self.span(left), self.spell(a))
                .with_secondary(self.span(right), self.spell(b))
                .with_help(help),
        )
    }
}

/// Whether `==` works on values of these types.
pub(crate) fn comparable(a: &Ty, b: &Ty) -> bool {
    match (a, b) {
        (Ty::Int(a), Ty::Int(b)) => a.can_meet(b),
        (Ty::Tuple(a), Ty::Tuple(b)) => {
            a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| comparable(a, b))
        }
        (Ty::Result(_), Ty::Error) | (Ty::Error, Ty::Result(_)) => true,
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
        (Ty::Int(_), Ty::Enum(_)) => {
            "compare with a variant; the number of a plain one is `Int(x)`"
        }
        (Ty::Int(_), Ty::Bool) => "`u1(b)` gives 0 or 1",
        (Ty::Int(_), Ty::Text) => "read the number first, with `Int.parse(text)`",
        _ => return None,
    })
}
