//! Formatting a whole document.

use ambit_hir::FileSpan;
use lsp_types::{DocumentFormattingParams, TextEdit};

use crate::position;
use crate::snapshot::Snapshot;

/// `None` while there are syntax errors. The edit leaves out the lines at both ends that stay.
pub fn format(snapshot: &Snapshot, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let file = snapshot.file(&params.text_document);
    let old = file.text(&snapshot.db);
    let new = ambit_syntax::format(old).ok()?;
    if new == old {
        return Some(Vec::new());
    }
    let head = shared_len(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let (old_rest, new_rest) = (&old[head..], &new[head..]);
    let tail =
        shared_len(old_rest.split_inclusive('\n').rev(), new_rest.split_inclusive('\n').rev());
    let range =
        position::range(&snapshot.db, FileSpan { file, span: (head..old.len() - tail).into() });
    Some(vec![TextEdit::new(range, new[head..new.len() - tail].into())])
}

fn shared_len<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
