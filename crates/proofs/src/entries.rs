//! Which functions are judged for all arguments, and which by the calls that they have.

use ambit_hir::{Db, ItemId, ItemKind, SourceFile, ast};
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_types::Instance;
use rustc_hash::FxHashSet;

use crate::explanation::has_code;

/// The file's functions, tests and benchmarks, and then the instances and literals that they use.
pub(crate) fn code_of(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = Instance> {
    let is_plain = |&&item: &&ItemId| has_code(db, item) && !item.flags(db).is_generic;
    let plain = Vec::from_iter(file.items(db).iter().filter(is_plain).map(|&item| item.into()));
    plain.into_iter().chain(Instance::functions_used_by(db, file).iter().copied())
}

/// Whether the code can be entered other than by a call in its own file.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_entry(db: &dyn Db, code: Instance) -> bool {
    match code {
        Instance::Plain(item) => {
            is_declared_entry(db, item) || without_known_calls(db, item.file(db)).contains(&item)
        }
        Instance::Applied(_) => code.flags(db).is_pub || code.flags(db).is_proven,
        Instance::Literal(_) => false,
    }
}

fn is_declared_entry(db: &dyn Db, item: ItemId) -> bool {
    let flags = item.flags(db);
    match item.kind(db) {
        ItemKind::Function => {
            flags.is_pub
                || flags.is_export
                || flags.is_proven
                || item.name(db) == "main"
                || applies_in_every_file(db, item)
                || ambit_types::called_by_conditions(db, item.file(db)).contains(&item)
        }
        kind => matches!(kind, ItemKind::Test | ItemKind::Bench),
    }
}

/// Whether it is an operator or a `text`.
fn applies_in_every_file(db: &dyn Db, item: ItemId) -> bool {
    let is_operator = || item.syntax(db).method().is_some_and(|it| it.operator.is_some());
    item.receiver(db).is_some() && (item.name(db) == "text" || is_operator())
}

/// The functions that a generic names, as any file may make an instance that calls them; and those
/// that nothing but their own recursion names, which have no calls to be judged by.
/// One that only a constant names is not among them: it never runs in the program.
#[salsa::tracked]
fn without_known_calls(db: &dyn Db, file: SourceFile) -> FxHashSet<ItemId> {
    let methods = Vec::from_iter(file.items(db).iter().filter(|it| it.receiver(db).is_some()));
    let mentioned = |item: &ItemId| {
        let mut mentioned = Vec::from_iter(item.mentions(db).values().copied());
        if !methods.is_empty() {
            let names = item.syntax(db).exprs.values().filter_map(|expr| match &expr.kind {
                ast::ExprKind::Field { name, .. } => Some(&*name.text),
                _ => None,
            });
            let names = FxHashSet::from_iter(names);
            mentioned.extend(methods.iter().copied().filter(|it| names.contains(it.name(db))));
        }
        mentioned
    };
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
    let generics = file.items(db).iter().filter(|item| item.flags(db).is_generic);
    unused.extend(generics.flat_map(mentioned).filter(is_private));
    unused
}
