//! Which managed values are still needed at each block's start.

use std::collections::BTreeSet;

use la_arena::ArenaMap;

use super::uses::is_managed;
use crate::analysis::cfg::Cfg;
use crate::{Block, Function, Value};

/// Ordered, so that what is derived from it is the same in every run.
pub(super) type Live = BTreeSet<Value>;

pub(super) struct Liveness(ArenaMap<Block, Live>);

impl Liveness {
    /// A use of a value also counts as a use of its `lender`, and so on.
    pub(super) fn new(
        function: &Function,
        cfg: &Cfg,
        lender: impl Fn(Value) -> Option<Value>,
    ) -> Self {
        let definitions = cfg.definitions(function);
        let mut live: ArenaMap<Block, Live> =
            cfg.order.iter().map(|&block| (block, Live::new())).collect();
        let mut pending = Vec::new();
        for &block in &cfg.order {
            let data = &function.blocks[block];
            let used =
                data.insts.iter().flat_map(|inst| &inst.args).chain(data.end.args()).copied();
            let used = used.filter(|&value| is_managed(function, value));
            for value in
                used.flat_map(|value| std::iter::successors(Some(value), |&value| lender(value)))
            {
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

    /// What the block's successors need, apart from the terminator's own operands.
    pub(super) fn after(&self, function: &Function, block: Block) -> Live {
        function.blocks[block]
            .end
            .successors()
            .into_iter()
            .flat_map(|next| &self.0[next])
            .copied()
            .collect()
    }
}
