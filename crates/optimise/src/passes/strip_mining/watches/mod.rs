//! Turns a loop's checks into *watches*: limits that single values must keep to, whatever the other
//! iterations do.
//!
//! A check of a value that depends on no earlier iteration is a watch as it stands. A check of a
//! running sum is not, so its range is shared out. For an `i32` and strips of 2**10 iterations,
//! each term is watched to stay below 2**20 in magnitude. The sum then *drifts* by at most 2**30 in
//! a strip, and is tested to start at least that far from both ends. A sum without a sign that only
//! falls is never that far from 0; it is tested after the strip, not to have fallen by more than it had.

mod polynomial;
mod room;

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Arith, Block, Function, Op, Value};
use indexmap::IndexMap;

pub(super) use self::polynomial::Polynomial;
use self::room::Room;
use super::memory::Memory;
use super::sums::{Addend, Sums};
use crate::checks;
use crate::machine::{division, is_word, lane, small, word_for};

#[derive(Default)]
pub(super) struct Watches {
    pub list: Vec<Watch>,
    /// Results that fit a narrower lane than their types, if the watches pass.
    pub narrowed: IndexMap<Value, Interval>,
    /// For the position of each checked sum, the values from which it survives a strip.
    pub starts: Vec<(usize, Interval)>,
    /// For the position of each sum that only falls, the least that it may be after a strip.
    pub floors: Vec<(usize, Number)>,
    /// A strip has two to this power of iterations.
    pub length: u32,
    /// Whether the loop checks that elements of `Int` are small.
    has_tags: bool,
    /// Whether a sum or a dividend that needs no check is taken to fit a narrower lane.
    pub is_speculative: bool,
    /// The sum, if the loop does no more than add up numbers of either sign.
    pub lone_sum: Option<LoneSum>,
}

pub(super) struct Watch {
    pub limit: Limit,
    /// The limit holds whenever this runs.
    pub block: Block,
    /// Whether it serves a term of a sum, so that a strip half as long allows twice as much.
    pub scales: bool,
}

pub(super) enum Limit {
    Range(Value, Interval),
    /// The largest magnitudes of two factors have at most this product.
    Product([Value; 2], Number),
    /// It is at most this, for the largest magnitudes of its variables.
    Polynomial(Polynomial, Number),
}

pub(super) struct LoneSum {
    pub position: usize,
    pub addend: Addend,
    pub allowed: Interval,
}

struct Planner<'a> {
    function: &'a Function,
    analyses: &'a Analyses,
    id: LoopId,
    counter: &'a Counter,
    sums: &'a Sums,
    watches: Watches,
    /// What its checks allow each sum.
    allowed: IndexMap<usize, Interval>,
    /// The conditions of the checks that are branches.
    covered: Vec<Value>,
    /// How many operations are watched through their operands.
    opened: u32,
}

impl Watches {
    pub(super) fn new(
        function: &Function,
        analyses: &Analyses,
        id: LoopId,
        counter: &Counter,
        memory: &Memory,
    ) -> Option<Self> {
        let sums = &Sums::new(function, analyses, id, counter)?;
        let (watches, allowed, covered, opened) = Default::default();
        let mut planner =
            Planner { function, analyses, id, counter, sums, watches, allowed, covered, opened };
        planner.watch_checks(id)?;
        planner.narrow_wide_sums(id)?;
        planner.narrow_dividends(id)?;
        let checked = planner.allowed.clone();
        // Longer strips leave less room for each addend.
        let length = |(&position, range): (&usize, &Interval)| {
            Some(range.bits()? / 4 + 2 + u32::from(planner.only_falls(position, range)))
        };
        planner.watches.length =
            checked.iter().filter_map(length).fold(memory.longest_strip(), u32::min);
        for (&position, allowed) in &checked {
            planner.watch_sum(position, allowed)?;
        }
        let watches = Self { lone_sum: planner.lone_sum(), ..planner.watches };
        (watches.has_tags
            || memory.stores_tagged
            || !watches.list.is_empty()
            || !watches.starts.is_empty())
        .then_some(watches)
    }

    /// The machine integer for a variable of the loop, which has this range.
    pub(super) fn lane(&self, variable: Value, range: &Interval) -> Option<Interval> {
        self.narrowed.get(&variable).cloned().or_else(|| lane(range, 1))
    }
}

impl Planner<'_> {
    fn watch_checks(&mut self, id: LoopId) -> Option<()> {
        for &block in self.analyses.cfg.blocks_of(id) {
            for check in checks::in_block(self.function, block) {
                let (value, range) = check.as_range()?;
                self.covered.extend(check.condition);
                match self.sums.partial.get(&value) {
                    Some(&position) => {
                        let allowed = self.allowed.entry(position).or_insert(Interval::ALL);
                        *allowed = allowed.meet(range)?;
                    }
                    None => self.watch_fit(value, range, block)?,
                }
            }
        }
        for exit in self.counter.side_exits(self.function, &self.analyses.cfg, id) {
            if !(exit.stays_if && self.covered.contains(&exit.condition)) {
                let stays = Limit::Range(exit.condition, Interval::singleton(exit.stays_if));
                self.watch(stays, exit.from, false)?;
            }
        }
        Some(())
    }

    /// A sum of words is given a check of its own, that it fits a word too.
    fn narrow_wide_sums(&mut self, id: LoopId) -> Option<()> {
        let function = self.function;
        let is_word = |value| is_word(function, value);
        for &variable in &function.blocks[self.analyses.cfg.header(id)].params {
            let Some(&position) = self.sums.partial.get(&variable).filter(|_| !is_word(variable))
            else {
                continue;
            };
            self.sums.addends.get(&position)?.iter().all(|it| is_word(it.value)).then_some(())?;
            let word = word_for(function.range(variable));
            let allowed = self.allowed.entry(position).or_insert(Interval::ALL);
            *allowed = allowed.meet(&word)?;
            let partial = self.sums.partial.iter().filter(|&(_, &of)| of == position);
            self.watches.narrowed.extend(partial.map(|(&value, _)| (value, word.clone())));
            self.watches.is_speculative = true;
        }
        Some(())
    }

    /// A dividend is watched to fit 32 bits, unless a shift does for the division.
    fn narrow_dividends(&mut self, id: LoopId) -> Option<()> {
        let (function, analyses) = (self.function, self.analyses);
        for (dividend, divisor) in analyses.insts(function, id).filter_map(division) {
            let is_shift = constant(function, divisor)?.exact_log2().is_some();
            if is_shift || function.range(dividend).bits()? <= 32 {
                continue;
            }
            let block =
                analyses.is_inside(id, dividend).then(|| analyses.definition(dividend).block())?;
            self.watch_operands(dividend, Room { bits: 31, lane: 32, block, scales: false })?;
            (self.watches.narrowed.get(&dividend)?.bits()? <= 32).then_some(())?;
            self.watches.is_speculative = true;
        }
        Some(())
    }

    /// A value that needs a wider lane than the result is better watched through its operands, as
    /// long as that leaves them nearly all their room.
    fn watch_fit(&mut self, value: Value, allowed: &Interval, block: Block) -> Option<()> {
        let op = self.analyses.inst(self.function, value).map(|inst| &inst.op);
        let is_sum = matches!(op, Some(Op::Arith(Arith::Add | Arith::Sub)));
        let Some(own) = self.function.range(value).storage_bits() else {
            // Each tagged element is seen to be small as it is loaded.
            self.watches.has_tags = true;
            let is_all = allowed.includes(&small());
            return if is_all {
                Some(())
            } else {
                self.watch(Limit::Range(value, allowed.clone()), block, false)
            };
        };
        let bits = magnitude_bits(allowed).unwrap_or(0);
        let room = Room { bits, lane: lane_bits(allowed), block, scales: false };
        if own > 64 || own > room.lane && bits >= 31 {
            let opened = self.attempt(|this| {
                this.watch_operands(value, room).filter(|range| allowed.includes(range))
            });
            if opened.is_some() {
                return Some(());
            }
        }
        (is_sum || own <= 64)
            .then(|| self.watch(Limit::Range(value, allowed.clone()), block, false))?
    }

    /// Finds the values from which the sum stays within what is allowed for a whole strip.
    fn watch_sum(&mut self, position: usize, allowed: &Interval) -> Option<()> {
        (self.sums.partial.get(&self.next(position)) == Some(&position)).then_some(())?;
        let addends = self.sums.addends.get(&position).map_or(&[][..], Vec::as_slice);
        if self.only_falls(position, allowed) {
            return self.watch_falling_sum(position, allowed, addends);
        }
        let (count, length) = (addends.len().next_power_of_two().ilog2(), self.watches.length);
        let bits = magnitude_bits(allowed)?.checked_sub(length + count + 1)?;
        let mut iteration = Interval::singleton(0);
        for &Addend { op, value, block, .. } in addends {
            let room = Room { bits, lane: lane_bits(allowed), block, scales: true };
            iteration = op.range(&[&iteration, &self.watch_magnitude(value, room)?])?;
        }
        let drift = iteration.mul(&Interval::singleton(Number::pow2(length)));
        // A sum without a sign that may fall would never be far enough from zero.
        (allowed.can_be_negative() || !drift.can_be_negative()).then_some(())?;
        self.watches.starts.push((position, starts(allowed, &drift)?));
        Some(())
    }

    /// Whether it is a sum without a sign, to which nothing is added.
    fn only_falls(&self, position: usize, allowed: &Interval) -> bool {
        let falls =
            |it: &Addend| it.op == Arith::Sub && !self.function.range(it.value).can_be_negative();
        !allowed.can_be_negative()
            && self.sums.addends.get(&position).is_some_and(|all| all.iter().all(falls))
    }

    /// A strip takes away less than its lane holds, so the sum's change shows how much that was.
    fn watch_falling_sum(
        &mut self,
        position: usize,
        allowed: &Interval,
        addends: &[Addend],
    ) -> Option<()> {
        // A term whose type rests on a comparison with the sum could be anything once that has wrapped.
        self.only_adds_to(|_| true).then_some(())?;
        let partial = self.sums.partial.iter().filter(|&(_, &of)| of == position);
        let partial: Vec<Value> = partial.map(|(&value, _)| value).collect();
        let widths = partial.iter().map(|&value| self.function.range(value).storage_bits());
        let lane = widths.min()??.max(32);
        let variable = self.function.blocks[self.analyses.cfg.header(self.id)].params[position];
        let all = Interval::unsigned(lane);
        (lane <= 64 && all.includes(self.function.range(variable))).then_some(())?;
        let count = addends.len().next_power_of_two().ilog2();
        let bits = lane.checked_sub(self.watches.length + count)?;
        for &Addend { value, block, .. } in addends {
            self.watch_magnitude(value, Room { bits, lane, block, scales: true })?;
        }
        self.watches.narrowed.extend(partial.into_iter().map(|value| (value, all.clone())));
        self.watches.starts.push((position, allowed.clone()));
        self.watches.floors.push((position, allowed.lo()?.clone()));
        Some(())
    }

    /// Whether all that depends on an earlier iteration is one of these sums, or a check.
    fn only_adds_to(&self, is_chosen: impl Fn(usize) -> bool) -> bool {
        self.sums.serial.iter().all(|value| match self.sums.partial.get(value) {
            Some(&position) => is_chosen(position),
            None => self.covered.contains(value),
        })
    }

    fn next(&self, position: usize) -> Value {
        self.function.blocks[self.counter.latch].end.args()[position]
    }

    fn lone_sum(&self) -> Option<LoneSum> {
        let (&position, allowed) = self.allowed.first()?;
        let &[addend] = &self.sums.addends.get(&position)?[..] else { return None };
        let [Watch { limit: Limit::Range(watched, ref range), scales, .. }] = self.watches.list[..]
        else {
            return None;
        };
        // The lanes make up for a watch that keeps the sum small, but not for that of a check.
        let is_lone = self.only_adds_to(|of| of == position)
            && scales
            && watched == addend.value
            && range.can_be_negative()
            && self.analyses.uncast(self.function, self.next(position)) == addend.result;
        is_lone.then(|| LoneSum { position, addend, allowed: allowed.clone() })
    }

    /// `None` if the limit is on a value that depends on an earlier iteration.
    fn watch(&mut self, limit: Limit, block: Block, scales: bool) -> Option<()> {
        let watched = match &limit {
            Limit::Range(value, _) => vec![*value],
            Limit::Product(factors, _) => factors.to_vec(),
            Limit::Polynomial(polynomial, _) => polynomial.variables(),
        };
        let is_parallel = !watched.iter().any(|value| self.sums.serial.contains(value));
        is_parallel.then(|| self.watches.list.push(Watch { limit, block, scales }))
    }
}

/// The values from which a sum can drift so far, and stay within what is allowed.
pub(super) fn starts(allowed: &Interval, drift: &Interval) -> Option<Interval> {
    let (down, up) = drift.bounds()?;
    Interval::new(allowed.lo().map(|lo| lo - down), allowed.hi().map(|hi| hi - up))
}

/// The most bits that a positive number can fill without passing the range's top.
pub(super) fn magnitude_bits(range: &Interval) -> Option<u32> {
    let above = range.hi().filter(|hi| hi.is_positive())? + &Number::from(1);
    u32::try_from(above.bit_length() - 1).ok().filter(|&bits| bits <= 64)
}

/// The width in which a sum or a result with this range is computed.
pub(super) fn lane_bits(range: &Interval) -> u32 {
    range.storage_bits().map_or(64, |bits| bits.clamp(32, 64))
}
