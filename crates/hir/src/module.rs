//! The module map: the items of a file, and the names that they declare.
//!
//! It is built from names and kinds alone, so an edit inside an item leaves it as it is.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::item::ItemKey;
use crate::{Db, Diagnostic, ErrorCode, ItemId, ItemKind, ItemSpan, SourceFile};

impl SourceFile {
    /// In the order of the source.
    pub fn items(self, db: &dyn Db) -> &[ItemId] {
        &module_map(db, self).items
    }

    /// The item that `name` stands for at the top level of this file.
    pub fn lookup(self, db: &dyn Db, name: &str) -> Option<ItemId> {
        self.with_previous(db).find_map(|file| module_map(db, file).names.get(name).copied())
    }

    /// Every item that [`Self::lookup`] can find.
    pub fn named_items(self, db: &dyn Db) -> impl Iterator<Item = ItemId> {
        let items = self.with_previous(db).flat_map(|file| file.items(db)).copied();
        items.filter(move |&item| self.lookup(db, item.name(db)) == Some(item))
    }

    /// The names that [`Self::lookup`] can find.
    pub fn names(self, db: &dyn Db) -> impl Iterator<Item = &str> {
        self.with_previous(db)
            .flat_map(|file| &module_map(db, file).ordered_names)
            .map(|name| &**name)
    }

    /// The function `main`.
    pub fn main(self, db: &dyn Db) -> Option<ItemId> {
        self.lookup(db, "main").filter(|item| item.kind(db) == ItemKind::Function)
    }

    /// The items that an importer may use.
    pub fn public_items(self, db: &dyn Db) -> impl Iterator<Item = ItemId> {
        self.named_items(db).filter(|item| item.flags(db).is_pub)
    }

    /// Its index in [`Self::items`]. `None` for an item that an edit has removed.
    pub(crate) fn position_of(self, db: &dyn Db, item: ItemId) -> Option<usize> {
        module_map(db, self).positions.get(&item).copied()
    }

    /// An error for each name that is declared again.
    pub(crate) fn duplicates(self, db: &dyn Db) -> impl Iterator<Item = Diagnostic<ItemSpan>> {
        module_map(db, self).duplicates.iter().map(move |&(item, first)| {
            declared_twice(item.name(db), item.name_span(db), first.name_span(db))
        })
    }

    /// [`Self::lookup`] for many names.
    pub(crate) fn lookup_many(self, db: &dyn Db) -> impl Fn(&str) -> Option<ItemId> {
        let maps: Vec<_> = self.with_previous(db).map(|file| module_map(db, file)).collect();
        move |name| maps.iter().find_map(|map| map.names.get(name).copied())
    }
}

/// All that [`module_map`] is made from, and far cheaper to make again.
#[salsa::tracked]
fn outline(db: &dyn Db, file: SourceFile) -> Vec<(Arc<str>, ItemKind)> {
    let items = file.parse(db).file.items.iter().map(|placed| &placed.item);
    items.map(|item| (item.name.text.clone(), ItemKind::of(item))).collect()
}

/// The items of a file, without anything that an edit inside one of them changes.
#[derive(Default, PartialEq, Eq)]
struct ModuleMap {
    items: Vec<ItemId>,
    positions: FxHashMap<ItemId, usize>,
    names: FxHashMap<Arc<str>, ItemId>,
    ordered_names: Vec<Arc<str>>,
    /// Each with the item that had the name first.
    duplicates: Vec<(ItemId, ItemId)>,
}

#[salsa::tracked]
fn module_map(db: &dyn Db, file: SourceFile) -> ModuleMap {
    let mut map = ModuleMap::default();
    let mut repeats = FxHashMap::default();
    for (position, &(ref name, kind)) in outline(db, file).iter().enumerate() {
        let repeat = *repeats.entry((name, kind)).and_modify(|count| *count += 1).or_insert(0);
        let item = ItemId::intern(db, ItemKey { file, kind, name: name.clone(), repeat });
        map.items.push(item);
        map.positions.insert(item, position);
        if matches!(kind, ItemKind::Test | ItemKind::Bench) || matches!(&**name, "" | "_") {
            continue;
        }
        let first = *map.names.entry(name.clone()).or_insert(item);
        if first == item {
            map.ordered_names.push(name.clone());
        } else {
            map.duplicates.push((item, first));
        }
    }
    map
}

/// The error for an item, a parameter or a field that has the name of an earlier one.
pub fn declared_twice<S>(name: &str, again: S, first: S) -> Diagnostic<S> {
    Diagnostic::error(ErrorCode::DuplicateName, again, format!("`{name}` is declared twice"))
        .with_label("declared again here")
        .with_secondary(first, "first declared here")
        .with_help("rename or remove one of them")
}
