//! The workspace as one request sees it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use ambit_hir::{Database, Db, FileSpan, ItemId, ItemSpan, SourceFile};
use lsp_types::{
    Location, Range, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit, Uri,
    WorkspaceEdit,
};

use crate::uri;
use crate::workspace::Document;

pub struct Snapshot {
    pub db: Database,
    pub open: Arc<BTreeMap<PathBuf, Document>>,
    pub spellings: Arc<BTreeMap<PathBuf, Uri>>,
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

    /// As the editor spells the file, or failing that its folder.
    pub fn uri(&self, file: SourceFile) -> Uri {
        let path = file.path(&self.db);
        let mut neighbours = self.spellings.iter().filter(|(it, _)| it.parent() == path.parent());
        let named = self.spellings.get(path).cloned();
        named
            .or_else(|| neighbours.find_map(|(_, neighbour)| uri::beside(neighbour, path)))
            .unwrap_or_else(|| uri::from_path(path))
    }

    pub fn range(&self, span: ItemSpan) -> Range {
        self.file_range(span.in_file(&self.db))
    }

    pub fn location(&self, span: FileSpan) -> Location {
        Location::new(self.uri(span.file), self.file_range(span))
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

    /// The file as the editor has it, or else the disk. The database holds it decoded.
    pub fn original(&self, file: SourceFile) -> Vec<u8> {
        let path = file.path(&self.db);
        match self.open.get(path) {
            Some(document) => document.text.as_bytes().into(),
            None => ambit_sources::read(path).unwrap_or_default(),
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
