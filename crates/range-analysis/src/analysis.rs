//! Runs the layers over one function, and answers questions about the outcome.

use std::sync::Arc;

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, FnRef, Function, Point, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use crate::check::{Gap, judge_all};
use crate::intervals::{self, Known, Limits, Ranges};
use crate::relations::{self, Invariants, Refined};
use crate::shape::{Quantity, Shape};
use crate::{Check, Summary, Verdict};

/// Gives the summary of a callee, if one is known.
pub type Summaries<'a> = &'a dyn Fn(&FnRef) -> Option<Arc<Summary>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// The first layer alone, which is what finds the checks that must fail.
    Intervals,
    /// All layers with few steps, as the hard questions have been asked before.
    Again,
    Full,
    /// Also finds by how much each check that stays is missed.
    Explained,
}

/// What is known of one function. It describes the function as it was when it was analysed.
pub struct Analysis {
    pub cfg: Cfg,
    pub(crate) subjects: ArenaMap<Value, Value>,
    pub(crate) ranges: Ranges,
    pub(crate) invariants: Invariants,
    /// Only with [`Effort::Explained`].
    pub gaps: FxHashMap<Point, Gap>,
    checks: Vec<Check>,
    summary: Arc<Summary>,
}

/// Finds the ranges of a function's values and a verdict for each of its checks.
pub fn analyse(function: &Function, summaries: Summaries) -> Analysis {
    analyse_with(function, summaries, Effort::Full)
}

/// The same for a function that has been analysed and then rearranged. It gives up much sooner on the
/// checks that are left, which have mostly withstood a full analysis.
pub fn analyse_again(function: &Function, summaries: Summaries) -> Analysis {
    analyse_with(function, summaries, Effort::Again)
}

pub fn analyse_with(function: &Function, summaries: Summaries, effort: Effort) -> Analysis {
    let shape = Shape::new(function, summaries);
    let ranges = intervals::ranges(&shape, &Limits::default(), effort);
    let mut checks = judge_all(&shape, &ranges);
    let Refined { ranges, summary, invariants, gaps } = match effort {
        Effort::Intervals => Refined::unchanged(function, ranges),
        _ => relations::refine(&shape, ranges, &mut checks, effort),
    };
    let Shape { cfg, subjects, .. } = shape;
    Analysis { cfg, subjects, ranges, invariants, gaps, checks, summary: summary.into() }
}

impl Analysis {
    /// The range of an integer, or of a collection's length, where it is defined. `None` for a
    /// float, and for a value that is never computed.
    pub fn range(&self, value: Value) -> Option<Interval> {
        Some(self.ranges.defined.get(Quantity::Own(value))?.range.clone())
    }

    /// The same at a place that the definition dominates, after the branches and checks on the way.
    pub fn range_at(&self, value: Value, place: Point) -> Option<Interval> {
        Some(self.known_at(value, place)?.range)
    }

    pub fn known_at(&self, value: Value, place: Point) -> Option<Known> {
        let subject = self.subjects.get(value).copied().unwrap_or(value);
        self.ranges.narrowed(&self.cfg, value, subject, place)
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

    /// `None` if there is no check at the place.
    pub fn verdict(&self, place: Point) -> Option<Verdict> {
        let rank = self.cfg.is_reachable(place.block).then(|| place.rank(&self.cfg))?;
        let found = self.checks.binary_search_by_key(&rank, |check| check.place.rank(&self.cfg));
        Some(self.checks[found.ok()?].verdict)
    }

    /// The most times that the loop with this header jumps back, each time that it is entered.
    pub fn most_repeats(&self, header: Block) -> Option<Number> {
        self.ranges.repeats.get(header).cloned()
    }

    pub fn summary(&self) -> Arc<Summary> {
        self.summary.clone()
    }
}
