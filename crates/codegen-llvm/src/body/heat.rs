//! Which code is not worth LLVM's time.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Function, Odds, Op, Terminator};
use rustc_hash::FxHashSet;

use crate::call::Inlining;

/// A function with more calls than this would grow huge if it took in all of its callees.
const MANY_CALLS: usize = 64;
/// A callee with up to this many blocks costs little more than its call.
const FEW_BLOCKS: usize = 8;

pub(super) struct Heat {
    /// Blocks that are reached only against the odds.
    cold: FxHashSet<Block>,
    has_many_calls: bool,
}

impl Heat {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut cold = FxHashSet::default();
        for &block in &cfg.order[1..] {
            let is_cold_way = |&from: &Block| match function.blocks[from].end {
                Terminator::Branch { then, odds: Odds::Unlikely, .. } if then == block => true,
                Terminator::Branch { otherwise, odds: Odds::Likely, .. } if otherwise == block => {
                    true
                }
                _ => cold.contains(&from) || cfg.position(from) >= cfg.position(block),
            };
            if cfg.predecessors(block).iter().all(is_cold_way) {
                cold.insert(block);
            }
        }
        let insts = cfg.order.iter().flat_map(|&block| &function.blocks[block].insts);
        Self {
            cold,
            has_many_calls: insts.filter(|inst| matches!(inst.op, Op::Call(_))).count()
                > MANY_CALLS,
        }
    }

    /// Whether the jump repeats a loop that only stands by for a faster version of itself.
    pub fn repeats_cold_loop(&self, cfg: &Cfg, from: Block, to: Block) -> bool {
        cfg.position(to) <= cfg.position(from) && self.cold.contains(&to)
    }

    pub fn inlining(&self, cfg: &Cfg, block: Block, callee: &Function) -> Inlining {
        let pays = cfg.loop_of(block).is_some() || callee.blocks.len() <= FEW_BLOCKS;
        if pays || !self.has_many_calls { Inlining::Allowed } else { Inlining::Never }
    }
}
