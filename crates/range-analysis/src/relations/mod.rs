//! The second and third layers: linear relations among values, lengths and the repeats of loops.
//!
//! They are asked only for what the first layer has left open, and hand it better ranges in return.

mod aim;
mod calls;
mod conditions;
mod definitions;
mod facts;
mod forms;
mod interest;
pub(crate) mod lemmas;
mod loops;
mod products;
mod search;
mod verdicts;

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Block, Function, Value};
use indexmap::IndexSet;
use la_arena::ArenaMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::aim::Aim;
#[cfg(test)]
pub(crate) use self::facts::Fact;
use self::facts::{FactId, Facts};
use self::interest::Interest;
use self::loops::{Growth, Loop};
use self::search::Patience;
use crate::algebra::{Atom, Linear, Term, Terms};
use crate::check::{Gap, has_open, judge_all};
use crate::intervals::{self, Limits, MOST_UNROLLED, Ranges, Table};
use crate::shape::{Quantity, Shape};
use crate::summary::exit_groups;
use crate::{Check, Effort, Summary, Verdict};
use ambit_mir::Point;

const SPARE_STEPS: usize = 3_000_000;
const STEPS_PER_INSTRUCTION: usize = 600;
/// A larger function's summary has only ranges.
const LARGEST_SUMMARISED: usize = 600;

/// The rows that hold at the headers of loops.
#[derive(Default)]
pub(crate) struct Invariants {
    pub terms: Terms,
    pub rows: Vec<(Block, Linear)>,
}

pub(crate) struct Refined {
    pub ranges: Ranges,
    pub summary: Summary,
    pub invariants: Invariants,
    pub gaps: FxHashMap<Point, Gap>,
}

impl Refined {
    pub fn unchanged(function: &Function, ranges: Ranges) -> Self {
        let summary = Summary::of_signature(function);
        Self { ranges, summary, invariants: Invariants::default(), gaps: FxHashMap::default() }
    }
}

struct Relations<'a> {
    shape: &'a Shape<'a>,
    ranges: Ranges,
    terms: Terms,
    /// A quantity that is absent is an atom of its own.
    forms: FxHashMap<Quantity, Linear>,
    facts: Facts,
    /// For a merge's parameter, a sum and the range of its distance from it.
    anchors: FxHashMap<Atom, (Linear, Interval)>,
    /// What each check establishes by passing.
    passed: FxHashMap<Point, SmallVec<[FactId; 2]>>,
    /// By loop, what the loops directly inside it add.
    growths: FxHashMap<LoopId, Vec<Growth>>,
    invariants: IndexSet<(Block, Linear), FxBuildHasher>,
    /// Ranges that are narrower than those of the first layer.
    caps: Vec<(Quantity, Interval)>,
    most_repeats: ArenaMap<Block, Number>,
    /// The blocks that control never enters.
    dead: FxHashSet<Block>,
    fuel: usize,
}

/// Improves on the ranges and the verdicts of the first layer.
pub(crate) fn refine(
    shape: &Shape,
    ranges: Ranges,
    checks: &mut [Check],
    effort: Effort,
) -> Refined {
    let size = shape.size(&shape.cfg.order);
    let summarised =
        size <= LARGEST_SUMMARISED && (has_open(checks) || !shape.function.results.is_empty());
    let (spare, patience) = match effort {
        Effort::Again => (0, Patience::LOW),
        _ => (SPARE_STEPS, Patience::HIGH),
    };
    let mut relations = Relations::new(shape, ranges, spare + STEPS_PER_INSTRUCTION * size);
    if summarised
        || has_open(checks)
        || !Interest::new(shape, &relations.ranges, checks, false).is_empty()
    {
        relations.read_function();
        relations.prove(checks, Patience::BRIEF);
        if has_open(checks) {
            relations.find_validations();
        }
        let progressed = relations.study_loops(checks, summarised);
        relations.prove(checks, patience);
        // The rates can rest on the invariants, and those on the new ranges.
        if progressed && has_open(checks) && effort != Effort::Again {
            relations.study_loops(checks, false);
        }
    }
    relations.settle_ranges();
    let summary = relations.summary(summarised);
    let gaps =
        if effort == Effort::Explained { relations.gaps(checks) } else { FxHashMap::default() };
    let invariants =
        Invariants { terms: relations.terms, rows: relations.invariants.into_iter().collect() };
    Refined { ranges: relations.ranges, summary, invariants, gaps }
}

impl<'a> Relations<'a> {
    fn new(shape: &'a Shape, ranges: Ranges, fuel: usize) -> Self {
        Self {
            shape,
            ranges,
            terms: Terms::default(),
            forms: FxHashMap::default(),
            facts: Facts::default(),
            anchors: FxHashMap::default(),
            passed: FxHashMap::default(),
            growths: FxHashMap::default(),
            invariants: IndexSet::default(),
            caps: Vec::new(),
            most_repeats: ArenaMap::new(),
            dead: FxHashSet::default(),
            fuel,
        }
    }

    fn read_function(&mut self) {
        for &block in &self.shape.cfg.order {
            if self.ranges.reaches(Point::start(block)) {
                self.read_block(block);
            }
        }
    }

    /// One round of finding invariants and using them. Tells whether another could find more.
    fn study_loops(&mut self, checks: &mut [Check], summarised: bool) -> bool {
        let interest = Interest::new(self.shape, &self.ranges, checks, summarised);
        let loops = self.interesting_loops(&interest);
        let nests = self.nests(&loops);
        let cfg = &self.shape.cfg;
        let first_check = |checks: &[Check], nest: &[Loop]| {
            checks.partition_point(|check| cfg.position(check.place.block) < nest[0].position(cfg))
        };
        let mut progressed = false;
        self.growths.clear();
        // In the order of the code, so that each question finds what it needs close by.
        for (at, nest) in nests.iter().enumerate() {
            let start = first_check(checks, nest);
            let end = nests.get(at + 1).map_or(checks.len(), |next| first_check(checks, next));
            progressed |= self.study_nest(nest, &interest, &mut checks[start..], end - start);
        }
        interest.operands.iter().for_each(|&operand| self.cap_value(operand));
        self.rerun_first_layer(checks);
        progressed
    }

    /// `checks` are those from the nest on, and the first `near` of them come before the next nest.
    /// Tells whether any guess was inductive.
    fn study_nest(
        &mut self,
        nest: &[Loop],
        interest: &Interest,
        checks: &mut [Check],
        near: usize,
    ) -> bool {
        nest.iter().rev().for_each(|lp| self.find_rates(lp));
        nest.iter().for_each(|lp| self.cap_parameters(lp, interest));
        self.prove(&mut checks[..near], Patience::LOW);
        let known = self.invariants.len();
        if interest.returns_from_loops || has_open(checks) {
            self.find_invariants(nest);
        }
        if self.invariants.len() == known {
            return false;
        }
        nest.iter().for_each(|lp| self.cap_parameters(lp, interest));
        self.prove(&mut checks[..near], Patience::LOW);
        true
    }

    /// Bounds a sum of several atoms where it is defined; the first layer cannot see them cancel.
    fn cap_value(&mut self, value: Value) {
        let value = self.shape.subject(value);
        let (form, place) = (self.own(value), self.shape.birth(value));
        if form.terms().len() > 1 && self.ranges.reaches(place) {
            let lo = self.lowest(&form, place, Aim::BEST).number();
            let hi = self.lowest(&-&form, place, Aim::BEST).number().map(|least| -least);
            if let Some(range) = Interval::new(lo, hi) {
                self.cap(Quantity::Own(value), &range);
            }
        }
    }

    fn cap(&mut self, quantity: Quantity, range: &Interval) {
        if range.includes(&self.bounds_of(quantity)) {
            return;
        }
        if let Some(atom) = self.terms.find(&Term::Quantity(quantity)) {
            self.terms.narrow(atom, range);
        }
        self.caps.push((quantity, range.clone()));
    }

    /// Finds the ranges again within the caps, if there are any.
    fn rerun_first_layer(&mut self, checks: &mut [Check]) {
        let is_newly_short = |(header, most): (Block, &Number)| {
            *most <= MOST_UNROLLED.into()
                && self.ranges.repeats.get(header).is_none_or(|known| most < known)
        };
        let can_unroll = has_open(checks) && self.most_repeats.iter().any(is_newly_short);
        if self.caps.is_empty() && !can_unroll {
            return;
        }
        let mut limits: Table = std::mem::take(&mut self.ranges.defined);
        for (quantity, range) in self.caps.drain(..) {
            if let Some(capped) = limits.get(quantity).and_then(|known| known.meet(&range.into())) {
                limits.set(quantity, Some(capped));
            }
        }
        let limits = Limits { sets: limits, repeats: self.most_repeats.clone() };
        self.ranges = intervals::ranges(self.shape, &limits, Effort::Full);
        for atom in self.terms.atoms() {
            if let Term::Quantity(quantity @ Quantity::Own(_)) = *self.terms.term(atom) {
                self.terms.narrow(atom, &self.bounds_of(quantity));
            }
        }
        for (check, again) in checks.iter_mut().zip(judge_all(self.shape, &self.ranges)) {
            if check.verdict != Verdict::Proved {
                check.verdict = again.verdict;
            }
        }
    }

    /// Splits the loops, outer ones first, into runs that lie inside the first of the run.
    fn nests<'l>(&self, mut loops: &'l [Loop]) -> Vec<&'l [Loop]> {
        let mut nests = Vec::new();
        while let Some(outer) = loops.first() {
            let inside =
                loops.iter().take_while(|inner| outer.holds(inner, &self.shape.cfg)).count();
            nests.push(&loops[..inside]);
            loops = &loops[inside..];
        }
        nests
    }

    /// Hands the first layer what it cannot find again by itself.
    fn settle_ranges(&mut self) {
        for &block in &self.dead {
            self.ranges.reach.remove(block);
        }
        for (header, most) in self.most_repeats.iter() {
            self.ranges.limit_repeats(header, most.clone());
        }
    }

    fn summary(&mut self, summarised: bool) -> Summary {
        let groups = exit_groups(self.shape, &self.ranges);
        let mut summary = Summary::new(self.shape, &self.ranges, &groups);
        if summarised {
            self.summarise(&mut summary, &groups);
        }
        summary
    }
}
