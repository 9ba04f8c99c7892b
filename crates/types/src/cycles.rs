//! Reports definitions that depend on themselves, once for each cycle.

use std::collections::VecDeque;

use ambit_hir::{Db, Diagnostic, ItemId, ItemKind, ItemSpan, Mistake, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::queries::is_cyclic;

const STEPS_SHOWN: usize = 8;

/// `items` are those of one file that the queries found to lie on a cycle.
pub(crate) fn diagnostics(db: &dyn Db, items: &[ItemId]) -> Vec<Diagnostic<ItemSpan>> {
    let mut unreported = FxHashSet::from_iter(items.iter().copied());
    let mut items = items.to_vec();
    // Functions may call each other; it is a constant or a type that makes a cycle wrong.
    items.sort_by_key(|item| item.kind(db) == ItemKind::Function);
    let report = |item: ItemId| {
        unreported.contains(&item).then(|| describe(db, item, &route(db, item, &mut unreported)))
    };
    items.into_iter().filter_map(report).collect()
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

fn describe(db: &dyn Db, item: ItemId, route: &[(ItemSpan, ItemId)]) -> Diagnostic<ItemSpan> {
    let (name, span) = (item.name(db), item.name_span(db));
    let contains_itself = item.kind(db) == ItemKind::Struct && !is_cyclic(db, item);
    let mut error = if contains_itself {
        Diagnostic::error(
            Mistake::RecursiveStruct,
            span,
            format!("the struct `{name}` contains itself"),
        )
        .with_label("a value of it would have no end")
        .with_help(format!("hold the inner values in a `List({name})`, or refer to them by index"))
    } else {
        let help = match item.kind(db) {
            ItemKind::TypeAlias => {
                "only a struct can refer to itself, through a `List` or a `Table`"
            }
            _ => "break the cycle: a constant is computed before anything that uses it",
        };
        Diagnostic::error(Mistake::DefinitionCycle, span, format!("`{name}` depends on itself"))
            .with_help(help)
    };
    for &(mention, target) in route.iter().take(STEPS_SHOWN) {
        let label = format!("`{}` needs `{}`", mention.item.name(db), target.name(db));
        error = error.with_secondary(mention, label);
    }
    error
}
