//! The database: the inputs, and the way to read more of them.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};

use crate::file::Contents;
use crate::item::ItemKey;
use crate::{ItemId, SourceFile};

/// About ten seconds of compile-time evaluation.
pub const DEFAULT_STEP_BUDGET: u64 = 200_000_000;

/// Reads the files that the database has not been given.
pub trait Loader: Send + Sync + 'static {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The one name of a file or a folder, however the path to it is spelt. It need not exist.
    fn real_path(&self, path: &Path) -> PathBuf {
        without_dots(&Path::new("/").join(path))
    }

    /// The files of the standard library, which lie in [`SourceFile::STD_FOLDER`].
    fn std_paths(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

/// Where a path leads. It is an input, as a link can be pointed elsewhere.
#[salsa::input]
struct Link {
    #[returns(deref)]
    real: PathBuf,
}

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
    /// All paths to one file give the same [`SourceFile`].
    fn file(&self, path: &Path) -> SourceFile;

    /// See [`Loader::real_path`].
    fn real_path(&self, path: &Path) -> &Path;

    /// Every file of the standard library, in the order of their paths. This reads them all.
    fn std_files(&self) -> Vec<SourceFile>;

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
    loader: Box<dyn Loader>,
    links: Mutex<FxHashMap<PathBuf, Link>>,
    /// By their real paths.
    files: Mutex<FxHashMap<PathBuf, SourceFile>>,
    items: Mutex<FxHashMap<ItemKey, ItemId>>,
}

impl Database {
    /// A database for a 64-bit target.
    pub fn new(loader: impl Loader) -> Self {
        Self::build(Box::new(loader), salsa::Storage::default())
    }

    /// A database without a loader that tells `observer` of each query that it executes.
    pub fn observed(observer: impl Fn(String) + Send + Sync + 'static) -> Self {
        let on_event = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observer(format!("{database_key:?}"));
            }
        };
        Self::build(Box::new(NoFiles), salsa::Storage::new(Some(Box::new(on_event))))
    }

    fn build(loader: Box<dyn Loader>, storage: salsa::Storage<Self>) -> Self {
        let shared = Shared {
            loader,
            links: Mutex::default(),
            files: Mutex::default(),
            items: Mutex::default(),
        };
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
        let contents = Contents::decode(self.shared.loader.read(path));
        self.set_contents(path, contents).1
    }

    /// Follows every known path again, and says whether one leads elsewhere than it did.
    pub fn relink(&mut self) -> bool {
        let links = lock(&self.shared.links).clone();
        let mut has_changed = false;
        for (path, link) in links {
            let real = self.shared.follow(&path);
            if link.real(self) != real {
                link.set_real(self).to(real);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Every file that was given or asked for, unreadable ones too, in no particular order.
    pub fn known_files(&self) -> Vec<SourceFile> {
        lock(&self.shared.files).values().copied().collect()
    }

    fn set_contents(&mut self, path: &Path, contents: Contents) -> (SourceFile, bool) {
        let real = self.real_path(path).to_owned();
        let known = lock(&self.shared.files).get(&real).copied();
        let Some(file) = known else {
            let file = SourceFile::module(self, path, &real, contents);
            lock(&self.shared.files).insert(real, file);
            return (file, true);
        };
        (file, file.replace(self, contents))
    }
}

/// A database that knows only the files given to [`Database::set_file`], and no standard library.
impl Default for Database {
    fn default() -> Self {
        Self::new(NoFiles)
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, path: &Path) -> SourceFile {
        let real = self.real_path(path);
        *lock(&self.shared.files).entry(real.to_owned()).or_insert_with(|| {
            SourceFile::module(self, path, real, Contents::decode(self.shared.loader.read(path)))
        })
    }

    fn real_path(&self, path: &Path) -> &Path {
        let follow = || Link::new(self, self.shared.follow(path));
        let link = *lock(&self.shared.links).entry(path.to_owned()).or_insert_with(follow);
        link.real(self)
    }

    fn std_files(&self) -> Vec<SourceFile> {
        self.shared.loader.std_paths().iter().map(|path| self.file(path)).collect()
    }

    fn shared(&self) -> &Shared {
        &self.shared
    }
}

impl Shared {
    pub(crate) fn items(&self) -> MutexGuard<'_, FxHashMap<ItemKey, ItemId>> {
        lock(&self.items)
    }

    fn follow(&self, path: &Path) -> PathBuf {
        if path.starts_with(SourceFile::STD_FOLDER) {
            return path.to_owned();
        }
        self.loader.real_path(path)
    }
}

struct NoFiles;

impl Loader for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// Drops each `.`, and each `..` with the name before it, as if there were no links.
pub(crate) fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match (part, plain.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}

/// A cancelled query unwinds, but never leaves one of these tables half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
