//! Jump threading: gives each path into a merge its own copy of the branch that follows, where that
//! branch tests what the paths bring (Mueller and Whalley, "Avoiding Conditional Branches by Code
//! Replication", 1995).
//!
//! An inlined callee's returns all meet, only for its caller to tell them apart again by a `Bool` or
//! an error code. After threading, and once the branches that are decided are removed, the tests on
//! the way to `return true` dominate the code that relies on them.
//!
//! ```text
//! if i < n { jump m(1) } else { jump m(0) }         if i < n { if 1 { jump a } else { jump b } }
//! m(ok): if ok { a } else { b }                     else     { if 0 { jump a } else { jump b } }
//! ```

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::edit::{rename, repair, retarget};
use ambit_mir::{Block, BlockData, Edge, Function, Inst, Op, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::limits;

/// Tells whether it changed anything.
pub(super) fn thread_jumps(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let merges: Vec<Block> =
        cfg.order.iter().copied().filter(|&block| is_threaded(function, &cfg, block)).collect();
    if merges.is_empty() {
        return false;
    }
    recompute_at_uses(function, &merges);
    let mut stand_ins = Vec::new();
    for &merge in &merges {
        let original = function.blocks[merge].clone();
        for &from in &cfg.predecessors(merge)[1..] {
            let mut copy = original.clone();
            let results = copy.insts.iter().flat_map(|inst| &inst.results);
            let defined = copy.params.iter().chain(results);
            let fresh: FxHashMap<Value, Value> =
                defined.map(|&old| (old, function.value_like(old))).collect();
            rename(&mut copy, |value| fresh.get(&value).copied().unwrap_or(value));
            stand_ins.extend(fresh);
            let copy = function.blocks.alloc(copy);
            retarget(&mut function.blocks[from].end, |_| copy);
            split_edges(function, copy);
        }
        split_edges(function, merge);
    }
    repair(function, stand_ins);
    true
}

fn is_threaded(function: &Function, cfg: &Cfg, block: Block) -> bool {
    let data = &function.blocks[block];
    let Terminator::Branch { condition, .. } = data.end else { return false };
    let is_small = (2..=limits::THREADED_PATHS).contains(&cfg.predecessors(block).len())
        && data.insts.len() <= limits::THREADED_BLOCK_SIZE;
    let can_be_copied = |inst: &Inst| inst.op.is_pure() || inst.op.changes_collection();
    if !is_small || cfg.loop_with_header(block).is_some() || !data.insts.iter().all(can_be_copied) {
        return false;
    }
    // The one value that the condition is computed from, with constants.
    let mut tested = condition;
    for inst in data.insts.iter().rev() {
        let mut variables = inst.args.iter().filter(|&&arg| constant(function, arg).is_none());
        if let (true, Some(&only), None) =
            (inst.results.contains(&tested), variables.next(), variables.next())
        {
            tested = only;
        }
    }
    data.params.iter().position(|&param| param == tested).is_some_and(|index| {
        cfg.inputs(function, block, index)
            .iter()
            .any(|&(_, given)| constant(function, given).is_some())
    })
}

/// Moves the lengths and constants of these blocks to their uses. As parameters of the new merges
/// they would no longer be known for what they are.
fn recompute_at_uses(function: &mut Function, blocks: &[Block]) {
    let mut moved: FxHashMap<Value, Inst> = FxHashMap::default();
    for &block in blocks {
        let is_moved = |inst: &mut Inst| matches!(inst.op, Op::Len | Op::Int(_) | Op::Data(_));
        moved.extend(
            function.blocks[block].insts.extract_if(.., is_moved).map(|inst| (inst.result(), inst)),
        );
    }
    let Function { blocks, values, .. } = function;
    let mut recompute = |value: &mut Value, insts: &mut Vec<Inst>| {
        // A length's operand can itself be a constant that was moved.
        let chain: Vec<&Inst> =
            std::iter::successors(moved.get(value), |inst| moved.get(inst.args.first()?)).collect();
        for (depth, inst) in chain.into_iter().rev().enumerate() {
            let args = if depth == 0 { &inst.args[..] } else { &[*value] };
            let result = values.alloc(values[inst.result()].clone());
            insts.push(Inst::new(inst.op.clone(), args, &[result], inst.origin));
            *value = result;
        }
    };
    for data in blocks.values_mut() {
        for mut inst in std::mem::take(&mut data.insts) {
            inst.args.iter_mut().for_each(|arg| recompute(arg, &mut data.insts));
            data.insts.push(inst);
        }
        data.end.args_mut().iter_mut().for_each(|arg| recompute(arg, &mut data.insts));
    }
}

/// Gives a branch targets of its own, which jump on to the shared ones.
fn split_edges(function: &mut Function, block: Block) {
    let mut end = function.blocks[block].end.clone();
    retarget(&mut end, |to| {
        let end = Terminator::Jump(Edge { to, args: Vec::new() });
        function.blocks.alloc(BlockData { end, ..BlockData::default() })
    });
    function.blocks[block].end = end;
}
