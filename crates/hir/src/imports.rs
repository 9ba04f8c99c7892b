//! Imports: which file each one names, and that they make no cycle.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Db, Diagnostic, ErrorCode, ItemId, ItemKind, ItemSpan, SourceFile};

/// `root`, and then every readable file that it imports, directly or not.
pub fn files_reached(db: &dyn Db, root: SourceFile) -> Vec<SourceFile> {
    let mut files = vec![root];
    let mut seen = FxHashSet::from_iter([root]);
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        files.extend(imported_files(db, file).filter(|&file| seen.insert(file)));
        next += 1;
    }
    files
}

/// The file that an `import` item names, if it can be read.
pub fn imported_file(db: &dyn Db, import: ItemId) -> Option<SourceFile> {
    named_file(db, import).filter(|file| file.read_error(db).is_none())
}

pub(crate) fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic<ItemSpan>> {
    imports(db, file).iter().filter_map(|&import| check(db, file, import)).collect()
}

fn check(db: &dyn Db, file: SourceFile, import: ItemId) -> Option<Diagnostic<ItemSpan>> {
    let target = named_file(db, import)?;
    let name = import.name(db);
    if let Some(reason) = target.read_error(db) {
        let message = format!("cannot import `{name}`: {reason}");
        return Some(
            Diagnostic::error(ErrorCode::UnreadableImport, import.name_span(db), message)
                .with_label(format!("this needs {}", target.path(db).display()))
                .with_help(format!("put {name}.amb beside this file, or remove the import")),
        );
    }
    let cycle = route(db, target, file)?;
    // Of the files on a cycle only one reports it.
    if cycle.iter().any(|other| other.path(db) < file.path(db)) {
        return None;
    }
    let names: Vec<_> = cycle.iter().map(|file| file.module_name(db)).collect();
    let label = format!("{} imports {}", file.module_name(db), names.join(", which imports "));
    Some(
        Diagnostic::error(ErrorCode::ImportCycle, import.name_span(db), "the imports form a cycle")
            .with_label(label)
            .with_help("move what the files share into a file that imports none of them"),
    )
}

/// The files on a shortest chain of imports, both ends included.
fn route(db: &dyn Db, from: SourceFile, to: SourceFile) -> Option<Vec<SourceFile>> {
    let mut importers = FxHashMap::from_iter([(from, None)]);
    let mut queue = VecDeque::from([from]);
    while let Some(file) = queue.pop_front() {
        if file == to {
            let mut route: Vec<_> =
                std::iter::successors(Some(to), |file| importers[file]).collect();
            route.reverse();
            return Some(route);
        }
        for next in imported_files(db, file) {
            importers.entry(next).or_insert_with(|| {
                queue.push_back(next);
                Some(file)
            });
        }
    }
    None
}

fn imported_files(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = SourceFile> {
    imports(db, file).iter().filter_map(|&import| imported_file(db, import))
}

#[salsa::tracked]
pub(crate) fn imports(db: &dyn Db, file: SourceFile) -> Vec<ItemId> {
    file.items(db).iter().copied().filter(|item| item.kind(db) == ItemKind::Import).collect()
}

fn named_file(db: &dyn Db, import: ItemId) -> Option<SourceFile> {
    let name = Some(import.name(db)).filter(|name| !name.is_empty())?;
    Some(db.file(&import.file(db).path(db).with_file_name(format!("{name}.amb"))))
}
