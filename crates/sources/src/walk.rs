//! Finds the source files in a folder. The build script uses it too.

use std::io;
use std::path::{Path, PathBuf};

/// Every `.amb` file under `folder`, in order. Hidden files and folders are left out, and so are
/// links to folders, which could lead in a circle.
pub fn sources_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut sources, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        // Joined to it, `.` is the current folder where the path is empty.
        for entry in Path::new(".").join(&folder).read_dir()? {
            let entry = entry?;
            let path = folder.join(entry.file_name());
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type()?.is_dir() {
                folders.push(path);
            } else if path.extension() == Some("amb".as_ref()) && path.is_file() {
                sources.push(path);
            }
        }
    }
    sources.sort();
    Ok(sources)
}
