//! From a name to its definition, and to its other uses.

use ambit_hir::{Db, FileSpan, ItemId, SourceFile, Span, imported_file};
use ambit_types::Instance;
use lsp_types::{
    DocumentHighlight, GotoDefinitionResponse, Location, ReferenceParams,
    TextDocumentPositionParams,
};

use crate::names::{Definition, Occurrence};
use crate::notes::Instances;
use crate::snapshot::Snapshot;

/// A name in generic code has one definition for each method or field that it can stand for.
pub fn definition(
    snapshot: &Snapshot,
    at: TextDocumentPositionParams,
) -> Option<GotoDefinitionResponse> {
    let (db, cursor) = (&snapshot.db, snapshot.cursor(&at)?);
    let start = |file| FileSpan { file, span: Span::at(0) };
    if let Some(module) = imported_file(db, cursor.item) {
        return Some(snapshot.location(start(module)).into());
    }
    let locate = |Occurrence { definition, .. }| {
        snapshot.location(definition.module(db).map_or_else(|| definition.name.in_file(db), start))
    };
    let found = Occurrence::all_at(&snapshot.notes(cursor.item), cursor.offset);
    match found[..] {
        [] => None,
        [only] => Some(locate(only).into()),
        _ => Some(Vec::from_iter(found.into_iter().map(locate)).into()),
    }
}

pub fn references(snapshot: &Snapshot, params: ReferenceParams) -> Option<Vec<Location>> {
    let db = &snapshot.db;
    let definition = name_at(snapshot, &params.text_document_position)?.definition;
    let found = occurrences(db, definition, &files_that_see(snapshot, definition)).into_iter();
    let wanted = found.filter(|it| params.context.include_declaration || !it.is_declaration());
    Some(wanted.map(|it| snapshot.location(it.span.in_file(db))).collect())
}

pub fn highlights(
    snapshot: &Snapshot,
    at: TextDocumentPositionParams,
) -> Option<Vec<DocumentHighlight>> {
    let (db, name) = (&snapshot.db, name_at(snapshot, &at)?);
    let found = occurrences(db, name.definition, &[name.span.item.file(db)]);
    let highlight =
        |it: &Occurrence| DocumentHighlight { range: snapshot.range(it.span), kind: None };
    Some(found.iter().map(highlight).collect())
}

pub fn name_at(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<Occurrence> {
    let cursor = snapshot.cursor(at)?;
    Occurrence::at(&snapshot.notes(cursor.item), cursor.offset)
}

/// The files in which a name can stand for the definition. A generic function can call the methods
/// of a type that its own file does not import, so the files that its users import count too.
pub fn files_that_see(snapshot: &Snapshot, definition: Definition) -> Vec<SourceFile> {
    let (db, home) = (&snapshot.db, definition.name.item.file(&snapshot.db));
    if definition.is_local(db) {
        return vec![home];
    }
    let mut files = snapshot.dependents(home);
    let instances = files.iter().flat_map(|&file| Instance::functions_used_by(db, file));
    let generic = Vec::from_iter(instances.map(|instance| instance.item(db).file(db)));
    files.extend(generic);
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    files
}

pub fn occurrences(db: &dyn Db, definition: Definition, files: &[SourceFile]) -> Vec<Occurrence> {
    let (name, is_local) = (definition.text(db), definition.is_local(db));
    // `a < b` uses `<=>`.
    let method = definition.name.item.syntax(db).method();
    let is_operator = method.is_some_and(|method| method.operator.is_some());
    // Resolving names means checking the item again, so items that cannot hold the name are left out.
    let may_hold = |item: &&ItemId| {
        let text = item.text(db, Span::new(0, item.syntax(db).len));
        is_operator || text.contains(name) || !(name.is_ascii() || text.is_ascii())
    };
    let instances = Instances::used_by(db, files);
    let items = files.iter().flat_map(|file| file.items(db));
    let in_reach = items.filter(|&&item| !is_local || item == definition.name.item);
    let all =
        in_reach.filter(may_hold).flat_map(|&item| Occurrence::all_in(&instances.notes(item)));
    all.filter(|it| it.definition == definition && !it.is_self_type(db)).collect()
}
