//! Jump threading: a jump to a branch that it decides goes straight to the side that is taken.
//!
//! ```text
//! a: jump c(0, x)                       a: jump ok(x)
//! b: jump c(error, 0)            =>     b: jump failed
//! c(code, value): if code == 0 then ok else failed
//! ```
//!
//! Inlining leaves such code for each helper that gives a `Bool` or a result. Without the merge, what
//! was known on the way to it is still known after it, and the way to an error leaves a loop at once.
//! See Mueller and Whalley, "Avoiding Conditional Branches by Code Replication" (1995).

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::simplify::simplify;
use ambit_mir::{Block, BlockData, CompareOp, Edge, Function, Inst, Op, Terminator, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::{self, StandIns};
use crate::machine;

/// The size of a block that is copied.
const LARGEST_BLOCK: usize = 6;
/// Each takes the jumps one block further.
const MOST_ROUNDS: usize = 4;
/// The repair of a value takes time for each block that it passes.
const MOST_BLOCKS: usize = 2000;

pub(crate) fn run(function: &mut Function) {
    for _ in 0..MOST_ROUNDS {
        let stand_ins = thread_all(function);
        if stand_ins.is_empty() {
            return;
        }
        edit::repair(function, stand_ins);
        simplify(function);
    }
}

fn thread_all(function: &mut Function) -> StandIns {
    let cfg = Cfg::new(function);
    let mut stand_ins = StandIns::new();
    // A second way into a loop's header would make the graph irreducible.
    let merges = cfg.order.iter().filter(|&&block| {
        cfg.predecessors(block).len() > 1 && cfg.loop_with_header(block).is_none()
    });
    for &merge in merges.filter(|_| cfg.order.len() <= MOST_BLOCKS) {
        if !can_copy(function, merge) {
            continue;
        }
        let decided = |&from: &Block| Some((from, taken_side(function, from, merge)?));
        let decided: Vec<_> = cfg.predecessors(merge).iter().filter_map(decided).collect();
        let sides: FxHashSet<Block> = decided.iter().map(|&(_, side)| side).collect();
        for (from, side) in decided {
            let twin = copy(function, merge, side, &mut stand_ins);
            edit::retarget(&mut function.blocks[from].end, |_| twin);
        }
        // A branch's target has no other edge.
        let mut end = function.blocks[merge].end.clone();
        edit::retarget(&mut end, |to| match sides.contains(&to) {
            true => function.blocks.alloc(BlockData { end: jump(to), ..BlockData::default() }),
            false => to,
        });
        function.blocks[merge].end = end;
    }
    stand_ins
}

fn can_copy(function: &Function, block: Block) -> bool {
    let data = &function.blocks[block];
    let is_plain = |inst: &Inst| {
        matches!(inst.op, Op::Assume(_))
            || inst.op.is_pure() && function.ty(inst.result()).range().is_some()
    };
    // Further merges of an array or a view can cost a copy of its elements.
    let has_memory = |&param: &Value| edit::points_to_memory(function.ty(param));
    matches!(data.end, Terminator::Branch { .. })
        && !data.params.is_empty()
        && !data.params.iter().any(has_memory)
        && data.insts.iter().all(is_plain)
        && machine::region_size(function, &[block]) <= LARGEST_BLOCK
}

/// Where the merge's branch goes, if the types of what `from` passes decide that.
fn taken_side(function: &Function, from: Block, merge: Block) -> Option<Block> {
    let data = &function.blocks[merge];
    let Terminator::Branch { condition, then, otherwise, .. } = data.end else { return None };
    let passed = data.params.iter().zip(function.blocks[from].end.args());
    let mut known: FxHashMap<Value, Interval> = passed
        .filter_map(|(&param, &arg)| Some((param, function.ty(arg).range()?.clone())))
        .collect();
    for inst in &data.insts {
        let range_of = |arg: &Value| known.get(arg).or(function.ty(*arg).range());
        let Some(ranges) = inst.args.iter().map(range_of).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let range = match inst.op {
            Op::Cast => Some(ranges[0].clone()),
            Op::Arith(op) => op.range(&ranges),
            Op::Compare(op) => comparison(op, ranges[0], ranges[1]).map(Interval::singleton),
            _ => None,
        };
        known.extend(range.map(|range| (inst.result(), range)));
    }
    Some(if known.get(&condition)?.as_singleton()?.is_zero() { otherwise } else { then })
}

/// `None` if it can go either way.
fn comparison(op: CompareOp, left: &Interval, right: &Interval) -> Option<bool> {
    let difference = left.sub(right);
    let can_hold = |op| match op {
        CompareOp::Eq => difference.can_be_zero(),
        CompareOp::Ne => difference.can_be_negative() || difference.can_be_positive(),
        CompareOp::Lt => difference.can_be_negative(),
        CompareOp::Le => difference.can_be_negative() || difference.can_be_zero(),
        CompareOp::Gt => difference.can_be_positive(),
        CompareOp::Ge => difference.can_be_positive() || difference.can_be_zero(),
    };
    (can_hold(op) != can_hold(op.negated())).then(|| can_hold(op))
}

/// A copy of the block that ends in a jump to `side`.
fn copy(function: &mut Function, block: Block, side: Block, stand_ins: &mut StandIns) -> Block {
    let mut data = BlockData { end: jump(side), ..function.blocks[block].clone() };
    let defined = data.params.iter().chain(data.insts.iter().flat_map(|inst| &inst.results));
    let twins: Vec<_> = defined.map(|&value| (value, function.value_like(value))).collect();
    let twin_of: FxHashMap<Value, Value> = twins.iter().copied().collect();
    edit::rename(&mut data, |value| twin_of.get(&value).copied().unwrap_or(value));
    stand_ins.extend(twins);
    function.blocks.alloc(data)
}

fn jump(to: Block) -> Terminator {
    Terminator::Jump(Edge { to, args: Vec::new() })
}
