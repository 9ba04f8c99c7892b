//! What the fuzz targets share.

use ambit_syntax::{Diagnostic, Span};

/// Panics unless every place of the diagnostic lies in the text, between characters.
pub fn check_places(text: &str, diagnostic: &Diagnostic) {
    let labels = std::iter::once(&diagnostic.primary).chain(&diagnostic.secondary);
    let edits = diagnostic.fix.iter().flat_map(|fix| &fix.edits);
    let mut places = labels.map(|label| label.span).chain(edits.map(|edit| edit.span));
    assert!(places.all(|span: Span| text.get(span.range()).is_some()), "{diagnostic:?}");
}
