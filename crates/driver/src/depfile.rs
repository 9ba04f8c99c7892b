//! Make-style lists of the sources that an output depends on.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ambit_hir::Lookup;

use crate::failure::{Kind, Result};

/// The side of a rule's colon that a name stands on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Target,
    Prerequisite,
}

/// The folders in which a new file would change what an import reads. A folder's time moves when it
/// gains a file, whereas a rule that named the missing file would always be out of date.
pub fn watched_folders<'a>(
    lookups: impl Iterator<Item = &'a Lookup>,
    written: &[PathBuf],
) -> BTreeSet<PathBuf> {
    let nearest_folder = |path: &Path| {
        let folder = path.ancestors().find(|folder| folder.is_dir());
        folder.unwrap_or(Path::new(".")).to_owned()
    };
    let places = lookups.flat_map(|lookup| lookup.missed.iter().chain(&lookup.passed));
    // Writing an output moves the time of its folder too, so that would never be up to date.
    let busy = Vec::from_iter(written.iter().map(|path| nearest_folder(path).canonicalize().ok()));
    let folders = places.map(|place| nearest_folder(place));
    folders.filter(|folder| !busy.contains(&folder.canonicalize().ok())).collect()
}

pub fn render(outputs: &[PathBuf], sources: &[PathBuf]) -> Result<Vec<u8>> {
    let list = |paths: &[PathBuf], role| -> Result<Vec<u8>> {
        Ok(paths.iter().map(|path| escape(path, role)).collect::<Result<Vec<_>>>()?.join(&b' '))
    };
    let (targets, prerequisites) =
        (list(outputs, Role::Target)?, list(sources, Role::Prerequisite)?);
    let mut text = [targets, b": ".to_vec(), prerequisites, b"\n".to_vec()].concat();
    // An empty rule for each import lets Make go on after that file is removed.
    for import in sources.iter().skip(1) {
        text.extend(escape(import, Role::Target)?);
        text.extend(b":\n");
    }
    Ok(text)
}

fn escape(path: &Path, role: Role) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    for &byte in path.as_os_str().as_bytes() {
        match byte {
            b'$' => text.extend(b"$$"),
            b' ' | b'#' | b':' => text.extend([b'\\', byte]),
            // A bare one makes a pattern rule. In a prerequisite, Make would keep the backslash.
            b'%' if role == Role::Target => text.extend(b"\\%"),
            // Make would read what follows these as a recipe, a variable or another kind of rule.
            b'\\' | b';' | b'=' | b'|' | 0..0x20 => {
                let character = byte.escape_ascii();
                let message = format!(
                    "a depfile cannot name {path:?}, as Make has no way to write `{character}`"
                );
                return Err(Kind::Unwritable.because(message));
            }
            _ => text.push(byte),
        }
    }
    Ok(text)
}
