//! `--message-format json`: one object a line. `docs/commands.md` gives the shape.

use ambit_hir::{Db, FileDiagnostic, FileSpan};
use ambit_syntax::Code;
use serde::Serialize;
use serde_json::{Value, json};

use crate::failure::Problem;

/// Lines and columns count from 1, columns in characters. The end is just past the last character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct SourceRange {
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

impl SourceRange {
    pub fn new(db: &dyn Db, FileSpan { file, span }: FileSpan) -> SourceRange {
        let (start, end) = (file.line_column(db, span.start), file.line_column(db, span.end));
        SourceRange {
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}

pub fn diagnostic(db: &dyn Db, diagnostic: &FileDiagnostic) -> String {
    let placed = |span: FileSpan, key: &str, text: &str| {
        let mut object = json!(SourceRange::new(db, span));
        object["file"] = span.file.path(db).to_string_lossy().into();
        object[key] = text.into();
        object
    };
    let mut object = placed(diagnostic.primary.span, "label", &diagnostic.primary.text);
    object["severity"] = super::severity_name(diagnostic.severity).into();
    object["code"] = diagnostic.code.to_string().into();
    object["message"] = diagnostic.message.as_str().into();
    object["help"] = json!(diagnostic.help);
    object["witness"] = json!(diagnostic.witness);
    object["notes"] = json!(diagnostic.notes);
    object["related"] =
        diagnostic.secondary.iter().map(|label| placed(label.span, "label", &label.text)).collect();
    object["fix"] = diagnostic.fix.as_ref().map_or(Value::Null, |fix| {
        let edits =
            fix.edits.iter().map(|edit| placed(edit.span, "replacement", &edit.replacement));
        json!({ "title": fix.title, "edits": Vec::from_iter(edits) })
    });
    format!("{object}\n")
}

pub fn problem(problem: &Problem) -> String {
    let code = Code::from(problem.kind).to_string();
    let object = json!({ "severity": "error", "code": code, "message": problem.message, "help": problem.help });
    format!("{object}\n")
}

pub fn timing(phase: &str, milliseconds: f64) -> String {
    format!("{}\n", json!({ "phase": phase, "milliseconds": milliseconds }))
}
