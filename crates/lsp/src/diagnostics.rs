//! Errors and warnings for the open files and for all that they import.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use ambit_hir::{Db, FileDiagnostic, FileSpan, Label, SourceFile, files_reached};
use ambit_proofs::Demand;
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams,
};

use crate::position;
use crate::snapshot::Snapshot;

/// More than this help nobody, and slow the editor down.
const MAX_PER_FILE: usize = 1000;

/// Knows which files the editor has diagnostics for.
#[derive(Default)]
pub struct Publisher {
    shown: Mutex<BTreeSet<SourceFile>>,
}

impl Publisher {
    pub fn check(&self, snapshot: &Snapshot, publish: impl Fn(PublishDiagnosticsParams)) {
        let db = &snapshot.db;
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        let show = |file: SourceFile, diagnostics| {
            let version = snapshot.open.get(file.path(db)).map(|document| document.version);
            publish(PublishDiagnosticsParams::new(snapshot.uri(file), diagnostics, version));
        };
        let reached = snapshot.open.keys().flat_map(|path| files_reached(db, db.file(path)));
        let files: BTreeSet<SourceFile> = reached.collect();
        for gone in shown.extract_if(.., |file| !files.contains(file)) {
            show(gone, Vec::new());
        }
        for file in files {
            let found = of_file(db, file);
            show(file, found.iter().take(MAX_PER_FILE).map(|it| convert(snapshot, it)).collect());
            shown.insert(file);
        }
    }
}

/// What `ambit check` says about this file.
pub fn of_file(db: &dyn Db, file: SourceFile) -> Vec<FileDiagnostic> {
    let mut found = ambit_types::file_diagnostics(db, file);
    found.extend(ambit_proofs::diagnostics(db, file, Demand::Declared));
    found
}

pub fn convert(snapshot: &Snapshot, diagnostic: &FileDiagnostic) -> Diagnostic {
    let mut message = diagnostic.message.clone();
    if !diagnostic.primary.text.is_empty() {
        message += &format!("\n{}", diagnostic.primary.text);
    }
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
        range: position::range(&snapshot.db, diagnostic.primary.span),
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.code_text())),
        source: Some("ambit".into()),
        message,
        related_information: Some(diagnostic.secondary.iter().map(related).collect()),
        ..Diagnostic::default()
    }
}
