//! Changes to a function's graph that several passes make.

mod duplicate;
mod flatten;
mod recompute;

mod versions;

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
pub(crate) use ambit_mir::edit::{inline, rename, repair, retarget, split_before};
use ambit_mir::{
    Arith, Block, BlockData, Builder, CompareOp, Edge, Function, Odds, Point, Terminator, Ty, Value,
};

use crate::loops::preheader;

pub(crate) use self::duplicate::{Duplicate, borrowed_memory, can_duplicate};
pub(crate) use self::flatten::Flat;
pub(crate) use self::recompute::Recompute;

pub(crate) use self::versions::{accesses_of, versions};

/// Values of a loop, each with a value of a faster version that stands for it; see [`repair`].
pub(crate) type StandIns = Vec<(Value, Value)>;

/// Lets `write` put a faster version in front of a loop. It starts where the loop is entered, and
/// gets the edge into the original. If it gives `None`, nothing changes.
pub(crate) fn try_fast_version(
    function: &mut Function,
    analyses: &Analyses,
    id: LoopId,
    write: impl FnOnce(&mut Builder, Edge) -> Option<StandIns>,
) -> bool {
    let from = preheader(analyses, id);
    let original = edge_of(function, from);
    let stand_ins = try_ending(function, from, |b| write(b, original));
    stand_ins.map(|stand_ins| repair(function, stand_ins)).is_some()
}

/// Every value that the block uses.
pub(crate) fn operands(block: &BlockData) -> impl Iterator<Item = Value> {
    block.insts.iter().flat_map(|inst| &inst.args).chain(block.end.args()).copied()
}

/// Removes an instruction, and makes its result another name for `value`. Only an integer can be
/// cast, so the name becomes the parameter of a new block, to which the later instructions move.
pub(crate) fn replace_by(function: &mut Function, at: Point, value: Value) {
    let rest = split_before(function, at.block, at.index + 1);
    let data = &mut function.blocks[at.block];
    let replaced = data.insts.pop().expect("it is last after the split");
    data.end = Terminator::Jump(Edge { to: rest, args: vec![value] });
    function.blocks[rest].params = vec![replaced.result()];
}

/// Continues in a new block where the condition holds, and otherwise takes the edge.
pub(crate) fn require(builder: &mut Builder, condition: Value, otherwise: &Edge) {
    let (holds, fails) = builder.branch(condition, Odds::Likely);
    builder.function.blocks[fails].end = Terminator::Jump(otherwise.clone());
    builder.block = holds;
}

/// A block in front of a loop's header, through which several paths can enter the loop.
pub(crate) fn gate(function: &mut Function, header: Block) -> Block {
    let gate = function.new_block();
    let params: Vec<Value> = function.blocks[header]
        .params
        .clone()
        .into_iter()
        .map(|param| function.value_like(param))
        .collect();
    function.blocks[gate].end = Terminator::Jump(Edge { to: header, args: params.clone() });
    function.blocks[gate].params = params;
    gate
}

/// Whether `0 <= index < length`.
pub(crate) fn in_bounds(b: &mut Builder, index: Value, length: Value) -> Value {
    let above = b.compare_to(CompareOp::Ge, index, 0);
    let below = b.compare(CompareOp::Lt, index, length);
    b.arith(Arith::And, &[above, below])
}

/// The edge of a block that is known to end in a jump.
pub(crate) fn edge_of(function: &Function, block: Block) -> Edge {
    match &function.blocks[block].end {
        Terminator::Jump(edge) => edge.clone(),
        _ => unreachable!("only jumps lead to a block with several predecessors"),
    }
}

/// Replaces the block's terminator with new code, unless `write` gives up by returning `None`.
/// Until it is sure not to, `write` must change no block but its own new ones.
pub(crate) fn try_ending<T>(
    function: &mut Function,
    block: Block,
    write: impl FnOnce(&mut Builder) -> Option<T>,
) -> Option<T> {
    let (start, first_new) = (function.new_block(), function.blocks.len() - 1);
    let written = function.build(start, write);
    match written {
        Some(_) => {
            function.blocks[block].end = Terminator::Jump(Edge { to: start, args: Vec::new() })
        }
        None => function
            .blocks
            .values_mut()
            .skip(first_new)
            .for_each(|data| *data = BlockData::default()),
    }
    written
}

/// Whether a value of this type stands for elements that lie in some other value's or function's memory.
pub(crate) fn points_to_memory(ty: &Ty) -> bool {
    ty.is_aggregate() || matches!(ty, Ty::View(_) | Ty::InoutView(_))
}
