//! Follows a short loop repeat by repeat. This bounds what grows or shrinks by a factor, such as
//! `rest /= 10` or `value = value * 8 + digit`, and with it the number of repeats.

use ambit_interval::Number;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Block, Mode, Op, Point, Value};
use rustc_hash::FxHashMap;

use super::loops::{Phase, joined, met};
use super::{Known, Pass, State, join_all};
use crate::shape::Quantity;

/// Enough to shift every bit out of 256.
pub(crate) const MOST_UNROLLED: usize = 260;
const LARGEST_LOOP: usize = 150;

impl Pass<'_> {
    /// All that the header sees, if the loop ends in time. `bounds` is already known to hold there.
    pub(super) fn unroll(&mut self, id: LoopId, entry: &State, bounds: &State) -> Option<State> {
        let header = self.shape.cfg.loops[id].header;
        let compounding: Vec<usize> = self.compounding(id).collect();
        let is_bounded =
            |&at: &usize| bounds[at].as_ref().is_some_and(|set| set.range.is_bounded());
        let most = self
            .limits
            .repeats
            .get(header)
            .and_then(Number::to_usize)
            .filter(|&most| most <= MOST_UNROLLED);
        let counted = most.is_some() || self.has_short_counter(id, bounds);
        if compounding.is_empty() || !counted && !compounding.iter().any(is_bounded) {
            return None;
        }
        let mark = self.ranges.mark();
        let (mut state, mut visited) = (entry.clone(), entry.clone());
        let (mut seen, mut results) = (FxHashMap::default(), FxHashMap::default());
        for repeats in 0..=MOST_UNROLLED {
            let back = self.repeat(id, state.clone(), Phase::Falling);
            self.note_branches(id, &mut seen);
            self.note_results(id, &mut results);
            self.ranges.rewind(mark);
            let Some(next) = back.filter(|_| most != Some(repeats)).map(|back| met(&back, bounds))
            else {
                self.ranges.repeats.insert(header, repeats.into());
                self.unrolled.extend(seen);
                self.unrolled_results.extend(results);
                return Some(visited);
            };
            if self.fuel == 0
                || !counted && !compounding.iter().any(|&at| heads_for_end(&state[at], &next[at]))
            {
                break;
            }
            visited = joined(&visited, Some(&next));
            state = next;
        }
        None
    }

    /// Adds what the header's integers were in each branch of the latest repeat. A counter can be
    /// smaller there than any test of it shows, as in `while rest > 0 { digits[count] = … }`.
    fn note_branches(&self, id: LoopId, seen: &mut FxHashMap<Block, State>) {
        let (shape, blocks) = (self.shape, self.shape.cfg.blocks_of(id));
        for &block in blocks {
            let place = Point::start(block);
            if shape.condition(block).is_some() && self.ranges.reaches(place) {
                let here = shape
                    .parameters(blocks[0])
                    .map(|(_, own)| self.ranges.quantity_at(shape, own, place));
                seen.insert(block, joined(&here.collect(), seen.get(&block)));
            }
        }
    }

    /// Adds what each operation gave in the latest repeat. That is less than the ranges of its
    /// operands allow if one is small whenever the other is large, as in a varint's last byte.
    fn note_results(&self, id: LoopId, results: &mut FxHashMap<Quantity, Known>) {
        for (place, inst) in self.shape.insts(self.shape.cfg.blocks_of(id)) {
            if matches!(inst.op, Op::Arith(_)) && self.ranges.reaches(place.next()) {
                let result = Quantity::Own(inst.results[0]);
                let both =
                    join_all([self.ranges.defined.get(result).cloned(), results.remove(&result)]);
                results.extend(both.map(|both| (result, both)));
            }
        }
    }

    /// Narrows the header's integers at the start of a block to what [`Self::unroll`] saw there.
    pub(super) fn recall_unrolled(&mut self, block: Block) -> Option<()> {
        let shape = self.shape;
        let Some((id, seen)) = shape.cfg.loop_of(block).zip(self.unrolled.get(&block).cloned())
        else {
            return Some(());
        };
        for ((_, quantity), set) in shape.parameters(shape.cfg.loops[id].header).zip(seen) {
            if let Quantity::Own(param) = quantity {
                self.refine(param, &set?, Point::start(block))?;
            }
        }
        Some(())
    }

    fn has_short_counter(&self, id: LoopId, bounds: &State) -> bool {
        let quantities = self.shape.parameters(self.shape.cfg.loops[id].header);
        quantities.zip(bounds).any(|((_, quantity), set)| {
            let step = self.shape.step(quantity.value()).filter(|step| !step.is_zero());
            let size = set.as_ref().and_then(|set| set.range.size());
            matches!(quantity, Quantity::Own(_))
                && step.zip(size).is_some_and(|(step, size)| size <= step.abs() * MOST_UNROLLED)
        })
    }

    /// In a small innermost loop, the positions in its state of the integers that do not simply add up.
    pub(super) fn compounding(&self, id: LoopId) -> impl Iterator<Item = usize> {
        let (shape, blocks) = (self.shape, self.shape.cfg.blocks_of(id));
        let suitable = blocks.len() <= LARGEST_LOOP
            && shape.size(blocks) <= LARGEST_LOOP
            && blocks.iter().all(|&block| shape.cfg.loop_of(block) == Some(id));
        let quantities = shape.parameters(blocks[0]).enumerate().filter(move |_| suitable);
        quantities.filter_map(move |(at, (index, quantity))| {
            let param = quantity.value();
            let mut search = Search { pass: self, id, param, fuel: 40 };
            let mut passed = shape.cfg.latches(id).map(|latch| shape.passed(latch, index));
            let varies = shape.is_integer(param) && shape.step(param).is_none();
            (varies && passed.any(|value| search.compounds(value, false))).then_some(at)
        })
    }
}

/// Whether a set moves toward 0 or away from it by a good fraction, and so soon meets any bound.
fn heads_for_end(before: &Option<Known>, after: &Option<Known>) -> bool {
    let (Some(before), Some(after)) = (before, after) else { return true };
    let (before, after) = (before.range.abs(), after.range.abs());
    let is_well_below = |(a, b): (&Number, &Number)| a < b && a * 5 <= b * 4;
    after.hi().zip(before.hi()).is_some_and(is_well_below)
        || before.lo().zip(after.lo()).is_some_and(is_well_below)
}

/// Looks for the way in which a header's parameter depends on the repeat before.
struct Search<'a> {
    pass: &'a Pass<'a>,
    id: LoopId,
    param: Value,
    fuel: u32,
}

impl Search<'_> {
    /// Whether the value comes from the parameter by a factor, from another one that varies, or
    /// from a shift by a counter.
    fn compounds(&mut self, value: Value, scaled: bool) -> bool {
        let shape = self.pass.shape;
        let value = shape.subject(value);
        if self.fuel == 0 || !shape.cfg.contains(self.id, shape.birth(value).block) {
            return false;
        }
        self.fuel -= 1;
        if shape.header_of(value).is_some() {
            return shape.step(value).is_none() && (scaled || value != self.param);
        }
        if let Some((block, index)) = shape.merge_of(value) {
            let mut sources = shape.cfg.predecessors(block).iter();
            return sources.any(|&from| self.compounds(shape.passed(from, index), scaled));
        }
        let Some(inst) = shape.inst(value) else { return false };
        let is_counter = |value| {
            let value = shape.subject(value);
            shape.header_of(value).is_some_and(|(id, _)| id == self.id)
                && shape.step(value).is_some()
        };
        let scales = match inst.op {
            Op::Arith(Arith::Shl) if is_counter(inst.args[1]) => return true,
            Op::Arith(Arith::Mul | Arith::Div | Arith::DivTrunc | Arith::Shl | Arith::Shr) => true,
            Op::Arith(Arith::Add | Arith::Sub | Arith::Or) => inst.args[0] == inst.args[1],
            Op::Fit(_, Mode::Saturate) => false,
            // Each repeat finds its own entry of a table.
            Op::Get(_) => {
                return shape
                    .inst(inst.args[0])
                    .is_some_and(|table| matches!(table.op, Op::Data(_)));
            }
            _ => return false,
        };
        let is_zero = |&arg: &Value| shape.constant(arg).is_some_and(Number::is_zero);
        inst.args.iter().any(|arg| !is_zero(arg) && self.compounds(*arg, scaled || scales))
    }
}
