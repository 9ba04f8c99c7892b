//! Tries a recursive function's base cases before each call of itself: a partial inlining.
//!
//! ```text
//! fn fib(n) {                         fn fib(n) {
//!     if n < 2 { return n }               if n < 2 { return n }
//!     fib(n - 1) + fib(n - 2)   =>        (if n - 1 < 2 { n - 1 } else { fib(n - 1) }) + ...
//! }                                   }
//! ```
//!
//! In a recursion that branches, about half of all calls end in a base case, and cost more than the
//! case does. With a single call of itself outside any loop, only one call does, so such a function is
//! left alone.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::simplify::simplify;
use ambit_mir::{Block, Edge, FnRef, Function, Op, Program, Terminator};

use crate::{edit, machine};

/// The size of the code that is copied to each call.
const LARGEST_TEST: usize = 16;
const MOST_CALLS: usize = 6;

pub(crate) fn run(program: &mut Program) {
    for (name, function) in &mut program.functions {
        in_function(name, function);
    }
}

fn in_function(name: &FnRef, function: &mut Function) {
    let call = Op::Call(name.clone());
    let sites: Vec<(Block, usize)> = function
        .blocks
        .iter()
        .flat_map(|(block, data)| {
            let calls = data.insts.iter().enumerate().filter(|(_, inst)| inst.op == call);
            calls.map(move |(index, _)| (block, index))
        })
        .collect();
    let branches = match sites[..] {
        [(block, _)] => Cfg::new(function).loop_of(block).is_some(),
        _ => (2..=MOST_CALLS).contains(&sites.len()),
    };
    if !branches {
        return;
    }
    let Some(shortcut) = shortcut(function, call) else { return };
    // From the end, so that splitting a block leaves the earlier calls where they are.
    for &(block, index) in sites.iter().rev() {
        edit::inline(function, block, index, &shortcut);
    }
    simplify(function);
}

/// A function that returns at once where this one does, and otherwise makes the call.
fn shortcut(function: &Function, call: Op) -> Option<Function> {
    let cfg = Cfg::new(function);
    let mut shortcut = function.clone();
    let calling = shortcut.new_block();
    shortcut.build(calling, |b| {
        let results = function.results.iter().map(|output| output.ty.clone());
        let results = b.emit_all(call, function.params(), results);
        b.end(Terminator::Return(results.to_vec()));
    });
    let (mut kept, mut returns) = (Vec::new(), false);
    for &block in &cfg.order {
        let data = &mut shortcut.blocks[block];
        // If no base case applies, the call runs these blocks again, so they must have no effect.
        let is_kept = cfg.predecessors(block).iter().all(|from| kept.contains(from))
            && data.insts.iter().all(|inst| inst.op.is_pure() || matches!(inst.op, Op::Assume(_)))
            && machine::region_size(function, &[&kept[..], &[block]].concat()) <= LARGEST_TEST;
        if is_kept {
            kept.push(block);
            returns |= matches!(data.end, Terminator::Return(_));
        } else if !only_returns(function, block) {
            data.insts.clear();
            data.end = Terminator::Jump(Edge { to: calling, args: Vec::new() });
        } else {
            returns |= cfg.predecessors(block).iter().any(|from| kept.contains(from));
        }
    }
    simplify(&mut shortcut);
    returns.then_some(shortcut)
}

/// Such a block serves the paths that are kept, although others lead to it too.
fn only_returns(function: &Function, block: Block) -> bool {
    let data = &function.blocks[block];
    data.insts.is_empty() && matches!(data.end, Terminator::Return(_))
}
