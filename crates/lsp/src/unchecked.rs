//! The names that the checker passes over after an error, such as the arguments of an unknown type.
//! They are put to the resolver too, so that renaming leaves none behind.

use ambit_hir::{Db, Environment, ItemId, ItemSpan, Namespace, Resolution, Resolver, Span, ast};
use ambit_types::annotations::annotations;
use ambit_types::library::{self, Predefined};
use rustc_hash::FxHashSet;

use crate::names::{Definition, generic_slots};
use crate::notes::Notes;

pub fn uses(notes: &Notes<'_>) -> Vec<(Span, Definition)> {
    let (db, item) = (notes.db, notes.item);
    let references = notes.all().flat_map(|notes| &notes.references);
    // A name in a pattern is an expression too, even where it declares a variable.
    let declared = notes.common().bindings.iter().map(|local| local.declared);
    let noted = FxHashSet::from_iter(references.map(|&(span, _)| span).chain(declared));
    let scopes = NotedScopes { db, item };
    let mut found = Vec::new();
    for (id, expr) in item.syntax(db).exprs.iter() {
        match &expr.kind {
            ast::ExprKind::Name(_) if !noted.contains(&expr.span) => {
                found.extend(scopes.definition(id).map(|it| (expr.span, it)));
            }
            ast::ExprKind::Field { name, .. } if !noted.contains(&name.span) => {
                found.extend(scopes.definition(id).map(|it| (name.span, it)));
            }
            ast::ExprKind::Call { callee, args } => {
                let labels = args.iter().filter_map(|arg| arg.name.as_ref());
                for label in labels.filter(|label| !noted.contains(&label.span)) {
                    found.extend(scopes.slot(*callee, &label.text).map(|it| (label.span, it)));
                }
            }
            _ => {}
        }
    }
    found
}

/// What an expression names, if it is a path.
pub fn definition(notes: &Notes<'_>, id: ast::ExprId) -> Option<Definition> {
    NotedScopes { db: notes.db, item: notes.item }.definition(id)
}

/// The scopes of an item, as the checker's notes give them.
struct NotedScopes<'db> {
    db: &'db dyn Db,
    item: ItemId,
}

impl Environment for NotedScopes<'_> {
    type Local = ItemSpan;
    type Predefined = Predefined;

    fn local(&self, name: &str, offset: u32) -> Option<ItemSpan> {
        let mut visible = annotations(self.db, self.item).visible_at(offset);
        visible.find(|local| &*local.name == name).map(|local| self.item.at(local.declared))
    }

    fn predefined(&self, name: &str) -> Option<Predefined> {
        library::predefined(self.db, name)
    }
}

impl NotedScopes<'_> {
    fn definition(&self, id: ast::ExprId) -> Option<Definition> {
        let resolve = |namespace| Resolver::new(self.db, self.item).resolve(self, id, namespace);
        // The checker takes no note of a predefined type, even where a variable has its name.
        if let Some(Resolution::Predefined(
            Predefined::Type(_) | Predefined::Constructor(_) | Predefined::BadWidth,
        )) = resolve(Namespace::Type)
        {
            return None;
        }
        let Some(found) = resolve(Namespace::Value) else { return self.self_type(id) };
        match found {
            Resolution::Local(name) => Some(Definition { name }),
            Resolution::Item(item) => Some(Definition::of_item(self.db, item)),
            Resolution::Predefined(_) => None,
        }
    }

    /// The type, if the expression is a `Self` that stands for one.
    fn self_type(&self, id: ast::ExprId) -> Option<Definition> {
        let (db, item) = (self.db, self.item);
        if !matches!(&item.syntax(db)[id].kind, ast::ExprKind::Name(name) if &**name == "Self") {
            return None;
        }
        let owner = item.receiver(db).map_or(Some(item), |name| item.file(db).lookup(db, name))?;
        owner.kind(db).is_type().then(|| Definition::of_item(db, owner))
    }

    /// The parameter or field that an argument's label names.
    fn slot(&self, callee: ast::ExprId, label: &str) -> Option<Definition> {
        let owner = self.definition(callee)?;
        let slots = owner.slots(self.db).into_iter().chain(generic_slots(self.db, owner.name.item));
        slots
            .filter_map(|slot| slot.definition(owner.name.item))
            .find(|it| it.text(self.db) == label)
    }
}
