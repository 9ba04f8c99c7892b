//! The formatter. It settles indentation, spaces and separators, and keeps the author's line breaks.

mod breaks;
mod piece;
mod print;
mod spacing;

use crate::source::Encoding;
use crate::{Diagnostic, decode, parse};

/// Formats decoded text, or gives the syntax errors that prevent it.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    let before = parse(text);
    if !before.diagnostics.is_empty() {
        return Err(before.diagnostics);
    }
    let formatted = print::print(&breaks::settle(&piece::pieces(text)));
    // The result replaces the author's only copy, so a fault here must not pass quietly.
    let after = parse(&formatted);
    assert!(
        after.diagnostics.is_empty() && after.file.to_string() == before.file.to_string(),
        "formatting would change the meaning of the program"
    );
    Ok(formatted)
}

/// Formats the contents of a file, and keeps its encoding, byte-order mark and kind of line end.
pub fn format_bytes(bytes: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let text = decode(bytes).map_err(|error| vec![error.diagnostic])?;
    Ok(Encoding::of(bytes).encode(&format(&text)?))
}
