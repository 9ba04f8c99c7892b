//! Binary operators: which operation each stands for, by the types of its operands.

use ambit_hir::ast::BinaryOp;
use ambit_hir::{Diagnostic, ErrorCode, Span, WarningCode};
use ambit_interval::Number;

use super::Builder;
use crate::tree::{
    Builtin, CompareOp, Expr, ExprId, ExprKind, FitMode, FloatOp, IntOp, LogicalOp, PowerOp,
};
use crate::ty::{IntTy, Policy, Ty, short_number};
use crate::typing::Shift;

/// What a binary operator does to integers.
#[derive(Clone, Copy)]
enum OnIntegers {
    Arithmetic(IntOp),
    Shift(Shift),
}

impl Builder<'_> {
    /// A binary operator on checked operands.
    pub fn operate(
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
                Some(OnIntegers::Arithmetic(op)) => {
                    let result = self.arithmetic(op, &operands, span);
                    if op == IntOp::Div {
                        self.warn_of_wrapping_division(result, right, op_span);
                    }
                    return result;
                }
                Some(OnIntegers::Shift(shift)) => return self.shift(shift, left, right, span),
                None => {}
            },
            _ => {}
        }
        if let Some(substitute) = self.cut_short(&operands, span) {
            return substitute;
        }
        if let Some(comparison) = self.comparison(op, op_span, operands, span) {
            return comparison;
        }
        // A float has no name, so it would drop that of the other operand.
        let is_plain = operands.iter().all(|&operand| self.ty(operand).distinct().is_none());
        match on_floats(op)
            .filter(|_| is_plain)
            .and_then(|op| Some((op, self.common_float(operands)?)))
        {
            Some((op, floats)) => self.float_operation(op, &floats, span),
            None => self.bad_operands(op.spelling(), op_span, &operands),
        }
    }

    /// `a op= b` on a base integer wraps, whatever the type of `b`.
    pub fn base_update(
        &mut self,
        op: BinaryOp,
        operands: [ExprId; 2],
        span: Span,
    ) -> Option<ExprId> {
        let [old, operand] = operands;
        let ty = self.ty(old).as_int().filter(|ty| ty.policy == Policy::Base)?.clone();
        let storage = self.ty(operand).as_int()?.range.storage_bits();
        Some(match on_integers(op)? {
            OnIntegers::Shift(Shift::Power) => {
                self.fit_power(PowerOp::Pow, FitMode::Wrap, operands, span)
            }
            OnIntegers::Shift(_) => return None,
            OnIntegers::Arithmetic(IntOp::Or | IntOp::Xor)
                if storage.is_none() || storage > ty.range.storage_bits() =>
            {
                let message =
                    format!("the right side of `{}=` is larger than the left", op.spelling());
                let span = self.span(operand);
                self.fail(
                    Diagnostic::error(ErrorCode::OperandTooLarge, span, message)
                        .with_label(format!("this is {}", self.spell(self.ty(operand))))
                        .with_secondary(self.span(old), ty.short_name())
                        .with_help(format!(
                            "drop its upper bits with `{ty}.truncate({})`",
                            self.quote(span)
                        )),
                )
            }
            OnIntegers::Arithmetic(op) => {
                let Some(name) = self.common_name(&operands) else {
                    return Some(self.invalid(span));
                };
                self.fitted(op, &operands, IntTy { name, ..ty }, span)
            }
        })
    }

    /// Whoever divides in a type that wraps at a prime most likely means the field's division.
    fn warn_of_wrapping_division(&mut self, quotient: ExprId, divisor: ExprId, op_span: Span) {
        let ty = self.ty(quotient);
        let wrapping = ty.as_int().filter(|int| int.policy == Policy::Wrapping);
        let Some((lo, hi)) = wrapping.and_then(|int| int.range.bounds()) else { return };
        let size = hi - lo + 1;
        if size == Number::pow2(size.bit_length() as u32 - 1) || self.is_constant(divisor) {
            return;
        }
        let (name, by, size) =
            (self.callable_name(ty), self.operand_text(divisor), short_number(&size));
        self.report(
            Diagnostic::warning(WarningCode::WrappingDivision, op_span, format!("this divides integers, and not modulo {size}"))
                .with_help(format!(
                    "for the field's division, multiply by `{name}({by}.inverse_mod({size}).unwrap())`; \
                    to divide integers, convert both sides with `Int(…)`"
                )),
        );
    }

    /// Whether an integer is computed from constants alone.
    fn is_constant(&self, value: ExprId) -> bool {
        let mut pending = vec![value];
        while let Some(id) = pending.pop() {
            let Expr { kind, ty, .. } = &self.code.exprs[id];
            match kind {
                _ if ty.range().is_some_and(|range| range.as_singleton().is_some()) => {}
                ExprKind::Value(_)
                | ExprKind::Int(..)
                | ExprKind::Fit(..)
                | ExprKind::FitPower { .. }
                | ExprKind::Field(..)
                | ExprKind::Index(..) => drop(kind.operands(&mut pending)),
                _ => return false,
            }
        }
        true
    }

    pub fn bad_operands(&mut self, operator: &str, span: Span, operands: &[ExprId]) -> ExprId {
        if let Some(&result) = operands.iter().find(|&&id| matches!(self.ty(id), Ty::Result(_))) {
            return self.fail(self.unhandled_result(result));
        }
        let tys: Vec<_> = operands.iter().map(|&operand| self.ty(operand)).collect();
        let names: Vec<_> = tys.iter().map(|ty| self.kind_name(ty)).collect();
        let message = format!("`{operator}` does not work on {}", names.join(" and "));
        let mut error = Diagnostic::error(ErrorCode::BadOperand, span, message);
        for (&operand, ty) in operands.iter().zip(&tys) {
            error = error.with_secondary(self.span(operand), self.spell(ty));
        }
        self.fail(error.with_help(operand_help(operator, &tys)))
    }
}

fn on_integers(op: BinaryOp) -> Option<OnIntegers> {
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
    let is_declared = |ty: &Ty| matches!(ty, Ty::Struct(_) | Ty::Enum(_));
    let can_be_declared = matches!(operator, "+" | "-" | "*" | "/" | "mod" | "**");
    match operator {
        "-" if tys.len() == 1 && is_declared(tys[0]) => "declare it: `fn T.-(self) -> Self { … }`",
        _ if can_be_declared && is_declared(tys[0]) => {
            "a type can declare its operators, as in `fn T.+(self, other: Self) -> Self { … }`"
        }
        _ if can_be_declared && any(is_declared) && *tys[0] != Ty::Text => {
            "the left operand's type chooses the operator: swap the operands, or convert the left one"
        }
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
        _ if any(|ty| matches!(ty, Ty::Float(_))) && any(|ty| ty.distinct().is_some()) => {
            "a distinct type meets a float only through a conversion: `f64(x)`"
        }
        _ if any(|ty| matches!(ty, Ty::Tuple(_))) => {
            "work on the parts one by one: `(a.0 + b.0, a.1 + b.1)`"
        }
        _ if any(|ty| matches!(ty, Ty::Float(_))) => {
            "floats have `+`, `-`, `*` and `/`; `x as i64` gives an integer"
        }
        _ => "this operator needs integers",
    }
}
