//! Which functions are judged for all arguments, and which by the calls that they have.

use ambit_hir::{Db, ItemId, ItemKind, SourceFile};
use ambit_mir::analysis::call_graph::CallGraph;
use rustc_hash::FxHashSet;

/// Whether the item's code can be entered other than by a call in its own file.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_entry(db: &dyn Db, item: ItemId) -> bool {
    is_declared_entry(db, item) || unused_functions(db, item.file(db)).contains(&item)
}

fn is_declared_entry(db: &dyn Db, item: ItemId) -> bool {
    let flags = item.flags(db);
    match item.kind(db) {
        ItemKind::Function => {
            flags.is_pub
                || flags.is_export
                || flags.is_proven
                || item.name(db) == "main"
                || ambit_types::called_by_conditions(db, item.file(db)).contains(&item)
        }
        kind => matches!(kind, ItemKind::Test | ItemKind::Bench),
    }
}

/// The functions that nothing but their own recursion names. They have no calls to be judged by.
/// One that only a constant names is not among them: it never runs in the program.
#[salsa::tracked]
fn unused_functions(db: &dyn Db, file: SourceFile) -> FxHashSet<ItemId> {
    let mentioned = |item: &ItemId| item.mentions(db).values().copied().collect::<Vec<_>>();
    let graph = CallGraph::discover(file.items(db).iter().copied(), mentioned);
    let (mut named, mut unused) = (FxHashSet::default(), FxHashSet::default());
    let is_private =
        |&item: &ItemId| item.kind(db) == ItemKind::Function && !is_declared_entry(db, item);
    for component in graph.components.iter().rev() {
        if component.members.iter().all(|member| is_private(member) && !named.contains(member)) {
            unused.extend(&component.members);
        }
        named.extend(component.members.iter().flat_map(mentioned));
    }
    unused
}
