//! Expressions and their precedence, by Pratt's method ("Top Down Operator Precedence", 1973).
//!
//! An operator takes as its right side everything that binds more tightly than its own [`Level`],
//! so `-a ** 2 + b << 1` is `(-(a ** 2)) + (b << 1)`.

use chumsky::pratt::{Associativity, infix, left, postfix, prefix, right};
use chumsky::prelude::*;

use super::builder::node;
use super::recovery::{
    Cursor, Separator, close, missing, position, required_name, rest_of_round_list, round_list,
    separated,
};
use super::{
    Boxed, Context, Grammar, Rule, before, function, index, label, literal, matched, name, open,
    refusals, stmt, token,
};
use crate::ast::{Arg, BinaryOp, ExprId, ExprKind, Name, TextPart, UnaryOp};
use crate::error::{excerpt, respell};
use crate::token::{Bracket, Kind};
use crate::{Diagnostic, SyntaxError};

/// An expression, or a report that there is none.
pub(super) fn expression<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprId> {
    let binary = |level: Level| {
        let op =
            select! { Kind::Op(op) = context if Level::of(op) == level => (op, index(context)) };
        infix(level.associativity(), op, fold_binary)
    };
    let unary =
        |op, operand, context: &mut Context<'a, '_>| node(ExprKind::Unary { op, operand }, context);
    let cast =
        |value, ty, context: &mut Context<'a, '_>| node(ExprKind::Cast { value, ty }, context);
    let from = |lo, at, context: &mut Context<'a, '_>| fold_range(Some(lo), at, None, context);
    let up_to = |at, hi, context: &mut Context<'a, '_>| fold_range(None, at, Some(hi), context);
    let between =
        |lo, at, hi, context: &mut Context<'a, '_>| fold_range(Some(lo), at, Some(hi), context);
    let sign = select! {
        Kind::Op(BinaryOp::Sub) => UnaryOp::Neg,
        Kind::Tilde | Kind::Op(BinaryOp::BitXor) => UnaryOp::Complement,
        Kind::Bang => UnaryOp::LogicalNot,
        Kind::Increment => UnaryOp::PreIncrement,
        Kind::Decrement => UnaryOp::PreDecrement,
    };
    let operators = (
        postfix(Level::Postfix as u16, suffix(grammar.expr.clone()), Suffix::apply),
        postfix(Level::Cast as u16, just(Kind::As).ignore_then(grammar.ty.clone()), cast),
        postfix(Level::Range as u16, dots(UpperEnd::Absent), from),
        prefix(Level::Prefix as u16, sign, unary),
        prefix(Level::Not as u16, just(Kind::Not).to(UnaryOp::Not), unary),
        prefix(Level::Range as u16, dots(UpperEnd::Present), up_to),
        infix(Level::Range.associativity(), dots(UpperEnd::Present), between),
        Level::BINARY.map(binary).to_vec(),
    );
    atom(grammar).pratt(operators).boxed()
}

/// The levels of precedence, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Or,
    Xor,
    And,
    Not,
    Comparison,
    OrElse,
    Range,
    Sum,
    Product,
    Cast,
    Prefix,
    Power,
    Postfix,
}

impl Level {
    /// The levels that [`Level::of`] gives, the most used first.
    const BINARY: [Level; 8] = [
        Level::Sum,
        Level::Product,
        Level::Comparison,
        Level::And,
        Level::Or,
        Level::Power,
        Level::OrElse,
        Level::Xor,
    ];

    pub fn of(op: BinaryOp) -> Level {
        use BinaryOp::*;
        match op {
            Pow => Level::Power,
            Mul | Div | Mod | Mod1 | Shl | Shr | PatternShl | PatternShr | BitAnd | BitAndNot => {
                Level::Product
            }
            Add | Sub | BitOr | BitXor => Level::Sum,
            OrElse => Level::OrElse,
            Eq | Ne | Lt | Le | Gt | Ge | Compare | In => Level::Comparison,
            And | LogicalAnd => Level::And,
            Xor => Level::Xor,
            Or | LogicalOr => Level::Or,
        }
    }

    /// Comparisons and intervals are read from the left too, so that a chain of them gets its own error.
    fn associativity(self) -> Associativity {
        match self {
            Level::Power | Level::OrElse => right(self as u16),
            _ => left(self as u16),
        }
    }
}

fn fold_binary(
    lhs: ExprId,
    (op, at): (BinaryOp, usize),
    rhs: ExprId,
    context: &mut Context<'_, '_>,
) -> ExprId {
    let builder = context.state();
    let op_span = builder.in_item(builder.token_span(at));
    let binary = node(ExprKind::Binary { op, op_span, lhs, rhs }, context);
    if Level::of(op) == Level::Comparison {
        refusals::refuse_chain(context.state(), binary, lhs, at);
    }
    binary
}

fn fold_range(
    lo: Option<ExprId>,
    at: usize,
    hi: Option<ExprId>,
    context: &mut Context<'_, '_>,
) -> ExprId {
    let is_inclusive = context.state().kind(at) == Kind::Through;
    let range = node(ExprKind::Range { lo, hi, is_inclusive }, context);
    if let Some(lo) = lo {
        refusals::refuse_chain(context.state(), range, lo, at);
    }
    range
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum UpperEnd {
    Present,
    Absent,
}

/// The `...` or `..<` of an interval whose upper end is as `wanted`. Gives the token's index.
fn dots<'a>(wanted: UpperEnd) -> impl Rule<'a, usize> {
    // In `for i in 1... {` the brace starts the loop's body.
    let starts_end = |kind: Kind| kind.starts_operand() && kind != Kind::Open(Bracket::Curly);
    custom(move |input: &mut Cursor<'a, '_>| {
        let at = position(input);
        let end = match input.next() {
            Some(Kind::Through) if !input.peek().is_some_and(starts_end) => UpperEnd::Absent,
            Some(Kind::Through | Kind::UpTo) => UpperEnd::Present,
            _ => return Err(EmptyErr::default()),
        };
        (end == wanted).then_some(at).ok_or(EmptyErr::default())
    })
}

fn atom<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprId> {
    let expr = || grammar.expr.clone();
    let returned = before(Kind::starts_operand).ignore_then(expr()).or_not();
    let plain = choice((
        name().map(|name| ExprKind::Name(name.text)),
        literal::scalar(),
        text(expr()),
        stmt::if_(grammar),
        stmt::match_(grammar),
        function::literal(grammar),
        just(Kind::Return).ignore_then(returned).map(ExprKind::Return),
        select! { Kind::Break => ExprKind::Break, Kind::Continue => ExprKind::Continue, Kind::Invalid => ExprKind::Missing },
    ));
    choice((
        plain.map_with(node),
        parenthesised(expr()),
        array(expr()),
        grammar.block.clone(),
        before(|kind| matches!(kind, Kind::Policy(_))).ignore_then(grammar.ty.clone()),
        dots(UpperEnd::Absent).map_with(|at, context| fold_range(None, at, None, context)),
        missing("an expression"),
    ))
    .boxed()
}

pub(super) fn parenthesised<'a>(expr: Boxed<'a, ExprId>) -> impl Rule<'a, ExprId> {
    grouped(expr).map_with(|grouped, context| match grouped {
        Grouped::One(only) => only,
        Grouped::Tuple(parts) => node(ExprKind::Tuple(parts), context),
    })
}

pub(super) enum Grouped<T> {
    One(T),
    Tuple(Vec<T>),
}

/// `(a)` or `(a, b, …)`
pub(super) fn grouped<'a, T: 'a>(part: impl Rule<'a, T>) -> impl Rule<'a, Grouped<T>> {
    let others = token(Kind::Comma).then(rest_of_round_list(part.clone()));
    open(Bracket::Round)
        .ignore_then(part)
        .then(others.map(Some).or(close("`)`").map(|()| None)))
        .map_with(|(first, others), context| match others {
            None => Grouped::One(first),
            Some((comma, others)) if others.is_empty() => {
                let builder = context.state();
                let message = "a tuple has two or more parts";
                let error = respell(SyntaxError::Tuple, builder.token_span(comma), message, "");
                builder.report.error(error.with_help("remove the comma, or add a part"));
                Grouped::One(first)
            }
            Some((_, others)) => Grouped::Tuple(std::iter::once(first).chain(others).collect()),
        })
}

/// `[a, b]` or `[element; count]`
pub(super) fn array<'a>(expr: Boxed<'a, ExprId>) -> Boxed<'a, ExprId> {
    const COMMA: Separator = Separator::Comma("`,` or `]`");
    enum Rest {
        Count(ExprId),
        Elements(Vec<ExprId>),
    }
    let count = just(Kind::Semicolon).ignore_then(expr.clone()).map(Rest::Count);
    let others = COMMA.rule().ignore_then(separated(expr.clone(), COMMA)).map(Rest::Elements);
    let contents = expr.then(count.or(others)).map(|(element, rest)| match rest {
        Rest::Count(count) => ExprKind::Repeat { element, count },
        Rest::Elements(others) => ExprKind::Array(std::iter::once(element).chain(others).collect()),
    });
    let empty = before(|kind| matches!(kind, Kind::Close(_))).to(ExprKind::Array(Vec::new()));
    open(Bracket::Square)
        .ignore_then(empty.or(contents))
        .then_ignore(close("`]`"))
        .map_with(node)
        .boxed()
}

fn text<'a>(expr: Boxed<'a, ExprId>) -> Boxed<'a, ExprKind> {
    let run = token(Kind::TextRun)
        .map_with(|at, context| TextPart::Literal(literal::text_run(context.state(), at).into()));
    let format =
        token(Kind::TextFormat).map_with(|at, context| literal::format(context.state(), at));
    let insertion = open(Bracket::Insert)
        .ignore_then(expr)
        .then(format.or_not())
        .then_ignore(close("`}`"))
        .map(|(value, format)| TextPart::Insert { value, format: format.unwrap_or_default() });
    open(Bracket::Quote)
        .ignore_then(run.or(insertion).repeated().collect())
        .then_ignore(close("`\"`"))
        .map(ExprKind::Text)
        .boxed()
}

/// What may follow an operand directly.
pub(super) enum Suffix {
    Call(Vec<Arg>),
    Index(ExprId),
    Field(Name),
    Try,
    Step(UnaryOp),
}

impl Suffix {
    pub fn apply(base: ExprId, suffix: Suffix, context: &mut Context<'_, '_>) -> ExprId {
        let kind = match suffix {
            Suffix::Call(args) => ExprKind::Call { callee: base, args },
            Suffix::Index(index) => ExprKind::Index { base, index },
            Suffix::Field(name) => ExprKind::Field { base, name },
            Suffix::Try => ExprKind::Try(base),
            Suffix::Step(op) => ExprKind::Unary { op, operand: base },
        };
        node(kind, context)
    }
}

fn suffix<'a>(expr: Boxed<'a, ExprId>) -> impl Rule<'a, Suffix> {
    choice((
        call_or_field(expr.clone()),
        open(Bracket::Square).ignore_then(expr).then_ignore(close("`]`")).map(Suffix::Index),
        select! {
            Kind::Question => Suffix::Try,
            Kind::PostIncrement => Suffix::Step(UnaryOp::PostIncrement),
            Kind::PostDecrement => Suffix::Step(UnaryOp::PostDecrement),
        },
    ))
}

pub(super) fn call_or_field<'a>(expr: Boxed<'a, ExprId>) -> impl Rule<'a, Suffix> {
    let inout = token(Kind::Op(BinaryOp::BitAnd)).map_with(|_, context| matched(context));
    let argument = group((label(Kind::Assign(None)).or_not(), inout.or_not(), expr))
        .map(|(name, inout, value)| Arg { name, inout, value });
    let member = part_number().or(required_name("a field or a method"));
    round_list(argument)
        .map(Suffix::Call)
        .or(just(Kind::Dot).ignore_then(member).map(Suffix::Field))
}

/// The `0` of `t.0`.
fn part_number<'a>() -> impl Rule<'a, Name> {
    custom(|input: &mut Cursor<'a, '_>| {
        let at = position(input);
        input.skip();
        let builder = input.state();
        let before = |distance| builder.kind(at.wrapping_sub(distance));
        // `1 .0` is a broken float.
        let follows_literal = before(2) == Kind::Integer && before(3) != Kind::Dot;
        if builder.kind(at) != Kind::Integer || follows_literal {
            return Err(EmptyErr::default());
        }
        let name = builder.name(at);
        if name.position().is_some_and(|position| position.to_string() == *name.text) {
            return Ok(name);
        }
        let message = format!("`{}` is not the number of a part", excerpt(&name.text));
        let error = Diagnostic::error(SyntaxError::Tuple, builder.token_span(at), message);
        builder.report.error(error.with_help("the parts of a tuple are `.0`, `.1` and so on"));
        Ok(Name { text: "".into(), ..name })
    })
}
