//! Built-in functions that are written with other operations.
//!
//! The evaluator and the later stages see only those operations, so such a function needs nothing
//! of them. `docs/internals/extending.md` shows how to add one.

use ambit_hir::Span;
use ambit_hir::ast::BinaryOp;
use ambit_interval::Interval;

use super::Builder;
use crate::tree::{Builtin, ExprId, ExprKind, FitMode, IntOp, Intrinsic, Primitive};
use crate::ty::{FloatTy, Ty};
use crate::typing;

/// Builds a call's value from its operands: the receiver, then the arguments in the order of the
/// parameters. Each is evaluated already, so it may be used any number of times, in any order.
pub(crate) type Expansion = fn(&mut Builder, &[ExprId], Span) -> ExprId;

/// `u1(lo <= x) & u1(x <= hi)`, which unlike `and` needs no branch.
pub(crate) fn is_between(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let &[x, lo, hi] = operands else { unreachable!("the row has two parameters") };
    let tests = [[lo, x], [x, hi]].map(|pair| {
        let holds = b.operate(BinaryOp::Le, span, pair, span);
        b.ordinal(holds)
    });
    let both = b.operate(BinaryOp::BitAnd, span, tests, span);
    b.fit(FitMode::Trap, both, Ty::Bool, span)
}

/// `(x / y, x mod y)`
pub(crate) fn div_mod(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let quotient = b.arithmetic(IntOp::Div, operands, span);
    if *b.ty(quotient) == Ty::Unknown {
        return quotient;
    }
    let remainder = b.arithmetic(IntOp::Mod, operands, span);
    b.tuple(vec![quotient, remainder], span)
}

/// Rounds down, and then up if `2 * abs(remainder) + u1(quotient is odd) > abs(y)`.
pub(crate) fn div_round(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let ceiling = b.arithmetic(IntOp::DivCeil, operands, span);
    let Ty::Int(mut ty) = b.ty(ceiling).clone() else { return ceiling };
    let mut statements = Vec::new();
    let floor = b.exact(IntOp::DivFloor, operands, span);
    let floor = b.hold(floor, &mut statements);
    let remainder = b.exact(IntOp::ModFloor, operands, span);
    let [remainder, divisor] = [remainder, operands[1]].map(|it| b.exact(IntOp::Abs, &[it], span));
    let one = b.literal(1, span);
    let doubled = b.exact(IntOp::Shl, &[remainder, one], span);
    let parity = b.exact(IntOp::And, &[floor, one], span);
    let weight = b.exact(IntOp::Add, &[doubled, parity], span);
    let goes_up = b.operate(BinaryOp::Gt, span, [weight, divisor], span);
    let step = b.ordinal(goes_up);
    let sum = b.exact(IntOp::Add, &[floor, step], span);
    // The result is the floor or the ceiling, so saturating changes only its type.
    let ends = [IntOp::DivFloor, IntOp::DivCeil].map(|op| b.exact(op, operands, span));
    let mut range = b.int_ty(ends[0]).range.join(&b.int_ty(ends[1]).range);
    if let [Some(x), Some(y)] = [0, 1].map(|at| b.int_ty(operands[at]).range.as_singleton()) {
        let (floor, doubled) = (x.div_floor(y), x.mod_floor(y).abs() << 1);
        let goes_up = doubled + u8::from(floor.is_odd()) > y.abs();
        range = Interval::singleton(floor + u8::from(goes_up));
    }
    let nearest = b.fit(FitMode::Saturate, sum, Ty::exact(range.clone()), span);
    if !ty.is_fixed() {
        ty.range = range;
    }
    let result = b.fit(typing::mode(&ty), nearest, Ty::Int(ty), span);
    b.sequence(statements, result, span)
}

pub(crate) fn to_bits(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let ty = bit_patterns(b.ty(operands[0]));
    b.primitive(Primitive::FloatToBits, operands[0], ty, span)
}

fn bit_patterns(float: &Ty) -> Ty {
    Ty::unsigned(if *float == Ty::Float(FloatTy::F32) { 32 } else { 64 })
}

impl Builder<'_> {
    pub fn float_from_bits(&mut self, bits: ExprId, ty: Ty, span: Span) -> ExprId {
        let bits = self.store(bits, &bit_patterns(&ty));
        self.primitive(Primitive::FloatFromBits, bits, ty, span)
    }

    pub(super) fn primitive(
        &mut self,
        op: Primitive,
        operand: ExprId,
        ty: Ty,
        span: Span,
    ) -> ExprId {
        let builtin = Builtin::Intrinsic(Intrinsic::Primitive(op));
        self.node(ExprKind::Builtin(builtin, vec![operand]), ty, span)
    }

    /// Evaluates each operand once, from left to right, and then the expansion.
    pub fn expand(&mut self, expansion: Expansion, operands: &[ExprId], span: Span) -> ExprId {
        if let Some(substitute) = self.cut_short(operands, span) {
            return substitute;
        }
        let first_new = self.code.exprs.len() as u32;
        let mut statements = Vec::new();
        let evaluate = |&operand: &ExprId| match self.as_known(operand) {
            Some(_) => operand,
            None => self.hold(operand, &mut statements),
        };
        let operands: Vec<_> = operands.iter().map(evaluate).collect();
        let value = expansion(self, &operands, span);
        let whole = self.sequence(statements, value, span);
        let new = (first_new..self.code.exprs.len() as u32).map(|raw| ExprId::from_raw(raw.into()));
        self.code.inner_steps.extend(new.filter(|&node| node != value && node != whole));
        whole
    }
}
