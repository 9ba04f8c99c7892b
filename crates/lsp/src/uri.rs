//! Between the editor's names for documents and paths.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no file, such as an unsaved one, gets its whole URI as a path.
pub fn to_path(uri: &Uri) -> PathBuf {
    if !uri.as_str().starts_with("file:") {
        return uri.as_str().into();
    }
    OsString::from_vec(percent_decode_str(uri.path().as_str()).collect()).into()
}

pub fn from_path(path: &Path) -> Uri {
    let encoded = percent_encode(path.as_os_str().as_bytes(), ESCAPED);
    let root = if path.is_absolute() { "" } else { "/" };
    format!("file://{root}{encoded}").parse().expect("every special character is escaped")
}
