//! Formatting a whole document.

use std::ops::Range;

use ambit_hir::FileSpan;
use lsp_types::{DocumentFormattingParams, TextEdit};

use crate::snapshot::Snapshot;

/// `None` while there are syntax errors. The edit leaves out the lines at both ends that stay.
pub fn format(snapshot: &Snapshot, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let file = snapshot.file(&params.text_document);
    let old = file.text(&snapshot.db);
    let new = ambit_syntax::format(old).ok()?;
    let edit = |span: Range<usize>, text| {
        Some(vec![snapshot.text_edit(FileSpan { file, span: span.into() }, text)])
    };
    if has_mixed_line_ends(&snapshot.original(file)) {
        return edit(0..old.len(), &new);
    }
    if new == old {
        return Some(Vec::new());
    }
    let head = shared_len(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let (old_rest, new_rest) = (&old[head..], &new[head..]);
    let tail =
        shared_len(old_rest.split_inclusive('\n').rev(), new_rest.split_inclusive('\n').rev());
    edit(head..old.len() - tail, &new[head..new.len() - tail])
}

/// Formatting gives every line of such a file the end that the first has.
fn has_mixed_line_ends(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok_and(|text| {
        let uniform = ambit_syntax::normalise(text).replace('\n', ambit_syntax::line_end(bytes));
        uniform != text.strip_prefix('\u{FEFF}').unwrap_or(text)
    })
}

fn shared_len<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
