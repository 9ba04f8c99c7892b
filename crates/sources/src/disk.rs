//! The file system.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Reads just enough of an endless or oversized file for the decoder to refuse it.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(ambit_syntax::MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Follows links and `..` as far as the path exists, and keeps the rest as it is.
pub fn real_path(path: &Path) -> PathBuf {
    let resolve = |start: &Path| {
        let mut real = fs::canonicalize(Path::new(".").join(start)).ok()?;
        real.extend(path.strip_prefix(start).ok()?);
        Some(real)
    };
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.to_owned())
}
