//! Errors and warnings for the open files, for all that they import, and for their manifests.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use ambit_hir::{Db, FileDiagnostic, FileSpan, Label, PackageGraph, SourceFile, files_reached};
use ambit_proofs::Demand;
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, Uri,
};

use crate::snapshot::Snapshot;

/// More than this help nobody, and slow the editor down.
const MAX_PER_FILE: usize = 1000;

/// Knows which files the editor has diagnostics for, and under which spelling.
#[derive(Default)]
pub struct Publisher {
    shown: Mutex<BTreeMap<SourceFile, Uri>>,
}

impl Publisher {
    pub fn check(&self, snapshot: &Snapshot, publish: impl Fn(PublishDiagnosticsParams)) {
        let db = &snapshot.db;
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        let reached = snapshot.open.keys().flat_map(|path| files_reached(db, db.file(path)));
        let is_own = |&file: &SourceFile| !file.is_std(db) || snapshot.document(file).is_some();
        let sources = Vec::from_iter(BTreeSet::from_iter(reached.filter(is_own)));
        let graph = PackageGraph::of(db, &sources);
        let manifests = Vec::from_iter(graph.packages.iter().map(|package| package.manifest));
        let files: BTreeSet<SourceFile> = sources.iter().chain(&manifests).copied().collect();
        let is_stale =
            |&file: &_, uri: &mut _| !files.contains(&file) || *uri != snapshot.uri(file);
        for (_, uri) in shown.extract_if(.., is_stale) {
            publish(PublishDiagnosticsParams::new(uri, Vec::new(), None));
        }
        for file in files {
            let found = if manifests.contains(&file) {
                graph
                    .diagnostics
                    .iter()
                    .filter(|it| it.primary.span.file == file)
                    .cloned()
                    .collect()
            } else {
                of_file(db, file)
            };
            let found = found.iter().take(MAX_PER_FILE).map(|it| convert(snapshot, it)).collect();
            let version = snapshot.document(file).map(|document| document.version);
            let uri = snapshot.uri(file);
            publish(PublishDiagnosticsParams::new(uri.clone(), found, version));
            shown.insert(file, uri);
        }
    }
}

/// What `ambit check` says about this file.
pub fn of_file(db: &dyn Db, file: SourceFile) -> Vec<FileDiagnostic> {
    let mut found = ambit_types::file_diagnostics(db, file);
    found.extend(ambit_proofs::report(db, file, Demand::Declared));
    found
}

pub fn convert(snapshot: &Snapshot, diagnostic: &FileDiagnostic) -> Diagnostic {
    let mut message = diagnostic.message.clone();
    if !diagnostic.primary.text.is_empty() {
        message += &format!("\n{}", diagnostic.primary.text);
    }
    message.extend(diagnostic.witness.iter().map(|call| format!("\nit traps for: {call}")));
    message.extend(diagnostic.notes.iter().map(|note| format!("\nnote: {note}")));
    if let Some(help) = &diagnostic.help {
        message += &format!("\nhelp: {help}");
    }
    let related = |label: &Label<FileSpan>| DiagnosticRelatedInformation {
        location: snapshot.location(label.span),
        message: label.text.clone(),
    };
    let severity =
        if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    Diagnostic {
        range: snapshot.file_range(diagnostic.primary.span),
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.code_text())),
        source: Some("ambit".into()),
        message,
        related_information: Some(diagnostic.secondary.iter().map(related).collect()),
        ..Diagnostic::default()
    }
}
