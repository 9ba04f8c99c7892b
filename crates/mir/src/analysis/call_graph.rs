//! The call graph, and its strongly connected components.

use std::hash::Hash;

use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashSet;

use super::cfg::Cfg;
use crate::{FnRef, Function, Op, Program, Terminator};

/// `N` names a function.
#[derive(Debug)]
pub struct CallGraph<N = FnRef> {
    /// Each comes after the components that it calls.
    pub components: Vec<Component<N>>,
    /// A node's index is that of its function in `functions`.
    graph: DiGraph<(), ()>,
    /// Each with its component's position.
    functions: IndexMap<N, usize>,
}

/// Functions that all call each other, directly or not; or one function that is in no such cycle.
#[derive(Debug)]
pub struct Component<N = FnRef> {
    pub members: Vec<N>,
    pub is_recursive: bool,
}

impl<N: Clone + Eq + Hash> CallGraph<N> {
    /// Of the roots and all that they call. `callees` is asked once about each function.
    pub fn discover(
        roots: impl IntoIterator<Item = N>,
        mut callees: impl FnMut(&N) -> Vec<N>,
    ) -> Self {
        let mut functions: IndexMap<N, usize> = roots.into_iter().map(|root| (root, 0)).collect();
        let (mut graph, mut edges) = (DiGraph::new(), Vec::new());
        while let Some((name, _)) = functions.get_index(graph.node_count()) {
            let caller = graph.add_node(());
            for callee in callees(name) {
                edges.push((caller, NodeIndex::new(functions.insert_full(callee, 0).0)));
            }
        }
        graph.extend_with_edges(edges);
        let mut components = Vec::new();
        // This algorithm does not recurse, so a long chain of calls cannot overflow the stack.
        for nodes in kosaraju_scc(&graph) {
            let is_recursive = nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
            let members = nodes.into_iter().filter_map(|node| {
                let (name, position) = functions.get_index_mut(node.index())?;
                *position = components.len();
                Some(name.clone())
            });
            components.push(Component { members: members.collect(), is_recursive });
        }
        Self { components, graph, functions }
    }

    pub fn is_recursive(&self, name: &N) -> bool {
        self.functions.get(name).is_some_and(|&position| self.components[position].is_recursive)
    }

    /// The roots, and all that they call, directly or not.
    pub fn reachable_from(&self, roots: &[N]) -> FxHashSet<&N> {
        let mut walk = Dfs::empty(&self.graph);
        let roots = roots.iter().filter_map(|root| self.functions.get_index_of(root));
        walk.stack.extend(roots.map(NodeIndex::new));
        let name = |node: NodeIndex| Some(self.functions.get_index(node.index())?.0);
        walk.iter(&self.graph).filter_map(name).collect()
    }
}

impl CallGraph {
    /// Of the functions that the program defines; a call of the host is no edge.
    pub fn new(program: &Program) -> Self {
        Self::discover(program.functions.keys().cloned(), |name| {
            let mut callees = program.functions[name].callees();
            callees.retain(|callee| program.functions.contains_key(callee));
            callees
        })
    }

    /// Whether the function is recursive, and every path to a return passes a call that leads back
    /// to it.
    pub fn always_recurses(&self, name: &FnRef, function: &Function, cfg: &Cfg) -> bool {
        if !self.is_recursive(name) {
            return false;
        }
        let own = self.functions.get(name);
        let recurses =
            |op: &Op| matches!(op, Op::Call(callee) if self.functions.get(callee) == own);
        let mut reached = FxHashSet::from_iter([function.entry]);
        for block in &cfg.order {
            let data = &function.blocks[*block];
            if reached.contains(block) && !data.insts.iter().any(|inst| recurses(&inst.op)) {
                if matches!(data.end, Terminator::Return(_)) {
                    return false;
                }
                reached.extend(data.end.successors());
            }
        }
        true
    }

    /// The functions that a loop or a recursion calls, directly or not.
    pub fn called_often(&self, program: &Program) -> FxHashSet<FnRef> {
        let mut often = FxHashSet::default();
        for component in self.components.iter().rev() {
            for name in &component.members {
                let function = &program.functions[name];
                let cfg = Cfg::new(function);
                let is_often = component.is_recursive || often.contains(name);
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
}
