//! Which functions call themselves.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{FnRef, Function, Op, Program, Terminator};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

/// The recursive functions. Those that call each other have the same number.
pub(super) fn recursive_functions(program: &Program) -> FxHashMap<&FnRef, usize> {
    let mut calls = DiGraph::<&FnRef, ()>::new();
    for name in program.functions.keys() {
        calls.add_node(name);
    }
    for (caller, function) in program.functions.values().enumerate() {
        for callee in
            function.callees().iter().filter_map(|callee| program.functions.get_index_of(callee))
        {
            calls.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
        }
    }
    let is_cycle =
        |group: &Vec<NodeIndex>| group.len() > 1 || calls.contains_edge(group[0], group[0]);
    let cycles = kosaraju_scc(&calls).into_iter().filter(is_cycle).enumerate();
    cycles
        .flat_map(|(number, cycle)| cycle.into_iter().map(move |node| (node, number)))
        .map(|(node, number)| (calls[node], number))
        .collect()
}

/// Whether every way to a return passes a call that `recurses` picks out.
pub(super) fn is_endless(
    function: &Function,
    cfg: &Cfg,
    recurses: impl Fn(&FnRef) -> bool,
) -> bool {
    let mut reached = FxHashSet::from_iter([function.entry]);
    for block in &cfg.order {
        let data = &function.blocks[*block];
        let calls = || {
            data.insts.iter().any(|inst| matches!(&inst.op, Op::Call(callee) if recurses(callee)))
        };
        if reached.contains(block) && !calls() {
            if matches!(data.end, Terminator::Return(_)) {
                return false;
            }
            reached.extend(data.end.successors());
        }
    }
    true
}
