//! All that is wrong with a file, up to and including its types.

use ambit_hir::{
    Code, Db, Diagnostic, ErrorCode, FileDiagnostic, ItemId, ItemKind, ItemSpan, SourceFile, ast,
};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::extent::{Measure, measure};
use crate::instance::{Reach, reach};
use crate::queries::{findings, unapplied_findings};
use crate::{Instance, boundary, conditions, cycles, declarations};

/// Past this many about the instances that one file uses, further diagnostics tell nothing new.
const MOST_ABOUT_INSTANCES: usize = 100;

/// The errors and warnings of one file, in the order of the source.
pub fn file_diagnostics(db: &dyn Db, file: SourceFile) -> Vec<FileDiagnostic> {
    of_files(db, &[file])
}

/// Those of `root` and of every file that it reaches, and of their manifests.
pub fn program_diagnostics(db: &dyn Db, root: SourceFile) -> Vec<FileDiagnostic> {
    let files = ambit_hir::files_reached(db, root);
    let manifests = ambit_hir::PackageGraph::of(db, &files).diagnostics.into_iter();
    manifests.chain(of_files(db, &files)).collect()
}

/// A generic that one of the files uses is checked in its instances, and any other for its names.
fn of_files(db: &dyn Db, files: &[SourceFile]) -> Vec<FileDiagnostic> {
    let instances = files.iter().flat_map(|&file| &reach(db, file).instances);
    let used = FxHashSet::from_iter(instances.filter(|it| !it.is_open(db)).map(|it| it.item(db)));
    // Two instances, or two checks of one expression, can find the same.
    let mut all = IndexSet::<FileDiagnostic>::new();
    for &file in files {
        let mut summary = Summary::default();
        for &item in file.items(db) {
            summary.diagnostics.extend(declarations::diagnostics(db, item));
            if !item.flags(db).is_generic {
                summary.add(db, item.into());
            } else if !used.contains(&item) {
                summary.add_unused(db, item);
            }
        }
        summary.add_instances(db, reach(db, file), files);
        let mut found = file.diagnostics(db);
        found.extend(summary.finish(db).map(|found| found.map_spans(|span| span.in_file(db))));
        found.sort_by_key(|found| (found.primary.span.file != file, found.primary.span.span.start));
        all.extend(found);
    }
    all.into_iter().collect()
}

/// Those about the instances that an entry of `ambit eval` uses.
pub(crate) fn of_instances(db: &dyn Db, reach: &Reach) -> Vec<Diagnostic<ItemSpan>> {
    let mut summary = Summary::default();
    summary.add_instances(db, reach, &[]);
    summary.finish(db).collect()
}

#[derive(Default)]
struct Summary {
    diagnostics: Vec<Diagnostic<ItemSpan>>,
    on_cycles: Vec<Instance>,
}

impl Summary {
    fn add(&mut self, db: &dyn Db, instance: Instance) {
        let (item, mut is_on_cycle) = (instance.item(db), false);
        for found in findings(db, instance) {
            self.diagnostics.extend(found.diagnostics.iter().cloned());
            is_on_cycle |= found.is_cyclic;
        }
        if !instance.is_open(db) {
            self.diagnostics.extend(conditions::diagnostic(db, instance));
        }
        match (instance, item.kind(db)) {
            (Instance::Literal(_), _) => {}
            (Instance::Plain(_), ItemKind::Function) => {
                let found = boundary::diagnostics(db, item).into_iter();
                self.diagnostics.extend(found.map(|found| found.map_spans(|span| item.at(span))));
            }
            (Instance::Plain(_), ItemKind::Test) => {
                let found = boundary::test_diagnostics(db, item).into_iter();
                self.diagnostics.extend(found.map(|found| found.map_spans(|span| item.at(span))));
            }
            (_, ItemKind::Struct | ItemKind::Enum) => match measure(db, instance) {
                Measure::Fits(_) => {}
                Measure::Exceeds(excess) => {
                    self.diagnostics.push(excess.diagnostic(db, item.name_span(db)))
                }
                // An enum may hold itself; a struct inside it that does so has the error.
                Measure::Endless => is_on_cycle |= item.kind(db) == ItemKind::Struct,
            },
            _ => {}
        }
        self.on_cycles.extend(is_on_cycle.then_some(instance));
    }

    fn add_unused(&mut self, db: &dyn Db, item: ItemId) {
        let all = unapplied_findings(db, item).into_iter().flat_map(|found| &found.diagnostics);
        self.diagnostics.extend(all.filter(|found| is_about_a_name(db, found)).cloned());
    }

    /// A fault is shown once for each line of the user's that leads to it. One that no argument
    /// could mend is shown where it stands, if that is in one of `files`.
    fn add_instances(&mut self, db: &dyn Db, reach: &Reach, files: &[SourceFile]) {
        self.diagnostics.extend(reach.diagnostic(db));
        let mut seen = FxHashSet::default();
        // Past a limit, measuring each type would make ever more instances.
        let most = if reach.is_within_limits() { usize::MAX } else { MOST_ABOUT_INSTANCES };
        for &instance in reach.instances.iter().take(most) {
            let mut own = Summary::default();
            own.add(db, instance);
            self.on_cycles.extend(own.on_cycles);
            for found in own.diagnostics {
                let place = found.primary.span;
                let file = place.item.file(db);
                let shown = match files.contains(&file) && is_about_a_name(db, &found) {
                    true => found,
                    false if file.is_std(db) && !found.is_error() => continue,
                    false => reach.with_chain(db, instance, found),
                };
                // Of the faults that one call leads to inside the library, the first says it all.
                let is_in_library = file.is_std(db) && shown.primary.span != place;
                let fault = (!is_in_library).then_some((shown.code, place));
                let key = (fault, shown.is_error().then_some(shown.primary.span));
                if seen.len() < MOST_ABOUT_INSTANCES * (1 + usize::from(shown.is_error()))
                    && seen.insert(key)
                {
                    self.diagnostics.push(shown);
                }
            }
        }
    }

    fn finish(self, db: &dyn Db) -> impl Iterator<Item = Diagnostic<ItemSpan>> {
        self.diagnostics.into_iter().chain(cycles::diagnostics(db, &self.on_cycles))
    }
}

/// Whether it holds whatever a generic's arguments are.
fn is_about_a_name(db: &dyn Db, found: &Diagnostic<ItemSpan>) -> bool {
    let ItemSpan { item, span } = found.primary.span;
    let is_in_module = |expr: &ast::Expr| {
        matches!(&expr.kind, ast::ExprKind::Field { base, name } if name.span == span
            && matches!(&item.syntax(db)[*base].kind, ast::ExprKind::Name(module)
                if item.mentions(db).get(module).is_some_and(|it| it.kind(db) == ItemKind::Import)))
    };
    let always = [ErrorCode::UnknownName, ErrorCode::DuplicateName, ErrorCode::BadGeneric];
    always.map(Code::from).contains(&found.code)
        || found.code == ErrorCode::UnknownMember.into()
            && item.syntax(db).exprs.values().any(is_in_module)
}
