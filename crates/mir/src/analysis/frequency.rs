//! Block frequency, in two grades. A block is *hot* if the entry reaches it without going against
//! the [`Odds`] of any branch, and *cold* otherwise: a way to a trap, or the general version of a
//! loop that stands by for a faster one.

use la_arena::ArenaMap;
use smallvec::{SmallVec, smallvec};

use super::cfg::Cfg;
use crate::{Block, Function, Odds, Terminator};

#[derive(Debug)]
pub struct Frequency {
    hot: ArenaMap<Block, ()>,
}

impl Frequency {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut hot = ArenaMap::new();
        hot.insert(function.entry, ());
        for &block in &cfg.order {
            if hot.contains_idx(block) {
                let successors = likely_successors(&function.blocks[block].end);
                hot.extend(successors.into_iter().map(|successor| (successor, ())));
            }
        }
        Self { hot }
    }

    pub fn is_hot(&self, block: Block) -> bool {
        self.hot.contains_idx(block)
    }
}

/// The successors that the odds do not speak against.
pub fn likely_successors(end: &Terminator) -> SmallVec<[Block; 2]> {
    match *end {
        Terminator::Branch { then, odds: Odds::Likely, .. } => smallvec![then],
        Terminator::Branch { otherwise, odds: Odds::Unlikely, .. } => smallvec![otherwise],
        _ => end.successors(),
    }
}
