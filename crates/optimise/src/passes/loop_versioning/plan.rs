//! Chooses what a guard is to cover.
//!
//! A guard fails as a whole, so it takes on only conditions that are expected to hold.

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Binary, Function, Inst, Point, Test, Value};

use super::bound::{Bound, Side};
use super::bounds::Bounds;
use super::term::Term;
use crate::checks::{self, Check};
use crate::machine::word_for;

#[derive(Default)]
pub(super) struct Plan {
    /// The guard holds if none of these is negative.
    pub slacks: Vec<Term>,
    pub gains: Vec<Gain>,
}

/// What the copy of the loop may take for granted.
#[derive(PartialEq)]
pub(super) enum Gain {
    /// The check at this point can go.
    Check(Point),
    /// A variable that a loop carries stays in this range, which one register holds.
    Word(Value, Interval),
}

impl Plan {
    /// For a guard before the loop of `bounds`, about the innermost loops that are given.
    pub(super) fn new(mut bounds: Bounds, innermost: &[LoopId]) -> Self {
        let (function, analyses) = (bounds.function, bounds.analyses);
        let mut plan = Self::default();
        for &inner in innermost {
            for check in hot_checks(function, analyses, inner) {
                plan.add(Gain::Check(check.point), for_check(&mut bounds, &check));
            }
            let header = analyses.cfg.header(inner);
            for (index, &variable) in function.blocks[header].params.iter().enumerate() {
                let Some(word) = function.ty(variable).range().and_then(word_of) else { continue };
                let inputs = analyses.cfg.inputs(function, header, index).into_iter();
                let slacks = inputs.map(|(from, given)| {
                    let at = bounds.end_of(from);
                    within(&mut bounds, given, &word, at)
                });
                let slacks = slacks.collect::<Option<Vec<_>>>().map(|slacks| slacks.concat());
                plan.add(Gain::Word(variable, word), slacks);
            }
        }
        plan
    }

    fn add(&mut self, gain: Gain, slacks: Option<Vec<Bound>>) {
        let can_hold = |slack: &Bound| slack.term.range().overlaps(&Interval::NON_NEGATIVE);
        if let Some(slacks) = slacks.filter(|slacks| slacks.iter().all(can_hold)) {
            self.gains.push(gain);
            self.slacks.extend(slacks.into_iter().map(|slack| slack.term));
        }
    }
}

pub(super) fn hot_checks(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
) -> impl Iterator<Item = Check> {
    let blocks = analyses.cfg.blocks_of(id).iter().filter(|&&block| analyses.is_hot(block));
    blocks.flat_map(|&block| checks::in_block(function, block))
}

/// The part of a two-word range that one word holds.
fn word_of(range: &Interval) -> Option<Interval> {
    range.meet(&word_for(range)).filter(|_| range.storage_bits() == Some(128))
}

/// The slacks that, if none is negative, let the check pass in every iteration.
fn for_check(bounds: &mut Bounds, check: &Check) -> Option<Vec<Bound>> {
    let at = check.point;
    let natural = |bounds: &mut Bounds, value| {
        within(bounds, value, &Interval::NON_NEGATIVE, at)
            .filter(|slacks| slacks.iter().all(Bound::is_tight))
    };
    match (&check.test, &check.tested[..]) {
        (Test::Within(range), &[value]) => within(bounds, value, range, at),
        (Test::Ordered, &[lower, upper]) => ordered(bounds, lower, 0, upper, at),
        (Test::Index, &[index, length]) => {
            Some([natural(bounds, index)?, ordered(bounds, index, 1, length, at)?].concat())
        }
        (Test::Slice, &[start, end, length]) => {
            let order = if is_further(bounds, start, end) {
                Vec::new()
            } else {
                ordered(bounds, start, 0, end, at)?
            };
            Some([natural(bounds, start)?, order, ordered(bounds, end, 0, length, at)?].concat())
        }
        _ => None,
    }
}

fn within(bounds: &mut Bounds, value: Value, range: &Interval, at: Point) -> Option<Vec<Bound>> {
    let own = bounds.function.range(value);
    let mut slacks = Vec::new();
    if let Some(lo) = range.lo().filter(|&lo| own.lo().is_none_or(|own| own < lo)) {
        slacks.push(bounds.ask(value, Side::Lo, at)?.arith_by(Arith::Sub, lo.clone())?);
    }
    if let Some(hi) = range.hi().filter(|&hi| own.hi().is_none_or(|own| own > hi)) {
        slacks.push(
            Bound::constant(hi.clone()).arith(Arith::Sub, &bounds.ask(value, Side::Hi, at)?)?,
        );
    }
    let is_expected = |slack: &Bound| slack.is_tight() || !slack.term.estimate().is_negative();
    slacks.iter().all(is_expected).then_some(slacks)
}

/// For `lower + gap <= upper`.
fn ordered(
    bounds: &mut Bounds,
    lower: Value,
    gap: i32,
    upper: Value,
    at: Point,
) -> Option<Vec<Bound>> {
    let highest = bounds.ask(lower, Side::Hi, at)?.arith_by(Arith::Add, gap)?;
    let slack = bounds.ask(upper, Side::Lo, at)?.arith(Arith::Sub, &highest)?;
    slack.is_tight().then(|| vec![slack])
}

/// Whether `end` is `start` plus something that is not negative.
fn is_further(bounds: &Bounds, start: Value, end: Value) -> bool {
    let uncast = |value| bounds.analyses.uncast(bounds.function, value);
    let sum = bounds.analyses.inst(bounds.function, uncast(end)).and_then(Inst::as_arith);
    sum.is_some_and(|Binary { op, left, right }| {
        op == Arith::Add
            && uncast(left) == uncast(start)
            && !bounds.function.range(right).can_be_negative()
    })
}
