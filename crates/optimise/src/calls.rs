//! The call graph, under the names that `ranges` has for it.

use ambit_mir::Program;
use ambit_mir::analysis::call_graph::CallGraph;
pub(crate) use ambit_mir::analysis::call_graph::Component as Group;

pub(crate) fn groups(program: &Program) -> Vec<Group> {
    CallGraph::new(program).components
}
