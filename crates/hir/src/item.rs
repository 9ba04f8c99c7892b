//! Items: the unit that every later stage works on.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::Durability;
use salsa::plumbing::AsId;

use crate::{Db, FileSpan, ItemSpan, Location, SourceFile, Span, ast};

/// A function or method, constant, type, struct, enum, error, import, test or benchmark.
///
/// It stays the same across edits for as long as its file, kind and name do.
#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub struct ItemId {
    key: ItemKey,
}

pub type Mentions = FxHashMap<Arc<str>, ItemId>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ItemKey {
    pub(crate) file: SourceFile,
    pub(crate) kind: ItemKind,
    pub(crate) name: Arc<str>,
    /// For a method, the name of its type.
    pub(crate) receiver: Option<Arc<str>>,
    /// How many items of the file before this one have the same kind, receiver and name.
    pub(crate) repeat: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    /// Also a method.
    Function,
    Const,
    TypeAlias,
    /// `type Usd = distinct …`
    Distinct,
    Struct,
    Enum,
    Error,
    Import,
    Test,
    Bench,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ItemFlags {
    pub is_pub: bool,
    pub is_proven: bool,
    pub is_export: bool,
    pub is_extern: bool,
    /// Whether a function or a struct has a `where`.
    pub has_condition: bool,
    /// Whether it has compile-time parameters, or is a method of a type that has.
    pub is_generic: bool,
}

impl ItemId {
    /// A number that no other item of this database has. It depends on the order of queries.
    pub fn index(self) -> u32 {
        self.as_id().index()
    }

    /// For a test or a benchmark, its title.
    pub fn name(self, db: &dyn Db) -> &str {
        &self.key(db).name
    }

    /// For a method, the name of its type, as [`ast::Method::type_name`] has it.
    pub fn receiver(self, db: &dyn Db) -> Option<&str> {
        self.key(db).receiver.as_deref()
    }

    /// Its name; for a method, `Type.name`.
    pub fn qualified_name(self, db: &dyn Db) -> Cow<'_, str> {
        match self.receiver(db) {
            Some(receiver) => format!("{receiver}.{}", self.name(db)).into(),
            None => self.name(db).into(),
        }
    }

    pub fn kind(self, db: &dyn Db) -> ItemKind {
        self.key(db).kind
    }

    pub fn file(self, db: &dyn Db) -> SourceFile {
        self.key(db).file
    }

    pub fn flags(self, db: &dyn Db) -> ItemFlags {
        flags(db, self)
    }

    pub fn docs(self, db: &dyn Db) -> Option<&str> {
        self.syntax(db).docs.as_deref()
    }

    /// A query that reads this runs again after any edit inside the item.
    pub fn syntax(self, db: &dyn Db) -> &ast::Item {
        syntax(db, self)
    }

    /// The items that the names inside this one stand for, where no variable hides them.
    /// Unlike [`SourceFile::lookup`], it stays the same when other items come and go.
    pub fn mentions(self, db: &dyn Db) -> &Mentions {
        mentions(db, self)
    }

    /// The source text under an item-relative span.
    pub fn text(self, db: &dyn Db, span: Span) -> &str {
        source(db, self).get(span.range()).unwrap_or_default()
    }

    /// Where the item starts in its file. A query that reads this runs again after every edit.
    pub fn offset(self, db: &dyn Db) -> u32 {
        self.file(db).offset_of(db, self).unwrap_or(0)
    }

    pub fn at(self, span: Span) -> ItemSpan {
        ItemSpan { item: self, span }
    }

    pub fn name_span(self, db: &dyn Db) -> ItemSpan {
        self.at(self.syntax(db).name.span)
    }

    pub fn file_span(self, db: &dyn Db, span: Span) -> FileSpan {
        FileSpan { file: self.file(db), span: span.shifted(self.offset(db)) }
    }

    /// The file, line and column at which an item-relative span starts.
    pub fn location(self, db: &dyn Db, span: Span) -> Location<'_> {
        self.file_span(db, span).location(db)
    }

    pub(crate) fn intern(db: &dyn Db, key: ItemKey) -> Self {
        let create =
            |key: &ItemKey| Self::builder(key.clone()).durability(Durability::NEVER_CHANGE).new(db);
        *db.shared().items().entry(key).or_insert_with_key(create)
    }
}

impl ItemKind {
    pub fn is_type(self) -> bool {
        matches!(self, Self::TypeAlias | Self::Distinct | Self::Struct | Self::Enum)
    }

    /// How a message names it: "a function".
    pub fn described(self) -> &'static str {
        match self {
            Self::Function => "a function",
            Self::Const => "a constant",
            Self::TypeAlias | Self::Distinct => "a type",
            Self::Enum => "an enum",
            Self::Struct => "a struct",
            Self::Error => "an error",
            Self::Import => "a module",
            Self::Test => "a test",
            Self::Bench => "a benchmark",
        }
    }

    pub(crate) fn of(item: &ast::Item) -> Self {
        match item.kind {
            ast::ItemKind::Function(_) => Self::Function,
            ast::ItemKind::Const { .. } => Self::Const,
            ast::ItemKind::TypeAlias { is_distinct: false, .. } => Self::TypeAlias,
            ast::ItemKind::TypeAlias { is_distinct: true, .. } => Self::Distinct,
            ast::ItemKind::Enum { .. } => Self::Enum,
            ast::ItemKind::Struct { .. } => Self::Struct,
            ast::ItemKind::Error { .. } => Self::Error,
            ast::ItemKind::Import { .. } => Self::Import,
            ast::ItemKind::Test { .. } => Self::Test,
            ast::ItemKind::Bench { .. } => Self::Bench,
        }
    }
}

#[salsa::tracked(returns(deref))]
fn syntax(db: &dyn Db, item: ItemId) -> Arc<ast::Item> {
    if let Some(syntax) = item.file(db).syntax_of(db, item) {
        return syntax.clone();
    }
    // The item is gone, but results that mention it are still being tested for changes.
    Arc::new(ast::Item {
        name: ast::Name { text: item.key(db).name.clone(), span: Span::default() },
        generics: Vec::new(),
        kind: ast::ItemKind::Error { parts: Vec::new() },
        is_pub: false,
        docs: None,
        len: 0,
        has_errors: true,
        exprs: Default::default(),
        patterns: Default::default(),
    })
}

#[salsa::tracked]
fn mentions(db: &dyn Db, item: ItemId) -> Mentions {
    let lookup = item.file(db).lookup_many(db);
    let mention = |expr: &ast::Expr| match &expr.kind {
        ast::ExprKind::Name(name) => lookup(name).map(|found| (name.clone(), found)),
        _ => None,
    };
    item.syntax(db).exprs.values().filter_map(mention).collect()
}

/// A copy of the item's text, so that what quotes it outlasts an edit elsewhere in the file.
#[salsa::tracked(returns(deref))]
fn source(db: &dyn Db, item: ItemId) -> Box<str> {
    let FileSpan { file, span } = item.file_span(db, Span::new(0, item.syntax(db).len));
    file.text(db).get(span.range()).unwrap_or_default().into()
}

#[salsa::tracked(returns(copy))]
fn flags(db: &dyn Db, item: ItemId) -> ItemFlags {
    let syntax = item.syntax(db);
    let common = ItemFlags {
        is_pub: syntax.is_pub,
        has_condition: syntax.condition().is_some(),
        is_generic: syntax.is_generic(),
        ..ItemFlags::default()
    };
    let ast::ItemKind::Function(function) = &syntax.kind else { return common };
    ItemFlags {
        is_proven: function.is_proven,
        is_export: function.linkage == ast::Linkage::Export,
        is_extern: function.linkage == ast::Linkage::Extern,
        ..common
    }
}
