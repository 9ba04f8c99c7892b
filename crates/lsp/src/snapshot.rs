//! The workspace as one request sees it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use ambit_hir::{Database, Db, FileSpan, ItemId, ItemSpan, SourceFile};
use lsp_types::{
    Location, Range, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit, Uri,
    WorkspaceEdit,
};

use crate::workspace::Documents;
use crate::{position, uri};

pub struct Snapshot {
    pub db: Database,
    pub open: Arc<Documents>,
}

/// A place in an item. The offset counts from the item's start.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub item: ItemId,
    pub offset: u32,
}

impl Snapshot {
    pub fn file(&self, document: &TextDocumentIdentifier) -> SourceFile {
        self.db.file(&uri::to_path(&document.uri))
    }

    pub fn place(&self, at: &TextDocumentPositionParams) -> (SourceFile, u32) {
        let file = self.file(&at.text_document);
        (file, position::offset(&self.db, file, at.position))
    }

    /// `None` between items. Blanks after an item belong to it, as they do after an unfinished `f(1,`.
    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Option<Cursor> {
        let (file, offset) = self.place(at);
        let before_blanks =
            file.text(&self.db)[..offset as usize].trim_end_matches(' ').len() as u32;
        let (item, _) = file.item_at(&self.db, offset).or(file.item_at(&self.db, before_blanks))?;
        Some(Cursor { item, offset: offset - item.offset(&self.db) })
    }

    pub fn uri(&self, file: SourceFile) -> Uri {
        let path = file.path(&self.db);
        self.open.get(path).map_or_else(|| uri::from_path(path), |open| open.uri.clone())
    }

    pub fn range(&self, span: ItemSpan) -> Range {
        position::range(&self.db, span.in_file(&self.db))
    }

    pub fn location(&self, span: FileSpan) -> Location {
        Location::new(self.uri(span.file), position::range(&self.db, span))
    }

    /// The source files in the folder of `file`, itself included. No other file can import it.
    pub fn neighbours(&self, file: SourceFile) -> Vec<SourceFile> {
        let path = file.path(&self.db);
        let entries = path.parent().and_then(|folder| folder.read_dir().ok());
        let saved = entries.into_iter().flatten().flatten().map(|entry| entry.path());
        let open = self.open.keys().filter(|other| other.parent() == path.parent()).cloned();
        let sources =
            saved.filter(|path| path.extension() == Some("amb".as_ref()) && path.is_file());
        let paths: BTreeSet<PathBuf> = sources.chain(open).chain([path.to_owned()]).collect();
        paths.iter().map(|path| self.db.file(path)).collect()
    }

    /// Groups replacements by their document.
    pub fn edit<'a>(&self, edits: impl Iterator<Item = (FileSpan, &'a str)>) -> WorkspaceEdit {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for (span, replacement) in edits {
            let range = position::range(&self.db, span);
            by_file.entry(span.file).or_default().push(TextEdit::new(range, replacement.into()));
        }
        let by_uri = by_file.into_iter().map(|(file, edits)| (self.uri(file), edits));
        WorkspaceEdit::new(by_uri.collect())
    }
}
