//! Chooses the values that are spilled before LLVM sees them.
//!
//! A struct travels as its leaves, so one of 1,000 fields is 1,000 values that are all alive across
//! 1,000 branches or calls. LLVM's analyses and its register allocator take time in proportion to
//! that product, only to put nearly all of the values on the stack. So where a function is *crowded*,
//! each long-lived value gets a stack slot here, and is in a register only for a moment:
//!
//! ```text
//! a = x + 1; b = x + 2; ...       store A, x + 1; store B, x + 2; ...
//! print(a); print(b); ...    =>   print(load A); print(load B); ...
//! ```
//!
//! Short-lived values, and those that the deepest loops use, stay in registers, so a hot loop beside
//! a wide struct is optimised as usual. Lifetimes are the live intervals of Poletto and Sarkar,
//! "Linear scan register allocation" (1999). They only guide the choice: any value may be spilled.

use std::cmp::Reverse;
use std::iter::successors;

use ambit_mir::analysis::cfg::{Cfg, LoopId};
use ambit_mir::{Block, Function, Op, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::fusion::Fusion;
use crate::memory::is_buffer;

/// A point is crowded if more values than this are alive at it.
const MOST_ALIVE: i32 = 256;
/// A value that lives for no more steps than this is never spilled.
const SHORT_LIFE: usize = 64;
/// So many long-lived values stay in registers for the sake of loops.
const KEPT_FOR_LOOPS: usize = 32;

/// In *steps*: each definition and each use of a value is one, in the order of the blocks.
struct LiveInterval {
    start: usize,
    end: usize,
    block: Block,
    /// The outermost loop that uses the value but does not define it, and so keeps it alive
    /// throughout. Of several, it is the last.
    needed_by: Option<LoopId>,
    /// How many loops lie around its deepest use.
    depth: usize,
}

pub(super) fn values_to_spill(function: &Function, cfg: &Cfg, fusion: &Fusion) -> FxHashSet<Value> {
    if function.values.len() <= MOST_ALIVE as usize {
        return FxHashSet::default();
    }
    let intervals = live_intervals(function, cfg, fusion);
    let crowded = crowded_steps(&intervals);
    let meets_crowd = |interval: &LiveInterval| {
        let next = crowded.partition_point(|&step| step < interval.start);
        crowded.get(next).is_some_and(|&step| step < interval.end)
    };
    let mut chosen = Vec::from_iter(
        intervals.iter().filter(|(_, own)| own.end - own.start > SHORT_LIFE && meets_crowd(own)),
    );
    chosen.sort_by_key(|(_, own)| (Reverse(own.depth), own.end - own.start));
    let kept = chosen.iter().take(KEPT_FOR_LOOPS).take_while(|(_, own)| own.depth > 0).count();
    chosen[kept..].iter().map(|&(value, _)| value).collect()
}

/// In order.
fn crowded_steps(intervals: &ArenaMap<Value, LiveInterval>) -> Vec<usize> {
    let mut changes = vec![0; intervals.values().map(|own| own.end + 1).max().unwrap_or(0)];
    for interval in intervals.values() {
        changes[interval.start] += 1;
        changes[interval.end] -= 1;
    }
    let mut alive = 0;
    let is_crowded = |&step: &usize| {
        alive += changes[step];
        alive > MOST_ALIVE
    };
    (0..changes.len()).filter(is_crowded).collect()
}

/// Of the values that take registers: constants and deferred values are made where they are used, and buffers lie in
/// memory anyway.
fn live_intervals(
    function: &Function,
    cfg: &Cfg,
    fusion: &Fusion,
) -> ArenaMap<Value, LiveInterval> {
    let mut walk = Walk { function, cfg, fusion, step: 0, intervals: ArenaMap::new() };
    let mut block_ends = ArenaMap::new();
    // A way to a trap comes last in the order, but keeps what it shows alive only up to its branch.
    let is_dead_end = |block: Block| {
        function.blocks[block].end.successors().is_empty() && cfg.predecessors(block).len() == 1
    };
    for &block in cfg.order.iter().filter(|&&block| !is_dead_end(block)) {
        walk.visit(block);
        let successors = function.blocks[block].end.successors().into_iter();
        successors.filter(|&next| is_dead_end(next)).for_each(|next| walk.visit(next));
        block_ends.insert(block, walk.step);
    }
    for interval in walk.intervals.values_mut() {
        if let Some(&last) = interval.needed_by.and_then(|id| cfg.blocks_of(id).last()) {
            interval.end = interval.end.max(block_ends[last]);
        }
    }
    walk.intervals
}

struct Walk<'f> {
    function: &'f Function,
    cfg: &'f Cfg,
    fusion: &'f Fusion,
    step: usize,
    intervals: ArenaMap<Value, LiveInterval>,
}

impl Walk<'_> {
    fn visit(&mut self, block: Block) {
        let data = &self.function.blocks[block];
        let around =
            Vec::from_iter(successors(self.cfg.loop_of(block), |&id| self.cfg.loops[id].parent));
        self.define(&data.params, block);
        for inst in &data.insts {
            let is_deferred =
                inst.results.iter().any(|&own| self.fusion.deferred.contains_idx(own));
            if !is_deferred
                && !matches!(inst.op, Op::Int(_) | Op::Float(_) | Op::Data(_) | Op::Assume(_))
            {
                self.read(&inst.args, &around);
                self.define(&inst.results, block);
            }
        }
        self.read(data.end.args(), &around);
    }

    fn define(&mut self, values: &[Value], block: Block) {
        for &value in values.iter().filter(|&&value| !is_buffer(self.function.ty(value))) {
            self.step += 1;
            let (start, end) = (self.step, self.step);
            self.intervals
                .insert(value, LiveInterval { start, end, block, needed_by: None, depth: 0 });
        }
    }

    /// `around` has the loops around the use, from the innermost out.
    fn read(&mut self, values: &[Value], around: &[LoopId]) {
        for &value in values {
            if let Some(deferred) = self.fusion.deferred.get(value) {
                self.read(&[deferred.a, deferred.b], around);
            }
            let Some(interval) = self.intervals.get_mut(value) else { continue };
            self.step += 1;
            interval.end = self.step;
            interval.depth = interval.depth.max(around.len());
            let outside = around.iter().rfind(|&&id| !self.cfg.contains(id, interval.block));
            interval.needed_by = outside.copied().or(interval.needed_by);
        }
    }
}
