//! Recognises a loop that counts by one to a bound, and otherwise ends only against the odds.

use ambit_mir::analysis::cfg::{Definition, LoopId};
use ambit_mir::{Arith, Block, Builder, CompareOp, Function, Op, Terminator, Value};

use crate::shape::{Shape, constant, likely_successors};

pub(crate) struct Counter {
    pub variable: Value,
    /// Among the header's parameters.
    pub position: usize,
    pub is_rising: bool,
    /// The loop goes on at least until the counter gets there.
    pub bound: Value,
    /// The block that compares the two.
    pub test: Block,
    pub latch: Block,
    /// Where the loop ends, if it does so after a whole step with the counter at the bound.
    pub exit: Option<Block>,
}

/// A loop's only likely way out: a comparison in every step.
pub(crate) struct Ending {
    pub test: Block,
    pub latch: Block,
    /// What holds between the operands while the loop goes on.
    pub op: CompareOp,
    pub operands: [Value; 2],
    /// Where the test leads: on, and out.
    pub ways: [Block; 2],
}

impl Ending {
    pub(crate) fn find(function: &Function, shape: &Shape, id: LoopId) -> Option<Self> {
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
        let Op::Compare(op) = comparison.op else { return None };
        let (op, ways) = if shape.cfg.contains(id, then) {
            (op, [then, otherwise])
        } else {
            (op.negated(), [otherwise, then])
        };
        let operands = [comparison.args[0], comparison.args[1]];
        shape.cfg.dominates(test, latch).then_some(Self { test, latch, op, operands, ways })
    }
}

impl Counter {
    pub(crate) fn find(function: &Function, shape: &Shape, id: LoopId) -> Option<Self> {
        let Ending { test, latch, op, operands, ways } = Ending::find(function, shape, id)?;
        let [then, otherwise] = ways;
        (function.blocks[test].end.successors()[..] == ways).then_some(())?;
        let is_rising = match op {
            CompareOp::Lt | CompareOp::Le => true,
            CompareOp::Gt | CompareOp::Ge => false,
            CompareOp::Eq | CompareOp::Ne => return None,
        };
        let advance = Op::Arith(if is_rising { Arith::Add } else { Arith::Sub });
        let (variable, bound) = (shape.uncast(function, operands[0]), operands[1]);
        let Definition::Param { block, index: position } = shape.definition(variable) else {
            return None;
        };
        (block == shape.header(id)).then_some(())?;
        let next = shape
            .inst(function, shape.uncast(function, function.blocks[latch].end.args()[position]))?;
        let counts = next.op == advance
            && shape.uncast(function, next.args[0]) == variable
            && constant(function, next.args[1]) == Some(&1.into());
        let ends_after_step = matches!(op, CompareOp::Lt | CompareOp::Gt)
            && then == latch
            && function.blocks[latch].insts.iter().all(|inst| {
                inst.op == advance || matches!(inst.op, Op::Int(_) | Op::Cast | Op::Assume(_))
            });
        counts.then(|| Self {
            variable,
            position,
            is_rising,
            bound,
            test,
            latch,
            exit: ends_after_step.then_some(otherwise),
        })
    }

    /// The counter's value so many steps after this one.
    pub(crate) fn after(&self, b: &mut Builder, value: Value, steps: i32) -> Value {
        b.arith_by(Arith::Add, value, if self.is_rising { steps } else { -steps })
    }

    /// An earlier and a later value of the counter, the lower one first.
    pub(crate) fn sorted(&self, earlier: Value, later: Value) -> [Value; 2] {
        if self.is_rising { [earlier, later] } else { [later, earlier] }
    }

    /// Compares the times at which the counter has these values.
    pub(crate) fn compare(&self, b: &mut Builder, op: CompareOp, x: Value, y: Value) -> Value {
        let [x, y] = self.sorted(x, y);
        b.compare(op, x, y)
    }

    pub(crate) fn earlier(&self, b: &mut Builder, x: Value, y: Value) -> Value {
        b.arith(if self.is_rising { Arith::Min } else { Arith::Max }, &[x, y])
    }

    /// The loop's other ways out.
    pub(crate) fn side_exits(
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

pub(crate) struct SideExit {
    pub from: Block,
    pub to: Block,
    pub condition: Value,
    pub stays_if: bool,
}
