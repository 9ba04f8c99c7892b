//! The call graph.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{FnRef, Op, Program};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashSet;

/// Functions that call each other, directly or not.
pub(crate) struct Group {
    pub members: Vec<FnRef>,
    pub is_recursive: bool,
}

/// Each group comes after the groups that it calls.
pub(crate) fn groups(program: &Program) -> Vec<Group> {
    let graph = graph(program);
    let group = |nodes: Vec<NodeIndex>| Group {
        is_recursive: nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]),
        members: nodes.into_iter().map(|node| graph[node].clone()).collect(),
    };
    // This algorithm does not recurse, so a long chain of calls cannot overflow the stack.
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(group).collect()
}

pub(crate) fn drop_unused(program: &mut Program) {
    let graph = graph(program);
    let mut walk = Dfs::empty(&graph);
    walk.stack.extend(
        program
            .roots()
            .iter()
            .filter_map(|root| program.functions.get_index_of(root))
            .map(NodeIndex::new),
    );
    let used: FxHashSet<&FnRef> = walk.iter(&graph).map(|node| &graph[node]).collect();
    program.functions.retain(|name, _| used.contains(name));
}

/// The functions that a loop or a recursion calls, directly or not.
pub(crate) fn called_often(program: &Program) -> FxHashSet<FnRef> {
    let mut often = FxHashSet::default();
    for group in groups(program).iter().rev() {
        for name in &group.members {
            let function = &program.functions[name];
            let cfg = Cfg::new(function);
            let is_often = group.is_recursive || often.contains(name);
            let repeated =
                cfg.order.iter().filter(|&&block| is_often || cfg.loop_of(block).is_some());
            for inst in repeated.flat_map(|&block| &function.blocks[block].insts) {
                if let Op::Call(callee) = &inst.op {
                    often.insert(callee.clone());
                }
            }
        }
    }
    often
}

/// A function's node has its index in the program.
fn graph(program: &Program) -> DiGraph<FnRef, ()> {
    let mut graph = DiGraph::new();
    for name in program.functions.keys() {
        graph.add_node(name.clone());
    }
    for (caller, function) in program.functions.values().enumerate() {
        for callee in
            function.callees().iter().filter_map(|callee| program.functions.get_index_of(callee))
        {
            graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
        }
    }
    graph
}
