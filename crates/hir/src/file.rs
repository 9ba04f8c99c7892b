//! Source files: their text, their items and the names that these declare.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ambit_syntax::{DecodeError, Parse, ParseCache};
use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};

use crate::item::ItemKey;
use crate::{
    Database, Db, Diagnostic, FileDiagnostic, FileSpan, ItemId, ItemKind, ItemSpan, Mistake, Span,
    ast, imports,
};

const SHELF_ITEMS: usize = 64;

#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub struct SourceFile {
    /// As it was given; an import's is its importer's folder and then `name.amb`.
    #[returns(deref)]
    pub path: PathBuf,
    #[returns(copy)]
    role: Role,
    contents: Contents,
    /// Only spares work: it never changes what the file parses as.
    parse_cache: ParseCache,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Module,
    /// An entry of `ambit eval`, which sees the items of the entries before it.
    Entry {
        previous: Option<SourceFile>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Contents {
    Text(Arc<str>),
    Undecodable(Box<DecodeError>),
    Unreadable(String),
}

impl Contents {
    pub(crate) fn decode(read: io::Result<Vec<u8>>) -> Self {
        match read {
            Ok(bytes) => ambit_syntax::decode(&bytes)
                .map_or_else(Self::Undecodable, |text| Self::Text(text.into())),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Self::Unreadable("there is no such file".into())
            }
            Err(error) => Self::Unreadable(error.to_string()),
        }
    }
}

impl SourceFile {
    /// An entry of `ambit eval`: either items, or statements that make up one nameless item.
    pub fn entry(db: &dyn Db, name: &str, text: &str, previous: Option<SourceFile>) -> Self {
        let contents = Contents::Text(ambit_syntax::normalise(text).into());
        Self::create(db, name.as_ref(), Role::Entry { previous }, contents)
    }

    /// The decoded text, which all spans refer to. It is empty if the file cannot be read.
    pub fn text(self, db: &dyn Db) -> &str {
        match self.contents(db) {
            Contents::Text(text) => text,
            Contents::Undecodable(error) => &error.text,
            Contents::Unreadable(_) => "",
        }
    }

    /// Why the loader could not read the file.
    pub fn read_error(self, db: &dyn Db) -> Option<&str> {
        read_error(db, self).as_deref()
    }

    /// The file's name without its folder and its ending.
    pub fn module_name(self, db: &dyn Db) -> String {
        self.path(db).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// In the order of the source.
    pub fn items(self, db: &dyn Db) -> &[ItemId] {
        &scope(db, self).items
    }

    /// The item that `name` stands for at the top level of this file.
    pub fn lookup(self, db: &dyn Db, name: &str) -> Option<ItemId> {
        self.with_previous(db).find_map(|file| scope(db, file).names.get(name).copied())
    }

    /// Every item that [`Self::lookup`] can find.
    pub fn named_items(self, db: &dyn Db) -> impl Iterator<Item = ItemId> {
        let items = self.with_previous(db).flat_map(|file| file.items(db)).copied();
        items.filter(move |&item| self.lookup(db, item.name(db)) == Some(item))
    }

    /// The names that [`Self::lookup`] can find.
    pub fn names(self, db: &dyn Db) -> impl Iterator<Item = &str> {
        self.with_previous(db).flat_map(|file| &scope(db, file).ordered_names).map(|name| &**name)
    }

    pub fn imports(self, db: &dyn Db) -> &[ItemId] {
        imports::imports(db, self)
    }

    /// The function `main`.
    pub fn main(self, db: &dyn Db) -> Option<ItemId> {
        self.lookup(db, "main").filter(|item| item.kind(db) == ItemKind::Function)
    }

    /// The item around a byte offset, and the offset from the item's start.
    pub fn item_at(self, db: &dyn Db, offset: u32) -> Option<(ItemId, u32)> {
        let placed = &self.parse(db).file.items;
        let index = placed.partition_point(|item| item.offset <= offset).checked_sub(1)?;
        let inside = offset - placed[index].offset;
        (inside <= placed[index].item.len).then(|| (self.items(db)[index], inside))
    }

    pub fn parse(self, db: &dyn Db) -> &Parse {
        parse(db, self)
    }

    /// What is wrong with the file's encoding, syntax, top-level names and imports.
    pub fn diagnostics(self, db: &dyn Db) -> Vec<FileDiagnostic> {
        let in_file = |span| FileSpan { file: self, span };
        let mut found = match self.contents(db) {
            Contents::Text(_) => self.parse(db).diagnostics.clone(),
            Contents::Undecodable(error) => vec![error.diagnostic.clone()],
            Contents::Unreadable(reason) => {
                let message = format!("cannot read {}: {reason}", self.path(db).display());
                vec![Diagnostic::error(Mistake::UnreadableFile, Span::default(), message)]
            }
        }
        .into_iter()
        .map(|diagnostic| diagnostic.map_spans(in_file))
        .collect::<Vec<_>>();
        let duplicates = scope(db, self).duplicates.iter().map(|&pair| duplicate(db, pair));
        let about_items = duplicates.chain(imports::diagnostics(db, self));
        found.extend(about_items.map(|found| found.map_spans(|span| span.in_file(db))));
        found
    }

    pub(crate) fn create(db: &dyn Db, path: &Path, role: Role, contents: Contents) -> Self {
        Self::builder(path.to_owned(), role, contents, ParseCache::default())
            .path_durability(Durability::NEVER_CHANGE)
            .role_durability(Durability::NEVER_CHANGE)
            .new(db)
    }

    pub(crate) fn replace(self, db: &mut Database, contents: Contents) -> bool {
        let differs = *self.contents(db) != contents;
        if differs {
            self.set_contents(db).to(contents);
        }
        differs
    }

    /// `None` for an item that an edit has removed.
    pub(crate) fn offset_of(self, db: &dyn Db, item: ItemId) -> Option<u32> {
        let index = *scope(db, self).positions.get(&item)?;
        Some(self.parse(db).file.items[index].offset)
    }

    /// `None` for an item that an edit has removed.
    pub(crate) fn syntax_of(self, db: &dyn Db, item: ItemId) -> Option<&Arc<ast::Item>> {
        let index = *scope(db, self).positions.get(&item)?;
        shelf(db, self, index / SHELF_ITEMS).get(index % SHELF_ITEMS)
    }

    /// [`Self::lookup`] for many names.
    pub(crate) fn resolver(self, db: &dyn Db) -> impl Fn(&str) -> Option<ItemId> {
        let scopes: Vec<_> = self.with_previous(db).map(|file| scope(db, file)).collect();
        move |name| scopes.iter().find_map(|scope| scope.names.get(name).copied())
    }

    fn with_previous(self, db: &dyn Db) -> impl Iterator<Item = SourceFile> {
        std::iter::successors(Some(self), move |file| match file.role(db) {
            Role::Module => None,
            Role::Entry { previous } => previous,
        })
    }
}

#[salsa::tracked]
fn read_error(db: &dyn Db, file: SourceFile) -> Option<String> {
    match file.contents(db) {
        Contents::Unreadable(reason) => Some(reason.clone()),
        Contents::Text(_) | Contents::Undecodable(_) => None,
    }
}

#[salsa::tracked(no_eq)]
fn parse(db: &dyn Db, file: SourceFile) -> Parse {
    match (file.contents(db), file.role(db)) {
        (Contents::Text(text), Role::Module) => file.parse_cache(db).parse(text),
        (Contents::Text(text), Role::Entry { .. }) => ambit_syntax::parse_entry(text),
        (Contents::Undecodable(_) | Contents::Unreadable(_), _) => Parse::default(),
    }
}

/// A run of neighbouring items. After an edit, only the items on its shelf are fetched again.
#[salsa::tracked]
fn shelf(db: &dyn Db, file: SourceFile, number: usize) -> Vec<Arc<ast::Item>> {
    let placed = file.parse(db).file.items.chunks(SHELF_ITEMS).nth(number).unwrap_or_default();
    placed.iter().map(|placed| placed.item.clone()).collect()
}

/// All that [`scope`] is made from, and far cheaper to make again.
#[salsa::tracked]
fn outline(db: &dyn Db, file: SourceFile) -> Vec<(Arc<str>, ItemKind)> {
    let items = file.parse(db).file.items.iter().map(|placed| &placed.item);
    items.map(|item| (item.name.text.clone(), ItemKind::of(item))).collect()
}

/// The items of a file, without anything that an edit inside one of them changes.
#[derive(Default, PartialEq, Eq)]
struct Scope {
    items: Vec<ItemId>,
    positions: FxHashMap<ItemId, usize>,
    names: FxHashMap<Arc<str>, ItemId>,
    ordered_names: Vec<Arc<str>>,
    /// Each with the item that had the name first.
    duplicates: Vec<(ItemId, ItemId)>,
}

#[salsa::tracked]
fn scope(db: &dyn Db, file: SourceFile) -> Scope {
    let mut scope = Scope::default();
    let mut repeats = FxHashMap::default();
    for (position, &(ref name, kind)) in outline(db, file).iter().enumerate() {
        let repeat = *repeats.entry((name, kind)).and_modify(|count| *count += 1).or_insert(0);
        let item = ItemId::intern(db, ItemKey { file, kind, name: name.clone(), repeat });
        scope.items.push(item);
        scope.positions.insert(item, position);
        if matches!(kind, ItemKind::Test | ItemKind::Bench) || matches!(&**name, "" | "_") {
            continue;
        }
        let first = *scope.names.entry(name.clone()).or_insert(item);
        if first == item {
            scope.ordered_names.push(name.clone());
        } else {
            scope.duplicates.push((item, first));
        }
    }
    scope
}

fn duplicate(db: &dyn Db, (item, first): (ItemId, ItemId)) -> Diagnostic<ItemSpan> {
    let message = format!("`{}` is declared twice", item.name(db));
    Diagnostic::error(Mistake::DuplicateName, item.name_span(db), message)
        .with_label("declared again here")
        .with_secondary(first.name_span(db), "first declared here")
        .with_help("rename or remove one of them")
}
