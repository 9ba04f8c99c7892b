//! Removes the functions that no entry point reaches: those that were inlined everywhere, or whose
//! calls were proved never to run.

use ambit_mir::Program;
use ambit_mir::analysis::call_graph::CallGraph;

pub(crate) fn run(program: &mut Program) {
    let graph = CallGraph::new(program);
    let used = graph.reachable_from(&program.roots());
    program.functions.retain(|name, _| used.contains(name));
}
