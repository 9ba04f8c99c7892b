//! Recognises a loop that counts up by one to a bound, and otherwise ends only against the odds.

use ambit_mir::cfg::{Definition, LoopId};
use ambit_mir::{Arith, Block, CompareOp, Function, Op, Terminator, Value};

use super::FEWEST_STEPS;
use crate::shape::{Shape, constant, likely_successors};

pub(super) struct Counter {
    pub variable: Value,
    /// Among the header's parameters.
    pub position: usize,
    /// The loop goes on at least while the counter is below it.
    pub bound: Value,
    /// The block that compares the two.
    pub test: Block,
    pub latch: Block,
    /// Where the loop ends, if it does so after a whole step with the counter at the bound.
    pub exit: Option<Block>,
}

impl Counter {
    pub(super) fn find(function: &Function, shape: &Shape, id: LoopId) -> Option<Self> {
        let [latch] = shape.cfg.latches(id).collect::<Vec<_>>()[..] else { return None };
        let leaves = |&&block: &&Block| {
            likely_successors(&function.blocks[block].end)
                .into_iter()
                .any(|next| !shape.cfg.contains(id, next))
        };
        let [&test] = shape.cfg.blocks_of(id).iter().filter(leaves).collect::<Vec<_>>()[..] else {
            return None;
        };
        let Terminator::Branch { condition, then, otherwise, .. } = function.blocks[test].end
        else {
            return None;
        };
        let comparison = shape.inst(function, condition)?;
        let Op::Compare(op @ (CompareOp::Lt | CompareOp::Le)) = comparison.op else { return None };
        let (variable, bound) = (shape.uncast(function, comparison.args[0]), comparison.args[1]);
        let Definition::Param { block, index: position } = shape.definition(variable) else {
            return None;
        };
        if block != shape.header(id)
            || !shape.cfg.contains(id, then)
            || !shape.cfg.dominates(test, latch)
        {
            return None;
        }
        let next = shape
            .inst(function, shape.uncast(function, function.blocks[latch].end.args()[position]))?;
        let counts = next.op == Op::Arith(Arith::Add)
            && shape.uncast(function, next.args[0]) == variable
            && constant(function, next.args[1]) == Some(&1.into());
        let can_be_long = function.ty(variable).range()?.size()? > (2 * FEWEST_STEPS).into();
        let ends_after_step = op == CompareOp::Lt
            && then == latch
            && function.blocks[latch].insts.iter().all(|inst| {
                matches!(inst.op, Op::Int(_) | Op::Cast | Op::Arith(Arith::Add) | Op::Assume(_))
            });
        (counts && can_be_long).then(|| Self {
            variable,
            position,
            bound,
            test,
            latch,
            exit: ends_after_step.then_some(otherwise),
        })
    }

    /// The loop's other ways out.
    pub(super) fn side_exits(
        &self,
        function: &Function,
        shape: &Shape,
        id: LoopId,
    ) -> Vec<SideExit> {
        let blocks = shape.cfg.blocks_of(id).iter().filter(|&&block| block != self.test);
        let exit = |&from: &Block| {
            let Terminator::Branch { condition, then, otherwise, .. } = function.blocks[from].end
            else {
                return None;
            };
            let to = [then, otherwise].into_iter().find(|&next| !shape.cfg.contains(id, next))?;
            Some(SideExit { from, to, condition, stays_if: to == otherwise })
        };
        blocks.filter_map(exit).collect()
    }
}

pub(super) struct SideExit {
    pub from: Block,
    pub to: Block,
    pub condition: Value,
    pub stays_if: bool,
}
