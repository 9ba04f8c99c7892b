//! Quick fixes: the edits that diagnostics come with.

use ambit_hir::FileDiagnostic;
use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, Range};

use crate::diagnostics;
use crate::snapshot::Snapshot;

/// Those of the lines in the range, as the cursor is seldom on the mistake itself.
pub fn quick_fixes(snapshot: &Snapshot, params: CodeActionParams) -> Vec<CodeAction> {
    let Range { start, end } = params.range;
    let is_near = |diagnostic: &&FileDiagnostic| {
        let range = snapshot.file_range(diagnostic.primary.span);
        range.start.line <= end.line && start.line <= range.end.line
    };
    let found = diagnostics::of_file(&snapshot.db, snapshot.file(&params.text_document));
    found.iter().filter(is_near).filter_map(|diagnostic| action(snapshot, diagnostic)).collect()
}

fn action(snapshot: &Snapshot, diagnostic: &FileDiagnostic) -> Option<CodeAction> {
    let fix = diagnostic.fix.as_ref()?;
    Some(CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostics::convert(snapshot, diagnostic)]),
        edit: Some(snapshot.edit(fix.edits.iter().map(|edit| (edit.span, &*edit.replacement)))),
        ..CodeAction::default()
    })
}
