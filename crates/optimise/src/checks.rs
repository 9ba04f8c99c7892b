//! The tests that a program makes as it runs, whether failing one traps or takes a slower way.
//!
//! A check has one of three forms: a `Check`, a `Fit` that traps, or a `Fits` on which its block
//! branches and which is expected to hold, as unboxing writes it.

use ambit_interval::Interval;
use ambit_mir::{Block, Edge, Function, Mode, Odds, Op, Point, Terminator, Test, Value, Values};

pub(crate) struct Check {
    pub point: Point,
    pub test: Test,
    /// As many as [`Test::arity`].
    pub tested: Values,
    /// The branch's condition, if the check is a branch.
    pub condition: Option<Value>,
}

impl Check {
    /// The value and the range, if it tests that the one lies in the other.
    pub(crate) fn as_range(&self) -> Option<(Value, &Interval)> {
        match (&self.test, &self.tested[..]) {
            (Test::Within(range), &[value]) => Some((value, range)),
            _ => None,
        }
    }
}

pub(crate) fn in_block(function: &Function, block: Block) -> impl Iterator<Item = Check> {
    let data = &function.blocks[block];
    let expected = match data.end {
        Terminator::Branch { condition, odds: Odds::Likely, .. } => Some(condition),
        _ => None,
    };
    data.insts.iter().enumerate().filter_map(move |(index, inst)| {
        let (test, condition) = match &inst.op {
            Op::Check(test, _) => (test.clone(), None),
            Op::Fit(range, Mode::Trap(_)) => (Test::Within(range.clone()), None),
            Op::Fits(range) if expected == Some(inst.result()) => {
                (Test::Within(range.clone()), expected)
            }
            _ => return None,
        };
        let tested =
            inst.as_test().map_or_else(|| [inst.subject()][..].into(), |it| it.tested.into());
        Some(Check { point: Point { block, index }, test, tested, condition })
    })
}

/// Whether any of the blocks has a check.
pub(crate) fn any_in(function: &Function, blocks: &[Block]) -> bool {
    blocks.iter().any(|&block| in_block(function, block).next().is_some())
}

/// Removes a check that is known to pass. No other instruction moves.
pub(crate) fn remove(function: &mut Function, point: Point) {
    let data = &mut function.blocks[point.block];
    let inst = &mut data.insts[point.index];
    match (&inst.op, &data.end) {
        (Op::Check(test, _), _) => {
            inst.args.truncate(test.arity());
            inst.op = Op::Assume(test.clone());
        }
        (Op::Fits(_), &Terminator::Branch { then, .. }) => {
            data.end = Terminator::Jump(Edge { to: then, args: Vec::new() });
        }
        _ => inst.op = Op::Cast,
    }
}
