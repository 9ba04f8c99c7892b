//! What is under the cursor: its type, its range at that point, and its checks.

use ambit_hir::ast::ExprKind;
use ambit_hir::{Db, ItemSpan, Span};
use ambit_proofs::{ExplainedCheck, Explanation, Verdict, explain};
use ambit_types::Instance;
use ambit_types::annotations::{Annotations, Definition};
use ambit_types::library::BuiltinFunction;
use ambit_types::ty::{Ty, short_range};
use lsp_types::{Hover, HoverContents, TextDocumentPositionParams};

use crate::describe;
use crate::names::Occurrence;
use crate::notes::{Notes, value_type, written_type};
use crate::snapshot::{Cursor, Snapshot};

const MAX_INSTANCES_SHOWN: usize = 4;

pub fn hover(snapshot: &Snapshot, at: TextDocumentPositionParams) -> Option<Hover> {
    let (db, cursor) = (&snapshot.db, snapshot.cursor(&at)?);
    let notes = snapshot.notes(cursor.item);
    let name =
        Occurrence::at(&notes, cursor.offset).filter(|name| cursor.offset < name.span.span.end);
    let place = match name {
        Some(name) if name.is_declaration() => name.span,
        _ => innermost_expression(db, cursor)?,
    };
    let ty = type_at(notes.common(), place.span);
    let (title, docs) = match (name, built_in(&notes, cursor)) {
        (Some(Occurrence { definition, .. }), _) => {
            (Some(describe::declaration(db, definition)), describe::docs(db, definition))
        }
        (None, Some(function)) => {
            let result =
                ty.filter(|ty| **ty != Ty::Unit).map(|ty| format!(" -> {}", ty.short_name(db)));
            (Some(function.heading() + &result.unwrap_or_default()), Some(function.docs))
        }
        (None, None) => (ty.map(|ty| ty.short_name(db)), None),
    };
    let mut paragraphs = Vec::from_iter(title.map(|title| format!("```ambit\n{title}\n```")));
    if cursor.item.flags(db).is_generic {
        paragraphs.extend(in_instances(&notes, place));
    } else {
        let code = [cursor.item.into()].into_iter().chain(notes.instances.iter().copied());
        let mut known = code.map(|code| facts(db, code, place));
        paragraphs.extend(known.find(|facts| !facts.is_empty()).unwrap_or_default());
    }
    paragraphs.extend(docs.map(str::to_owned));
    (!paragraphs.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(describe::markdown(paragraphs.join("\n\n"))),
        range: Some(snapshot.range(name.map_or(place, |name| name.span))),
    })
}

fn type_at(notes: &Annotations, span: Span) -> Option<&Ty> {
    value_type(notes, span).or(written_type(notes, span)).filter(|ty| !ty.has_unknown())
}

/// The type and the facts in each instance of a generic function. Those that read the same count once.
fn in_instances(notes: &Notes<'_>, place: ItemSpan) -> Vec<String> {
    let db = notes.db;
    let mut typed = notes
        .by_instance()
        .filter_map(|(instance, found)| Some((instance, type_at(found, place.span)?)));
    let mut sections = Vec::new();
    for (instance, ty) in typed.by_ref().take(MAX_INSTANCES_SHOWN) {
        let heading = format!("In `{}`: `{}`", instance.full_name(db), ty.short_name(db));
        let section = [vec![heading], facts(db, instance, place)].concat().join("\n\n");
        if !sections.contains(&section) {
            sections.push(section);
        }
    }
    let rest = typed.count();
    sections.extend((rest > 0).then(|| format!("Other instances: {rest}")));
    sections
}

/// The range at the place, and its checks.
fn facts(db: &dyn Db, code: Instance, place: ItemSpan) -> Vec<String> {
    let Some(explanation) = explain(db, code) else { return Vec::new() };
    let checks = explanation.checks.iter().filter(|check| check.span == place.span);
    range(&explanation, place).into_iter().chain(checks.map(verdict)).collect()
}

fn built_in(notes: &Notes<'_>, cursor: Cursor) -> Option<&'static BuiltinFunction> {
    match notes.all().find_map(|found| found.reference_at(cursor.offset))? {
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
