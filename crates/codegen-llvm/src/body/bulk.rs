//! Functions that are too large to optimise.
//!
//! Several of LLVM's passes take quadratic time in a function's branches. So one with very many is
//! left as it is written, and is written in few instructions: without inline paths for small `Int`s,
//! and without `phi`s. The rest of the program is optimised as usual.

use ambit_mir::cfg::Cfg;
use ambit_mir::{Function, Inst, Mode, Op};

const MOST_BRANCHES: usize = 5000;
const MOST_INSTRUCTIONS: usize = 50_000;

pub(super) fn is_huge(function: &Function, cfg: &Cfg) -> bool {
    let insts = || cfg.order.iter().flat_map(|&block| &function.blocks[block].insts);
    let branches = cfg.order.len() / 2 + insts().filter(|inst| may_branch(function, inst)).count();
    branches > MOST_BRANCHES || insts().count() > MOST_INSTRUCTIONS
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
