//! The workspace as one request sees it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use ambit_hir::{Database, Db, FileSpan, ItemId, ItemSpan, SourceFile};
use lsp_types::{
    Location, Range, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit, Uri,
    WorkspaceEdit,
};

use crate::std_folder::StdFolder;
use crate::uri;
use crate::workspace::Document;

pub struct Snapshot {
    pub db: Database,
    pub open: Arc<BTreeMap<PathBuf, Document>>,
    pub spellings: Arc<BTreeMap<PathBuf, Uri>>,
    pub std_folder: Arc<StdFolder>,
}

/// A place in an item. The offset counts from the item's start.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub item: ItemId,
    pub offset: u32,
}

impl Snapshot {
    pub fn file(&self, document: &TextDocumentIdentifier) -> SourceFile {
        let path = uri::to_path(&document.uri);
        self.db.file(&self.std_folder.original(&path).unwrap_or(path))
    }

    pub fn place(&self, at: &TextDocumentPositionParams) -> (SourceFile, u32) {
        let file = self.file(&at.text_document);
        (file, self.offset(file, at.position))
    }

    /// `None` between items. Blanks after an item belong to it, as they do after an unfinished `f(1,`.
    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Option<Cursor> {
        let (file, offset) = self.place(at);
        let before_blanks =
            file.text(&self.db)[..offset as usize].trim_end_matches(' ').len() as u32;
        let (item, _) = file.item_at(&self.db, offset).or(file.item_at(&self.db, before_blanks))?;
        Some(Cursor { item, offset: offset - item.offset(&self.db) })
    }

    /// As the editor spells the file, or failing that the nearest folder above it.
    pub fn uri(&self, file: SourceFile) -> Uri {
        if let Some(spelling) = self.entry(&self.spellings, file) {
            return spelling.clone();
        }
        let copy = self.std_folder.on_disk(&self.db, file);
        let path = copy.as_deref().unwrap_or(file.path(&self.db));
        let shared = |other: &PathBuf| other.iter().zip(path).take_while(|(a, b)| a == b).count();
        let nearest = self.spellings.iter().max_by_key(|(other, _)| shared(other));
        nearest
            .and_then(|(_, known)| uri::near(known, path))
            .unwrap_or_else(|| uri::from_path(path))
    }

    /// The file as the editor has it, if it is open.
    pub fn document(&self, file: SourceFile) -> Option<&Document> {
        self.entry(&self.open, file)
    }

    /// The editor's path may lead to the file through a link, or the other way round.
    fn entry<'a, T>(&self, by_path: &'a BTreeMap<PathBuf, T>, file: SourceFile) -> Option<&'a T> {
        let (db, path) = (&self.db, file.path(&self.db));
        let is_same = |(other, _): &(&PathBuf, _)| db.real_path(other) == db.real_path(path);
        by_path.get(path).or_else(|| by_path.iter().find(is_same).map(|(_, found)| found))
    }

    pub fn range(&self, span: ItemSpan) -> Range {
        self.file_range(span.in_file(&self.db))
    }

    pub fn location(&self, span: FileSpan) -> Location {
        Location::new(self.uri(span.file), self.file_range(span))
    }

    /// The file as the editor has it, or else the disk. The database holds it decoded.
    pub fn original(&self, file: SourceFile) -> Vec<u8> {
        match self.document(file) {
            Some(document) => document.text.as_bytes().into(),
            None => ambit_sources::read(file.path(&self.db)).unwrap_or_default(),
        }
    }

    /// Every edit is made here, so that it has the file's own line ends.
    pub fn text_edit(&self, span: FileSpan, replacement: &str) -> TextEdit {
        let text = if replacement.contains('\n') {
            replacement.replace('\n', ambit_syntax::line_end(&self.original(span.file)))
        } else {
            replacement.into()
        };
        TextEdit::new(self.file_range(span), text)
    }

    /// Groups replacements by their document.
    pub fn edit<'a>(&self, edits: impl Iterator<Item = (FileSpan, &'a str)>) -> WorkspaceEdit {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for (span, replacement) in edits {
            by_file.entry(span.file).or_default().push(self.text_edit(span, replacement));
        }
        let by_uri = by_file.into_iter().map(|(file, edits)| (self.uri(file), edits));
        WorkspaceEdit::new(by_uri.collect())
    }
}
