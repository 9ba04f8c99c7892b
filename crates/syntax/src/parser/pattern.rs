//! Patterns.
//!
//! In a `match`, any constant expression is a pattern, so no token tells `(1 or 2) + 4`, a constant,
//! from `(1 or 2)`, two alternatives. Such a pattern is therefore read as an expression and then
//! converted, as ECMAScript does with its cover grammars:
//!
//! ```text
//! _ or 1...N or (a, -1)   becomes   Or[Wildcard, Range(1, N), Tuple[Name(a), Constant(-1)]]
//! ```
//!
//! Only the checker knows whether `f(n)` takes a variant apart or calls a function, so it gets both
//! readings.

use chumsky::prelude::*;

use super::builder::Builder;
use super::expr::{Grouped, grouped};
use super::recovery::required_name;
use super::{Boxed, Rule, matched, refusals};
use crate::ast::{BinaryOp, ExprId, ExprKind, Pattern, PatternId, PatternKind};

/// The pattern of an arm.
pub(super) fn pattern<'a>(expr: Boxed<'a, ExprId>) -> impl Rule<'a, PatternId> {
    expr.map_with(|expr, context| {
        let tokens = context.span();
        refusals::refuse_bar_in_pattern(context.state(), tokens);
        Converter { builder: context.state(), is_in_call: false }.convert(expr)
    })
}

/// What `let`, `var` or `for` declares: a name, or a tuple of such patterns.
pub(super) fn declared<'a>(what: &'static str) -> Boxed<'a, PatternId> {
    recursive(|part| {
        let tuple = grouped(part).map_with(|grouped, context| match grouped {
            Grouped::One(only) => only,
            Grouped::Tuple(parts) => {
                let span = matched(context);
                context.state().patterns.alloc(Pattern { kind: PatternKind::Tuple(parts), span })
            }
        });
        tuple.or(declared_name(what))
    })
    .boxed()
}

pub(super) fn declared_name<'a>(what: &'static str) -> impl Rule<'a, PatternId> {
    required_name(what).map_with(|name, context| {
        let span = name.span;
        context.state().patterns.alloc(Pattern { kind: PatternKind::Binding(name), span })
    })
}

struct Converter<'b, 'a> {
    builder: &'b mut Builder<'a>,
    /// Whether the expressions are still needed, as the arguments of what may be a call.
    is_in_call: bool,
}

impl Converter<'_, '_> {
    /// It recurses only into brackets, whose depth has a limit.
    fn convert(&mut self, id: ExprId) -> PatternId {
        let kind = match self.builder.exprs[id].kind {
            ExprKind::Name(ref name) if &**name == "_" => PatternKind::Wildcard,
            ExprKind::Name(_) => PatternKind::Name(id),
            ExprKind::Range { lo, hi, is_inclusive } => PatternKind::Range { lo, hi, is_inclusive },
            ExprKind::Binary { op: BinaryOp::Or, .. } => PatternKind::Or(self.alternatives(id)),
            ExprKind::Tuple(ref parts) => PatternKind::Tuple(self.each(parts.clone())),
            ExprKind::Call { callee, ref args } => {
                let values = args.iter().map(|arg| arg.value).collect();
                let parts = Converter { builder: self.builder, is_in_call: true }.each(values);
                PatternKind::Call { callee, parts, whole: id }
            }
            _ => PatternKind::Constant(id),
        };
        if !matches!(
            kind,
            PatternKind::Name(_) | PatternKind::Constant(_) | PatternKind::Call { .. }
        ) {
            self.discard(id);
        }
        self.builder.patterns.alloc(Pattern { kind, span: self.builder.exprs[id].span })
    }

    fn each(&mut self, parts: Vec<ExprId>) -> Vec<PatternId> {
        parts.into_iter().map(|part| self.convert(part)).collect()
    }

    /// Takes `a or b or c` apart, without recursion, as the chain may be very long.
    fn alternatives(&mut self, chain: ExprId) -> Vec<PatternId> {
        let mut alternatives = Vec::new();
        let mut pending = vec![chain];
        while let Some(id) = pending.pop() {
            if let ExprKind::Binary { op: BinaryOp::Or, lhs, rhs, .. } = self.builder.exprs[id].kind
            {
                pending.extend([rhs, lhs]);
                self.discard(id);
            } else {
                alternatives.push(self.convert(id));
            }
        }
        alternatives
    }

    /// An arena cannot drop a node, but a walk over all expressions must not meet a pattern among them.
    fn discard(&mut self, id: ExprId) {
        if !self.is_in_call {
            self.builder.exprs[id].kind = ExprKind::Missing;
        }
    }
}
