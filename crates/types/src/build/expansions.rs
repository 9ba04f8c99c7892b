//! Built-in functions that are written with other operations.
//!
//! The evaluator and the later stages see only those operations, so such a function needs nothing
//! of them. `docs/internals/extending.md` shows how to add one.

use ambit_hir::Span;
use ambit_hir::ast::BinaryOp;

use super::Builder;
use crate::tree::{ExprId, FitMode};
use crate::ty::Ty;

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

impl Builder<'_> {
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
