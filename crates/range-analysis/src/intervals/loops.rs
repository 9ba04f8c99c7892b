//! Finds the ranges that a loop keeps, by widening and narrowing (Cousot and Cousot, 1977): they rise
//! until nothing more flows back to the header, and then fall again.
//!
//! ```text
//! var i = 0; while i < 10 { i += 1 }     i at the header: 0, then widened to 0..., then 0...10
//! ```
//!
//! An inner loop resumes from its last state while the loops around it rise, as in Bourdoncle's
//! recursive strategy (1993), so the work grows with the depth of a nest and not with a power of it.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Binary, Value};

use super::value_set::covers;
use super::{Pass, State, ValueSet, join_all};
use crate::Effort;
use crate::limits;
use crate::structure::Quantity;

#[derive(Clone, Copy)]
pub(super) enum Phase {
    /// The ranges may still be too small.
    Rising,
    /// The ranges hold, so whatever is derived from them holds too.
    Falling,
}

#[derive(Default)]
pub(super) struct LoopState {
    pub header: State,
    /// What flowed back in the latest visit.
    back: Option<State>,
    /// How often each of the header's sets has had to grow.
    growths: Vec<u8>,
    /// Whether the header's sets are larger than what flowed into them.
    loose: bool,
    unrolled: bool,
}

impl Pass<'_> {
    /// Finds the ranges of an outermost loop and of all that it holds.
    pub(super) fn settle_nest(&mut self, id: LoopId) {
        let (cfg, mark) = (&self.structure.cfg, self.ranges.mark());
        self.rise(id);
        let nest: Vec<LoopId> =
            cfg.blocks_of(id).iter().filter_map(|&block| cfg.loop_with_header(block)).collect();
        for _ in 0..limits::NARROWING_PASSES {
            if !nest.iter().any(|&id| self.loops.get(id).is_some_and(|state| state.loose)) {
                return;
            }
            self.ranges.rewind(mark);
            self.fall(id);
        }
    }

    pub(super) fn rise(&mut self, id: LoopId) {
        let Some(entry) = self.entering(id) else { return };
        let mut state = self.loops.remove(id).unwrap_or_else(|| LoopState {
            header: entry.clone(),
            growths: vec![0; entry.len()],
            ..LoopState::default()
        });
        state.header = joined(&state.header, Some(&entry));
        let mark = self.ranges.mark();
        loop {
            state.back = self.repeat(id, state.header.clone(), Phase::Rising);
            if !self.widen(id, &mut state) {
                break;
            }
            self.ranges.rewind(mark);
        }
        state.loose = state.header != joined(&entry, state.back.as_ref())
            || self.effort != Effort::Intervals && self.compounding(id).next().is_some();
        self.loops.insert(id, state);
    }

    pub(super) fn fall(&mut self, id: LoopId) {
        let Some(entry) = self.entering(id) else { return };
        // Without a state the loop was found to be out of reach.
        let Some(mut state) = self.loops.remove(id) else { return self.skip(id) };
        state.header = met(&state.header, &joined(&entry, state.back.as_ref()));
        if self.effort != Effort::Intervals && !state.unrolled {
            state.unrolled = true;
            if let Some(visited) = self.unroll(id, &entry, &state.header) {
                state.header = met(&state.header, &visited);
            }
        }
        state.back = self.repeat(id, state.header.clone(), Phase::Falling);
        state.loose = state.header != met(&state.header, &joined(&entry, state.back.as_ref()));
        self.loops.insert(id, state);
    }

    /// A loop cannot repeat more often than a counter's range has room for.
    pub(super) fn count_iterations(&mut self) {
        let structure = self.structure;
        for (_, data) in structure.cfg.loops.iter() {
            for &param in &structure.function.blocks[data.header].params {
                let step = structure.step(param).filter(|step| !step.is_zero());
                let known = self.ranges.defined.get(Quantity::Own(param));
                if let Some((step, size)) = step.zip(known.and_then(|known| known.range.size())) {
                    self.ranges.limit_iterations(data.header, (size - 1).div_floor(&step.abs()));
                }
            }
        }
    }

    /// What enters the loop. If nothing does, none of its blocks is reached.
    fn entering(&mut self, id: LoopId) -> Option<State> {
        let cfg = &self.structure.cfg;
        let entry = self.arriving(cfg.loops[id].header, cfg.entries(id));
        if entry.is_none() {
            self.skip(id);
        }
        entry
    }

    fn skip(&mut self, id: LoopId) {
        for &block in self.structure.cfg.blocks_of(id) {
            self.ranges.begin(block);
        }
    }

    /// Visits the loop once, and gives what flows back to its header.
    pub(super) fn repeat(&mut self, id: LoopId, state: State, phase: Phase) -> Option<State> {
        let cfg = &self.structure.cfg;
        let blocks = cfg.blocks_of(id);
        self.visit(blocks[0], Some(state));
        self.visit_all(&blocks[1..], Some(phase));
        self.arriving(blocks[0], cfg.latches(id))
    }

    /// Makes room for what flowed back, and tells whether any was needed.
    fn widen(&self, id: LoopId, state: &mut LoopState) -> bool {
        let Some(back) = &state.back else { return false };
        let mut grew = false;
        for (at, (_, quantity)) in
            self.structure.parameters(self.structure.cfg.loops[id].header).enumerate()
        {
            if covers(&state.header[at], &back[at]) {
                continue;
            }
            grew = true;
            let both = join_all([state.header[at].clone(), back[at].clone()]);
            state.header[at] = match (&state.header[at], both) {
                // A few values, such as the states of a machine, are gathered one by one.
                (Some(_), Some(new)) if self.is_small_set(quantity, &new) => Some(new),
                (Some(old), Some(new)) if old.filled() == new.filled() => Some(new.filled()),
                (Some(old), Some(new)) => {
                    state.growths[at] = state.growths[at].saturating_add(1);
                    Some(self.widened(id, quantity, old, &new, state.growths[at]))
                }
                (_, both) => both,
            };
        }
        grew
    }

    fn is_small_set(&self, quantity: Quantity, set: &ValueSet) -> bool {
        !set.gaps().is_empty()
            && set.count(limits::GAPS + 1).is_some()
            && self.structure.step(quantity.value()).is_none()
            && self.steps_left > 0
    }

    fn widened(
        &self,
        id: LoopId,
        quantity: Quantity,
        old: &ValueSet,
        new: &ValueSet,
        growth: u8,
    ) -> ValueSet {
        let prior = self.prior_set(quantity);
        let counts =
            matches!(quantity, Quantity::Own(value) if self.structure.step(value).is_some());
        let thresholds = match growth {
            _ if self.steps_left == 0 => return prior.join(new),
            _ if counts => Vec::new(),
            1 => return new.clone(),
            2..=limits::WIDENINGS_TO_THRESHOLDS => {
                let mut ends = self.thresholds(id, quantity.value());
                // What gathers bits stops once it has them all.
                let bits = new
                    .range
                    .hi()
                    .filter(|_| growth == 2)
                    .and_then(|hi| hi.bit_length().try_into().ok());
                ends.extend(bits.map(Number::mask));
                ends
            }
            _ => Vec::new(),
        };
        let (lo, hi) = (new.range.lo(), new.range.hi());
        let below = || thresholds.iter().filter(|&end| lo.is_some_and(|lo| end <= lo)).max();
        let above = || thresholds.iter().filter(|&end| hi.is_some_and(|hi| end >= hi)).min();
        let lo = if lo == old.range.lo() { lo } else { below() };
        let hi = if hi == old.range.hi() { hi } else { above() };
        let wider =
            ValueSet::from(Interval::new(lo.cloned(), hi.cloned()).expect("it holds `new`"));
        wider.meet(&prior).map_or_else(|| new.clone(), |wider| wider.join(new))
    }

    /// Ends at which a parameter is likely to stop: what it is compared with, and machine words.
    fn thresholds(&self, id: LoopId, param: Value) -> Vec<Number> {
        let structure = self.structure;
        let mut ends = vec![Number::ZERO, Number::MINUS_ONE];
        ends.extend(
            [32, 64].into_iter().flat_map(|bits| [Number::mask(bits), !Number::mask(bits - 1)]),
        );
        for (_, inst) in
            structure.insts(structure.cfg.blocks_of(id)).take(limits::THRESHOLD_INSTRUCTIONS)
        {
            let Some(Binary { left, right, .. }) = inst.as_compare() else { continue };
            for (own, other) in [(left, right), (right, left)] {
                let known = self.ranges.defined.get(Quantity::Own(other));
                if let Some(known) = known.filter(|_| structure.offset(own).0 == param) {
                    ends.extend(known.range.lo().into_iter().chain(known.range.hi()).cloned());
                }
            }
        }
        ends
    }
}

pub(super) fn joined(state: &State, other: Option<&State>) -> State {
    let Some(other) = other else { return state.clone() };
    state.iter().zip(other).map(|(a, b)| join_all([a.clone(), b.clone()])).collect()
}

pub(super) fn met(state: &State, other: &State) -> State {
    state.iter().zip(other).map(|(a, b)| a.as_ref()?.meet(b.as_ref()?)).collect()
}
