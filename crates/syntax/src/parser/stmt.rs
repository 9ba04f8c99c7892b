//! Blocks, statements, `if` and `match`.

use chumsky::prelude::*;

use super::builder::node;
use super::pattern::{declared, declared_name, pattern};
use super::recovery::{Separator, close, expect, find_body, missing, separated};
use super::{Boxed, Context, Grammar, Rule, before, before_group, matched, open, refusals};
use crate::ast::{Arm, BinaryOp, Binding, BindingKind, Branch, ExprId, ExprKind, Stmt};
use crate::token::{Bracket, Kind};
use crate::{Diagnostic, SyntaxError};

pub(super) fn block<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprId> {
    open(Bracket::Curly)
        .ignore_then(statements(grammar))
        .then_ignore(close("`}`"))
        .map_with(node)
        .boxed()
}

/// The block that must follow the head of a function, a branch or a loop.
pub(super) fn body<'a>(grammar: &Grammar<'a>) -> impl Rule<'a, ExprId> + use<'a> {
    find_body().ignore_then(grammar.block.clone().or(missing("`{`")))
}

pub(super) fn statements<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprKind> {
    let message = just(Kind::Comma).ignore_then(grammar.expr.clone()).boxed();
    let statement =
        binding(grammar).map(Stmt::Binding).or(action(grammar, message).map(Stmt::Expr));
    let into_block = |mut stmts: Vec<Stmt>| {
        let Some(&Stmt::Expr(tail)) = stmts.last() else {
            return ExprKind::Block { stmts, tail: None };
        };
        stmts.pop();
        ExprKind::Block { stmts, tail: Some(tail) }
    };
    separated(statement, Separator::Line).map(into_block).boxed()
}

fn binding<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Binding> {
    let keyword = select! { Kind::Binding(kind) = context => (kind, matched(context)) };
    let constant = before(|kind| kind == Kind::Binding(BindingKind::Const));
    let heading = constant
        .ignore_then(keyword)
        .then(declared_name("a name"))
        .or(keyword.then(declared("a name")));
    heading
        .then(initialiser(grammar))
        .map(|(((kind, keyword), pattern), (ty, value))| Binding {
            kind,
            keyword,
            pattern,
            ty,
            value,
        })
        .boxed()
}

/// `: type = value`, where the type may be left out.
pub(super) fn initialiser<'a>(grammar: &Grammar<'a>) -> Boxed<'a, (Option<ExprId>, ExprId)> {
    let annotation = just(Kind::Colon).ignore_then(grammar.ty.clone());
    let value = just(Kind::Assign(None)).ignore_then(grammar.expr.clone());
    annotation.or_not().then(value.or(missing("`=` and a value"))).boxed()
}

/// A statement that declares nothing, and so can also be the body of an arm.
fn action<'a>(grammar: &Grammar<'a>, assert_message: Boxed<'a, ExprId>) -> Boxed<'a, ExprId> {
    let expr = || grammar.expr.clone();
    let while_ = just(Kind::While)
        .ignore_then(expr().then(body(grammar)))
        .map(|(condition, body)| ExprKind::While { condition, body });
    // Parentheses around the whole head get an error of their own.
    let tuple = before_group(|after| matches!(after, Kind::Comma | Kind::Op(BinaryOp::In)));
    let variable = tuple.ignore_then(declared("a name")).or(declared_name("a loop variable"));
    let for_ = just(Kind::For)
        .ignore_then(group((
            variable.clone(),
            just(Kind::Comma).ignore_then(variable).or_not(),
            expect(Kind::Op(BinaryOp::In), "`in`").ignore_then(expr()),
            body(grammar),
        )))
        .map(|(first, second, subject, body)| ExprKind::For { first, second, subject, body });
    let assert = just(Kind::Unproven)
        .or_not()
        .then_ignore(just(Kind::Assert))
        .then(expr().then(assert_message.or_not()))
        .map_with(|(unproven, (condition, message)), context| {
            refusals::refuse_tuple_in_assert(context.state(), condition);
            if unproven.is_some() {
                require_reason(message, context);
            }
            ExprKind::Assert { condition, message, is_unproven: unproven.is_some() }
        });
    choice((while_, for_, assert)).map_with(node).or(assignment(expr())).boxed()
}

fn require_reason(reason: Option<ExprId>, context: &mut Context<'_, '_>) {
    let tokens = context.span();
    let builder = context.state();
    let is_given = reason.is_some_and(|id| builder.exprs[id].kind != ExprKind::Text(Vec::new()));
    if !is_given && !builder.is_recovering {
        let message = "an `unproven assert` needs a reason";
        let error = Diagnostic::error(SyntaxError::MissingReason, builder.span(tokens), message);
        builder.report.error(error.with_help(
            "say why it holds, for whoever relies on the proof: `unproven assert condition, \"reason\"`",
        ));
    }
}

fn assignment<'a>(expr: Boxed<'a, ExprId>) -> impl Rule<'a, ExprId> {
    let op = select! { Kind::Assign(op) = context => (op, matched(context)) };
    expr.clone().then(op.then(expr).or_not()).map_with(
        |(place, assigned), context| match assigned {
            Some(((op, op_span), value)) => {
                node(ExprKind::Assign { op, op_span, place, value }, context)
            }
            None => place,
        },
    )
}

pub(super) fn if_<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprKind> {
    let branch = just(Kind::If)
        .ignore_then(grammar.expr.clone().then(body(grammar)))
        .map(|(condition, body)| Branch { condition, body });
    let branches = branch.separated_by(just(Kind::Else)).at_least(1).collect();
    branches
        .then(just(Kind::Else).ignore_then(body(grammar)).or_not())
        .map(|(branches, otherwise)| ExprKind::If { branches, otherwise })
        .boxed()
}

pub(super) fn match_<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprKind> {
    let expr = || grammar.expr.clone();
    // A comma also ends an arm, so here the message of an `assert` must be a literal.
    let message = just(Kind::Comma)
        .ignore_then(before(|kind| kind == Kind::Open(Bracket::Quote)))
        .ignore_then(expr());
    let result = just(Kind::FatArrow).ignore_then(action(grammar, message.boxed()));
    // An `If` here is a guard whose `=>` is missing.
    let guard = just(Kind::Guard).or(just(Kind::If)).ignore_then(expr());
    let arm = group((pattern(expr()), guard.or_not(), result.or(missing("`=>`"))))
        .map(|(pattern, guard, body)| Arm { pattern, guard, body });
    let arms = open(Bracket::Curly)
        .ignore_then(separated(arm, Separator::CommaOrLine))
        .then_ignore(close("`}`"));
    just(Kind::Match)
        .ignore_then(expr())
        .then(find_body().ignore_then(arms.or_not()))
        .map(|(subject, arms)| ExprKind::Match { subject, arms: arms.unwrap_or_default() })
        .boxed()
}
