//! Imports: which file each one names, and that they make no cycle.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lookup::{look_up, steps};
use crate::{Db, Diagnostic, ErrorCode, ItemId, ItemKind, ItemSpan, SourceFile, ast, closest};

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
    look_up(db, import).found.filter(|file| file.read_error(db).is_none())
}

pub(crate) fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic<ItemSpan>> {
    imports(db, file).iter().filter_map(|&import| check(db, file, import)).collect()
}

fn check(db: &dyn Db, file: SourceFile, import: ItemId) -> Option<Diagnostic<ItemSpan>> {
    let Some(target) = imported_file(db, import) else { return unreadable(db, import) };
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

fn unreadable(db: &dyn Db, import: ItemId) -> Option<Diagnostic<ItemSpan>> {
    let (steps, lookup) = (steps(db, import), look_up(db, import));
    let ast::ItemKind::Import { path } = &import.syntax(db).kind else { return None };
    let (&first, rest) = steps.split_first()?;
    let error = |reason: &str| {
        let message = format!("cannot import `{}`: {reason}", steps.join("."));
        let span = import.at(path[0].span.to(path[rest.len()].span));
        Diagnostic::error(ErrorCode::UnreadableImport, span, message)
    };
    if let Some(file) = lookup.found {
        let label = format!("this needs {}", file.path(db).display());
        let help = "make it a file that you can read, or remove the import";
        return Some(error(file.read_error(db)?).with_label(label).with_help(help));
    }
    if lookup.missed.is_empty() {
        let error = error("the standard library has no such module");
        return Some(error.with_help(std_help(db, &rest.join("."))));
    }
    let paths = Vec::from_iter(lookup.missed.iter().map(|path| path.display().to_string()));
    let package = import.file(db).package(db);
    let dependencies = Vec::from_iter(package.iter().flat_map(|it| it.dependency_names(db)));
    let (name, wanted) = (steps.join("."), steps.join("/"));
    let help = match (closest(first, dependencies.iter().copied()), package) {
        _ if dependencies.contains(&first) && rest.is_empty() => {
            format!("give the package `{first}` a src/lib.amb, or import one of its modules")
        }
        _ if dependencies.contains(&first) => format!("name a file in the `src` of `{first}`"),
        (Some(near), _) => format!("did you mean the dependency `{near}`?"),
        _ if SourceFile::std_module(db, &name).is_some() => format!("did you mean `std.{name}`?"),
        (None, Some(package)) => format!(
            "put {wanted}.amb beside this file or in `src`, or add `{first}` under `[dependencies]` in {}",
            package.manifest.path(db).display()
        ),
        (None, None) => format!("put {wanted}.amb beside this file, or remove the import"),
    };
    let label = format!("this needs {}", paths.join(" or "));
    Some(error("there is no such file").with_label(label).with_help(help))
}

fn std_help(db: &dyn Db, wanted: &str) -> String {
    let names = Vec::from_iter(db.std_files().iter().filter_map(|file| file.std_name(db)));
    match closest(wanted, names.iter().map(String::as_str)) {
        Some(near) => format!("did you mean `std.{near}`?"),
        None => "`ambit doc --std` writes a page with all of its modules".into(),
    }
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
    let imported = imports(db, file).iter().filter_map(|&import| imported_file(db, import));
    imported.chain(file.documented(db))
}

#[salsa::tracked]
pub(crate) fn imports(db: &dyn Db, file: SourceFile) -> Vec<ItemId> {
    file.items(db).iter().copied().filter(|item| item.kind(db) == ItemKind::Import).collect()
}
