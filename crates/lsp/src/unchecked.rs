//! The names that the checker passes over after a mistake, such as the arguments of an unknown
//! type. They are resolved by scope alone, so that renaming leaves none behind.

use ambit_hir::{Db, ItemId, Span, ast};
use ambit_types::annotations::annotations;
use ambit_types::library::{self, Predefined};
use rustc_hash::FxHashSet;

use crate::names::{Definition, DefinitionKind, slots};

pub fn uses(db: &dyn Db, item: ItemId) -> Vec<(Span, Definition)> {
    let references = &annotations(db, item).references;
    let noted = FxHashSet::from_iter(references.iter().map(|&(span, _)| span));
    let mut found = Vec::new();
    for (id, expr) in item.syntax(db).exprs.iter() {
        match &expr.kind {
            ast::ExprKind::Name(_) if !noted.contains(&expr.span) => {
                found.extend(path(db, item, id).map(|it| (expr.span, it)));
            }
            ast::ExprKind::Field { name, .. } if !noted.contains(&name.span) => {
                found.extend(path(db, item, id).map(|it| (name.span, it)));
            }
            ast::ExprKind::Call { callee, args } => {
                let labels = args.iter().filter_map(|arg| arg.name.as_ref());
                for label in labels.filter(|label| !noted.contains(&label.span)) {
                    found.extend(slot(db, item, *callee, &label.text).map(|it| (label.span, it)));
                }
            }
            _ => {}
        }
    }
    found
}

/// What `name` or `module.name` stands for.
fn path(db: &dyn Db, item: ItemId, id: ast::ExprId) -> Option<Definition> {
    let syntax = item.syntax(db);
    match &syntax[id].kind {
        ast::ExprKind::Name(name) => in_scope(db, item, name, syntax[id].span.start),
        ast::ExprKind::Field { base, name }
            if matches!(syntax[*base].kind, ast::ExprKind::Name(_)) =>
        {
            let member = path(db, item, *base)?.module(db)?.lookup(db, &name.text)?;
            Some(Definition::of_item(db, member))
        }
        _ => None,
    }
}

fn in_scope(db: &dyn Db, item: ItemId, name: &str, offset: u32) -> Option<Definition> {
    // In a type, a variable called `result` or `u1` hides nothing, and the checker takes no note.
    if let Some(Predefined::Type(_) | Predefined::Constructor(_) | Predefined::BadWidth) =
        library::predefined(db, name)
    {
        return None;
    }
    match annotations(db, item).visible_at(offset).find(|local| &*local.name == name) {
        Some(local) => Some(Definition { name: item.at(local.declared) }),
        None => Some(Definition::of_item(db, item.file(db).lookup(db, name)?)),
    }
}

/// The parameter or field that an argument's label names.
fn slot(db: &dyn Db, item: ItemId, callee: ast::ExprId, label: &str) -> Option<Definition> {
    let DefinitionKind::Item(owner) = path(db, item, callee)?.kind(db) else { return None };
    slots(db, owner).into_iter().find(|slot| slot.text(db) == label)
}
