//! A hint not to vectorise or unroll a loop that reads from another inner list in each iteration.
//!
//! ```text
//! for k in 0..<n { sum += grid[k][j] }
//! ```
//!
//! Each lane needs an address from memory, and then a load of its own. LLVM underrates the cost of
//! that, and its vector loop is slower than the plain one. Unrolling only adds a second exit to mispredict.

use ambit_mir::{Edge, Inst, Step, Ty, Value};

use super::Body;

impl Body<'_, '_, '_> {
    /// Whether the edge repeats such a loop.
    pub(super) fn repeats_gather(&self, edge: &Edge) -> bool {
        let repeated = self.cfg.loop_with_header(edge.to);
        let Some(id) = repeated.filter(|&id| self.cfg.contains(id, self.block)) else {
            return false;
        };
        let varies = |value: Value| self.cfg.contains(id, self.definitions[value].block());
        let picks_list = |inst: &Inst| {
            inst.as_load().is_some_and(|load| {
                let rows = self.ty(load.root).element().filter(|_| load.path[0] == Step::Index);
                matches!(rows, Some(Ty::List(_))) && load.first_index().is_some_and(varies)
            })
        };
        let gathers = |inst: &Inst| {
            inst.as_load().is_some_and(|load| {
                load.path.len() > 1 && picks_list(inst)
                    || varies(load.root) && self.definition(load.root).is_some_and(picks_list)
            })
        };
        let blocks = self.cfg.blocks_of(id).iter();
        self.cfg.is_innermost(id) && blocks.flat_map(|&it| &self.mir.blocks[it].insts).any(gathers)
    }
}
