//! An unroll hint, for loops whose variables hand their values on, as the rounds of a hash do.
//!
//! Each such assignment is a move between registers. Unrolled, the loop needs none, because the
//! registers take turns. LLVM does not count those moves as a reason to unroll, so it is told to:
//!
//! ```text
//! t = mix(a, b, c, d)                         =>    d = mix(a, b, c, d); c = mix(d, a, b, c)
//! d = c; c = b; b = a; a = t                        b = mix(c, d, a, b); a = mix(b, c, d, a)
//! ```

use ambit_mir::{Block, Edge, Inst, Op, Terminator, Value};
use rustc_hash::FxHashSet;

use super::Body;

const FEWEST_MOVES: usize = 3;
const UNROLL_COUNT: u32 = 4;
/// In instructions.
const LARGEST_LOOP: usize = 150;
/// LLVM fully unrolls a loop that runs fewer instructions in all, and a hint would stop that.
const SHORT_RUN: usize = 1000;

impl Body<'_, '_, '_> {
    /// If the edge repeats such a loop.
    pub(super) fn unroll_count(&self, edge: &Edge) -> Option<u32> {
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
        let next = variables
            .iter()
            .zip(&edge.args)
            .map(|(&own, &next)| (own, self.definitions.uncast(self.mir, next)));
        let (moved, computed): (Vec<_>, Vec<_>) =
            next.filter(|(own, next)| own != next).partition(|(_, next)| variables.contains(next));
        let moves = moved.iter().filter(|&&(own, _)| is_word(own)).count();

        // If the newest value does not depend on the older ones, the loop is better vectorised.
        let mut fed: FxHashSet<Value> = moved.iter().map(|&(own, _)| own).collect();
        for inst in insts {
            if inst.args.iter().any(|arg| fed.contains(arg)) {
                fed.extend(&inst.results);
            }
        }
        let is_handed_on = |own| moved.iter().any(|&(_, next)| next == own);
        let feeds_back =
            computed.iter().any(|(own, next)| is_handed_on(*own) && fed.contains(next));
        (moves >= FEWEST_MOVES && feeds_back).then_some(UNROLL_COUNT)
    }
}
