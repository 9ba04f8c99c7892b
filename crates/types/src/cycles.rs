//! Definitions that depend on themselves: finds the plain cases, and reports each cycle once.
//!
//! A query that meets itself gives an empty value, and so does each query on its cycle. That finds
//! every cycle, but slowly, so those that the syntax alone shows are found first: they are the
//! strongly connected components (Kosaraju's algorithm) of the graph of which item mentions which.
//!
//! ```text
//! const A = B + 1; const B = A    plain: the mentions form a cycle
//! const C = f(); fn f() -> Int { C }    not plain: only running `f` shows that it needs `C`
//! ```

use std::collections::VecDeque;

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemId, ItemKind, ItemSpan, SourceFile, ast};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Instance;
use crate::queries::findings;

const STEPS_SHOWN: usize = 8;

/// Whether the syntax alone shows a constant or an alias to depend on itself, or a struct to contain
/// itself. The queries would find that too, but in time and memory quadratic in the cycle's length.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_plainly_cyclic(db: &dyn Db, item: ItemId) -> bool {
    !plain_needs(db, item).is_empty() && plainly_cyclic(db, item.file(db)).contains(&item)
}

#[salsa::tracked]
fn plainly_cyclic(db: &dyn Db, file: SourceFile) -> FxHashSet<ItemId> {
    let mut graph = DiGraph::<ItemId, ()>::new();
    let nodes: FxHashMap<ItemId, NodeIndex> =
        file.items(db).iter().map(|&item| (item, graph.add_node(item))).collect();
    for item in file.items(db) {
        for need in plain_needs(db, *item).iter().filter_map(|need| nodes.get(need)) {
            graph.add_edge(nodes[item], *need, ());
        }
    }
    let cycles = kosaraju_scc(&graph).into_iter().filter(|members| members.len() > 1);
    cycles.flatten().map(|member| graph[member]).collect()
}

/// The constants and aliases that one of those is sure to need, or the structs inside a struct.
fn plain_needs(db: &dyn Db, item: ItemId) -> Vec<ItemId> {
    use ItemKind::{Const, Distinct, Struct, TypeAlias};
    use ast::ExprKind::{Block, Name, Repeat};
    // A compile-time parameter can hide an item.
    if !matches!(item.kind(db), Const | TypeAlias | Distinct | Struct) || item.flags(db).is_generic
    {
        return Vec::new();
    }
    let (syntax, mentions) = (item.syntax(db), item.mentions(db));
    if let ast::ItemKind::Struct { fields, .. } = &syntax.kind {
        let inner = |field: &ast::Field| {
            let mut ty = &syntax[field.ty].kind;
            while let Repeat { element, .. } = ty {
                ty = &syntax[*element].kind;
            }
            let Name(name) = ty else { return None };
            mentions.get(name).copied().filter(|inner| inner.kind(db) == Struct)
        };
        return fields.iter().filter_map(inner).collect();
    }
    // A block can declare a variable that hides an item.
    if syntax.has_errors || syntax.exprs.values().any(|expr| matches!(expr.kind, Block { .. })) {
        return Vec::new();
    }
    mentions
        .values()
        .copied()
        .filter(|need| matches!(need.kind(db), Const | TypeAlias | Distinct))
        .collect()
}

/// `instances` are those that the queries found to lie on a cycle.
pub(crate) fn diagnostics(db: &dyn Db, instances: &[Instance]) -> Vec<Diagnostic<ItemSpan>> {
    let mut unreported = FxHashSet::from_iter(instances.iter().map(|instance| instance.item(db)));
    let mut instances = instances.to_vec();
    // Functions may call each other; it is a constant or a type that makes a cycle wrong.
    instances.sort_by_key(|instance| instance.item(db).kind(db) == ItemKind::Function);
    let report = |instance: Instance| {
        let item = instance.item(db);
        unreported
            .contains(&item)
            .then(|| describe(db, instance, &route(db, item, &mut unreported)))
    };
    instances.into_iter().filter_map(report).collect()
}

pub(crate) fn depends_on_itself(db: &dyn Db, item: ItemId) -> Diagnostic<ItemSpan> {
    let help = match item.kind(db) {
        ItemKind::TypeAlias | ItemKind::Distinct => {
            "only an enum can refer to itself, or a struct through a `List` or a `Table`"
        }
        _ => "break the cycle: a constant is computed before anything that uses it",
    };
    let message = format!("`{}` depends on itself", item.name(db));
    Diagnostic::error(ErrorCode::DefinitionCycle, item.name_span(db), message).with_help(help)
}

/// The mentions that lead from `start` back to it by the shortest way. Removes what it reaches.
fn route(
    db: &dyn Db,
    start: ItemId,
    unreported: &mut FxHashSet<ItemId>,
) -> Vec<(ItemSpan, ItemId)> {
    let mut reached_from = FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while let Some(item) = queue.pop_front() {
        for (_, expr) in item.syntax(db).exprs.iter() {
            let ast::ExprKind::Name(name) = &expr.kind else { continue };
            if let Some(next) =
                item.file(db).lookup(db, name).filter(|next| unreported.remove(next))
            {
                reached_from.insert(next, item.at(expr.span));
                queue.extend((next != start).then_some(next));
            }
        }
    }
    unreported.remove(&start);
    let mut steps = Vec::new();
    let mut target = start;
    while let Some(mention) = reached_from.remove(&target) {
        steps.push((mention, target));
        target = mention.item;
    }
    steps.reverse();
    steps
}

fn describe(db: &dyn Db, instance: Instance, route: &[(ItemSpan, ItemId)]) -> Diagnostic<ItemSpan> {
    let item = instance.item(db);
    let (name, span) = (item.name(db), item.name_span(db));
    let contains_itself = item.kind(db) == ItemKind::Struct
        && !findings(db, instance).iter().any(|findings| findings.is_cyclic);
    let mut error = if contains_itself {
        Diagnostic::error(
            ErrorCode::RecursiveStruct,
            span,
            format!("the struct `{name}` contains itself"),
        )
        .with_label("a value of it would have no end")
        .with_help(format!("hold the inner values in a `List({name})`, or refer to them by index"))
    } else {
        depends_on_itself(db, item)
    };
    for &(mention, target) in route.iter().take(STEPS_SHOWN) {
        let label = format!("`{}` needs `{}`", mention.item.name(db), target.name(db));
        error = error.with_secondary(mention, label);
    }
    error
}
