//! Which functions can be worked on side by side.

use ambit_mir::analysis::call_graph::{CallGraph, Component};
use ambit_mir::{FnRef, Program};
use rustc_hash::FxHashMap;

/// The components of the call graph. Each calls only itself and those of earlier levels.
pub(crate) fn levels(program: &Program) -> Vec<Vec<Component>> {
    let mut levels: Vec<Vec<Component>> = Vec::new();
    let mut level_of: FxHashMap<FnRef, usize> = FxHashMap::default();
    for component in CallGraph::new(program).components {
        let callees = component.members.iter().flat_map(|name| program.functions[name].callees());
        let level = callees.filter_map(|callee| Some(level_of.get(&callee)? + 1)).max();
        let level = level.unwrap_or(0);
        level_of.extend(component.members.iter().map(|name| (name.clone(), level)));
        levels.resize_with(levels.len().max(level + 1), Vec::new);
        levels[level].push(component);
    }
    levels
}
