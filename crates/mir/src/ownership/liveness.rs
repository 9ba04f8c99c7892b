//! Which managed values are still needed at each block's start.
//!
//! Each use is followed backwards to its definition (Appel, *Modern Compiler Implementation*,
//! section 19.6), so the work is in proportion to the live ranges.

use std::collections::BTreeSet;

use la_arena::ArenaMap;

use super::uses::is_managed;
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::Definitions;
use crate::{Block, Function, Value};

/// Ordered, so that what is derived from it is the same in every run.
pub(super) type Live = BTreeSet<Value>;

pub(super) struct Liveness(ArenaMap<Block, Live>);

impl Liveness {
    /// A use of a value keeps alive all that `needs` gives for it, which should include itself.
    pub fn new<Needed: IntoIterator<Item = Value>>(
        function: &Function,
        cfg: &Cfg,
        needs: impl Fn(Value) -> Needed,
    ) -> Self {
        let definitions = Definitions::new(function, cfg);
        let mut live: ArenaMap<Block, Live> =
            cfg.order.iter().map(|&block| (block, Live::new())).collect();
        let mut pending = Vec::new();
        for &block in &cfg.order {
            let data = &function.blocks[block];
            let used =
                data.insts.iter().flat_map(|inst| &inst.args).chain(data.end.args()).copied();
            for value in used.filter(|&value| is_managed(function, value)).flat_map(&needs) {
                let home = definitions[value].block();
                pending.push(block);
                while let Some(block) = pending.pop() {
                    if block != home && live[block].insert(value) {
                        pending.extend(cfg.predecessors(block));
                    }
                }
            }
        }
        Self(live)
    }

    /// What the block needs from before it.
    pub fn before(&self, block: Block) -> &Live {
        &self.0[block]
    }

    /// What the block's successors need, apart from the terminator's own operands.
    pub fn after(&self, function: &Function, block: Block) -> Live {
        let successors = function.blocks[block].end.successors();
        successors.into_iter().flat_map(|next| &self.0[next]).copied().collect()
    }
}
