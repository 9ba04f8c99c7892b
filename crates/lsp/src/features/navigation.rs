//! From a name to its definition, and to its other uses.

use ambit_hir::{Db, FileSpan, ItemId, SourceFile, Span, files_reached};
use lsp_types::{DocumentHighlight, Location, ReferenceParams, TextDocumentPositionParams};

use crate::names::{Definition, DefinitionKind, Occurrence};
use crate::snapshot::Snapshot;

pub fn definition(snapshot: &Snapshot, at: TextDocumentPositionParams) -> Option<Location> {
    let db = &snapshot.db;
    let definition = Occurrence::at(db, snapshot.cursor(&at)?)?.definition;
    let module = definition.module(db).map(|file| FileSpan { file, span: Span::at(0) });
    Some(snapshot.location(module.unwrap_or_else(|| definition.name.in_file(db))))
}

pub fn references(snapshot: &Snapshot, params: ReferenceParams) -> Option<Vec<Location>> {
    let db = &snapshot.db;
    let definition =
        Occurrence::at(db, snapshot.cursor(&params.text_document_position)?)?.definition;
    let found = occurrences(db, definition, &files_that_see(snapshot, definition)).into_iter();
    let wanted = found.filter(|it| params.context.include_declaration || !it.is_declaration());
    Some(wanted.map(|it| snapshot.location(it.span.in_file(db))).collect())
}

pub fn highlights(
    snapshot: &Snapshot,
    at: TextDocumentPositionParams,
) -> Option<Vec<DocumentHighlight>> {
    let (db, cursor) = (&snapshot.db, snapshot.cursor(&at)?);
    let found = occurrences(db, Occurrence::at(db, cursor)?.definition, &[cursor.item.file(db)]);
    Some(
        found
            .iter()
            .map(|it| DocumentHighlight { range: snapshot.range(it.span), kind: None })
            .collect(),
    )
}

/// The definition's own file, and unless it is local, those that import that one, directly or not.
pub fn files_that_see(snapshot: &Snapshot, definition: Definition) -> Vec<SourceFile> {
    let home = definition.name.item.file(&snapshot.db);
    if definition.kind(&snapshot.db) == DefinitionKind::Local {
        return vec![home];
    }
    let mut files = snapshot.neighbours(home);
    files.retain(|&file| files_reached(&snapshot.db, file).contains(&home));
    files
}

pub fn occurrences(db: &dyn Db, definition: Definition, files: &[SourceFile]) -> Vec<Occurrence> {
    let (name, is_local) = (definition.text(db), definition.kind(db) == DefinitionKind::Local);
    // Resolving names means checking the item again, so items that cannot hold the name are left out.
    let may_hold = |item: &&ItemId| {
        let text = item.text(db, Span::new(0, item.syntax(db).len));
        text.contains(name) || !(name.is_ascii() || text.is_ascii())
    };
    let items = files.iter().flat_map(|file| file.items(db));
    let in_reach = items.filter(|&&item| !is_local || item == definition.name.item);
    let all = in_reach.filter(may_hold).flat_map(|&item| Occurrence::all_in(db, item));
    all.filter(|occurrence| occurrence.definition == definition).collect()
}
