//! Surgery on a function's graph.

mod duplicate;
mod flatten;
mod recompute;

mod versions;

pub(crate) use ambit_mir::edit::{inline, rename, repair, retarget, split_before};
use ambit_mir::{
    Arith, Block, BlockData, Builder, CompareOp, Edge, Function, Odds, Op, Point, Step, Terminator,
    Value,
};

pub(crate) use self::duplicate::{Duplicate, borrowed_memory, can_duplicate};
pub(crate) use self::flatten::{Flat, lane};
pub(crate) use self::recompute::{Recompute, WIDEST_CHEAP};

pub(crate) use self::versions::versions;

/// Roughly how many machine instructions the function takes.
pub(crate) fn size(function: &Function) -> usize {
    function.blocks.values().map(block_size).sum()
}

fn block_size(block: &BlockData) -> usize {
    let counts =
        |op: &Op| !matches!(op, Op::Int(_) | Op::Cast | Op::Assume(_) | Op::Len | Op::Mark(_));
    block.insts.iter().filter(|inst| counts(&inst.op)).count()
        + usize::from(matches!(block.end, Terminator::Branch { .. }))
}

pub(crate) fn region_size(function: &Function, region: &[Block]) -> usize {
    region.iter().map(|&block| block_size(&function.blocks[block])).sum()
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

/// Goes on with the collection's element if there is one at the index, and otherwise takes the edge.
pub(crate) fn fetch_element(b: &mut Builder, root: Value, index: Value, otherwise: &Edge) -> Value {
    let length = b.len(root);
    let exists = in_bounds(b, index, length);
    require(b, exists, otherwise);
    let element = b.ty(root).element().expect("it is indexed").clone();
    b.emit(Op::Get([Step::Index].into_iter().collect()), &[root, index], element)
}

/// The edge of a block that is known to end in a jump.
pub(crate) fn edge_of(function: &Function, block: Block) -> Edge {
    match &function.blocks[block].end {
        Terminator::Jump(edge) => edge.clone(),
        _ => unreachable!("only jumps lead to a block with several predecessors"),
    }
}

/// Replaces the block's terminator with new code, unless `write` gives up by returning `None`.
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
