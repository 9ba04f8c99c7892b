//! The *versions* of a collection in a loop. A store gives a new value, so one variable of the
//! source is a chain of values: the header's parameter, each store's result, and their merges.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Function, Inst, Value};
use indexmap::IndexSet;

use crate::access::load_or_store;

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
        for inst in &data.insts {
            if inst.as_store().is_some_and(|store| versions.contains(&store.to.root)) {
                versions.insert(inst.result());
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

/// The instructions that use any of the versions. `None` unless each only loads from one or stores
/// into one, so that the collection as a whole is not needed.
pub(crate) fn accesses_of<'a>(
    insts: &'a [Inst],
    versions: &IndexSet<Value>,
) -> Option<Vec<&'a Inst>> {
    let is_version = |value: &Value| versions.contains(value);
    let is_access = |inst: &&Inst| {
        load_or_store(inst).is_some()
            && inst.as_store().is_none_or(|store| !is_version(&store.value))
    };
    let users = insts.iter().filter(|inst| inst.args.iter().any(is_version));
    users.map(|inst| Some(inst).filter(is_access)).collect()
}
