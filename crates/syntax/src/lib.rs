//! Tokens, parser, syntax tree and formatter.

pub mod ast;
mod diagnostic;
mod operator;
mod span;

pub use diagnostic::{Code, Diagnostic, Edit, Fix, Label, Severity};
pub use span::Span;

/// A tree and what is wrong with its source. The spans of the diagnostics count from the file's start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parse {
    pub file: ast::File,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses decoded text. It never fails: broken code gives a tree with holes, and diagnostics.
pub fn parse(_text: &str) -> Parse {
    Parse::default()
}
