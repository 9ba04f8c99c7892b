//! The values that a collection has in the course of a loop.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Function, Op, Value};
use indexmap::IndexSet;

/// The header's parameter at this position, and all that stores make of it. `None` if the variable
/// can also get another value, or another variable one of these.
pub(crate) fn versions(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
    position: usize,
) -> Option<IndexSet<Value>> {
    let (header, blocks) = (analyses.cfg.header(id), analyses.cfg.blocks_of(id));
    let mut versions = IndexSet::from([function.blocks[header].params[position]]);
    for &block in blocks {
        let data = &function.blocks[block];
        for (index, &param) in data.params.iter().enumerate().filter(|_| block != header) {
            let inputs = analyses.cfg.inputs(function, block, index);
            match inputs.iter().filter(|(_, given)| versions.contains(given)).count() {
                0 => {}
                count if count == inputs.len() => drop(versions.insert(param)),
                _ => return None,
            }
        }
        for inst in data.insts.iter().filter(|inst| matches!(inst.op, Op::Set(_))) {
            if versions.contains(&inst.args[0]) {
                versions.insert(inst.results[0]);
            }
        }
    }
    let mut carried = analyses
        .cfg
        .latches(id)
        .flat_map(|latch| function.blocks[latch].end.args().iter().enumerate());
    carried
        .all(|(index, given)| versions.contains(given) == (index == position))
        .then_some(versions)
}
