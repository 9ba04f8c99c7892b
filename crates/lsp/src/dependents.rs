//! The files that can use what a file declares, whether or not they are open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ambit_hir::{Db, SourceFile, files_reached};

use crate::snapshot::Snapshot;

impl Snapshot {
    /// `home`, and the files that import it, directly or not, in the order of their paths.
    /// They are sought around it and around each open file.
    pub fn dependents(&self, home: SourceFile) -> Vec<SourceFile> {
        let db = &self.db;
        let mut seeds = Vec::from_iter(self.open.keys().map(|path| db.file(path)));
        seeds.push(home);
        // One file of a package or a folder stands for the others.
        let by_place = seeds.iter().filter(|seed| !seed.is_std(db)).map(|&seed| {
            let folder = seed.package(db).map(|package| &*package.folder);
            (folder.or(seed.path(db).parent()), seed)
        });
        let around = BTreeMap::from_iter(by_place).into_values().flat_map(|seed| self.around(seed));
        let roots = around.map(|path| db.file(&path)).chain(seeds.iter().copied());
        let by_path = |file: SourceFile| (file.path(db), file);
        let known =
            BTreeMap::from_iter(roots.flat_map(|root| files_reached(db, root)).map(by_path));
        // The library's methods need no import.
        let sees_home =
            |&file: &SourceFile| home.is_std(db) || files_reached(db, file).contains(&home);
        known.into_values().filter(sees_home).collect()
    }

    /// The files of its package; without one, those from which an import could lead to it.
    fn around(&self, file: SourceFile) -> Vec<PathBuf> {
        if let Some(package) = file.package(&self.db) {
            return ambit_sources::package_sources(&self.db, package).unwrap_or_default();
        }
        let upward = std::iter::successors(file.path(&self.db).parent(), |folder| {
            folder.parent().filter(|_| module_name(folder).is_some())
        });
        upward.flat_map(entries).filter(|path| is_source(path)).collect()
    }
}

/// What is directly in a folder; nothing if that cannot be read.
pub fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
}

pub fn is_source(path: &Path) -> bool {
    path.extension() == Some("amb".as_ref()) && path.is_file()
}

/// What an import calls a file or a folder, if it can name it.
pub fn module_name(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    Some(name.strip_suffix(".amb").unwrap_or(name)).filter(|name| ambit_syntax::is_name(name))
}
