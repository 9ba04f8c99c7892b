//! Runs the interval and the relational analysis over one function, and answers questions about the outcome.

use std::collections::BTreeSet;
use std::sync::Arc;

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::Definitions;
use ambit_mir::analysis::induction::Steps;
use ambit_mir::{Block, FnRef, Function, Point, Test, Value};
use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{Gap, judge_all};
use crate::claims::Hint;
use crate::intervals::{self, Prior, Ranges, ValueSet, rules};
use crate::prover::{self, Invariants, Refined};
use crate::structure::{Quantity, Structure};
use crate::{Check, Limit, Requirement, Summary, Verdict, limits};

/// Gives the summary of a callee, if one is known.
pub type Summaries<'a> = &'a dyn Fn(&FnRef) -> Option<Arc<Summary>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// The interval analysis alone, which is what finds the checks that must fail.
    Intervals,
    /// Gives up much sooner, for a function that has had a full analysis and was then rearranged.
    Again,
    Full,
    /// With more steps and more kinds of candidate invariant.
    Thorough,
    /// With yet more candidates, bounds by powers, and what a loop has shown of the elements so far.
    Exhaustive,
    /// Follows single elements of collections and their sums, and is then thorough.
    Contents,
    /// As `Full`, and also finds by how much each check that stays is missed.
    Explained,
}

impl Effort {
    /// A cap, as this effort has it.
    pub(crate) fn scaled(self, cap: usize) -> usize {
        match self {
            Self::Intervals | Self::Again | Self::Full | Self::Explained => cap,
            Self::Thorough | Self::Contents => cap * limits::THOROUGH_FACTOR,
            Self::Exhaustive => cap * limits::EXHAUSTIVE_FACTOR,
        }
    }

    pub(crate) fn is_thorough(self) -> bool {
        matches!(self, Self::Thorough | Self::Exhaustive | Self::Contents)
    }
}

/// What is known of one function. It describes the function as it was when it was analysed.
pub struct Analysis {
    pub cfg: Cfg,
    pub definitions: Definitions,
    pub effort: Effort,
    leaders: ArenaMap<Value, Value>,
    steps: Steps,
    pub(crate) ranges: Ranges,
    pub(crate) invariants: Invariants,
    pub(crate) hints: Vec<(Block, Hint)>,
    gaps: FxHashMap<Point, Gap>,
    /// The checks that were proved by running the function, which no range or invariant shows.
    pub(crate) executed: Vec<Point>,
    limits_hit: BTreeSet<Limit>,
    checks: Vec<Check>,
    /// The traps of `unproven assert`s.
    unproven: FxHashSet<Point>,
    /// The checks that count as proved although this analysis was not asked about them.
    pub(crate) granted: FxHashSet<Point>,
    pub(crate) summary: Arc<Summary>,
}

/// Finds the ranges of a function's values and a verdict for each of its checks.
pub fn analyse(function: &Function, summaries: Summaries, effort: Effort) -> Analysis {
    analyse_some(function, summaries, effort, &|_| true)
}

/// The same where the checks that are not `wanted` have been proved some other way.
pub(crate) fn analyse_some(
    function: &Function,
    summaries: Summaries,
    effort: Effort,
    wanted: &dyn Fn(Point) -> bool,
) -> Analysis {
    let structure = Structure::new(function, summaries);
    let ranges = intervals::ranges(&structure, &Prior::default(), effort);
    let mut checks = judge_all(&structure, &ranges);
    let Refined { ranges, summary, invariants, gaps, executed } = match effort {
        Effort::Intervals => Refined::unchanged(function, ranges),
        _ => prover::refine(&structure, ranges, &mut checks, effort, wanted),
    };
    let Structure { cfg, definitions, leaders, steps, limits_hit, hints, .. } = structure;
    let limits_hit = limits_hit.into_set();
    let is_unproven = |&point: &Point| {
        Requirement::at(function, point).is_some_and(|it| it.failure.is_unproven())
    };
    Analysis {
        unproven: checks.iter().map(|check| check.point).filter(is_unproven).collect(),
        cfg,
        definitions,
        effort,
        leaders,
        steps,
        ranges,
        invariants,
        hints: hints.into_vec(),
        gaps,
        executed,
        limits_hit,
        granted: checks.iter().map(|check| check.point).filter(|&point| !wanted(point)).collect(),
        checks,
        summary: summary.into(),
    }
}

impl Analysis {
    /// The range of an integer, or of a collection's length, where it is defined. `None` for a
    /// float, and for a value that is never computed.
    pub fn range(&self, value: Value) -> Option<Interval> {
        Some(self.ranges.defined.get(Quantity::Own(value))?.range.clone())
    }

    /// The same at a point that the definition dominates, after the branches and checks on the way.
    pub fn range_at(&self, value: Value, point: Point) -> Option<Interval> {
        Some(self.set_at(value, point)?.range)
    }

    pub(crate) fn set_at(&self, value: Value, point: Point) -> Option<ValueSet> {
        self.ranges.narrowed(&self.cfg, value, self.leader(value), point)
    }

    /// The first value that is known to be the same integer, or to have the same length.
    pub fn leader(&self, value: Value) -> Value {
        self.leaders.get(value).copied().unwrap_or(value)
    }

    /// Whether each iteration of its loop adds the same constant to a header's parameter.
    pub fn is_induction_variable(&self, value: Value) -> bool {
        self.steps.get(value).is_some()
    }

    /// Whether the values' ranges at the point, without any relation, show that they pass the test.
    pub fn ranges_prove(&self, test: &Test, tested: &[Value], point: Point) -> bool {
        let sets: Option<Vec<ValueSet>> =
            tested.iter().map(|&value| self.set_at(value, point)).collect();
        sets.is_some_and(|sets| rules::always_passes(test, &sets))
    }

    /// False if control is known never to enter the block.
    pub fn is_reachable(&self, block: Block) -> bool {
        self.ranges.reaches(Point::start(block))
    }

    /// False if control is known never to get to the point.
    pub fn reaches(&self, point: Point) -> bool {
        self.ranges.reaches(point)
    }

    /// In the order of [`Cfg::order`].
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// The points of the checks that are not proved, and have to be. An `unproven assert` need not.
    pub fn open_checks(&self) -> impl Iterator<Item = Point> {
        let kept = self.checks.iter().filter(|check| check.verdict != Verdict::Proved);
        kept.map(|check| check.point).filter(|point| !self.unproven.contains(point))
    }

    /// `None` if there is no check at the point.
    pub fn verdict(&self, point: Point) -> Option<Verdict> {
        let rank = self.cfg.is_reachable(point.block).then(|| point.rank(&self.cfg))?;
        let found = self.checks.binary_search_by_key(&rank, |check| check.point.rank(&self.cfg));
        Some(self.checks[found.ok()?].verdict)
    }

    /// The most times that the loop with this header jumps back, each time that it is entered.
    pub fn max_iterations(&self, header: Block) -> Option<Number> {
        self.ranges.iterations.get(header).cloned()
    }

    /// By how much the check at the point is missed. Only [`Effort::Explained`] finds that.
    pub fn gap(&self, point: Point) -> Option<&Gap> {
        self.gaps.get(&point)
    }

    /// The caps that cut the analysis short, and so may be why a check stays.
    pub fn limits_hit(&self) -> &BTreeSet<Limit> {
        &self.limits_hit
    }

    pub fn summary(&self) -> Arc<Summary> {
        self.summary.clone()
    }
}
