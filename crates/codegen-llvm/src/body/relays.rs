//! Finds loops whose variables hand their values on, as in `d = c; c = b; b = a; a = mix(a, b, c, d)`.
//!
//! Each such assignment is a move between registers. With several steps in a row, the registers
//! take turns instead.

use ambit_mir::{Block, Edge, Inst, Op, Terminator, Value};
use rustc_hash::FxHashSet;

use super::Body;

const FEWEST_MOVES: usize = 3;
const STEPS_IN_A_ROW: u32 = 4;
const LARGEST_LOOP: usize = 150;
/// LLVM writes out all steps of a loop with fewer instructions in all, unless it is given a count.
const SHORT_RUN: usize = 1000;

impl Body<'_, '_, '_> {
    /// How many steps to write in a row, if the edge repeats such a loop.
    pub(super) fn steps_in_a_row(&self, edge: &Edge) -> Option<u32> {
        let id = self.cfg.loop_with_header(edge.to)?;
        let variables = &self.mir.blocks[edge.to].params;
        let (last, others) = self.cfg.blocks_of(id).split_last()?;
        let only_branches =
            |&block: &Block| matches!(self.mir.blocks[block].end, Terminator::Branch { .. });
        (*last == self.block && others.iter().all(only_branches)).then_some(())?;

        let blocks = self.cfg.blocks_of(id).iter();
        let insts: Vec<&Inst> = blocks.flat_map(|&block| &self.mir.blocks[block].insts).collect();
        let is_short = |&variable: &Value| {
            let size = self.ty(variable).range().and_then(|range| range.size());
            size.is_some_and(|size| size < ((SHORT_RUN / insts.len().max(1)) as u64).into())
        };
        let has_calls = insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
        if insts.len() > LARGEST_LOOP || has_calls || variables.iter().any(is_short) {
            return None;
        }

        let is_word = |value| {
            self.ty(value).range().and_then(|range| range.bits()).is_some_and(|bits| bits <= 64)
        };
        let next = variables.iter().zip(&edge.args).map(|(&own, &next)| (own, self.uncast(next)));
        let (moved, computed): (Vec<_>, Vec<_>) =
            next.filter(|(own, next)| own != next).partition(|(_, next)| variables.contains(next));
        let moves = moved.iter().filter(|&&(own, _)| is_word(own)).count();

        // A line of values that nothing feeds back into is better left to be vectorised.
        let mut fed: FxHashSet<Value> = moved.iter().map(|&(own, _)| own).collect();
        for inst in insts {
            if inst.args.iter().any(|arg| fed.contains(arg)) {
                fed.extend(&inst.results);
            }
        }
        let is_handed_on = |own| moved.iter().any(|&(_, next)| next == own);
        let feeds_back =
            computed.iter().any(|(own, next)| is_handed_on(*own) && fed.contains(next));
        (moves >= FEWEST_MOVES && feeds_back).then_some(STEPS_IN_A_ROW)
    }

    fn uncast(&self, mut value: Value) -> Value {
        while let Some(inst) = self.definitions.get(value).filter(|inst| inst.op == Op::Cast) {
            value = inst.args[0];
        }
        value
    }
}
