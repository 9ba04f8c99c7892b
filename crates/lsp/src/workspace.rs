//! The database, and which of its files the editor holds instead of the disk.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use ambit_hir::{Database, Db};
use lsp_types::Uri;
use salsa::Database as _;

use crate::snapshot::Snapshot;
use crate::std_folder::StdFolder;
use crate::uri;

/// A file's text as the editor holds it: with its byte-order mark and its own line ends.
#[derive(Clone)]
pub struct Document {
    pub version: i32,
    pub text: Arc<str>,
}

pub struct Workspace {
    db: Database,
    open: Arc<BTreeMap<PathBuf, Document>>,
    /// How the editor spells each file that it has named, closed ones too.
    spellings: Arc<BTreeMap<PathBuf, Uri>>,
    std_folder: Arc<StdFolder>,
    /// Whether anything has changed since the diagnostics were last asked for.
    pub is_changed: bool,
}

impl Workspace {
    pub fn new(cache: Option<PathBuf>) -> Self {
        Workspace {
            db: ambit_sources::on_disk(),
            open: Arc::default(),
            spellings: Arc::default(),
            std_folder: StdFolder::new(cache).into(),
            is_changed: false,
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            db: self.db.clone(),
            open: self.open.clone(),
            spellings: self.spellings.clone(),
            std_folder: self.std_folder.clone(),
        }
    }

    pub fn edit(&mut self, uri: Uri, version: i32, text: &str) {
        let path = uri::to_path(&uri);
        // A copy of the library is only to be read.
        if self.std_folder.original(&path).is_some() {
            return;
        }
        self.begin_change();
        self.db.set_file(&path, text);
        Arc::make_mut(&mut self.open).insert(path.clone(), Document { version, text: text.into() });
        Arc::make_mut(&mut self.spellings).insert(path, uri);
    }

    /// Notes the spelling in a request. An open document keeps the one that it was opened with.
    pub fn mention(&mut self, uri: Uri) {
        let path = uri::to_path(&uri);
        if !self.open.contains_key(&path) {
            Arc::make_mut(&mut self.spellings).insert(path, uri);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.begin_change();
        Arc::make_mut(&mut self.open).remove(&uri::to_path(uri));
        self.reload();
    }

    /// Reads the files that are not open from the disk again.
    pub fn reload(&mut self) {
        self.is_changed |= self.db.relink();
        let open = Vec::from_iter(self.open.keys().map(|path| self.db.file(path)));
        for file in self.db.known_files() {
            let path = file.path(&self.db).to_owned();
            if !open.contains(&self.db.file(&path)) {
                self.is_changed |= self.db.reload(&path);
            }
        }
    }

    /// Waits for the snapshots to end, so that nothing older is published after this change.
    fn begin_change(&mut self) {
        self.db.trigger_cancellation();
        self.is_changed = true;
    }
}
