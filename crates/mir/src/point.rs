//! Points of a function's code.

use crate::Block;
use crate::analysis::cfg::Cfg;

/// The point before the instruction at `index`; after the last one, before the terminator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub block: Block,
    pub index: usize,
}

/// A key that sorts each point after those that dominate it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// Of the block, in [`Cfg::order`].
    pub position: u32,
    pub index: u32,
}

impl Point {
    pub fn start(block: Block) -> Self {
        Self { block, index: 0 }
    }

    pub fn next(self) -> Self {
        Self { index: self.index + 1, ..self }
    }

    /// Whether every path to `other` passes this point, so that what holds here holds there.
    pub fn dominates(self, other: Self, cfg: &Cfg) -> bool {
        if self.block == other.block {
            self.index <= other.index
        } else {
            cfg.dominates(self.block, other.block)
        }
    }

    pub fn rank(self, cfg: &Cfg) -> Rank {
        let short = |number: usize| number.try_into().expect("a function has fewer instructions");
        Rank { position: short(cfg.position(self.block)), index: short(self.index) }
    }
}
