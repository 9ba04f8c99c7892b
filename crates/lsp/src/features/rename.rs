//! Renaming, which is refused if it would change what any name stands for.

use ambit_hir::{Database, Db, FileSpan, SourceFile, files_reached};
use lsp_types::{Range, RenameParams, TextDocumentPositionParams, WorkspaceEdit};
use rustc_hash::FxHashMap;

use super::Failure;
use super::navigation::{files_that_see, occurrences};
use crate::names::Occurrence;
use crate::snapshot::Snapshot;

pub fn prepare(snapshot: &Snapshot, at: TextDocumentPositionParams) -> Result<Range, Failure> {
    Ok(snapshot.range(subject(snapshot, &at)?.span))
}

pub fn rename(snapshot: &Snapshot, params: RenameParams) -> Result<WorkspaceEdit, Failure> {
    let (db, name) = (&snapshot.db, &*params.new_name);
    let definition = subject(snapshot, &params.text_document_position)?.definition;
    if !ambit_syntax::is_name(name) || name == "_" {
        return Err(Failure::refused(format!("`{name}` cannot be a name")));
    }
    let files = files_that_see(snapshot, definition);
    let found = occurrences(db, definition, &files);
    let places: Vec<FileSpan> = found.iter().map(|it| it.span.in_file(db)).collect();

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
    let found = snapshot.cursor(at).and_then(|cursor| Occurrence::at(db, cursor));
    let found = found
        .ok_or_else(|| Failure::refused("only a name that the program declares can be renamed"))?;
    if found.definition.is_import(db) {
        return Err(Failure::refused("a module has the name of its file: rename the file"));
    }
    Ok(found)
}

/// A database with `files` and their imports, and `name` at each of the `places`, which are in order.
fn renamed_copy(db: &dyn Db, files: &[SourceFile], places: &[FileSpan], name: &str) -> Database {
    let mut copy = ambit_sources::in_memory();
    for file in files.iter().flat_map(|&file| files_reached(db, file)) {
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
    let all = items.flat_map(|&item| Occurrence::all_in(db, item));
    all.enumerate().map(|(index, it)| *numbers.entry(it.definition).or_insert(index)).collect()
}

fn errors(db: &dyn Db, files: &[SourceFile]) -> usize {
    let found = files.iter().flat_map(|&file| ambit_types::file_diagnostics(db, file));
    found.filter(|diagnostic| diagnostic.is_error()).count()
}
