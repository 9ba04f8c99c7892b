//! Where an import's file is looked for. For `import a.b`, the first of these that exists:
//!
//! 1. `a/b.amb` beside the importing file
//! 2. `a/b.amb` in the `src` of its package
//! 3. `b.amb` in the `src` of the dependency `a`, or of the package itself if that is its name
//!
//! In the last, `import a` reads `lib.amb`. `import std.b` reads the standard library alone.

use std::path::{Path, PathBuf};

use crate::package::folders_upward;
use crate::{Db, ItemId, Package, SourceFile, ast};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Lookup {
    /// It exists, but may be unreadable.
    pub found: Option<SourceFile>,
    /// Where the module was looked for in vain.
    pub missed: Vec<PathBuf>,
    /// The folders whose getting a manifest would change the answer.
    pub passed: Vec<PathBuf>,
}

/// The names between the dots. Empty if the parser found no whole path.
pub(crate) fn steps(db: &dyn Db, import: ItemId) -> Vec<&str> {
    match &import.syntax(db).kind {
        ast::ItemKind::Import { path } if path.iter().all(|step| !step.text.is_empty()) => {
            path.iter().map(|step| &*step.text).collect()
        }
        _ => Vec::new(),
    }
}

#[salsa::tracked]
pub fn look_up(db: &dyn Db, import: ItemId) -> Lookup {
    let mut lookup = Lookup::default();
    lookup.found = lookup.search(db, import.file(db), &steps(db, import));
    lookup
}

impl Lookup {
    fn search(&mut self, db: &dyn Db, importer: SourceFile, steps: &[&str]) -> Option<SourceFile> {
        let (&first, rest) = steps.split_first()?;
        if first == "std" && !rest.is_empty() {
            return SourceFile::std_module(db, &rest.join("."));
        }
        let folders = importer.folders(db);
        if let Some(file) = folders.iter().find_map(|folder| self.try_in(db, folder, steps)) {
            return Some(file);
        }
        let package = importer.package(db)?;
        let is_below = |folder: &PathBuf| Package::at(db, folder).is_none();
        self.passed.extend(folders_upward(db, &folders[0]).take_while(is_below));
        if let Some(file) = self.try_in(db, &package.source_folder(), steps) {
            return Some(file);
        }
        let itself = || (package.name(db)?.replace('-', "_") == first).then(|| package.clone());
        let owner = package.dependency(db, first).or_else(itself)?;
        self.try_in(db, &owner.source_folder(), if rest.is_empty() { &["lib"] } else { rest })
    }

    fn try_in(&mut self, db: &dyn Db, folder: &Path, steps: &[&str]) -> Option<SourceFile> {
        let path = folder.join(steps.join("/") + ".amb");
        let file = db.file(&path);
        if !file.exists(db) && !self.missed.contains(&path) {
            self.missed.push(path);
        }
        file.exists(db).then_some(file)
    }
}
