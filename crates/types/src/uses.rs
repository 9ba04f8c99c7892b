//! What code calls, tests and does, for the questions that reach through calls.

use ambit_hir::{Db, ItemId, ItemSpan, Span, ast};
use ambit_syntax::on_one_line;
use rustc_hash::FxHashSet;

use crate::queries::checked_body;
use crate::tree::{Body, Builtin, ExprId, ExprKind};
use crate::ty::Ty;
use crate::{Instance, condition};

/// What a body does by itself. Each entry has its place there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Uses {
    pub calls: Vec<(Instance, Span)>,
    /// The functions and structs whose conditions it tests.
    pub tests: Vec<(Instance, Span)>,
    /// A built-in function that does input or output, or exits.
    pub input_output: Option<Span>,
}

impl Uses {
    pub fn of(db: &dyn Db, body: &Body) -> Self {
        let mut uses = Uses::default();
        body.walk(|id, places| {
            let expr = &body.exprs[id];
            let texts =
                printed(&expr.kind).flat_map(|value| body.exprs[value].ty.texts_printed(db));
            uses.calls.extend(texts.map(|text| (text, expr.span)));
            let entered = match (&expr.kind, &expr.ty) {
                (&ExprKind::Call { callee, .. }, _) => {
                    uses.calls.push((callee, expr.span));
                    Some(callee)
                }
                (ExprKind::Struct(_), &Ty::Struct(built)) => Some(built),
                (&ExprKind::Builtin(builtin, _), _) if reaches_outside(builtin) => {
                    uses.input_output = Some(expr.span);
                    None
                }
                _ => None,
            };
            let entered = entered.filter(|owner| owner.flags(db).has_condition);
            let changed = places.iter().flat_map(|place| &place.guards).map(|&(_, owner)| owner);
            uses.tests.extend(changed.chain(entered).map(|owner| (owner, expr.span)));
            true
        });
        uses.calls.sort_by_key(|(_, span)| span.start);
        uses
    }
}

/// The values that a node prints, whose parts may have a `text` of their own.
fn printed(kind: &ExprKind) -> impl Iterator<Item = ExprId> {
    let mut values = Vec::new();
    if let ExprKind::Interpolate(_)
    | ExprKind::Builtin(Builtin::Print | Builtin::Eprint | Builtin::Write, _) = kind
    {
        kind.operands(&mut values);
    }
    values.into_iter()
}

fn reaches_outside(builtin: Builtin) -> bool {
    use Builtin::*;
    match builtin {
        Print | Eprint | Write | WriteBytes | ReadLine | ReadStdin | ReadFile | WriteFile
        | Exit => true,
        ThreeWay | Len | Hex | Octal | Binary | Parse | Concat | Bytes | Codepoints | Split
        | Trim | NewList | NewTable | ElementGet | TableGet | TableHas | Contains | IsOk
        | Unwrap | Keep => false,
        Intrinsic(intrinsic) => intrinsic.reaches_outside(),
    }
}

/// Those of a function's body.
#[salsa::tracked]
pub(crate) fn body_uses(db: &dyn Db, function: Instance) -> Uses {
    checked_body(db, function).map(|body| Uses::of(db, body)).unwrap_or_default()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnprovenAssert {
    pub place: ItemSpan,
    /// As the source has it, on one line.
    pub condition: String,
    /// The text of a plain literal, and otherwise the source.
    pub reason: String,
}

/// Those that are written in an item, in the order of the source.
pub fn unproven_asserts(db: &dyn Db, item: ItemId) -> Vec<UnprovenAssert> {
    let syntax = item.syntax(db);
    let written = |id: ast::ExprId| on_one_line(item.text(db, syntax[id].span));
    let reason = |id: ast::ExprId| match &syntax[id].kind {
        ast::ExprKind::Text(parts) => match &parts[..] {
            [ast::TextPart::Literal(text)] => text.replace(['\n', '\r'], " "),
            _ => written(id),
        },
        _ => written(id),
    };
    let found = syntax.exprs.values().filter_map(|expr| match expr.kind {
        ast::ExprKind::Assert { condition, message, is_unproven: true } => Some(UnprovenAssert {
            place: item.at(expr.span),
            condition: written(condition),
            reason: reason(message?),
        }),
        _ => None,
    });
    let mut found: Vec<_> = found.collect();
    found.sort_by_key(|assert| assert.place.span.start);
    found
}

/// Those of a function, of all that it calls, and of the conditions that they test.
pub fn unproven_asserts_reached(db: &dyn Db, function: Instance) -> Vec<UnprovenAssert> {
    let (mut reached, mut seen) = (vec![function], FxHashSet::from_iter([function]));
    let mut next = 0;
    while let Some(&user) = reached.get(next) {
        let in_condition = condition(db, user).map(|condition| &condition.uses);
        for uses in in_condition.into_iter().chain([body_uses(db, user)]) {
            let used = uses.calls.iter().chain(&uses.tests).map(|&(used, _)| used);
            reached.extend(used.filter(|&used| seen.insert(used)));
        }
        next += 1;
    }
    reached.into_iter().flat_map(|instance| unproven_asserts(db, instance.item(db))).collect()
}
