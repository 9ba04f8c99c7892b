//! All that is wrong with a file, up to and including its types.

use ambit_hir::{Db, Diagnostic, FileDiagnostic, ItemId, ItemKind, ItemSpan, SourceFile};

use crate::extent::{Measure, measure};
use crate::queries::{body_findings, condition_findings, declaration_findings};
use crate::{boundary, conditions, cycles};

/// The errors and warnings of one file, in the order of the source.
pub fn file_diagnostics(db: &dyn Db, file: SourceFile) -> Vec<FileDiagnostic> {
    let (mut about_items, mut on_cycles) = (Vec::new(), Vec::new());
    for &item in file.items(db) {
        let summary = summary(db, item);
        about_items.extend(summary.diagnostics.iter().cloned());
        on_cycles.extend(summary.is_on_cycle.then_some(item));
    }
    about_items.extend(cycles::diagnostics(db, &on_cycles));
    let mut found = file.diagnostics(db);
    found.extend(about_items.into_iter().map(|found| found.map_spans(|span| span.in_file(db))));
    found.sort_by_key(|found| found.primary.span.span.start);
    found
}

/// Those of `root` and of every file that it reaches, and of their manifests.
pub fn program_diagnostics(db: &dyn Db, root: SourceFile) -> Vec<FileDiagnostic> {
    let files = ambit_hir::files_reached(db, root);
    let manifests = ambit_hir::PackageGraph::of(db, &files).diagnostics.into_iter();
    manifests.chain(files.into_iter().flat_map(|file| file_diagnostics(db, file))).collect()
}

struct Summary {
    diagnostics: Vec<Diagnostic<ItemSpan>>,
    is_on_cycle: bool,
}

fn summary(db: &dyn Db, item: ItemId) -> Summary {
    let mut summary = Summary { diagnostics: Vec::new(), is_on_cycle: false };
    let parts = [declaration_findings, condition_findings, body_findings];
    for findings in parts.into_iter().filter_map(|part| part(db, item)) {
        summary.diagnostics.extend(findings.diagnostics.iter().cloned());
        summary.is_on_cycle |= findings.is_cyclic;
    }
    summary.diagnostics.extend(conditions::diagnostic(db, item));
    match item.kind(db) {
        ItemKind::Function => {
            let found = boundary::diagnostics(db, item).into_iter();
            summary.diagnostics.extend(found.map(|found| found.map_spans(|span| item.at(span))));
        }
        ItemKind::Struct => match measure(db, item.into()) {
            Measure::Fits(_) => {}
            Measure::Exceeds(excess) => {
                summary.diagnostics.push(excess.diagnostic(db, item.name_span(db)))
            }
            Measure::Endless => summary.is_on_cycle = true,
        },
        _ => {}
    }
    summary
}
