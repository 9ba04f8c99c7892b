//! What is under the cursor: its type, its range at that point, and its checks.

use ambit_hir::ast::ExprKind;
use ambit_hir::{Db, ItemSpan, Span};
use ambit_proofs::{ExplainedCheck, Explanation, Verdict, explain};
use ambit_types::annotations::{Definition, annotations};
use ambit_types::library::BuiltinFunction;
use ambit_types::ty::{Ty, short_range};
use lsp_types::{Hover, HoverContents, TextDocumentPositionParams};

use crate::describe;
use crate::names::{Occurrence, type_at, written_type_at};
use crate::snapshot::{Cursor, Snapshot};

pub fn hover(snapshot: &Snapshot, at: TextDocumentPositionParams) -> Option<Hover> {
    let (db, cursor) = (&snapshot.db, snapshot.cursor(&at)?);
    let name = Occurrence::at(db, cursor).filter(|name| cursor.offset < name.span.span.end);
    let place = match name {
        Some(name) if name.is_declaration() => name.span,
        _ => innermost_expression(db, cursor)?,
    };
    let (title, docs) = match (name, built_in(db, cursor)) {
        (Some(Occurrence { definition, .. }), _) => {
            (describe::declaration(db, definition), describe::docs(db, definition))
        }
        (None, Some(function)) => {
            let result = type_at(db, place).filter(|ty| **ty != Ty::Unit);
            let result = result.map(|ty| format!(" -> {}", ty.short_name(db)));
            (function.heading() + &result.unwrap_or_default(), Some(function.docs))
        }
        (None, None) => (type_at(db, place).or(written_type_at(db, place))?.short_name(db), None),
    };
    let mut paragraphs = vec![format!("```ambit\n{title}\n```")];
    if let Some(explanation) = explain(db, cursor.item) {
        paragraphs.extend(range(&explanation, place));
        let checks = explanation.checks.iter().filter(|check| check.span == place.span);
        paragraphs.extend(checks.map(verdict));
    }
    paragraphs.extend(docs.map(str::to_owned));
    Some(Hover {
        contents: HoverContents::Markup(describe::markdown(paragraphs.join("\n\n"))),
        range: Some(snapshot.range(name.map_or(place, |name| name.span))),
    })
}

fn built_in(db: &dyn Db, cursor: Cursor) -> Option<&'static BuiltinFunction> {
    match annotations(db, cursor.item).reference_at(cursor.offset)? {
        (span, Definition::BuiltinFunction(function)) if cursor.offset < span.end => Some(function),
        _ => None,
    }
}

/// The name of what is called stands for the call.
fn innermost_expression(db: &dyn Db, cursor: Cursor) -> Option<ItemSpan> {
    let syntax = cursor.item.syntax(db);
    // Children come before their parents.
    let is_around = |span: Span| span.start <= cursor.offset && cursor.offset < span.end;
    let mut around = syntax.exprs.iter().filter(|(_, expr)| is_around(expr.span));
    let (id, expr) =
        around.next().filter(|(_, expr)| !matches!(expr.kind, ExprKind::Block { .. }))?;
    let call = around
        .next()
        .filter(|(_, parent)| matches!(parent.kind, ExprKind::Call { callee, .. } if callee == id));
    Some(cursor.item.at(call.map_or(expr.span, |(_, call)| call.span)))
}

fn range(explanation: &Explanation, ItemSpan { span, .. }: ItemSpan) -> Option<String> {
    if let Some(found) = explanation.expressions.iter().find(|found| found.span == span) {
        return Some(format!("Range here: `{}`", short_range(&found.range)));
    }
    let is_whole = |name: &str| !name.contains('.');
    let found =
        explanation.variables.iter().find(|it| it.declared == span && is_whole(&it.name))?;
    Some(format!("Range: `{}`, held as `{}`", short_range(&found.range), found.machine))
}

pub fn verdict(check: &ExplainedCheck) -> String {
    let verdict = match check.verdict {
        Verdict::Proved => "Proved",
        Verdict::Kept => "Checked at run time",
        Verdict::MustFail => "Always fails",
    };
    let help = check.help.as_ref().map(|help| format!("\n\nHelp: {help}"));
    format!("**{verdict}:** {} ({}){}", check.claim, check.reason, help.unwrap_or_default())
}
