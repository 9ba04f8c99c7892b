//! The modules that can follow `import`, and each dot in its path.

use std::collections::BTreeSet;
use std::path::PathBuf;

use ambit_hir::{Db, SourceFile};

use crate::dependents::{entries, is_source, module_name};
use crate::snapshot::Snapshot;

/// The names that can come after `steps` in an import of `file`.
pub fn next_steps(snapshot: &Snapshot, file: SourceFile, steps: &[&str]) -> BTreeSet<String> {
    let db = &snapshot.db;
    if let ["std", rest @ ..] = steps {
        return in_std(db, rest);
    }
    let package = file.package(db);
    let below =
        |root: PathBuf, steps: &[&str]| steps.iter().fold(root, |path, step| path.join(step));
    let roots = file.path(db).parent().map(PathBuf::from).into_iter();
    let roots = roots.chain(package.map(|package| package.source_folder()));
    let mut folders = Vec::from_iter(roots.map(|root| below(root, steps)));
    let mut names = BTreeSet::new();
    match steps {
        [] => {
            let dependencies = package.into_iter().flat_map(|it| it.dependency_names(db));
            names.extend(dependencies.chain(["std"]).map(str::to_owned));
        }
        [first, rest @ ..] => {
            let dependency = package.and_then(|package| package.dependency(db, first));
            folders.extend(dependency.map(|it| below(it.source_folder(), rest)));
        }
    }
    let is_in_folders = |path: &&PathBuf| folders.iter().any(|it| path.parent() == Some(it));
    let unsaved = snapshot.open.keys().filter(is_in_folders).cloned();
    let holds_modules = |folder: &PathBuf| entries(folder).any(|path| is_source(&path));
    let saved = folders.iter().flat_map(|folder| entries(folder));
    let paths = saved.filter(|path| is_source(path) || holds_modules(path)).chain(unsaved);
    let others = paths.filter(|path| db.real_path(path) != db.real_path(file.path(db)));
    names.extend(others.filter_map(|path| module_name(&path).map(str::to_owned)));
    names
}

fn in_std(db: &dyn Db, steps: &[&str]) -> BTreeSet<String> {
    let prefix: String = steps.iter().flat_map(|&step| [step, "."]).collect();
    let next = |name: String| Some(name.strip_prefix(&prefix)?.split('.').next()?.to_owned());
    // The built-in methods come with their types.
    let names = db.std_files().into_iter().filter_map(|file| file.std_name(db));
    names.filter(|name| !name.starts_with("methods.")).filter_map(next).collect()
}
