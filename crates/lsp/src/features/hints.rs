//! Inlay hints: the ranges of variables, and the checks that stay.

use std::collections::BTreeMap;

use ambit_hir::ast::{ExprKind, Stmt};
use ambit_hir::{Db, ItemId, Span};
use ambit_proofs::{ExplainedCheck, Variable, Verdict, explain};
use ambit_types::Instance;
use ambit_types::ty::short_range;
use lsp_types::{InlayHint, InlayHintKind, InlayHintParams, InlayHintTooltip, Position};
use rustc_hash::{FxHashMap, FxHashSet};

use super::hover::verdict;
use crate::describe::markdown;
use crate::names::{Definition, Slot};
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

/// In generic code a range is shown if all instances agree on it, and a check if any keeps it.
fn of_item(snapshot: &Snapshot, item: ItemId) -> Vec<InlayHint> {
    let (db, notes) = (&snapshot.db, snapshot.notes(item));
    let after = |span| snapshot.range(item.at(span)).end;
    let plain = (!item.flags(db).is_generic).then_some(item.into());
    let code = plain.into_iter().chain(notes.instances.iter().copied());
    let explained = Vec::from_iter(code.filter_map(|code| Some((code, explain(db, code)?))));

    let mut by_place = BTreeMap::<_, Vec<_>>::new();
    for variable in explained.iter().flat_map(|(_, explanation)| &explanation.variables) {
        by_place.entry((variable.declared, &variable.name)).or_default().push(variable);
    }
    let agreed = by_place.into_values().filter(|all| all.iter().all(|it| it.range == all[0].range));
    let (annotated, locals) = (annotated(db, item), notes.all().flat_map(|it| &it.bindings));
    let types = FxHashMap::from_iter(locals.filter_map(|it| Some((it.declared, it.ty.range()?))));
    let says_more = |variable: &&Variable| {
        let has_an_end = variable.range.lo().or(variable.range.hi()).is_some();
        types.get(&variable.declared).is_some_and(|declared| {
            has_an_end && (!annotated.contains(&variable.declared) || *declared != variable.range)
        })
    };
    let variables = agreed.map(|all| all[0]).filter(says_more);
    let mut hints = Vec::from_iter(variables.map(|it| of_variable(it, after(it.declared))));

    let mut seen = FxHashMap::default();
    for (code, explanation) in &explained {
        for check in explanation.checks.iter().filter(|check| check.verdict != Verdict::Proved) {
            if *seen.entry((check.span, check.kind.name())).or_insert(code) == code {
                hints.push(of_check(db, *code, check, after(check.span)));
            }
        }
    }
    hints
}

/// The variables that show their type or, by a literal, their value.
fn annotated(db: &dyn Db, item: ItemId) -> FxHashSet<Span> {
    let syntax = item.syntax(db);
    let params = Definition::of_item(db, item).slots(db).into_iter().filter_map(Slot::name);
    let mut names = FxHashSet::from_iter(params.map(|name| name.span));
    for expr in syntax.exprs.values() {
        match &expr.kind {
            ExprKind::Block { stmts, .. } => names.extend(stmts.iter().filter_map(|stmt| {
                let Stmt::Binding(binding) = stmt else { return None };
                let is_literal = matches!(syntax[binding.value].kind, ExprKind::Integer { .. });
                (binding.ty.is_some() || is_literal).then_some(syntax[binding.pattern].span)
            })),
            ExprKind::FunctionLiteral { params, .. } => {
                names.extend(params.iter().filter(|it| it.ty.is_some()).map(|it| it.name.span));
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

fn of_check(db: &dyn Db, code: Instance, check: &ExplainedCheck, position: Position) -> InlayHint {
    let outcome = if check.verdict == Verdict::MustFail { "traps" } else { "checked" };
    let tooltip = match code {
        Instance::Applied(_) => format!("In `{}`:\n\n{}", code.full_name(db), verdict(check)),
        Instance::Plain(_) | Instance::Literal(_) => verdict(check),
    };
    hint(position, format!("{outcome}: {}", check.kind.name()), tooltip)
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
