//! The standard library: the files of `std/` as they were when the compiler was built, or those of
//! the folder that `AMBIT_STD` names.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ambit_hir::SourceFile;

const EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/std.rs"));

/// The folder that stands in for the embedded files.
pub fn std_override() -> Option<&'static Path> {
    static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
        let folder = std::env::var_os("AMBIT_STD").filter(|folder| !folder.is_empty())?;
        Some(crate::disk::real_path(folder.as_ref()))
    });
    FOLDER.as_deref()
}

/// `None` unless the path is one in the library.
pub fn read(path: &Path) -> Option<io::Result<Vec<u8>>> {
    let name = path.strip_prefix(SourceFile::STD_FOLDER).ok()?;
    if let Some(folder) = std_override() {
        return Some(crate::read(&folder.join(name)));
    }
    let found = EMBEDDED.iter().find(|(other, _)| Path::new(other) == name);
    Some(found.map(|(_, bytes)| bytes.to_vec()).ok_or(io::ErrorKind::NotFound.into()))
}

pub fn paths() -> Vec<PathBuf> {
    match std_override() {
        Some(folder) => {
            let paths = crate::sources_under(folder).unwrap_or_default();
            paths.into_iter().map(renamed).collect()
        }
        None => {
            EMBEDDED.iter().map(|(name, _)| Path::new(SourceFile::STD_FOLDER).join(name)).collect()
        }
    }
}

/// The library's name for a file in the folder that stands in for it. Other paths stay as they are.
pub fn renamed(real: PathBuf) -> PathBuf {
    match std_override().and_then(|folder| real.strip_prefix(folder).ok()) {
        Some(name) => Path::new(SourceFile::STD_FOLDER).join(name),
        None => real,
    }
}
