//! The module map: the items of a file, and the names that they declare.
//!
//! It is built from names and kinds alone, so an edit inside an item leaves it as it is.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::item::ItemKey;
use crate::{Db, Diagnostic, ErrorCode, ItemId, ItemKind, ItemSpan, SourceFile, ast};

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

    /// The method that this file declares as `fn receiver.name`.
    pub fn method(self, db: &dyn Db, receiver: &str, name: &str) -> Option<ItemId> {
        self.member(db, receiver, &Member::Named(name.into()))
    }

    /// The operator that this file declares for the type named `receiver`.
    pub fn operator(self, db: &dyn Db, receiver: &str, operator: ast::Operator) -> Option<ItemId> {
        self.member(db, receiver, &Member::Operator(operator))
    }

    /// The methods and operators that this file declares for the type, in the order of the source.
    pub fn methods(self, db: &dyn Db, receiver: &str) -> impl Iterator<Item = ItemId> {
        let of_type = self
            .with_previous(db)
            .filter_map(move |file| module_map(db, file).members.get(receiver));
        of_type.flat_map(|members| members.ordered.iter().copied())
    }

    fn member(self, db: &dyn Db, receiver: &str, member: &Member) -> Option<ItemId> {
        self.with_previous(db)
            .find_map(|file| module_map(db, file).members.get(receiver)?.found.get(member).copied())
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
            declared_twice(&item.qualified_name(db), item.name_span(db), first.name_span(db))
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
fn outline(db: &dyn Db, file: SourceFile) -> Vec<Heading> {
    let items = file.parse(db).file.items.iter().map(|placed| &placed.item);
    let heading = |item: &Arc<ast::Item>| Heading {
        name: item.name.text.clone(),
        kind: ItemKind::of(item),
        receiver: item.method().map(|method| method.type_name.text.clone()),
        operator: item.method().and_then(|method| method.operator),
    };
    items.map(heading).collect()
}

#[derive(PartialEq, Eq)]
struct Heading {
    name: Arc<str>,
    kind: ItemKind,
    receiver: Option<Arc<str>>,
    operator: Option<ast::Operator>,
}

/// What tells the methods of a type apart. A name would not: there are two operators `-`.
#[derive(PartialEq, Eq, Hash)]
enum Member {
    Named(Arc<str>),
    Operator(ast::Operator),
}

#[derive(Default, PartialEq, Eq)]
struct Members {
    found: FxHashMap<Member, ItemId>,
    ordered: Vec<ItemId>,
}

/// The items of a file, without anything that an edit inside one of them changes.
#[derive(Default, PartialEq, Eq)]
struct ModuleMap {
    items: Vec<ItemId>,
    positions: FxHashMap<ItemId, usize>,
    names: FxHashMap<Arc<str>, ItemId>,
    ordered_names: Vec<Arc<str>>,
    /// By the name of their type.
    members: FxHashMap<Arc<str>, Members>,
    /// Each with the item that had the name first.
    duplicates: Vec<(ItemId, ItemId)>,
}

#[salsa::tracked]
fn module_map(db: &dyn Db, file: SourceFile) -> ModuleMap {
    let mut map = ModuleMap::default();
    let mut repeats = FxHashMap::default();
    for (position, heading) in outline(db, file).iter().enumerate() {
        let &Heading { ref name, kind, ref receiver, operator } = heading;
        let repeat =
            *repeats.entry((receiver, name, kind)).and_modify(|count| *count += 1).or_insert(0);
        let key = ItemKey { file, kind, name: name.clone(), receiver: receiver.clone(), repeat };
        let item = ItemId::intern(db, key);
        map.items.push(item);
        map.positions.insert(item, position);
        if matches!(kind, ItemKind::Test | ItemKind::Bench) || matches!(&**name, "" | "_") {
            continue;
        }
        let first = match receiver {
            Some(receiver) => {
                let member = operator.map_or_else(|| Member::Named(name.clone()), Member::Operator);
                map.members.entry(receiver.clone()).or_default().declare(member, item)
            }
            None => map.declare(name, item),
        };
        if first != item {
            map.duplicates.push((item, first));
        }
    }
    map
}

impl ModuleMap {
    /// Gives the item that has the name, which is an earlier one if there is any.
    fn declare(&mut self, name: &Arc<str>, item: ItemId) -> ItemId {
        *self.names.entry(name.clone()).or_insert_with(|| {
            self.ordered_names.push(name.clone());
            item
        })
    }
}

impl Members {
    /// As [`ModuleMap::declare`].
    fn declare(&mut self, member: Member, item: ItemId) -> ItemId {
        *self.found.entry(member).or_insert_with(|| {
            self.ordered.push(item);
            item
        })
    }
}

/// The error for an item, a parameter or a field that has the name of an earlier one.
pub fn declared_twice<S>(name: &str, again: S, first: S) -> Diagnostic<S> {
    Diagnostic::error(ErrorCode::DuplicateName, again, format!("`{name}` is declared twice"))
        .with_label("declared again here")
        .with_secondary(first, "first declared here")
        .with_help("rename or remove one of them")
}
