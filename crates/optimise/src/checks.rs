//! The tests that a program makes as it runs, whether failing one traps or takes a slower way.

use ambit_mir::{Block, Edge, Function, Mode, Odds, Op, Point, Terminator, Test, Value, Values};

pub(crate) struct Check {
    pub place: Point,
    pub test: Test,
    pub tested: Values,
}

pub(crate) fn in_block(function: &Function, block: Block) -> impl Iterator<Item = Check> {
    let insts = function.blocks[block].insts.iter().enumerate();
    insts.filter_map(move |(index, inst)| {
        let test = match &inst.op {
            Op::Check(test, _) => test.clone(),
            Op::Fit(range, Mode::Trap(_)) => Test::Within(range.clone()),
            Op::Fits(range) if expected(function, block) == Some(inst.results[0]) => {
                Test::Within(range.clone())
            }
            _ => return None,
        };
        Some(Check {
            place: Point { block, index },
            tested: inst.args[..test.arity()].into(),
            test,
        })
    })
}

/// The condition of the block's branch, if it is expected to hold.
fn expected(function: &Function, block: Block) -> Option<Value> {
    match function.blocks[block].end {
        Terminator::Branch { condition, odds: Odds::Likely, .. } => Some(condition),
        _ => None,
    }
}

/// Removes a check that is known to pass. No other instruction moves.
pub(crate) fn remove(function: &mut Function, place: Point) {
    let data = &mut function.blocks[place.block];
    let inst = &mut data.insts[place.index];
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
