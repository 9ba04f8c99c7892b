//! Source files: their text and their syntax.

use std::io;
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ambit_syntax::{DecodeError, Parse, ParseCache};
use salsa::{Durability, Setter};

use crate::{
    Database, Db, Diagnostic, ErrorCode, FileDiagnostic, FileSpan, ItemId, Package, Span, ast,
    imports,
};

const GROUP_LEN: usize = 64;

const NO_SUCH_FILE: &str = "there is no such file";

#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub struct SourceFile {
    /// As it was first spelt; an import's starts from its importer's folder.
    #[returns(deref)]
    pub path: PathBuf,
    #[returns(copy)]
    role: Role,
    contents: Contents,
    /// Only spares work: it never changes what the file parses as.
    parse_cache: ParseCache,
    /// The entry of `ambit eval` after this one, which may add methods to its types.
    #[returns(copy)]
    #[default]
    next_entry: Option<SourceFile>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Module,
    /// A module of the standard library.
    Std,
    /// An example from a doc comment, which sees the items of the documented file.
    Example {
        of: SourceFile,
    },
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
    Missing,
}

impl Contents {
    pub(crate) fn decode(read: io::Result<Vec<u8>>) -> Self {
        match read {
            Ok(bytes) => ambit_syntax::decode(&bytes)
                .map_or_else(Self::Undecodable, |text| Self::Text(text.into())),
            Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Self::Missing,
            Err(error) => {
                let words = error.to_string();
                Self::Unreadable(words.split(" (os error").next().unwrap_or_default().into())
            }
        }
    }
}

impl SourceFile {
    /// The folder of the standard library, in paths and so in messages.
    pub const STD_FOLDER: &str = "<std>";

    /// The module `std.name`, where the name may have dots. It is read on the first call.
    pub fn std_module(db: &dyn Db, name: &str) -> Option<Self> {
        let path = format!("{}/{}.amb", Self::STD_FOLDER, name.replace('.', "/"));
        Some(db.file(path.as_ref())).filter(|file| file.exists(db))
    }

    /// Whether it is a module of the standard library.
    pub fn is_std(self, db: &dyn Db) -> bool {
        self.role(db) == Role::Std
    }

    /// What follows `std.` in an import of this file.
    pub fn std_name(self, db: &dyn Db) -> Option<String> {
        let path = self.path(db).strip_prefix(Self::STD_FOLDER).ok()?.with_extension("");
        Some(path.to_string_lossy().replace('/', "."))
    }

    /// A file that exists may still be unreadable.
    pub fn exists(self, db: &dyn Db) -> bool {
        self.read_error(db) != Some(NO_SUCH_FILE)
    }

    /// An entry of `ambit eval`: either items, or statements that make up one nameless item.
    /// It takes the place of any other that followed `previous`.
    pub fn entry(db: &mut Database, name: &str, text: &str, previous: Option<SourceFile>) -> Self {
        let contents = Contents::Text(ambit_syntax::normalise(text).into());
        let entry = Self::create(db, name.as_ref(), Role::Entry { previous }, contents);
        if let Some(previous) = previous {
            previous.set_next_entry(db).to(Some(entry));
        }
        entry
    }

    /// The newest entry of its `ambit eval`. Any other file is its own.
    pub fn latest(self, db: &dyn Db) -> SourceFile {
        std::iter::successors(Some(self), |file| file.next_entry(db)).last().unwrap_or(self)
    }

    /// Whether the two count as one file, as the entries of one `ambit eval` do.
    pub fn is_one_with(self, db: &dyn Db, other: SourceFile) -> bool {
        self == other || self.latest(db) == other.latest(db)
    }

    /// The decoded text, which all spans refer to. It is empty if the file cannot be read.
    pub fn text(self, db: &dyn Db) -> &str {
        match self.contents(db) {
            Contents::Text(text) => text,
            Contents::Undecodable(error) => &error.text,
            Contents::Unreadable(_) | Contents::Missing => "",
        }
    }

    /// Why the loader could not read the file.
    pub fn read_error(self, db: &dyn Db) -> Option<&str> {
        read_error(db, self).as_deref()
    }

    /// The file's name without its folder and its ending. A package's program and its library
    /// have the name of the package.
    pub fn module_name(self, db: &dyn Db) -> String {
        let stem = self.path(db).file_stem().unwrap_or_default().to_string_lossy();
        let package = matches!(&*stem, "main" | "lib").then(|| self.package(db)).flatten();
        let starts_here = |package: &&Package| {
            [package.program_path(), package.library_path()].iter().any(|it| db.file(it) == self)
        };
        package.filter(starts_here).and_then(|package| package.name(db)).unwrap_or(&stem).into()
    }

    pub fn imports(self, db: &dyn Db) -> &[ItemId] {
        imports::imports(db, self)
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
        let own = match self.decoding_error(db) {
            Some(error) => vec![error],
            None => self.parse(db).diagnostics.clone(),
        };
        let mut found = Vec::from_iter(own.into_iter().map(|found| found.map_spans(in_file)));
        let about_items = self.duplicates(db).chain(imports::diagnostics(db, self));
        found.extend(about_items.map(|found| found.map_spans(|span| span.in_file(db))));
        found
    }

    /// Why there is no text to parse.
    pub(crate) fn decoding_error(self, db: &dyn Db) -> Option<Diagnostic> {
        if let Contents::Undecodable(error) = self.contents(db) {
            return Some(error.diagnostic.clone());
        }
        let message = format!("cannot read {}: {}", self.path(db).display(), self.read_error(db)?);
        Some(Diagnostic::error(ErrorCode::UnreadableFile, Span::default(), message))
    }

    pub(crate) fn example(db: &dyn Db, of: SourceFile, text: &str) -> Self {
        Self::create(db, of.path(db), Role::Example { of }, Contents::Text(text.into()))
    }

    /// For an example, the file that it stands in.
    pub(crate) fn documented(self, db: &dyn Db) -> Option<SourceFile> {
        match self.role(db) {
            Role::Example { of } => Some(of),
            Role::Module | Role::Std | Role::Entry { .. } => None,
        }
    }

    pub(crate) fn module(db: &dyn Db, path: &Path, real: &Path, contents: Contents) -> Self {
        if real.starts_with(Self::STD_FOLDER) {
            Self::create(db, real, Role::Std, contents)
        } else {
            Self::create(db, path, Role::Module, contents)
        }
    }

    fn create(db: &dyn Db, path: &Path, role: Role, contents: Contents) -> Self {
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
        let index = self.position_of(db, item)?;
        Some(self.parse(db).file.items[index].offset)
    }

    /// `None` for an item that an edit has removed.
    pub(crate) fn syntax_of(self, db: &dyn Db, item: ItemId) -> Option<&Arc<ast::Item>> {
        let index = self.position_of(db, item)?;
        item_group(db, self, index / GROUP_LEN).get(index % GROUP_LEN)
    }

    /// This file, and then those whose items it sees: the earlier entries, or the documented file.
    pub(crate) fn with_previous(self, db: &dyn Db) -> impl Iterator<Item = SourceFile> {
        std::iter::successors(Some(self), move |file| match file.role(db) {
            Role::Module | Role::Std => None,
            Role::Example { of } => Some(of),
            Role::Entry { previous } => previous,
        })
    }
}

#[salsa::tracked]
fn read_error(db: &dyn Db, file: SourceFile) -> Option<String> {
    match file.contents(db) {
        Contents::Unreadable(reason) => Some(reason.clone()),
        Contents::Missing => Some(NO_SUCH_FILE.into()),
        Contents::Text(_) | Contents::Undecodable(_) => None,
    }
}

#[salsa::tracked(no_eq)]
fn parse(db: &dyn Db, file: SourceFile) -> Parse {
    match (file.contents(db), file.role(db)) {
        (Contents::Text(text), Role::Module | Role::Std | Role::Example { .. }) => {
            file.parse_cache(db).parse(text)
        }
        (Contents::Text(text), Role::Entry { .. }) => ambit_syntax::parse_entry(text),
        (Contents::Undecodable(_) | Contents::Unreadable(_) | Contents::Missing, _) => {
            Parse::default()
        }
    }
}

/// A run of neighbouring items. It stands between the parse and each item's syntax, so that after an
/// edit only the items of one group are compared with what they were.
#[salsa::tracked]
fn item_group(db: &dyn Db, file: SourceFile, number: usize) -> Vec<Arc<ast::Item>> {
    let placed = file.parse(db).file.items.chunks(GROUP_LEN).nth(number).unwrap_or_default();
    placed.iter().map(|placed| placed.item.clone()).collect()
}
