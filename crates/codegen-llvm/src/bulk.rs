//! Functions that are too large to optimise.
//!
//! Several of LLVM's passes take quadratic time in a function's branches. So one with very many is
//! left as it is written, and is written tersely: with calls in place of inline paths, and without
//! `phi`s. The rest of the program is optimised as usual.

use ambit_mir::cfg::reverse_postorder;
use ambit_mir::{Function, Inst, Mode, Op, Program};

/// An instruction that branches or calls counts as this many plain ones.
const BRANCH: usize = 10;
const HUGE: usize = 5000 * BRANCH;
const VAST: usize = 15_000 * BRANCH;
/// Constant propagation takes quadratic time in a chain of operations that nothing has folded.
const LONGEST_CHAIN: usize = 10_000;

pub(crate) fn is_huge(function: &Function) -> bool {
    weight(function) > HUGE
}

/// Whether LLVM must not optimise at all to be done in seconds. Its passes over the whole module,
/// and its register allocator, cannot be turned off for one function.
pub(crate) fn is_vast(program: &Program) -> bool {
    program.functions.values().any(|function| {
        weight(function) > VAST || is_huge(function) && operations(function) > LONGEST_CHAIN
    })
}

fn operations(function: &Function) -> usize {
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    insts.filter(|inst| matches!(inst.op, Op::Arith(_))).count()
}

fn weight(function: &Function) -> usize {
    let of_inst = |inst: &Inst| if may_branch(function, inst) { BRANCH } else { 1 };
    let blocks = reverse_postorder(function).into_iter().map(|block| &function.blocks[block]);
    blocks.map(|block| BRANCH / 3 + block.insts.iter().map(of_inst).sum::<usize>()).sum()
}

fn may_branch(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::Check(..)
        | Op::Fit(_, Mode::Trap(_))
        | Op::Push
        | Op::Unshare
        | Op::Call(_)
        | Op::Runtime(_) => true,
        _ => inst.args.iter().any(|&arg| function.ty(arg).is_tagged()),
    }
}
