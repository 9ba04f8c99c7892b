//! Follows a short loop iteration by iteration. This bounds what grows or shrinks by a factor, and
//! with it the number of iterations.
//!
//! ```text
//! while rest > 0 { rest /= 10 }     rest: 0...65535, 0...6553, 0...655, 0...65, 0...6, 0: five at most
//! ```

use ambit_interval::Number;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Block, Mode, Op, Point, Value};
use rustc_hash::FxHashMap;

use super::loops::{Phase, joined, met};
use super::{Pass, State, ValueSet, join_all};
use crate::claims::Hint;
use crate::limits;
use crate::structure::Quantity;

impl Pass<'_> {
    /// All that the header sees, if the loop ends in time. `bounds` is already known to hold there.
    pub(super) fn unroll(&mut self, id: LoopId, entry: &State, bounds: &State) -> Option<State> {
        let header = self.structure.cfg.loops[id].header;
        let compounding: Vec<usize> = self.compounding(id).collect();
        let is_bounded =
            |&at: &usize| bounds[at].as_ref().is_some_and(|set| set.range.is_bounded());
        let most = self
            .prior
            .iterations
            .get(header)
            .and_then(Number::to_usize)
            .filter(|&most| most <= limits::UNROLLED_ITERATIONS);
        let counted = most.is_some() || self.has_short_counter(id, bounds);
        if compounding.is_empty() || !counted && !compounding.iter().any(is_bounded) {
            return None;
        }
        let mark = self.ranges.mark();
        let (mut state, mut visited) = (entry.clone(), entry.clone());
        let (mut seen, mut results) = (FxHashMap::default(), FxHashMap::default());
        let mut trace = Vec::new();
        for iterations in 0..=limits::UNROLLED_ITERATIONS {
            trace.push(state.clone());
            let back = self.repeat(id, state.clone(), Phase::Falling);
            self.note_branches(id, &mut seen);
            self.note_results(id, &mut results);
            self.ranges.rewind(mark);
            let Some(next) =
                back.filter(|_| most != Some(iterations)).map(|back| met(&back, bounds))
            else {
                self.ranges.iterations.insert(header, iterations.into());
                self.structure.hints.record(header, Hint::Trace(trace));
                self.unrolled.extend(seen);
                self.unrolled_results.extend(results);
                return Some(visited);
            };
            if self.steps_left == 0
                || !counted && !compounding.iter().any(|&at| heads_for_end(&state[at], &next[at]))
            {
                break;
            }
            visited = joined(&visited, Some(&next));
            state = next;
        }
        None
    }

    /// Adds what the header's integers were in each branch of the latest iteration. A counter can be
    /// smaller there than any test of it shows, as in `while rest > 0 { digits[count] = … }`.
    fn note_branches(&self, id: LoopId, seen: &mut FxHashMap<Block, State>) {
        let (structure, blocks) = (self.structure, self.structure.cfg.blocks_of(id));
        for &block in blocks {
            let point = Point::start(block);
            if structure.condition(block).is_some() && self.ranges.reaches(point) {
                let here = structure
                    .parameters(blocks[0])
                    .map(|(_, own)| self.ranges.quantity_at(structure, own, point));
                seen.insert(block, joined(&here.collect(), seen.get(&block)));
            }
        }
    }

    /// Adds what each operation gave in the latest iteration. That is less than the ranges of its
    /// operands allow if one is small whenever the other is large, as in a varint's last byte.
    fn note_results(&self, id: LoopId, results: &mut FxHashMap<Quantity, ValueSet>) {
        for (point, inst) in self.structure.insts(self.structure.cfg.blocks_of(id)) {
            if matches!(inst.op, Op::Arith(_)) && self.ranges.reaches(point.next()) {
                let result = Quantity::Own(inst.result());
                let both =
                    join_all([self.ranges.defined.get(result).cloned(), results.remove(&result)]);
                results.extend(both.map(|both| (result, both)));
            }
        }
    }

    /// Narrows the header's integers at the start of a block to what [`Self::unroll`] saw there.
    pub(super) fn recall_unrolled(&mut self, block: Block) -> Option<()> {
        let structure = self.structure;
        let Some((id, seen)) = structure.cfg.loop_of(block).zip(self.unrolled.get(&block).cloned())
        else {
            return Some(());
        };
        for ((_, quantity), set) in structure.parameters(structure.cfg.loops[id].header).zip(seen) {
            if let Quantity::Own(param) = quantity {
                self.refine(param, &set?, Point::start(block))?;
            }
        }
        Some(())
    }

    fn has_short_counter(&self, id: LoopId, bounds: &State) -> bool {
        let quantities = self.structure.parameters(self.structure.cfg.loops[id].header);
        quantities.zip(bounds).any(|((_, quantity), set)| {
            let step = self.structure.step(quantity.value()).filter(|step| !step.is_zero());
            let size = set.as_ref().and_then(|set| set.range.size());
            matches!(quantity, Quantity::Own(_))
                && step
                    .zip(size)
                    .is_some_and(|(step, size)| size <= step.abs() * limits::UNROLLED_ITERATIONS)
        })
    }

    /// In a small innermost loop, the positions in its state of the integers that do not simply add up.
    pub(super) fn compounding(&self, id: LoopId) -> impl Iterator<Item = usize> {
        let (structure, blocks) = (self.structure, self.structure.cfg.blocks_of(id));
        let suitable = blocks.len() <= limits::UNROLLED_LOOP_SIZE
            && structure.size(blocks) <= limits::UNROLLED_LOOP_SIZE
            && blocks.iter().all(|&block| structure.cfg.loop_of(block) == Some(id));
        let quantities = structure.parameters(blocks[0]).enumerate().filter(move |_| suitable);
        quantities.filter_map(move |(at, (index, quantity))| {
            let param = quantity.value();
            let mut search =
                Search { pass: self, id, param, steps: limits::COMPOUNDING_DEFINITIONS };
            let mut passed = structure.cfg.latches(id).map(|latch| structure.passed(latch, index));
            let varies = structure.is_integer(param) && structure.step(param).is_none();
            (varies && passed.any(|value| search.compounds(value, false))).then_some(at)
        })
    }
}

/// Whether a set moves toward 0 or away from it by a good fraction, and so soon meets any bound.
fn heads_for_end(before: &Option<ValueSet>, after: &Option<ValueSet>) -> bool {
    let (Some(before), Some(after)) = (before, after) else { return true };
    let (before, after) = (before.range.abs(), after.range.abs());
    let is_well_below = |(a, b): (&Number, &Number)| a < b && a * 5 <= b * 4;
    after.hi().zip(before.hi()).is_some_and(is_well_below)
        || before.lo().zip(after.lo()).is_some_and(is_well_below)
}

/// Looks for the way in which a header's parameter depends on the iteration before.
struct Search<'a> {
    pass: &'a Pass<'a>,
    id: LoopId,
    param: Value,
    steps: u32,
}

impl Search<'_> {
    /// Whether the value comes from the parameter by a factor, from another one that varies, or
    /// from a shift by a counter.
    fn compounds(&mut self, value: Value, scaled: bool) -> bool {
        let structure = self.pass.structure;
        let value = structure.leader(value);
        if self.steps == 0
            || !structure.cfg.contains(self.id, structure.definition_point(value).block)
        {
            return false;
        }
        self.steps -= 1;
        if structure.header_of(value).is_some() {
            return structure.step(value).is_none() && (scaled || value != self.param);
        }
        if let Some((block, index)) = structure.merge_of(value) {
            let mut sources = structure.cfg.predecessors(block).iter();
            return sources.any(|&from| self.compounds(structure.passed(from, index), scaled));
        }
        let Some(inst) = structure.inst(value) else { return false };
        let is_counter = |value| {
            let value = structure.leader(value);
            structure.header_of(value).is_some_and(|(id, _)| id == self.id)
                && structure.step(value).is_some()
        };
        let scales = match inst.op {
            Op::Arith(Arith::Shl)
                if inst.as_arith().is_some_and(|shift| is_counter(shift.right)) =>
            {
                return true;
            }
            Op::Arith(Arith::Mul | Arith::Div | Arith::DivTrunc | Arith::Shl | Arith::Shr) => true,
            Op::Arith(Arith::Add | Arith::Sub | Arith::Or) => {
                inst.as_arith().is_some_and(|own| own.left == own.right)
            }
            Op::Fit(_, Mode::Saturate) => false,
            // Each iteration finds its own entry of a table.
            Op::Get(_) => {
                return structure
                    .inst(inst.subject())
                    .is_some_and(|table| matches!(table.op, Op::Data(_)));
            }
            _ => return false,
        };
        let is_zero = |&arg: &Value| structure.constant(arg).is_some_and(Number::is_zero);
        inst.args.iter().any(|arg| !is_zero(arg) && self.compounds(*arg, scaled || scales))
    }
}
