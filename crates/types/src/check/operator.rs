//! Unary and binary operators, and the order in which their operands are checked.

use ambit_hir::ast::{BinaryOp, UnaryOp};
use ambit_hir::{Diagnostic, Span, WarningCode, ast};

use super::Checker;
use crate::tree::{CompareOp, ExprId, ExprKind, FloatOp, Gives, IntOp};
use crate::ty::Ty;

impl Checker<'_> {
    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        operand: ast::ExprId,
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let gives = |used| if expected == Some(&Ty::Unit) { Gives::Nothing } else { used };
        match op {
            UnaryOp::PreIncrement => {
                return self.increment(IntOp::Add, operand, gives(Gives::New), span);
            }
            UnaryOp::PreDecrement => {
                return self.increment(IntOp::Sub, operand, gives(Gives::New), span);
            }
            UnaryOp::PostIncrement => {
                return self.increment(IntOp::Add, operand, gives(Gives::Old), span);
            }
            UnaryOp::PostDecrement => {
                return self.increment(IntOp::Sub, operand, gives(Gives::Old), span);
            }
            UnaryOp::Neg | UnaryOp::Complement | UnaryOp::LogicalNot | UnaryOp::Not => {}
        }
        let value = self.value(operand);
        if let Some(substitute) = self.b.cut_short(&[value], span) {
            return substitute;
        }
        if op == UnaryOp::Neg
            && let Some(negated) = self.own_negation(value, span)
        {
            return negated;
        }
        match (op, self.b.ty(value)) {
            (UnaryOp::Neg, Ty::Int(_)) => self.b.arithmetic(IntOp::Neg, &[value], span),
            (UnaryOp::Neg, Ty::Float(_)) => self.b.float_operation(FloatOp::Neg, &[value], span),
            (UnaryOp::Complement | UnaryOp::Not, Ty::Int(_)) => self.b.complement(value, span),
            (UnaryOp::LogicalNot | UnaryOp::Not, Ty::Bool) => {
                let no = self.b.known(false.into(), Ty::Bool, span);
                self.b.node(ExprKind::Compare(CompareOp::Eq, value, no), Ty::Bool, span)
            }
            _ => self.b.bad_operands(op.spelling(), span, &[value]),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        lhs: ast::ExprId,
        rhs: ast::ExprId,
        span: Span,
    ) -> ExprId {
        if let Some(test) = self.test_of_error_kind(op, [lhs, rhs], span) {
            return test;
        }
        if matches!(op, BinaryOp::Eq | BinaryOp::Ne | BinaryOp::In) && self.needs_a_type(lhs) {
            return self.typed_from_the_right(op, op_span, [lhs, rhs], span);
        }
        let left = self.value(lhs);
        if let Some(method) = self.own_operator(self.b.ty(left), op) {
            return self.overloaded(method, (op, op_span), left, rhs, span);
        }
        if op == BinaryOp::In {
            return self.membership(left, rhs, span);
        }
        if op == BinaryOp::BitXor {
            self.warn_of_xor_as_power(lhs, op_span, rhs);
        }
        let right = match op {
            BinaryOp::Eq | BinaryOp::Ne => self.beside(&self.b.ty(left).clone(), rhs),
            _ if self.needs_a_type(rhs) => self.beside(&self.b.ty(left).clone(), rhs),
            _ => self.value(rhs),
        };
        self.operate(op, op_span, [left, right], span)
    }

    /// `2 ^ 64` and `10 ^ n` are powers in mathematics and some languages.
    fn warn_of_xor_as_power(&mut self, lhs: ast::ExprId, op_span: Span, rhs: ast::ExprId) {
        let ast::Expr { kind: ast::ExprKind::Integer { value, .. }, span } = self.syntax(lhs)
        else {
            return;
        };
        if !matches!(value.to_u32(), Some(2 | 10)) {
            return;
        }
        let (base, exponent) = (self.b.quote(*span), self.b.quote(self.syntax(rhs).span));
        if matches!(base, "2" | "10") && !exponent.starts_with("0x") && !exponent.starts_with("0b")
        {
            self.b.report(
                Diagnostic::warning(WarningCode::XorAsPower, op_span, "`^` is xor, not a power")
                    .with_help(format!(
                        "write `{base} ** {exponent}` for the power, or `xor` if you mean that"
                    ))
                    .with_fix("write `**`", op_span, "**"),
            );
        }
    }
}
