//! Leads each bailout into the original code.
//!
//! A jump into the middle of an inner loop would make the graph irreducible. So such a bailout goes
//! to a *remainder*: a copy of the rest of that iteration, which ends at the loop's header or at one
//! of its exits. If that lies in a further inner loop, it is in the remainder of that one.
//!
//! ```text
//! outer {                               bailout: b'           the remainder of `inner`
//!     inner { a; bailout: b }    =>              inner { a; b }; c
//!     c
//! }
//! ```

use ambit_mir::analysis::cfg::{Cfg, LoopId};
use ambit_mir::{Block, Edge, Function, Point, Terminator};
use indexmap::IndexMap;

use crate::edit::{self, StandIns};

/// A block of the copy from which the original is to go on.
pub(super) struct Bailout {
    pub from: Block,
    pub to: Point,
}

/// `gate` is where the original and the copy part. Gives the values that the remainders define.
pub(super) fn connect(
    function: &mut Function,
    gate: Block,
    mut bailouts: Vec<Bailout>,
) -> StandIns {
    // From the back, so that a split moves no point that is still to come.
    bailouts.sort_by_key(|bailout| std::cmp::Reverse((bailout.to.block, bailout.to.index)));
    let mut jumps = Vec::new();
    for same in bailouts.chunk_by(|one, other| one.to == other.to) {
        let to = edit::split_before(function, same[0].to.block, same[0].to.index);
        jumps.extend(same.iter().map(|bailout| (bailout.from, to)));
    }
    empty_exits(function, gate);
    let cfg = &Cfg::new(function);
    let mut remainders = Remainders { cfg, root: cfg.loop_of(gate), twins: IndexMap::new() };
    for (from, to) in jumps {
        let to = remainders.block(function, to, cfg.loop_of(to));
        function.blocks[from].end = Terminator::Jump(Edge { to, args: Vec::new() });
    }
    remainders.fill(function)
}

/// Leaves only a jump in each block to which an inner loop branches out, so that it is cheap to copy.
fn empty_exits(function: &mut Function, gate: Block) {
    let cfg = Cfg::new(function);
    let Some(root) = cfg.loop_with_header(gate) else { return };
    let mut exits = Vec::new();
    for &block in cfg.blocks_of(root) {
        let Some(inner) = cfg.loop_of(block).filter(|&id| id != root) else { continue };
        let successors = function.blocks[block].end.successors().into_iter();
        exits.extend(successors.filter(|&next| !cfg.contains(inner, next)));
    }
    for exit in exits {
        edit::split_before(function, exit, 0);
    }
}

struct Remainders<'a> {
    cfg: &'a Cfg,
    /// The loop that the copy stands for, which needs no remainder.
    root: Option<LoopId>,
    /// By original block, and the loop in whose remainder the twin lies.
    twins: IndexMap<(Block, Option<LoopId>), Block>,
}

impl Remainders<'_> {
    /// Where a jump to the block goes, from the remainder of this loop.
    fn block(&mut self, function: &mut Function, to: Block, mut within: Option<LoopId>) -> Block {
        while let Some(id) = within.filter(|_| within != self.root) {
            if self.cfg.contains(id, to) && self.cfg.header(id) != to {
                return self.twin(function, to, within);
            }
            within = self.cfg.loops[id].parent;
        }
        to
    }

    fn twin(&mut self, function: &mut Function, block: Block, within: Option<LoopId>) -> Block {
        *self.twins.entry((block, within)).or_insert_with(|| function.new_block())
    }

    /// A twin defines values of its own, but uses the original's until they are repaired.
    fn fill(mut self, function: &mut Function) -> StandIns {
        let (mut stand_ins, mut next) = (StandIns::new(), 0);
        while let Some((&(block, within), &twin)) = self.twins.get_index(next) {
            let mut data = function.blocks[block].clone();
            let results = data.insts.iter_mut().flat_map(|inst| &mut inst.results);
            for value in data.params.iter_mut().chain(results) {
                let own = function.value_like(*value);
                stand_ins.push((std::mem::replace(value, own), own));
            }
            let is_branch = matches!(data.end, Terminator::Branch { .. });
            edit::retarget(&mut data.end, |to| match is_branch {
                true => self.twin(function, to, within),
                false => self.block(function, to, within),
            });
            function.blocks[twin] = data;
            next += 1;
        }
        stand_ins
    }
}
