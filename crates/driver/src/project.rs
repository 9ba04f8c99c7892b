//! The sources that a command works on, and their diagnostics.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use ambit_hir::{Database, Db, FileDiagnostic, ItemId, ItemKind, Lookup, PackageGraph, SourceFile};
use ambit_proofs::Demand;
use rustc_hash::FxHashSet;

use crate::cli::{Cli, TargetOption};
use crate::failure::{Failure, Kind, Result, end_with, status};
use crate::report::Console;
use crate::target::Target;

pub struct Project<'a> {
    /// Never freed: the process ends soon after, and taking a large database apart is slow.
    pub db: ManuallyDrop<Database>,
    pub target: Target,
    pub console: &'a Console,
}

impl<'a> Project<'a> {
    pub fn new(cli: &Cli, target: &TargetOption, console: &'a Console) -> Result<Self> {
        let target = Target::new(target)?;
        let mut db = ambit_sources::on_disk();
        db.set_pointer_bits(target.pointer_bits);
        if let Some(steps) = cli.const_steps {
            db.set_step_budget(steps);
        }
        Ok(Project { db: ManuallyDrop::new(db), target, console })
    }

    pub fn db(&self) -> &dyn Db {
        &*self.db
    }

    /// Reads and parses a file and all that it imports.
    pub fn open(&self, path: &Path) -> Result<SourceFile> {
        let file = self
            .console
            .time("parse", || ambit_hir::files_reached(self.db(), self.db.file(path))[0]);
        match file.read_error(self.db()) {
            None => Ok(file),
            Some(reason) => {
                Err(Kind::Unreadable.because(format!("cannot read {}: {reason}", path.display())))
            }
        }
    }

    /// The diagnostics of the roots and their imports, each once, file by file in the order of the source.
    pub fn diagnostics(&self, roots: &[SourceFile], demand: Demand) -> Vec<FileDiagnostic> {
        let db = self.db();
        let mut seen = FxHashSet::default();
        let files = roots.iter().flat_map(|&root| ambit_hir::files_reached(db, root));
        let files = Vec::from_iter(files.filter(|&file| seen.insert(file)));
        // Other errors would mostly follow from those of a manifest.
        let manifests = PackageGraph::of(db, &files).diagnostics;
        if !manifests.is_empty() {
            return manifests;
        }
        let typed =
            |file| (file, self.console.time("types", || ambit_types::file_diagnostics(db, file)));
        let mut by_file = Vec::from_iter(files.into_iter().map(typed));

        // The analysis needs sound types, in the file and in all that it imports.
        let broken = by_file.iter().filter(|(_, found)| found.iter().any(FileDiagnostic::is_error));
        let broken = FxHashSet::from_iter(broken.map(|&(file, _)| file));
        let is_sound = |file| {
            broken.is_empty()
                || !ambit_hir::files_reached(db, file).iter().any(|file| broken.contains(file))
        };
        // The standard library was proved before it was embedded.
        let is_asked = |file: SourceFile| !file.is_std(db) || roots.contains(&file);
        for (file, found) in
            by_file.iter_mut().filter(|&&mut (file, _)| is_asked(file) && is_sound(file))
        {
            found.extend(self.console.time("proofs", || ambit_proofs::report(db, *file, demand)));
            found.sort_by_key(|found| {
                (found.primary.span.file != *file, found.primary.span.span.start)
            });
        }
        by_file.into_iter().flat_map(|(_, found)| found).collect()
    }

    /// [`Self::check`] for one of several roots. It leaves out what is in `shown`, and adds the rest.
    pub fn check_once(&self, root: SourceFile, shown: &mut Vec<FileDiagnostic>) -> Result<()> {
        let found = self.diagnostics(&[root], Demand::Declared);
        let new = Vec::from_iter(found.iter().filter(|it| !shown.contains(it)).cloned());
        self.console.say(&self.console.render(self.db(), &new));
        shown.extend(new);
        let has_errors = found.iter().any(FileDiagnostic::is_error);
        end_with(if has_errors { status::ERROR } else { status::SUCCESS })
    }

    /// Reports errors and warnings, and fails if there are errors. Gives the text of the warnings.
    pub fn check(&self, root: SourceFile) -> Result<String> {
        self.report(&self.diagnostics(&[root], Demand::Declared))
    }

    pub fn report(&self, diagnostics: &[FileDiagnostic]) -> Result<String> {
        let text = self.console.render(self.db(), diagnostics);
        self.console.say(&text);
        if diagnostics.iter().any(FileDiagnostic::is_error) {
            return Err(Failure::Status(status::ERROR));
        }
        Ok(text)
    }

    /// The root, its imports, and the manifests of their packages.
    pub fn inputs(&self, root: SourceFile) -> Vec<SourceFile> {
        let mut files = ambit_hir::files_reached(self.db(), root);
        let packages = PackageGraph::of(self.db(), &files).packages;
        files.extend(packages.iter().map(|package| package.manifest));
        files
    }

    /// The paths of [`Self::inputs`], without the standard library.
    pub fn sources(&self, root: SourceFile) -> Vec<PathBuf> {
        let own = self.inputs(root).into_iter().filter(|file| !file.is_std(self.db()));
        own.map(|file| file.path(self.db()).to_owned()).collect()
    }

    /// Where each import of the root's program was looked for.
    pub fn lookups(&self, root: SourceFile) -> impl Iterator<Item = &Lookup> {
        let db = self.db();
        let files = ambit_hir::files_reached(db, root).into_iter();
        files.flat_map(|file| file.imports(db)).map(|&import| ambit_hir::look_up(db, import))
    }

    pub fn main(&self, root: SourceFile) -> Result<ItemId> {
        let db = self.db();
        root.main(db).ok_or_else(|| {
            let has = |test: &dyn Fn(ItemId) -> bool| root.items(db).iter().any(|&item| test(item));
            let help = if has(&|item| item.flags(db).is_export) {
                "to make a library of its exports, use `ambit build --lib`"
            } else if has(&|item| item.kind(db) == ItemKind::Test) {
                "add `fn main() { … }`, or run its tests with `ambit test`"
            } else {
                "add `fn main() { … }`, where the program starts"
            };
            Kind::NoMain
                .because(format!("{} has no `fn main`", root.path(db).display()))
                .with_help(help)
        })
    }

    /// The tests or benchmarks whose title contains `filter`.
    pub fn titled(&self, root: SourceFile, kind: ItemKind, filter: Option<&str>) -> Vec<ItemId> {
        let db = self.db();
        let is_wanted =
            |item: &ItemId| item.kind(db) == kind && item.name(db).contains(filter.unwrap_or(""));
        root.items(db).iter().copied().filter(is_wanted).collect()
    }
}

/// A line, counted from 0, without its end.
pub fn line_text(db: &dyn Db, file: SourceFile, line: usize) -> &str {
    let (text, starts) = (file.text(db), file.line_starts(db));
    let end = starts.get(line + 1).map_or(text.len(), |&end| end as usize);
    text[starts[line] as usize..end].trim_end_matches(['\r', '\n'])
}
