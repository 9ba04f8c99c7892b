//! The database: the inputs, and the way to read more of them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};

use crate::file::{Contents, Role};
use crate::item::ItemKey;
use crate::{ItemId, SourceFile};

/// About ten seconds of compile-time evaluation.
pub const DEFAULT_STEP_BUDGET: u64 = 200_000_000;

/// Reads a file that the database has not been given. `|path| std::fs::read(path)` is one.
pub type Loader = dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync;

/// The options that change what a program means, or whether it compiles.
#[salsa::input(singleton)]
pub struct Settings {
    /// The width of `usize` on the target.
    #[returns(copy)]
    pub pointer_bits: u32,
    /// The number of steps that one constant may take.
    #[returns(copy)]
    pub step_budget: u64,
}

#[salsa::db]
pub trait Db: salsa::Database {
    /// The file at `path`, read through the loader the first time. It may be unreadable.
    fn file(&self, path: &Path) -> SourceFile;

    #[doc(hidden)]
    fn shared(&self) -> &Shared;
}

/// A clone is a snapshot for another thread: a change waits until all clones are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    shared: Arc<Shared>,
}

/// Tables that only grow, so that reading them needs no tracking.
pub struct Shared {
    loader: Box<Loader>,
    files: Mutex<FxHashMap<PathBuf, SourceFile>>,
    items: Mutex<FxHashMap<ItemKey, ItemId>>,
}

impl Database {
    /// A database for a 64-bit target.
    pub fn new(loader: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static) -> Self {
        Self::build(Box::new(loader), salsa::Storage::default())
    }

    /// A database without a loader that tells `observer` of each query that it executes.
    pub fn observed(observer: impl Fn(String) + Send + Sync + 'static) -> Self {
        let on_event = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observer(format!("{database_key:?}"));
            }
        };
        Self::build(Box::new(no_files), salsa::Storage::new(Some(Box::new(on_event))))
    }

    fn build(loader: Box<Loader>, storage: salsa::Storage<Self>) -> Self {
        let shared = Shared { loader, files: Mutex::default(), items: Mutex::default() };
        let db = Self { storage, shared: Arc::new(shared) };
        let _ = Settings::builder(64, DEFAULT_STEP_BUDGET).durability(Durability::HIGH).new(&db);
        db
    }

    pub fn set_pointer_bits(&mut self, bits: u32) {
        Settings::get(self).set_pointer_bits(self).to(bits);
    }

    pub fn set_step_budget(&mut self, steps: u64) {
        Settings::get(self).set_step_budget(self).to(steps);
    }

    /// Gives the file at `path` these contents, whatever the loader would read.
    pub fn set_file(&mut self, path: &Path, bytes: impl Into<Vec<u8>>) -> SourceFile {
        self.set_contents(path, Contents::decode(Ok(bytes.into()))).0
    }

    /// Reads the file through the loader again, and says whether it has changed.
    pub fn reload(&mut self, path: &Path) -> bool {
        let contents = Contents::decode((self.shared.loader)(path));
        self.set_contents(path, contents).1
    }

    /// Every file that was given or asked for, unreadable ones too, in no particular order.
    pub fn known_files(&self) -> Vec<SourceFile> {
        lock(&self.shared.files).values().copied().collect()
    }

    fn set_contents(&mut self, path: &Path, contents: Contents) -> (SourceFile, bool) {
        let known = lock(&self.shared.files).get(path).copied();
        let Some(file) = known else {
            let file = SourceFile::create(self, path, Role::Module, contents);
            lock(&self.shared.files).insert(path.to_owned(), file);
            return (file, true);
        };
        (file, file.replace(self, contents))
    }
}

/// A database that knows only the files given to [`Database::set_file`].
impl Default for Database {
    fn default() -> Self {
        Self::new(no_files)
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, path: &Path) -> SourceFile {
        *lock(&self.shared.files).entry(path.to_owned()).or_insert_with(|| {
            let contents = Contents::decode((self.shared.loader)(path));
            SourceFile::create(self, path, Role::Module, contents)
        })
    }

    fn shared(&self) -> &Shared {
        &self.shared
    }
}

impl Shared {
    pub(crate) fn items(&self) -> MutexGuard<'_, FxHashMap<ItemKey, ItemId>> {
        lock(&self.items)
    }
}

fn no_files(_: &Path) -> io::Result<Vec<u8>> {
    Err(io::ErrorKind::NotFound.into())
}

/// A cancelled query unwinds, but never leaves one of these tables half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
