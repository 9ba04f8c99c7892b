//! The checks of a function, and what the interval analysis says of each.

use std::borrow::Cow;

use ambit_interval::Number;
use ambit_mir::{Block, Failure, Function, Mode, Op, Origin, Point, Terminator, Test, Value};

use crate::intervals::{Ranges, ValueSet, rules};
use crate::structure::Structure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It can never fail.
    Proved,
    Kept,
    /// It fails whenever it is reached.
    MustFail,
}

/// An instruction or a terminator that can trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Check {
    pub point: Point,
    pub verdict: Verdict,
}

/// The first demand of a test that was not proved.
pub struct Gap {
    /// Its position among the test's inequalities, read from left to right.
    pub demand: usize,
    /// The most by which it can be missed, if that is bounded.
    pub shortfall: Option<Number>,
}

/// What a check asks for.
pub struct Requirement<'a> {
    /// `None` for a trap at the end of a block, which asks that the block is not reached.
    pub test: Option<(Cow<'a, Test>, &'a [Value])>,
    pub failure: &'a Failure,
    pub origin: Origin,
}

impl<'a> Requirement<'a> {
    pub fn at(function: &'a Function, point: Point) -> Option<Self> {
        let block = &function.blocks[point.block];
        let Some(inst) = block.insts.get(point.index) else {
            let Terminator::Trap { failure, origin, .. } = &block.end else { return None };
            return Some(Self { test: None, failure, origin: *origin });
        };
        let (test, failure) = match &inst.op {
            Op::Check(test, failure) => (Cow::Borrowed(test), failure),
            Op::Fit(range, Mode::Trap(failure)) => {
                (Cow::Owned(Test::Within(range.clone())), failure)
            }
            _ => return None,
        };
        let tested = &inst.args[..test.arity()];
        Some(Self { test: Some((test, tested)), failure, origin: inst.origin })
    }
}

/// Every check in the order of the code, with the verdict that ranges alone give.
pub(crate) fn judge_all(structure: &Structure, ranges: &Ranges) -> Vec<Check> {
    let points = structure.cfg.order.iter().flat_map(|&block| {
        (0..=structure.end(block).index).map(move |index| Point { block, index })
    });
    let judged = |point| {
        let requirement = Requirement::at(structure.function, point)?;
        Some(Check { point, verdict: judge(structure, ranges, &requirement, point) })
    };
    points.filter_map(judged).collect()
}

/// The operands of a check, or the condition of the branch that leads to a trap.
pub(crate) fn tested_values(structure: &Structure, point: Point) -> Vec<Value> {
    match Requirement::at(structure.function, point).and_then(|own| own.test) {
        Some((_, tested)) => tested.to_vec(),
        None => Vec::from_iter(structure.condition(point.block).map(|(value, _)| value)),
    }
}

pub(crate) fn has_open(checks: &[Check]) -> bool {
    checks.iter().any(|check| check.verdict != Verdict::Proved)
}

fn judge(
    structure: &Structure,
    ranges: &Ranges,
    requirement: &Requirement,
    point: Point,
) -> Verdict {
    if !ranges.reaches(point) {
        return Verdict::Proved;
    }
    let Some((test, tested)) = &requirement.test else {
        let certain = is_only_way(structure, ranges, point.block);
        return if certain { Verdict::MustFail } else { Verdict::Kept };
    };
    let sets: Option<smallvec::SmallVec<[ValueSet; 3]>> =
        tested.iter().map(|&value| ranges.at(structure, value, point)).collect();
    let Some(sets) = sets else { return Verdict::Proved };
    if rules::always_passes(test, &sets) {
        Verdict::Proved
    } else if rules::passing(test, &sets).is_none() || is_past_end(structure, test, tested) {
        Verdict::MustFail
    } else {
        Verdict::Kept
    }
}

/// Whether a branch leads to the block and can go nowhere else.
fn is_only_way(structure: &Structure, ranges: &Ranges, block: Block) -> bool {
    let &[from] = structure.cfg.predecessors(block) else { return false };
    let ways = structure.function.blocks[from].end.successors();
    ways.len() == 2 && ways.iter().all(|&way| way == block || !ranges.reaches(Point::start(way)))
}

/// Whether an index is the length itself, or more.
fn is_past_end(structure: &Structure, test: &Test, tested: &[Value]) -> bool {
    let (Test::Index, &[index, len]) = (test, tested) else { return false };
    let ((index, ahead), (len, added)) = (structure.offset(index), structure.offset(len));
    index == len && ahead >= added
}
