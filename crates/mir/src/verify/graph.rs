//! The shape of the graph, and static single assignment.

use la_arena::ArenaMap;
use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Checked, Violation, end_of};
use crate::analysis::cfg::{Cfg, reverse_postorder};
use crate::{Block, Function, Point, Terminator, Value};

pub(super) fn check(function: &Function) -> Result<Cfg, (Point, Violation)> {
    reducible(function)?;
    let cfg = Cfg::new(function);
    branch_targets(function, &cfg)?;
    single_assignment(function, &cfg)?;
    Ok(cfg)
}

/// [`Cfg`] takes this for granted, so the dominators come from elsewhere.
fn reducible(function: &Function) -> Checked {
    let order = reverse_postorder(function);
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: ArenaMap<Block, NodeIndex> =
        order.iter().map(|&block| (block, graph.add_node(()))).collect();
    let mut backward = Vec::new();
    for &from in &order {
        for to in function.blocks[from].end.successors() {
            if to == function.entry {
                return Err((end_of(function, from), Violation::EdgeToEntry));
            }
            graph.add_edge(nodes[from], nodes[to], ());
            backward.extend((nodes[to] <= nodes[from]).then_some((from, to)));
        }
    }
    if backward.is_empty() {
        return Ok(());
    }
    let dominators = dominators::simple_fast(&graph, nodes[function.entry]);
    for (from, to) in backward {
        if !dominators.dominators(nodes[from]).into_iter().flatten().any(|node| node == nodes[to]) {
            return Err((end_of(function, from), Violation::Irreducible));
        }
    }
    Ok(())
}

fn branch_targets(function: &Function, cfg: &Cfg) -> Checked {
    for &block in &cfg.order {
        let Terminator::Branch { then, otherwise, .. } = function.blocks[block].end else {
            continue;
        };
        for target in [then, otherwise] {
            if cfg.predecessors(target).len() > 1 || !function.blocks[target].params.is_empty() {
                return Err((end_of(function, block), Violation::SharedBranchTarget(target)));
            }
        }
    }
    Ok(())
}

/// Blocks come after their dominators, so each definition is met before its uses.
fn single_assignment(function: &Function, cfg: &Cfg) -> Checked {
    let mut homes: ArenaMap<Value, Block> = ArenaMap::with_capacity(function.values.len());
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let mut visit = |index: usize, used: &[Value], defined: &[Value]| {
            let point = Point { block, index };
            for &value in used {
                if !homes.get(value).is_some_and(|&home| cfg.dominates(home, block)) {
                    return Err((point, Violation::NotDominated(value)));
                }
            }
            match defined.iter().find(|&&value| homes.insert(value, block).is_some()) {
                Some(&value) => Err((point, Violation::DefinedTwice(value))),
                None => Ok(()),
            }
        };
        visit(0, &[], &data.params)?;
        for (index, inst) in data.insts.iter().enumerate() {
            visit(index, &inst.args, &inst.results)?;
        }
        visit(data.insts.len(), data.end.args(), &[])?;
    }
    Ok(())
}
