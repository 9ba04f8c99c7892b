//! Operators: which operation each stands for, by the types of its operands.

use ambit_hir::ast::{BinaryOp, UnaryOp};
use ambit_hir::{Diagnostic, Mistake, Span, Warning, ast};

use super::Checker;
use crate::tree::{Builtin, CompareOp, ExprId, ExprKind, FloatOp, Gives, IntOp, LogicalOp};
use crate::ty::Ty;
use crate::typing::Shift;

/// What a binary operator does to integers.
#[derive(Clone, Copy)]
pub(super) enum OnIntegers {
    Arithmetic(IntOp),
    Shift(Shift),
}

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
        if let Some(stand_in) = self.cut_short(&[value], span) {
            return stand_in;
        }
        match (op, self.ty(value)) {
            (UnaryOp::Neg, Ty::Int(_)) => self.arithmetic(IntOp::Neg, &[value], span),
            (UnaryOp::Neg, Ty::Float(_)) => self.float_operation(FloatOp::Neg, &[value], span),
            (UnaryOp::Complement | UnaryOp::Not, Ty::Int(_)) => self.complement(value, span),
            (UnaryOp::LogicalNot | UnaryOp::Not, Ty::Bool) => {
                let no = self.known(false.into(), Ty::Bool, span);
                self.node(ExprKind::Compare(CompareOp::Eq, value, no), Ty::Bool, span)
            }
            _ => self.bad_operands(op.spelling(), span, &[value]),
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
        let left = self.value(lhs);
        if op == BinaryOp::In {
            return self.membership(left, rhs, span);
        }
        if op == BinaryOp::BitXor {
            self.warn_of_xor_as_power(lhs, op_span, rhs);
        }
        let right = match op {
            BinaryOp::Eq | BinaryOp::Ne => self.compared_with(left, rhs),
            _ => self.value(rhs),
        };
        self.operate(op, op_span, [left, right], span)
    }

    /// A binary operator on checked operands.
    pub(super) fn operate(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        operands: [ExprId; 2],
        span: Span,
    ) -> ExprId {
        let [left, right] = operands;
        let logical =
            |this: &mut Self, op| this.node(ExprKind::Logical(op, left, right), Ty::Bool, span);
        match (op, self.ty(left), self.ty(right)) {
            (BinaryOp::And | BinaryOp::LogicalAnd, Ty::Bool, Ty::Bool | Ty::Never) => {
                return logical(self, LogicalOp::And);
            }
            (BinaryOp::Or | BinaryOp::LogicalOr, Ty::Bool, Ty::Bool | Ty::Never) => {
                return logical(self, LogicalOp::Or);
            }
            (BinaryOp::Xor, Ty::Bool, Ty::Bool) => {
                return self.node(ExprKind::Compare(CompareOp::Ne, left, right), Ty::Bool, span);
            }
            (BinaryOp::Add, Ty::Text, Ty::Text) => {
                return self.node(
                    ExprKind::Builtin(Builtin::Concat, operands.to_vec()),
                    Ty::Text,
                    span,
                );
            }
            (_, Ty::Int(_), Ty::Int(_)) => match on_integers(op) {
                Some(OnIntegers::Arithmetic(op)) => return self.arithmetic(op, &operands, span),
                Some(OnIntegers::Shift(shift)) => return self.shift(shift, left, right, span),
                None => {}
            },
            _ => {}
        }
        if let Some(stand_in) = self.cut_short(&operands, span) {
            return stand_in;
        }
        if let Some(comparison) = self.comparison(op, op_span, operands, span) {
            return comparison;
        }
        match on_floats(op).and_then(|op| Some((op, self.common_float(operands)?))) {
            Some((op, floats)) => self.float_operation(op, &floats, span),
            None => self.bad_operands(op.spelling(), op_span, &operands),
        }
    }

    pub(super) fn bad_operands(
        &mut self,
        operator: &str,
        span: Span,
        operands: &[ExprId],
    ) -> ExprId {
        if let Some(&result) = operands.iter().find(|&&id| matches!(self.ty(id), Ty::Result(_))) {
            return self.fail(self.unhandled_result(result));
        }
        let tys: Vec<_> = operands.iter().map(|&operand| self.ty(operand)).collect();
        let names: Vec<_> = tys.iter().map(|ty| self.kind_name(ty)).collect();
        let message = format!("`{operator}` does not work on {}", names.join(" and "));
        let mut error = Diagnostic::error(Mistake::BadOperand, span, message);
        for (&operand, ty) in operands.iter().zip(&tys) {
            error = error.with_secondary(self.span(operand), self.spell(ty));
        }
        self.fail(error.with_help(operand_help(operator, &tys)))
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
        let (base, exponent) = (self.quote(*span), self.quote(self.syntax(rhs).span));
        if matches!(base, "2" | "10") && !exponent.starts_with("0x") && !exponent.starts_with("0b")
        {
            self.report(
                Diagnostic::warning(Warning::XorAsPower, op_span, "`^` is xor, not a power")
                    .with_help(format!(
                        "write `{base} ** {exponent}` for the power, or `xor` if you mean that"
                    ))
                    .with_fix("write `**`", op_span, "**"),
            );
        }
    }
}

pub(super) fn on_integers(op: BinaryOp) -> Option<OnIntegers> {
    use OnIntegers::Arithmetic;
    Some(match op {
        BinaryOp::Add => Arithmetic(IntOp::Add),
        BinaryOp::Sub => Arithmetic(IntOp::Sub),
        BinaryOp::Mul => Arithmetic(IntOp::Mul),
        BinaryOp::Div => Arithmetic(IntOp::Div),
        BinaryOp::Mod => Arithmetic(IntOp::Mod),
        BinaryOp::Mod1 => Arithmetic(IntOp::Mod1),
        BinaryOp::BitAnd | BinaryOp::And => Arithmetic(IntOp::And),
        BinaryOp::BitOr | BinaryOp::Or => Arithmetic(IntOp::Or),
        BinaryOp::BitXor | BinaryOp::Xor => Arithmetic(IntOp::Xor),
        BinaryOp::BitAndNot => Arithmetic(IntOp::AndNot),
        BinaryOp::Pow => OnIntegers::Shift(Shift::Power),
        BinaryOp::Shl => OnIntegers::Shift(Shift::Left),
        BinaryOp::Shr => OnIntegers::Shift(Shift::Right),
        BinaryOp::PatternShl => OnIntegers::Shift(Shift::PatternLeft),
        BinaryOp::PatternShr => OnIntegers::Shift(Shift::PatternRight),
        _ => return None,
    })
}

fn on_floats(op: BinaryOp) -> Option<FloatOp> {
    Some(match op {
        BinaryOp::Add => FloatOp::Add,
        BinaryOp::Sub => FloatOp::Sub,
        BinaryOp::Mul => FloatOp::Mul,
        BinaryOp::Div => FloatOp::Div,
        _ => return None,
    })
}

fn operand_help(operator: &str, tys: &[&Ty]) -> &'static str {
    let any = |test: fn(&Ty) -> bool| tys.iter().any(|ty| test(ty));
    let has_integer = any(|ty| ty.as_int().is_some());
    match operator {
        "&&" | "||" | "!" if has_integer => {
            "compare first, as in `x != 0`; on the bits of integers use `&`, `|` and `~`"
        }
        "and" | "or" | "xor" if has_integer && any(|ty| *ty == Ty::Bool) => {
            "both sides are `Bool`, or both are integers: compare first, as in `x != 0`"
        }
        "&" | "|" | "^" | "~" if tys.iter().all(|ty| **ty == Ty::Bool) => {
            "on `Bool` write `and`, `or`, `xor` and `not`"
        }
        "+" if any(|ty| *ty == Ty::Text) => "put the values into one text: `\"{a}{b}\"`",
        _ if any(|ty| *ty == Ty::Bool) => "`Bool` has no arithmetic; `u1(b)` gives 0 or 1",
        _ if any(|ty| matches!(ty, Ty::Char | Ty::Codepoint)) => {
            "characters only compare; `u8(c)` or `u32(c)` gives the number, and `b'A'` is 65"
        }
        _ if any(|ty| ty.element().is_some()) => "work on the elements one by one, in a `for` loop",
        _ if any(|ty| matches!(ty, Ty::Float(_))) => {
            "floats have `+`, `-`, `*` and `/`; `x as i64` gives an integer"
        }
        _ => "this operator needs integers",
    }
}
