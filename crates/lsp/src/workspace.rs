//! The database, and which of its files the editor holds instead of the disk.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ambit_hir::Database;
use ambit_syntax::MAX_SOURCE_BYTES;
use lsp_types::Uri;
use salsa::Database as _;

use crate::snapshot::Snapshot;
use crate::uri;

pub type Documents = BTreeMap<PathBuf, Document>;

#[derive(Clone)]
pub struct Document {
    /// As the editor spells it.
    pub uri: Uri,
    pub version: i32,
}

pub struct Workspace {
    db: Database,
    open: Arc<Documents>,
    /// Whether anything has changed since the diagnostics were last asked for.
    pub is_changed: bool,
}

impl Workspace {
    pub fn new() -> Self {
        Workspace { db: Database::new(read), open: Arc::default(), is_changed: false }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { db: self.db.clone(), open: self.open.clone() }
    }

    pub fn edit(&mut self, document: Document, text: String) {
        let path = uri::to_path(&document.uri);
        self.begin_change();
        self.db.set_file(&path, text);
        Arc::make_mut(&mut self.open).insert(path, document);
    }

    pub fn close(&mut self, uri: &Uri) {
        self.begin_change();
        Arc::make_mut(&mut self.open).remove(&uri::to_path(uri));
        self.reload();
    }

    /// Reads the files that are not open from the disk again.
    pub fn reload(&mut self) {
        let files = self.db.known_files().into_iter();
        let paths: Vec<PathBuf> = files.map(|file| file.path(&self.db).to_owned()).collect();
        for path in paths.iter().filter(|&path| !self.open.contains_key(path)) {
            self.is_changed |= self.db.reload(path);
        }
    }

    /// Waits for the snapshots to end, so that nothing older is published after this change.
    fn begin_change(&mut self) {
        self.db.trigger_cancellation();
        self.is_changed = true;
    }
}

/// One byte beyond the limit is enough to refuse a file.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
