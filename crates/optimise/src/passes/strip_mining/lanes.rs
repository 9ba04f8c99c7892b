//! For a loop that only adds up numbers of either sign: adds a few vectors' worth of terms at a
//! time, each in a lane with a sum of its own.
//!
//! Every running total of the loop is made of one running total from each lane. So it is enough to
//! watch those. Each starts from a bias that keeps it positive, and so needs one `or` for each
//! vector, where a term with a sign would need an addition too. The test comes once, after the
//! whole loop.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Builder, CompareOp, Edge, Function, Mode, Odds, Ty, Value};

use super::direction::Direction;
use super::iteration::Iteration;
use super::update::opposite;
use super::watches::{LoneSum, lane_bits, magnitude_bits, starts};
use super::{Finish, Plan};
use crate::edit;
use crate::loops::loop_size;

const LARGEST_LOOP: usize = 14;
const BITS_AT_ONCE: i32 = 1024;
/// Few enough accumulators that they and the sums fit sixteen registers of 128 bits.
const LANES_PER_ACCUMULATOR: usize = 2;

pub(super) struct Lanes<'a> {
    plan: &'a Plan<'a>,
    sum: &'a LoneSum,
    bits: u32,
    /// The term, if it is a tagged element. Then the lanes add up the words as they are, and the
    /// first odd one makes its lane's sum odd.
    tagged: Option<Value>,
}

impl<'a> Lanes<'a> {
    /// `None` unless this way suits the loop.
    pub(super) fn of(function: &Function, plan: &'a Plan<'a>) -> Option<Self> {
        let sum = plan.watches.lone_sum.as_ref()?;
        let bits = lane_bits(&sum.allowed);
        let is_tagged = |value: &Value| function.ty(*value).is_tagged();
        let tagged = Some(plan.analyses.uncast(function, sum.addend.value)).filter(is_tagged);
        let mut results = plan.analyses.insts(function, plan.id).flat_map(|inst| &inst.results);
        let suits = results.all(|result| !is_tagged(result) || Some(*result) == tagged)
            && (tagged.is_none() || bits == 64)
            && plan.memory.is_contiguous
            && plan.memory.carried_at.is_empty()
            && plan.counter.is_rising
            && loop_size(function, plan.analyses, plan.id) <= LARGEST_LOOP
            && Interval::signed(bits).includes(function.range(sum.addend.value));
        suits.then_some(Self { plan, sum, bits, tagged })
    }

    /// The iterations that run at once.
    pub(super) fn iterations(&self) -> i32 {
        BITS_AT_ONCE / self.bits as i32
    }

    /// LLVM weighs one turn of the loop against taking the vectors apart after it. Where they are
    /// short, it only makes them if each lane takes two terms in a turn.
    fn count(&self) -> i32 {
        if self.plan.has_long_vectors { self.iterations() } else { self.iterations() / 2 }
    }

    /// Runs iterations for as long as there are enough for a turn, as there must be at first.
    /// `gate` enters the original loop, with its first state.
    ///
    /// The lanes' sums wrap. But two that are small and a term that fits the lane are congruent
    /// only if they are exact.
    pub(super) fn write(&self, b: &mut Builder, gate: &Edge, last: Value) -> Option<Finish<'a>> {
        let (counter, sum, mut state) = (&self.plan.counter, self.sum, gate.args.clone());
        let (start, pattern) = (state[sum.position], Interval::unsigned(lane_bits(&sum.allowed)));
        let room = magnitude_bits(&sum.allowed)?.checked_sub(1)?;
        let drift = Interval::between(-Number::pow2(room), Number::pow2(room));
        let bias = Number::pow2(room.checked_sub(self.count().ilog2()).filter(|&bits| bits > 0)?);
        let has_room = b.fits(start, &starts(&sum.allowed, &drift)?);
        edit::require(b, has_room, gate);

        let (header, count) = (b.function.new_block(), self.count() as usize);
        let (biased, blank) = (b.int(bias.clone()), b.int(0));
        let blanks = [vec![biased; count], vec![blank; count / LANES_PER_ACCUMULATOR]].concat();
        b.jump(header, [&[state[counter.position]], &blanks[..]].concat());
        b.block = header;
        let first = b.param(header, b.ty(counter.variable).clone());
        let mut words: Vec<Value> =
            blanks.iter().map(|_| b.param(header, Ty::Int(pattern.clone()))).collect();
        state[counter.position] = first;
        let mut term = blank;
        for (index, offset) in (0..count).cycle().zip(0..self.iterations()) {
            let iteration = self.iteration(b, &state, offset)?;
            term = iteration.flat.get(sum.addend.value);
            let added =
                self.tagged.map_or(Some(term), |tagged| iteration.words.get(&tagged).copied())?;
            let exact = b.arith(sum.addend.op, &[words[index], added]);
            words[index] = b.fit(exact, &pattern, Mode::Wrap);
            let accumulator = count + index % (count / LANES_PER_ACCUMULATOR);
            words[accumulator] = b.arith(Arith::Or, &[words[accumulator], words[index]]);
        }
        let next = counter.after(b, first, self.iterations());
        let latest = counter.after(b, last, 1 - self.iterations());
        let more = b.compare(CompareOp::Le, next, latest);
        let (again, done) = b.branch(more, Odds::Unknown);
        b.block = again;
        b.jump(header, [&[next], &words[..]].concat());
        b.block = done;

        let mut fold = |op, words: &[Value]| {
            words.iter().fold(blank, |all, &word| {
                let exact = b.arith(op, &[all, word]);
                b.fit(exact, &pattern, Mode::Wrap)
            })
        };
        let (added, accumulator) =
            (fold(Arith::Add, &words[..count]), fold(Arith::Or, &words[count..]));
        let tag = i32::from(self.tagged.is_some());
        let stray = b.arith_by(Arith::And, accumulator, &Number::from(tag) - &(&bias << 1));
        let passed = b.compare_to(CompareOp::Eq, stray, 0);
        edit::require(b, passed, gate);

        let variable =
            b.function.blocks[self.plan.analyses.cfg.header(self.plan.id)].params[sum.position];
        let own = self.plan.watches.lane(variable, b.range(variable))?;
        let added = b.arith_by(Arith::Sub, added, Number::pow2(room));
        let added = b.arith_by(Arith::Shr, added, tag);
        let total = b.arith(Arith::Add, &[start, added]);
        let total = b.fit(total, &own, Mode::Wrap);
        // What follows the loop may use any value of its last iteration, so that is written once
        // more.
        let before = b.arith(opposite(sum.addend.op), &[total, term]);
        state[sum.position] = b.fit(before, &own, Mode::Wrap);
        let last_iteration = self.iteration(b, &state, self.iterations() - 1)?.flat;
        (state[sum.position], state[counter.position]) = (total, next);
        Some(Finish { state, last_iteration })
    }

    fn iteration(&self, b: &mut Builder, state: &[Value], offset: i32) -> Option<Iteration<'a>> {
        let (counter, mut state) = (&self.plan.counter, state.to_vec());
        let index = counter.after(b, state[counter.position], offset);
        state[counter.position] = b.cast(index, &b.range(counter.variable).clone());
        Iteration::compute(b, self.plan, &state)
    }
}
