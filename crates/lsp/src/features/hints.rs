//! Inlay hints: the ranges of variables, and the checks that stay.

use ambit_hir::ast::{ExprKind, Stmt};
use ambit_hir::{Db, ItemId, Span};
use ambit_proofs::{ExplainedCheck, Variable, Verdict, explain};
use ambit_types::annotations::annotations;
use ambit_types::ty::{Ty, short_range};
use lsp_types::{InlayHint, InlayHintKind, InlayHintParams, InlayHintTooltip, Position};
use rustc_hash::{FxHashMap, FxHashSet};

use super::hover::verdict;
use crate::describe::markdown;
use crate::snapshot::Snapshot;

pub fn hints(snapshot: &Snapshot, params: InlayHintParams) -> Vec<InlayHint> {
    let (db, file) = (&snapshot.db, snapshot.file(&params.text_document));
    let shown = snapshot.span(file, params.range);
    let is_shown = |item: &&ItemId| {
        item.offset(db) <= shown.end && shown.start <= item.offset(db) + item.syntax(db).len
    };
    let mut hints: Vec<InlayHint> =
        file.items(db).iter().filter(is_shown).flat_map(|&item| of_item(snapshot, item)).collect();
    hints.retain(|hint| (params.range.start..=params.range.end).contains(&hint.position));
    hints.sort_by_key(|hint| hint.position);
    hints
}

fn of_item(snapshot: &Snapshot, item: ItemId) -> Vec<InlayHint> {
    let db = &snapshot.db;
    let Some(explanation) = explain(db, item) else { return Vec::new() };
    let after = |span| snapshot.range(item.at(span)).end;
    let inferred = without_annotation(db, item);
    let locals = annotations(db, item).bindings.iter();
    let types: FxHashMap<Span, &Ty> = locals.map(|local| (local.declared, &local.ty)).collect();
    let says_more = |variable: &&Variable| {
        let declared = types.get(&variable.declared).and_then(|ty| ty.range());
        let has_an_end = variable.range.lo().or(variable.range.hi()).is_some();
        declared.is_some_and(|declared| {
            has_an_end && (inferred.contains(&variable.declared) || declared != variable.range)
        })
    };
    let variables = explanation.variables.iter().filter(says_more);
    let checks = explanation.checks.iter().filter(|check| check.verdict != Verdict::Proved);
    let ranges = variables.map(|variable| of_variable(variable, after(variable.declared)));
    ranges.chain(checks.map(|check| of_check(check, after(check.span)))).collect()
}

/// The variables that show neither a type nor, by a literal, their value.
fn without_annotation(db: &dyn Db, item: ItemId) -> FxHashSet<Span> {
    let syntax = item.syntax(db);
    let mut names = FxHashSet::default();
    for expr in syntax.exprs.values() {
        match &expr.kind {
            ExprKind::Block { stmts, .. } => names.extend(stmts.iter().filter_map(|stmt| {
                let Stmt::Binding(binding) = stmt else { return None };
                let is_literal = matches!(syntax[binding.value].kind, ExprKind::Integer { .. });
                (binding.ty.is_none() && !is_literal).then_some(syntax[binding.pattern].span)
            })),
            ExprKind::For { first, second, .. } => {
                names.extend(std::iter::once(first).chain(second).map(|&id| syntax[id].span));
            }
            _ => {}
        }
    }
    names
}

fn of_variable(variable: &Variable, position: Position) -> InlayHint {
    let tooltip = format!("Held as `{}`", variable.machine);
    let hint = hint(position, format!("in {}", short_range(&variable.range)), tooltip);
    InlayHint { kind: Some(InlayHintKind::TYPE), ..hint }
}

fn of_check(check: &ExplainedCheck, position: Position) -> InlayHint {
    let outcome = if check.verdict == Verdict::MustFail { "traps" } else { "checked" };
    hint(position, format!("{outcome}: {}", check.kind.name()), verdict(check))
}

fn hint(position: Position, label: String, tooltip: String) -> InlayHint {
    InlayHint {
        position,
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: Some(InlayHintTooltip::MarkupContent(markdown(tooltip))),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}
