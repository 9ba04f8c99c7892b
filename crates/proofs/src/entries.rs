//! Which functions are judged for all arguments, and which by the calls that they have.

use ambit_hir::{Db, ItemId, ItemKind, SourceFile, ast};
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_types::Instance;
use rustc_hash::FxHashSet;

use crate::explanation::has_code;

/// The file's functions, tests and benchmarks, and then the instances and literals that they use,
/// but for those of the standard library.
pub fn code_of(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = Instance> {
    let is_plain = |&&item: &&ItemId| has_code(db, item) && !item.flags(db).is_generic;
    let plain = Vec::from_iter(file.items(db).iter().filter(is_plain).map(|&item| item.into()));
    let used = Instance::functions_used_by(db, file).iter().copied();
    plain.into_iter().chain(used.filter(move |&code| !is_library(db, file, code)))
}

/// Whether the file sees the code only as the standard library, whose checks belong to its calls.
pub(crate) fn is_library(db: &dyn Db, file: SourceFile, code: Instance) -> bool {
    !file.is_std(db) && code.item(db).file(db).is_std(db)
}

/// Whether the code can be entered other than by a call in its own file.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_entry(db: &dyn Db, code: Instance) -> bool {
    match code {
        Instance::Plain(item) => {
            is_declared_entry(db, item) || without_known_calls(db, item.file(db)).contains(&item)
        }
        // It exists only for the calls that name it.
        Instance::Applied(_) | Instance::Literal(_) => code.flags(db).is_proven,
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

/// The functions that a public generic leads to, as any file may make an instance that calls them; and those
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
    let is_generic = |item: &ItemId| item.flags(db).is_generic;
    let public = file.items(db).iter().copied().filter(is_generic);
    let public = public.filter(|&item| item.flags(db).is_pub || applies_in_every_file(db, item));
    let through_generics =
        |item: &ItemId| if is_generic(item) { mentioned(item) } else { Vec::new() };
    let reached = CallGraph::discover(public, through_generics).components;
    unused.extend(reached.into_iter().flat_map(|component| component.members).filter(is_private));
    unused
}
