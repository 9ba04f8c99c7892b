//! Renaming, which is refused if it would change what any name stands for.

use std::collections::BTreeSet;

use ambit_hir::{Database, Db, FileSpan, SourceFile, ast, files_reached};
use lsp_types::{Range, RenameParams, TextDocumentPositionParams, WorkspaceEdit};
use rustc_hash::FxHashMap;

use super::Failure;
use super::navigation::{files_that_see, name_at, occurrences};
use crate::names::{DefinitionKind, Occurrence};
use crate::notes::Instances;
use crate::snapshot::Snapshot;

const PRINTS: &str = "a method named `text` is how its type prints";

pub fn prepare(snapshot: &Snapshot, at: TextDocumentPositionParams) -> Result<Range, Failure> {
    Ok(snapshot.range(subject(snapshot, &at)?.span))
}

pub fn rename(snapshot: &Snapshot, params: RenameParams) -> Result<WorkspaceEdit, Failure> {
    let (db, name) = (&snapshot.db, &*params.new_name);
    let definition = subject(snapshot, &params.text_document_position)?.definition;
    if !ambit_syntax::is_name(name) || name == "_" {
        return Err(Failure::refused(format!("`{name}` cannot be a name")));
    }
    if name == "text"
        && matches!(definition.kind(db), DefinitionKind::Item(item) if item.receiver(db).is_some())
    {
        return Err(Failure::refused(PRINTS));
    }
    let files = files_that_see(snapshot, definition);
    let found = occurrences(db, definition, &files);
    let places: Vec<FileSpan> = found.iter().map(|it| it.span.in_file(db)).collect();
    if places.iter().any(|place| place.file.is_std(db) && snapshot.document(place.file).is_none()) {
        return Err(Failure::refused("the standard library uses this name"));
    }

    let trial = renamed_copy(db, &files, &places, name);
    let copies: Vec<SourceFile> = files.iter().map(|file| trial.file(file.path(db))).collect();
    if meaning(&trial, &copies) != meaning(db, &files)
        || errors(&trial, &copies) > errors(db, &files)
    {
        return Err(Failure::refused(format!(
            "`{name}` would clash with another use of that name"
        )));
    }
    Ok(snapshot.edit(places.into_iter().map(|place| (place, name))))
}

fn subject(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Result<Occurrence, Failure> {
    let db = &snapshot.db;
    let found = name_at(snapshot, at)
        .ok_or_else(|| Failure::refused("only a name that the program declares can be renamed"))?;
    let home = found.definition.name.item.file(db);
    if home.is_std(db) && snapshot.document(home).is_none() {
        return Err(Failure::refused("this name belongs to the standard library"));
    }
    why_fixed(db, found).map_or(Ok(found), |reason| Err(Failure::refused(reason)))
}

/// Why the name is not the author's to choose.
fn why_fixed(db: &dyn Db, found: Occurrence) -> Option<&'static str> {
    let (name, syntax) = (found.definition.name, found.definition.name.item.syntax(db));
    let is_items_name = name.span == syntax.name.span;
    Some(match (&syntax.kind, syntax.method()) {
        _ if found.is_self_type(db) => "`Self` stands for the type: rename that",
        (ast::ItemKind::Import { path }, _) if path.last() == Some(&syntax.name) => {
            "a module has the name of its file: rename the file, or import it with `as`"
        }
        (_, Some(method)) if is_items_name && method.operator.is_some() => {
            "an operator has no name"
        }
        (_, Some(_)) if is_items_name && &*syntax.name.text == "text" => PRINTS,
        (ast::ItemKind::Function(function), Some(method))
            if method.has_self && function.params[0].name.span == name.span =>
        {
            "the receiver of a method is always `self`"
        }
        _ => return None,
    })
}

/// A database with `files` and their imports, and `name` at each of the `places`, which are in order.
fn renamed_copy(db: &dyn Db, files: &[SourceFile], places: &[FileSpan], name: &str) -> Database {
    let mut copy = ambit_sources::on_disk();
    for file in BTreeSet::from_iter(files.iter().flat_map(|&file| files_reached(db, file))) {
        let mut text = file.text(db).to_owned();
        for place in places.iter().rev().filter(|place| place.file == file) {
            text.replace_range(place.span.range(), name);
        }
        copy.set_file(file.path(db), text);
    }
    copy
}

/// For each name in the files, a number that it shares with those that stand for the same thing.
fn meaning(db: &dyn Db, files: &[SourceFile]) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let items = files.iter().flat_map(|file| file.items(db));
    let instances = Instances::used_by(db, files);
    let all = items.flat_map(|&item| Occurrence::all_in(&instances.notes(item)));
    all.enumerate().map(|(index, it)| *numbers.entry(it.definition).or_insert(index)).collect()
}

fn errors(db: &dyn Db, files: &[SourceFile]) -> usize {
    let found = files.iter().flat_map(|&file| ambit_types::file_diagnostics(db, file));
    found.filter(|diagnostic| diagnostic.is_error()).count()
}
