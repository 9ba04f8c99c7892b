//! Copies a part of a function.

use ambit_mir::analysis::Analyses;
use ambit_mir::{Block, BlockData, Builder, Edge, Function, Inst, Operands, Terminator, Ty, Value};
use indexmap::IndexMap;

use super::{StandIns, operands, rename, retarget};

/// A copy of some blocks, which leaves for the same places as they do. Nothing enters it yet.
/// Once something does, [`repair`](super::repair) must see its values.
pub(crate) struct Duplicate {
    /// Each block with its copy, its *twin*.
    pub blocks: IndexMap<Block, Block>,
    /// Each value that the blocks define, with its copy.
    pub values: IndexMap<Value, Value>,
    /// Each original block that branches out, with the block to which its copy does.
    exits: Vec<(Block, Block)>,
}

/// Whether no array or view that the region borrows from a collection is used after it. There it
/// would become a block's parameter, which for an array means a copy.
pub(crate) fn can_duplicate(function: &Function, region: &[Block]) -> bool {
    let insts = region.iter().flat_map(|&block| &function.blocks[block].insts);
    let borrows: Vec<Value> = insts.filter_map(|inst| borrowed_memory(function, inst)).collect();
    let outside = function.blocks.iter().filter(|(block, _)| !region.contains(block));
    borrows.is_empty()
        || !outside.flat_map(|(_, data)| operands(data)).any(|value| borrows.contains(&value))
}

/// The result that points into another value's memory.
pub(crate) fn borrowed_memory(function: &Function, inst: &Inst) -> Option<Value> {
    let part = match inst.view() {
        Operands::Load(_) => inst.result(),
        Operands::Take { part, .. } => part,
        _ => return None,
    };
    matches!(function.ty(part), Ty::Array(..) | Ty::View(_) | Ty::InoutView(_)).then_some(part)
}

impl Duplicate {
    pub(crate) fn new(function: &mut Function, region: &[Block]) -> Self {
        let blocks: IndexMap<Block, Block> =
            region.iter().map(|&block| (block, function.new_block())).collect();
        let mut values = IndexMap::new();
        for &block in region {
            let data = &function.blocks[block];
            let defined =
                data.params.iter().chain(data.insts.iter().flat_map(|inst| &inst.results));
            for value in Vec::from_iter(defined.copied()) {
                values.insert(value, function.value_like(value));
            }
        }
        let mut exits = Vec::new();
        for (&block, &twin) in &blocks {
            let mut copy = function.blocks[block].clone();
            rename(&mut copy, |value| values.get(&value).copied().unwrap_or(value));
            let is_branch = matches!(copy.end, Terminator::Branch { .. });
            retarget(&mut copy.end, |target| match blocks.get(&target) {
                Some(&twin) => twin,
                None if is_branch => {
                    exits.push((block, second_way_into(function, target)));
                    exits[exits.len() - 1].1
                }
                None => target,
            });
            function.blocks[twin] = copy;
        }
        Self { blocks, values, exits }
    }

    pub(crate) fn value(&self, original: Value) -> Value {
        self.values.get(&original).copied().unwrap_or(original)
    }

    /// For a value that the copy holds in another form: has `rebuild` write it at each exit after
    /// which it can be used, and takes it out of [`Self::values`].
    pub(crate) fn rebuild_at_exits(
        &mut self,
        b: &mut Builder,
        analyses: &Analyses,
        original: Value,
        mut rebuild: impl FnMut(&mut Builder) -> Value,
    ) -> StandIns {
        self.values.shift_remove(&original);
        let home = analyses.definition(original).block();
        let exits = self.exits.iter().filter(|&&(from, _)| analyses.cfg.dominates(home, from));
        let stand_in = |&(_, exit): &(Block, Block)| {
            b.block = exit;
            (original, rebuild(b))
        };
        exits.map(stand_in).collect()
    }
}

/// A branch's target has one predecessor, so its code moves to a block that two can jump to.
fn second_way_into(function: &mut Function, target: Block) -> Block {
    let shared = super::split_before(function, target, 0);
    function.blocks.alloc(BlockData {
        end: Terminator::Jump(Edge { to: shared, args: Vec::new() }),
        ..BlockData::default()
    })
}
