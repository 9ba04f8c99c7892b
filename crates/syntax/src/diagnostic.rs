//! Errors and warnings as plain data, shared by every stage of the compiler.

use std::fmt;

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
}

/// The stable number of a kind of diagnostic; it prints as `E0001`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code(pub u16);

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "E{:04}", self.0)
    }
}

/// One error or warning. `S` says where: a [`Span`] here, a span with its file in later stages.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic<S = Span> {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The place of the fault. Its text may be empty.
    pub primary: Label<S>,
    pub secondary: Vec<Label<S>>,
    /// For a refused proof, a call that traps, as source.
    pub witness: Option<String>,
    /// What else is known, that belongs to no place.
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub fix: Option<Fix<S>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label<S = Span> {
    pub span: S,
    pub text: String,
}

/// Edits that a tool can apply as they stand. They do not overlap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix<S = Span> {
    pub title: String,
    pub edits: Vec<Edit<S>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit<S = Span> {
    pub span: S,
    pub replacement: String,
}

impl<S> Diagnostic<S> {
    pub fn error(code: impl Into<Code>, span: S, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code: code.into(),
            message: message.into(),
            primary: Label { span, text: String::new() },
            secondary: Vec::new(),
            witness: None,
            notes: Vec::new(),
            help: None,
            fix: None,
        }
    }

    pub fn warning(code: impl Into<Code>, span: S, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The code as it is shown: `E0016` for an error, `W0280` for a warning.
    pub fn code_text(&self) -> String {
        format!("{}{:04}", if self.is_error() { 'E' } else { 'W' }, self.code.0)
    }

    /// Sets the text under the primary place.
    pub fn with_label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub fn with_secondary(mut self, span: S, text: impl Into<String>) -> Self {
        self.secondary.push(Label { span, text: text.into() });
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers to replace `span` with `replacement`.
    pub fn with_fix(
        mut self,
        title: impl Into<String>,
        span: S,
        replacement: impl Into<String>,
    ) -> Self {
        let edits = vec![Edit { span, replacement: replacement.into() }];
        self.fix = Some(Fix { title: title.into(), edits });
        self
    }

    /// Converts every place, for instance from an item's offsets to a file's.
    pub fn map_spans<T>(self, mut convert: impl FnMut(S) -> T) -> Diagnostic<T> {
        let mut label = |label: Label<S>| Label { span: convert(label.span), text: label.text };
        let primary = label(self.primary);
        let secondary = self.secondary.into_iter().map(label).collect();
        let edit = |edit: Edit<S>| Edit { span: convert(edit.span), replacement: edit.replacement };
        let fix = self
            .fix
            .map(|fix| Fix { title: fix.title, edits: fix.edits.into_iter().map(edit).collect() });
        Diagnostic {
            severity: self.severity,
            code: self.code,
            message: self.message,
            primary,
            secondary,
            witness: self.witness,
            notes: self.notes,
            help: self.help,
            fix,
        }
    }
}
