//! Where an editor can open the standard library, which is embedded in the compiler.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use ambit_hir::{Db, SourceFile};

pub enum StdFolder {
    /// The compiler itself reads the library from this folder.
    Sources(&'static Path),
    /// Each file is written here when the editor is first sent to it.
    Copies(PathBuf),
    Nowhere,
}

impl StdFolder {
    pub fn new(cache: Option<PathBuf>) -> Self {
        match (ambit_sources::std_override(), cache) {
            (Some(folder), _) => Self::Sources(folder),
            (None, Some(cache)) => Self::Copies(cache.join("std").join(env!("CARGO_PKG_VERSION"))),
            (None, None) => Self::Nowhere,
        }
    }

    /// The path for the editor, if this is a file of the library.
    pub fn on_disk(&self, db: &dyn Db, file: SourceFile) -> Option<PathBuf> {
        let name = file.path(db).strip_prefix(SourceFile::STD_FOLDER).ok()?;
        match self {
            Self::Sources(folder) => Some(folder.join(name)),
            Self::Copies(folder) => {
                let copy = folder.join(name);
                write_copy(&copy, file.text(db)).is_ok().then_some(copy)
            }
            Self::Nowhere => None,
        }
    }

    /// The library's own path for a copy. `None` for any other file.
    pub fn original(&self, path: &Path) -> Option<PathBuf> {
        let Self::Copies(folder) = self else { return None };
        Some(Path::new(SourceFile::STD_FOLDER).join(path.strip_prefix(folder).ok()?))
    }
}

/// It is read-only, as an edit would change nothing. It appears whole, as another server may read it.
fn write_copy(path: &Path, text: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|found| found == text.as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut copy = tempfile::NamedTempFile::new_in(folder)?;
    copy.write_all(text.as_bytes())?;
    copy.as_file().set_permissions(fs::Permissions::from_mode(0o444))?;
    copy.persist(path)?;
    Ok(())
}
