//! Where source files come from: the disk, and the embedded standard library.
//!
//! Only the command and the language server depend on this crate, beside tests, so an edit in `std/`
//! rebuilds no stage of the compiler.

mod disk;
mod library;
mod walk;

use std::io;
use std::path::{Path, PathBuf};

use ambit_hir::{Database, Db, Loader, Package};

pub use disk::read;
pub use library::std_override;
pub use walk::sources_under;

/// A database that reads the disk and the standard library.
pub fn on_disk() -> Database {
    Database::new(Disk)
}

/// A database that knows the standard library, and the files given to [`Database::set_file`].
pub fn in_memory() -> Database {
    Database::new(LibraryOnly)
}

/// The source files that belong to a package: those under its folder, but not in a package inside it.
pub fn package_sources(db: &dyn Db, package: &Package) -> io::Result<Vec<PathBuf>> {
    let is_own = |path: &PathBuf| {
        let mut between = path.ancestors().skip(1).take_while(|&folder| folder != package.folder);
        between.all(|folder| Package::at(db, folder).is_none())
    };
    Ok(sources_under(&package.folder)?.into_iter().filter(is_own).collect())
}

struct Disk;

impl Loader for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        library::read(path).unwrap_or_else(|| disk::read(path))
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        library::renamed(disk::real_path(path))
    }

    fn std_paths(&self) -> Vec<PathBuf> {
        library::paths()
    }
}

struct LibraryOnly;

impl Loader for LibraryOnly {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        library::read(path).unwrap_or_else(|| Err(io::ErrorKind::NotFound.into()))
    }

    fn std_paths(&self) -> Vec<PathBuf> {
        library::paths()
    }
}
