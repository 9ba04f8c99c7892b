//! Patterns.
//!
//! Any constant expression is a pattern, so no token tells `(1 or 2) + 4`, a constant, from
//! `(1 or 2)`, two alternatives. A pattern is therefore read as an expression and then converted, as
//! ECMAScript does with its cover grammars:
//!
//! ```text
//! _ or 1...N or f(2)   becomes   Or[Wildcard, Range(1, N), Constant(f(2))]
//! ```

use chumsky::prelude::*;

use super::builder::Builder;
use super::recovery::required_name;
use super::{Boxed, Rule, hints};
use crate::ast::{BinaryOp, ExprId, ExprKind, Pattern, PatternId, PatternKind};

pub(super) fn pattern<'a>(expr: Boxed<'a, ExprId>) -> impl Rule<'a, PatternId> {
    expr.map_with(|expr, context| {
        let tokens = context.span();
        hints::refuse_bar_in_pattern(context.state(), tokens);
        convert(context.state(), expr)
    })
}

/// What `let`, `var` or `for` declares.
pub(super) fn declared<'a>(what: &'static str) -> impl Rule<'a, PatternId> {
    required_name(what).map_with(|name, context| {
        let span = name.span;
        context.state().patterns.alloc(Pattern { kind: PatternKind::Binding(name), span })
    })
}

fn convert(builder: &mut Builder<'_>, id: ExprId) -> PatternId {
    let kind = match builder.exprs[id].kind {
        ExprKind::Name(ref name) if &**name == "_" => PatternKind::Wildcard,
        ExprKind::Range { lo, hi, is_inclusive } => PatternKind::Range { lo, hi, is_inclusive },
        ExprKind::Binary { op: BinaryOp::Or, .. } => PatternKind::Or(alternatives(builder, id)),
        _ => PatternKind::Constant(id),
    };
    if kind != PatternKind::Constant(id) {
        discard(builder, id);
    }
    builder.patterns.alloc(Pattern { kind, span: builder.exprs[id].span })
}

/// Takes `a or b or c` apart, without recursion, as the chain may be very long.
fn alternatives(builder: &mut Builder<'_>, chain: ExprId) -> Vec<PatternId> {
    let mut alternatives = Vec::new();
    let mut pending = vec![chain];
    while let Some(id) = pending.pop() {
        if let ExprKind::Binary { op: BinaryOp::Or, lhs, rhs, .. } = builder.exprs[id].kind {
            pending.extend([rhs, lhs]);
            discard(builder, id);
        } else {
            alternatives.push(convert(builder, id));
        }
    }
    alternatives
}

/// An arena cannot drop a node, but a walk over all expressions must not meet a pattern among them.
fn discard(builder: &mut Builder<'_>, id: ExprId) {
    builder.exprs[id].kind = ExprKind::Missing;
}
