//! Which calls LLVM may inline.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Function, Op};

use crate::call::{Declaration, Inlining};

/// A function with more calls than this would grow huge if it took in all of its callees.
const MANY_CALLS: usize = 64;
/// A callee with up to this many blocks costs little more than its call.
const FEW_BLOCKS: usize = 8;

pub(super) struct InliningPolicy {
    has_many_calls: bool,
}

impl InliningPolicy {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let insts = cfg.order.iter().flat_map(|&block| &function.blocks[block].insts);
        let calls = insts.filter(|inst| matches!(inst.op, Op::Call(_)));
        Self { has_many_calls: calls.count() > MANY_CALLS }
    }

    pub fn for_call(&self, cfg: &Cfg, block: Block, callee: &Declaration) -> Inlining {
        let pays = cfg.loop_of(block).is_some() || callee.block_count <= FEW_BLOCKS;
        if pays || !self.has_many_calls { Inlining::Allowed } else { Inlining::Never }
    }
}
