//! Comparisons of tuples, written out. The first parts that differ decide, and a declared `<=>` says
//! whether its parts do:
//!
//! ```text
//! a < b    if a.0 != b.0 { a.0 < b.0 } else { let c = a.1 <=> b.1; if c != 0 { c < 0 } else { … } }
//! ```

use ambit_hir::Span;
use ambit_hir::ast::BinaryOp;

use super::Checker;
use crate::build::are_tuples_of_one_length;
use crate::tree::{ExprId, ExprKind};
use crate::ty::Ty;

impl Checker<'_> {
    /// The operands are tuples of one length.
    pub(super) fn compare_by_parts(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        operands: [ExprId; 2],
        span: Span,
    ) -> ExprId {
        self.b.adapt_together(&operands);
        let (mut statements, mut pairs) = (Vec::new(), Vec::new());
        let operands = operands.map(|operand| self.b.evaluated(operand, &mut statements));
        self.pair_parts(operands, &mut pairs);
        let mut rest = None;
        for pair in pairs.into_iter().rev() {
            let decision = self.decision(op, op_span, pair, rest, span);
            if *self.b.ty(decision) == Ty::Unknown {
                return decision;
            }
            rest = Some(decision);
        }
        self.b.sequence(statements, rest.expect("a tuple has parts"), span)
    }

    fn pair_parts(&mut self, pair: [ExprId; 2], pairs: &mut Vec<[ExprId; 2]>) {
        if !are_tuples_of_one_length(self.b.ty(pair[0]), self.b.ty(pair[1])) {
            return pairs.push(pair);
        }
        let [left, right] = pair.map(|tuple| self.b.parts(tuple));
        left.into_iter().zip(right).for_each(|pair| self.pair_parts(pair.into(), pairs));
    }

    /// `if a != b { a op b } else { rest }`, or just `a op b` for the last pair.
    fn decision(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        mut pair: [ExprId; 2],
        rest: Option<ExprId>,
        span: Span,
    ) -> ExprId {
        let mut statements = Vec::new();
        let is_declared = |&part: &ExprId| self.own_operator(self.b.ty(part), op).is_some();
        if pair.iter().any(is_declared) {
            pair = [self.operate(BinaryOp::Compare, op_span, pair, span), self.b.literal(0, span)];
        }
        let pair = pair.map(|part| self.b.evaluated(part, &mut statements));
        let mut decision = self.b.operate(op, op_span, pair, span);
        let ty = self.b.ty(decision).clone();
        if rest.is_some() && ty != Ty::Unknown {
            let condition = self.b.operate(BinaryOp::Ne, op_span, pair, span);
            decision =
                self.b.node(ExprKind::If { condition, then: decision, otherwise: rest }, ty, span);
        }
        self.b.sequence(statements, decision, span)
    }
}
