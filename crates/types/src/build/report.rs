//! Reporting errors, and the words that their messages are made of.

use ambit_hir::{Diagnostic, ItemSpan, Severity, Span};

use super::Builder;
use crate::tree::ExprId;
use crate::ty::Ty;

/// Past this many in one item, further diagnostics tell nothing new.
const MAX_DIAGNOSTICS: usize = 100;

impl<'a> Builder<'a> {
    /// The source under a span, as a hint quotes it. Long code is left out.
    pub fn quote(&self, span: Span) -> &'a str {
        let text = self.item.text(self.db, span);
        if text.len() > 60 || text.contains('\n') { "…" } else { text }
    }

    /// A type's name for a message.
    pub fn spell(&self, ty: &Ty) -> String {
        ty.short_name(self.db)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        let item = self.item;
        self.report_across_items(diagnostic.map_spans(|span| item.at(span)));
    }

    pub fn report_across_items(&mut self, diagnostic: Diagnostic<ItemSpan>) {
        self.error_count += usize::from(diagnostic.is_error());
        if !self.has_said_enough(diagnostic.severity) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Warnings leave room for errors, so that a refused item always says why.
    pub fn has_said_enough(&self, severity: Severity) -> bool {
        let room = if severity == Severity::Error { MAX_DIAGNOSTICS } else { MAX_DIAGNOSTICS / 2 };
        self.diagnostics.len() >= room
    }

    /// Reports that something is absent, unless another error may be the cause.
    pub fn report_unless(&mut self, is_explained: bool, diagnostic: Diagnostic) {
        if is_explained {
            self.error_count += 1;
        } else {
            self.report(diagnostic);
        }
    }

    /// Reports an error and gives a node to stand for the faulty code.
    pub fn fail(&mut self, diagnostic: Diagnostic) -> ExprId {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        self.invalid(span)
    }

    /// Reports an error and gives up on what was being worked out.
    pub fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Counts an error that is reported elsewhere, or that another one is the cause of.
    pub fn taint(&mut self) {
        self.error_count += 1;
    }
}
