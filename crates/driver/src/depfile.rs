//! Make-style lists of the sources that an output depends on.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::failure::{Kind, Result};

pub fn render(outputs: &[PathBuf], sources: &[PathBuf]) -> Result<Vec<u8>> {
    let list = |paths: &[PathBuf]| -> Result<Vec<u8>> {
        Ok(paths.iter().map(|path| escape(path)).collect::<Result<Vec<_>>>()?.join(&b' '))
    };
    let mut text = [list(outputs)?, b": ".to_vec(), list(sources)?, b"\n".to_vec()].concat();
    // An empty rule for each import lets Make go on after that file is removed.
    for import in sources.iter().skip(1) {
        text.extend(escape(import)?);
        text.extend(b":\n");
    }
    Ok(text)
}

fn escape(path: &Path) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    for &byte in path.as_os_str().as_bytes() {
        match byte {
            b'$' => text.extend(b"$$"),
            b' ' | b'#' | b':' => text.extend([b'\\', byte]),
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
