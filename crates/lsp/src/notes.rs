//! The checker's notes on an item.
//!
//! A generic item is checked once without its arguments, which finds most names, and once for each
//! instance. Only an instance knows the type of an `x: T`, and so what `x.area()` calls.

use ambit_hir::{Db, ItemId, SourceFile, Span};
use ambit_types::Instance;
use ambit_types::annotations::{Annotations, annotations, instance_annotations};
use ambit_types::ty::Ty;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::snapshot::Snapshot;

pub struct Notes<'db> {
    pub db: &'db dyn Db,
    pub item: ItemId,
    /// Those of the item, and the function literals that are written in it.
    pub instances: Vec<Instance>,
}

/// The instances that some files use, by their items.
pub struct Instances<'db> {
    db: &'db dyn Db,
    by_item: FxHashMap<ItemId, Vec<Instance>>,
}

impl Snapshot {
    pub fn notes(&self, item: ItemId) -> Notes<'_> {
        let (db, home) = (&self.db, item.file(&self.db));
        let users = if item.flags(db).is_generic { self.dependents(home) } else { vec![home] };
        Instances::used_by(db, &users).notes(item)
    }
}

impl<'db> Instances<'db> {
    pub fn used_by(db: &'db dyn Db, files: &[SourceFile]) -> Self {
        let (mut by_item, mut seen) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        let used = files.iter().flat_map(|&file| Instance::functions_used_by(db, file));
        for &instance in used.filter(|&&instance| seen.insert(instance)) {
            by_item.entry(instance.item(db)).or_default().push(instance);
        }
        Instances { db, by_item }
    }

    pub fn notes(&self, item: ItemId) -> Notes<'db> {
        Notes { db: self.db, item, instances: self.by_item.get(&item).cloned().unwrap_or_default() }
    }
}

impl<'db> Notes<'db> {
    /// What holds whatever the compile-time arguments are.
    pub fn common(&self) -> &'db Annotations {
        annotations(self.db, self.item)
    }

    pub fn by_instance(&self) -> impl Iterator<Item = (Instance, &'db Annotations)> {
        let applied = self.instances.iter().filter(|it| matches!(it, Instance::Applied(_)));
        applied.map(|&instance| (instance, instance_annotations(self.db, instance)))
    }

    /// The common ones first.
    pub fn all(&self) -> impl Iterator<Item = &'db Annotations> {
        std::iter::once(self.common()).chain(self.by_instance().map(|(_, notes)| notes))
    }
}

/// The type of the expression, or of the variable that is declared, at exactly this span.
pub fn value_type(notes: &Annotations, span: Span) -> Option<&Ty> {
    let variables = notes.bindings.iter().map(|local| (local.declared, &local.ty));
    find(notes.types.iter().map(|(span, ty)| (*span, ty)).chain(variables), span)
}

/// The type that is written at exactly this span.
pub fn written_type(notes: &Annotations, span: Span) -> Option<&Ty> {
    find(notes.written_types.iter().map(|(span, ty)| (*span, ty)), span)
}

fn find<'a>(mut types: impl Iterator<Item = (Span, &'a Ty)>, wanted: Span) -> Option<&'a Ty> {
    types.find(|&(span, ty)| span == wanted && *ty != Ty::Unknown).map(|(_, ty)| ty)
}
