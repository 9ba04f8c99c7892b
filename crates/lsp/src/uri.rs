//! Between the editor's names for documents and paths.
//!
//! Editors send URIs that RFC 3986 forbids, such as `file:///a/[id]/b.amb`, and expect them back
//! letter for letter. [`Uri`] refuses those. So inside the server every `Uri` is a *wrapper*: the
//! editor's spelling, percent-encoded once more under a scheme of its own.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;

const WRAPPER: &str = "spelt:";

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no file, such as an unsaved one, gets its whole URI as a path.
pub fn to_path(uri: &Uri) -> PathBuf {
    let spelling = unwrap(uri.as_str());
    match split_file_uri(&spelling) {
        Some((_, path)) => OsString::from_vec(percent_decode_str(path).collect()).into(),
        None => spelling.into(),
    }
}

pub fn from_path(path: &Path) -> Uri {
    let root = if path.is_absolute() { "" } else { "/" };
    parse(&format!("file://{root}{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED)))
}

/// The URI of `path`, spelt like that of another file as far as their folders are the same.
pub fn near(other: &Uri, path: &Path) -> Option<Uri> {
    let spelling = unwrap(other.as_str());
    let (start, other_path) = split_file_uri(&spelling)?;
    other_path.rmatch_indices('/').find_map(|(end, _)| {
        let folder = format!("{start}{}/", &other_path[..end]);
        let rest = path.strip_prefix(to_path(&parse(&folder))).ok()?;
        let rest = percent_encode(rest.as_os_str().as_bytes(), ESCAPED);
        Some(parse(&format!("{folder}{rest}"))).filter(|uri| to_path(uri) == path)
    })
}

/// Wraps every URI in a message from the editor.
pub fn wrap_all(message: &mut Value) {
    convert_all(message, wrap);
}

/// Unwraps every URI in a message to the editor.
pub fn unwrap_all(message: &mut Value) {
    convert_all(message, unwrap);
}

/// The scheme with the authority, and the path, of a `file:` URI.
fn split_file_uri(spelling: &str) -> Option<(&str, &str)> {
    let (_, rest) = spelling.split_once(':').filter(|(it, _)| it.eq_ignore_ascii_case("file"))?;
    let path = match rest.strip_prefix("//") {
        Some(authority) => &authority[authority.find('/')?..],
        None => rest,
    };
    // After a source file's name `?` and `#` start a query and a fragment. Elsewhere they are more
    // likely to be characters of a name that the editor did not escape.
    let mut marks = path.match_indices(['?', '#']).map(|(at, _)| at);
    let end = marks.find(|&at| path[..at].ends_with(".amb")).unwrap_or(path.len());
    Some((&spelling[..spelling.len() - path.len()], &path[..end]))
}

fn parse(spelling: &str) -> Uri {
    wrap(spelling).parse().expect("every special character is escaped")
}

fn wrap(spelling: &str) -> String {
    format!("{WRAPPER}{}", percent_encode(spelling.as_bytes(), NON_ALPHANUMERIC))
}

fn unwrap(wrapper: &str) -> String {
    let encoded = wrapper.strip_prefix(WRAPPER).expect("every URI in the server is a wrapper");
    percent_decode_str(encoded).decode_utf8_lossy().into_owned()
}

/// In the messages that the server uses, a URI is the value of `uri` or a key of an edit's `changes`.
fn convert_all(value: &mut Value, convert: fn(&str) -> String) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| convert_all(item, convert)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri", Value::String(uri)) => *uri = convert(uri),
                    ("changes", Value::Object(by_uri)) => {
                        let entries = std::mem::take(by_uri).into_iter();
                        by_uri.extend(entries.map(|(uri, edits)| (convert(&uri), edits)));
                    }
                    (_, field) => convert_all(field, convert),
                }
            }
        }
        _ => {}
    }
}
