//! Changes to a function's graph that several transformations share.

mod lengths;
mod repair;

use la_arena::ArenaMap;

pub use self::lengths::bound_lengths;
pub use self::repair::repair;
use crate::analysis::cfg::reverse_postorder;
use crate::{Block, BlockData, Edge, Function, Origin, Terminator, Value};

/// Moves the instructions from `index` on, and the terminator, to a new block, and jumps there.
pub fn split_before(function: &mut Function, block: Block, index: usize) -> Block {
    let rest = function.new_block();
    let data = &mut function.blocks[block];
    let insts = data.insts.split_off(index);
    let end =
        std::mem::replace(&mut data.end, Terminator::Jump(Edge { to: rest, args: Vec::new() }));
    function.blocks[rest] = BlockData { params: Vec::new(), insts, end };
    rest
}

/// Changes every value that the block defines or uses.
pub fn rename(block: &mut BlockData, mut new: impl FnMut(Value) -> Value) {
    let in_insts =
        block.insts.iter_mut().flat_map(|inst| inst.args.iter_mut().chain(&mut inst.results));
    for value in block.params.iter_mut().chain(in_insts).chain(block.end.args_mut()) {
        *value = new(*value);
    }
}

/// Changes every block that the terminator leads to.
pub fn retarget(end: &mut Terminator, mut new: impl FnMut(Block) -> Block) {
    match end {
        Terminator::Jump(edge) => edge.to = new(edge.to),
        Terminator::Branch { then, otherwise, .. } => {
            (*then, *otherwise) = (new(*then), new(*otherwise))
        }
        Terminator::Return(_) | Terminator::Trap { .. } | Terminator::Unreachable => {}
    }
}

/// Replaces the call at `index` with a copy of the callee's body. What followed the call moves to a
/// new block, whose parameters are the call's results; earlier instructions stay where they are.
pub fn inline(caller: &mut Function, block: Block, index: usize, callee: &Function) {
    let rest = split_before(caller, block, index + 1);
    let call = caller.blocks[block].insts.pop().expect("the call is last after the split");
    caller.blocks[rest].params = call.results.to_vec();

    let order = reverse_postorder(callee);
    let blocks: ArenaMap<Block, Block> =
        order.iter().map(|&block| (block, caller.new_block())).collect();
    let mut values: ArenaMap<Value, Value> = ArenaMap::new();
    for &original in &order {
        let mut copy: BlockData = callee.blocks[original].clone();
        rename(&mut copy, |value| {
            *values
                .entry(value)
                .or_insert_with(|| caller.values.alloc(callee.values[value].clone()))
        });
        retarget(&mut copy.end, |target| blocks[target]);
        report_at_call(&mut copy, call.origin);
        if let Terminator::Return(args) = copy.end {
            copy.end = Terminator::Jump(Edge { to: rest, args });
        }
        caller.blocks[blocks[original]] = copy;
    }
    caller.blocks[block].end =
        Terminator::Jump(Edge { to: blocks[callee.entry], args: call.args.to_vec() });
}

/// Gives the standard library's code the place of the call that it replaces.
fn report_at_call(block: &mut BlockData, call: Origin) {
    let of_trap = match &mut block.end {
        Terminator::Trap { origin, .. } => Some(origin),
        _ => None,
    };
    let origins = block.insts.iter_mut().map(|inst| &mut inst.origin).chain(of_trap);
    origins.filter(|origin| origin.is_std).for_each(|origin| *origin = call);
}
