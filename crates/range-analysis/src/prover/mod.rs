//! The relational analysis: linear relations among values, lengths and the iterations of loops.
//!
//! It is asked only for what the interval analysis has left open, and hands back narrower ranges.

mod branches;
mod contents;
mod last_attempts;
mod verdicts;

use ambit_interval::Number;
use ambit_mir::{Block, Function, Point, Terminator};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::branches::impossible_targets;
use crate::check::{Gap, has_open, judge_all};
use crate::facts::Facts;
use crate::intervals::{self, Prior, Ranges};
use crate::invariants::{Inference, Loop, LoopFacts, Relevance, nests};
use crate::limits::{self, Limit};
use crate::solver::{Budget, Linear, Solver, Term, Terms};
use crate::structure::{Quantity, Structure};
use crate::summary::{add_postconditions, exit_groups};
use crate::{Check, Effort, Summary, Verdict};

/// The constraints that hold at the headers of loops.
#[derive(Default)]
pub(crate) struct Invariants {
    pub terms: Terms,
    pub constraints: Vec<(Block, Linear)>,
}

pub(crate) struct Refined {
    pub ranges: Ranges,
    pub summary: Summary,
    pub invariants: Invariants,
    pub gaps: FxHashMap<Point, Gap>,
    pub executed: Vec<Point>,
}

impl Refined {
    pub fn unchanged(function: &Function, ranges: Ranges) -> Self {
        let summary = Summary::of_signature(function);
        Self {
            ranges,
            summary,
            invariants: Invariants::default(),
            gaps: FxHashMap::default(),
            executed: Vec::new(),
        }
    }
}

struct Prover<'a> {
    facts: Facts<'a>,
    solver: Solver,
    effort: Effort,
    loops: LoopFacts,
    /// The blocks that control never enters.
    dead: FxHashSet<Block>,
    /// The steps that the nonlinear search has left.
    nonlinear_steps: usize,
}

/// Improves on the ranges and the verdicts of the interval analysis.
pub(crate) fn refine(
    structure: &Structure,
    ranges: Ranges,
    checks: &mut [Check],
    effort: Effort,
    wanted: &dyn Fn(Point) -> bool,
) -> Refined {
    let size = structure.size(&structure.cfg.order);
    let returns =
        |&block: &Block| matches!(structure.function.blocks[block].end, Terminator::Return(_));
    let summarised = (has_open(checks) || !structure.function.results.is_empty())
        && structure.cfg.order.iter().any(returns)
        && structure.limits_hit.allows(Limit::SummarySize, size, limits::SUMMARISED_SIZE);
    let (spare, budget) = match effort {
        Effort::Again => (0, limits::LOW_BUDGET),
        _ => (limits::FUNCTION_STEPS, limits::HIGH_BUDGET),
    };
    let steps = match effort {
        Effort::Thorough if !structure.function.is_proven => limits::THOROUGH_STEPS_UNLESS_PROVEN,
        _ => effort.scaled(spare + limits::STEPS_PER_INSTRUCTION * size),
    };
    let usual_budget =
        if effort.is_thorough() { limits::THOROUGH_BUDGET } else { limits::LOW_BUDGET };
    let mut prover = Prover::new(structure, ranges, Solver::new(steps, usual_budget), effort);
    if summarised
        || has_open(checks)
        || !Relevance::new(structure, &prover.facts.ranges, checks, false, effort).is_empty()
    {
        prover.facts.read_function();
        prover.prove(checks, limits::QUICK_BUDGET);
        for check in checks.iter_mut().filter(|check| !wanted(check.point)) {
            check.verdict = Verdict::Proved;
        }
        match effort {
            Effort::Contents => prover.follow_contents(checks),
            _ => prover.follow_loops(checks, summarised, budget),
        }
    }
    prover.settle_ranges();
    let summary = prover.summary(summarised);
    let executed =
        if effort.is_thorough() { prover.make_last_attempts(checks) } else { Vec::new() };
    let gaps = if effort == Effort::Explained { prover.gaps(checks) } else { FxHashMap::default() };
    let Prover { facts: Facts { ranges, terms, .. }, loops, .. } = prover;
    let invariants = Invariants { terms, constraints: loops.invariants.into_iter().collect() };
    Refined { ranges, summary, invariants, gaps, executed }
}

impl<'a> Prover<'a> {
    fn new(structure: &'a Structure, ranges: Ranges, solver: Solver, effort: Effort) -> Self {
        let size = structure.size(&structure.cfg.order);
        Self {
            facts: Facts::new(structure, ranges),
            solver,
            effort,
            loops: LoopFacts::default(),
            dead: FxHashSet::default(),
            nonlinear_steps: limits::NONLINEAR_STEPS
                + limits::NONLINEAR_STEPS_PER_INSTRUCTION * size,
        }
    }

    fn inference(&mut self) -> Inference<'_, 'a> {
        let Self { facts, solver, loops, effort, .. } = self;
        Inference { structure: facts.structure, facts, solver, effort: *effort, found: loops }
    }

    fn follow_loops(&mut self, checks: &mut [Check], summarised: bool, budget: Budget) {
        if has_open(checks) {
            self.inference().find_validations();
        }
        let progressed = self.study_loops(checks, summarised);
        self.reserve_for(checks);
        self.prove(checks, budget);
        // The rates can rest on the invariants, and those on the new ranges.
        if progressed && has_open(checks) && self.effort != Effort::Again {
            self.study_loops(checks, false);
            if self.reserve_for(checks) {
                self.prove(checks, budget);
            }
        }
    }

    /// In the thorough analysis of a `proven fn`, sets steps aside for the next piece of work, so that
    /// no hard loop or check takes those of the others. Tells whether it is such an analysis.
    fn reserve(&mut self, steps: usize) -> bool {
        let is_worth_it = self.effort.is_thorough() && self.facts.structure.function.is_proven;
        if is_worth_it {
            self.solver.top_up(steps);
        }
        is_worth_it
    }

    /// The same for one hard question about each open check.
    fn reserve_for(&mut self, checks: &[Check]) -> bool {
        let open = checks.iter().filter(|check| check.verdict != Verdict::Proved).count();
        self.reserve(open * 2 * limits::HIGH_BUDGET.steps)
    }

    /// One round of finding invariants and using them. Tells whether another could find more.
    fn study_loops(&mut self, checks: &mut [Check], summarised: bool) -> bool {
        let structure = self.facts.structure;
        let relevance =
            Relevance::new(structure, &self.facts.ranges, checks, summarised, self.effort);
        let loops = self.inference().relevant_loops(&relevance);
        let (cfg, nests) = (&structure.cfg, nests(&structure.cfg, &loops));
        let first_check = |checks: &[Check], nest: &[Loop]| {
            checks.partition_point(|check| {
                cfg.position(check.point.block) < nest[0].positions(cfg).start
            })
        };
        let mut progressed = false;
        self.loops.growths.clear();
        let mut passed = 0;
        // In the order of the code, so that each question finds what it needs close by.
        for (at, nest) in nests.iter().enumerate() {
            let (start, positions) = (first_check(checks, nest), nest[0].positions(cfg));
            self.inference().find_merge_facts(&cfg.order[passed..positions.start], &relevance);
            passed = positions.end;
            self.reserve(
                limits::STEPS_PER_NEST
                    + self.effort.scaled(limits::STEPS_PER_INSTRUCTION)
                        * structure.size(&cfg.order[positions]),
            );
            let end = nests.get(at + 1).map_or(checks.len(), |next| first_check(checks, next));
            progressed |= self.study_nest(nest, &relevance, &mut checks[start..], end - start);
        }
        self.inference().find_merge_facts(&cfg.order[passed..], &relevance);
        if has_open(checks) {
            self.inference().find_element_facts(&cfg.order, &relevance);
        }
        relevance.operands.iter().for_each(|&operand| self.inference().narrow_value(operand));
        self.rerun_intervals(checks);
        progressed
    }

    /// `checks` are those from the nest on, and the first `near` of them come before the next nest.
    /// Tells whether any candidate was inductive.
    fn study_nest(
        &mut self,
        nest: &[Loop],
        relevance: &Relevance,
        checks: &mut [Check],
        near: usize,
    ) -> bool {
        let use_invariants = |this: &mut Self, checks: &mut [Check]| {
            nest.iter().for_each(|lp| this.inference().narrow_parameters(lp, relevance));
            this.prove(&mut checks[..near], limits::LOW_BUDGET);
        };
        nest.iter().rev().for_each(|lp| self.inference().find_rates(lp));
        use_invariants(self, checks);
        let known = self.loops.invariants.len();
        if relevance.returns_from_loops || has_open(checks) {
            let open = checks.iter().filter(|check| check.verdict != Verdict::Proved);
            self.inference().find_invariants(
                nest,
                &open.map(|check| check.point).collect::<Vec<_>>(),
                relevance,
            );
        }
        let progressed = self.loops.invariants.len() > known;
        if progressed {
            use_invariants(self, checks);
        }
        progressed
    }

    /// Runs the interval analysis again if the loops have given it anything new.
    fn rerun_intervals(&mut self, checks: &mut [Check]) {
        let Self { facts, loops, .. } = self;
        let is_newly_short = |(header, most): (Block, &Number)| {
            *most <= limits::UNROLLED_ITERATIONS.into()
                && facts.ranges.iterations.get(header).is_none_or(|known| most < known)
        };
        let can_unroll = has_open(checks) && loops.max_iterations.iter().any(is_newly_short);
        if loops.narrowed.is_empty() && !can_unroll {
            return;
        }
        let mut sets = std::mem::take(&mut facts.ranges.defined);
        for (quantity, range) in loops.narrowed.drain(..) {
            if let Some(both) = sets.get(quantity).and_then(|known| known.meet(&range.into())) {
                sets.set(quantity, Some(both));
            }
        }
        let prior = Prior { sets, iterations: loops.max_iterations.clone() };
        facts.ranges = intervals::ranges(facts.structure, &prior, Effort::Full);
        for atom in facts.terms.atoms() {
            if let Term::Quantity(quantity @ Quantity::Own(_)) = *facts.terms.term(atom) {
                facts.terms.narrow(atom, &facts.bounds_of(quantity));
            }
        }
        for (check, again) in checks.iter_mut().zip(judge_all(facts.structure, &facts.ranges)) {
            if check.verdict != Verdict::Proved {
                check.verdict = again.verdict;
            }
        }
    }

    /// Adds to the ranges what the interval analysis cannot find again by itself.
    fn settle_ranges(&mut self) {
        for &block in &self.dead {
            self.facts.ranges.reach.remove(block);
        }
        for (header, most) in self.loops.max_iterations.iter() {
            self.facts.ranges.limit_iterations(header, most.clone());
        }
    }

    fn summary(&mut self, summarised: bool) -> Summary {
        let groups = exit_groups(self.facts.structure, &self.facts.ranges);
        let mut summary = Summary::new(self.facts.structure, &self.facts.ranges, &groups);
        if summarised {
            add_postconditions(&mut self.facts, &mut self.solver, &mut summary, &groups);
        }
        summary
    }
}
