//! Errors for what the grammar can read, but would give a meaning that nobody intends.

use chumsky::span::SimpleSpan;

use super::builder::Builder;
use super::expr::Level;
use crate::ast::{BinaryOp, Expr, ExprId, ExprKind};
use crate::token::{Bracket, Kind};
use crate::{Diagnostic, Span, SyntaxError};

/// Reports `a < b < c` and `a...b...c`. `at` is the token of the second operator.
pub(super) fn refuse_chain(builder: &mut Builder<'_>, whole: ExprId, lhs: ExprId, at: usize) {
    let (whole, lhs) = (&builder.exprs[whole], &builder.exprs[lhs]);
    let is_parenthesised = lhs.span.start > whole.span.start;
    if is_parenthesised || builder.is_recovering {
        return;
    }
    let error = |message| Diagnostic::error(SyntaxError::Chain, builder.token_span(at), message);
    let diagnostic = match (&whole.kind, &lhs.kind) {
        (ExprKind::Range { .. }, ExprKind::Range { .. }) => {
            error("an interval has two ends").with_help("for a step, write `(lo...hi).step(n)`")
        }
        (ExprKind::Binary { .. }, &ExprKind::Binary { op, rhs, .. })
            if Level::of(op) == Level::Comparison =>
        {
            let middle = &builder.exprs[rhs];
            let text = builder.source(middle.span.shifted(builder.item_start));
            let diagnostic = error("comparisons do not chain")
                .with_help("write `a < b and b < c`, or `b in lo...hi`");
            // Only a name or a literal is sure to give the same value twice.
            if matches!(middle.kind, ExprKind::Name(_) | ExprKind::Integer { .. }) {
                diagnostic.with_fix(
                    "compare twice, with `and`",
                    builder.gap_before(at),
                    format!(" and {text}"),
                )
            } else {
                diagnostic
            }
        }
        _ => return,
    };
    builder.report.error(diagnostic);
    builder.is_recovering = true;
}

/// Reports `assert(condition, "text")`.
pub(super) fn refuse_tuple_in_assert(builder: &mut Builder<'_>, condition: ExprId) {
    let Expr { kind: ExprKind::Tuple(_), span } = builder.exprs[condition] else { return };
    let (span, message) = (builder.in_text(span), "the condition of this `assert` is a tuple");
    let error = Diagnostic::error(SyntaxError::ForeignSpelling, span, message);
    builder.report.error(error.with_help("`assert condition, \"text\"` needs no parentheses"));
    builder.exprs[condition].kind = ExprKind::Missing;
}

/// Read as an operator, `1 | 2 =>` and `(1 | 2, _) =>` would quietly match 3 alone.
/// Directly inside `f(…)` it is for the checker to judge, as `f` may be a function.
pub(super) fn refuse_bar_in_pattern(builder: &mut Builder<'_>, tokens: SimpleSpan) {
    /// The bars directly inside a pair of brackets.
    #[derive(Default)]
    struct Group {
        bars: Vec<usize>,
        may_be_tuple: bool,
        has_comma: bool,
    }
    let (mut group, mut outer, mut refused) = (Group::default(), Vec::new(), Vec::new());
    for at in tokens.into_range() {
        match builder.kind(at) {
            Kind::Open(bracket) => {
                let is_call = at > tokens.start && builder.kind(at - 1).ends_operand();
                let may_be_tuple = bracket == Bracket::Round && !is_call;
                outer.push(std::mem::replace(
                    &mut group,
                    Group { may_be_tuple, ..Group::default() },
                ));
            }
            Kind::Close(_) => {
                let inner = std::mem::replace(&mut group, outer.pop().unwrap_or_default());
                if inner.may_be_tuple && inner.has_comma {
                    refused.extend(inner.bars);
                }
            }
            Kind::Comma => group.has_comma = true,
            Kind::Op(BinaryOp::BitOr | BinaryOp::LogicalOr) => group.bars.push(at),
            _ => {}
        }
    }
    for at in refused.into_iter().chain(group.bars) {
        let with_blanks = builder.gap_before(at).to(Span::at(builder.token_span(at + 1).start));
        let diagnostic = Diagnostic::error(
            SyntaxError::Pattern,
            builder.token_span(at),
            "alternatives are separated by `or`",
        )
        .with_help("write `or`; to match the bitwise or of two values, put it in parentheses")
        .with_fix("write `or`", with_blanks, " or ");
        builder.report.error(diagnostic);
    }
}
