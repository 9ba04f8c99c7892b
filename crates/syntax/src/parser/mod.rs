//! The grammar, in chumsky.
//!
//! The next token always decides which rule applies, and a rule that has taken its first token
//! cannot fail: it reports what is missing and goes on. So nothing is read twice, and the rules may
//! add nodes to the tree as they go.

mod builder;
mod expr;
mod function;
mod hints;
mod item;
mod literal;
mod members;
mod pattern;
mod recovery;
mod refusals;
mod stmt;
mod types;

use chumsky::prelude::*;

use self::builder::Builder;
use crate::ast::{ExprId, File, Item, Name, PlacedItem};
use crate::error::Report;
use crate::token::{Bracket, Kind};
use crate::{Parse, Span, layout};

/// Parses each text by itself. They come together so that the grammar is built only once.
pub(crate) fn parse_chunks(texts: &[&str]) -> Vec<Parse> {
    run(texts, item::items)
}

/// Parses statements as the body of one nameless test.
pub(crate) fn parse_statements(text: &str) -> Parse {
    run(&[text], item::bare_statements).remove(0)
}

/// The parser's positions are indices of tokens; the [`Builder`] knows their places in the text.
type Input<'a> = &'a [Kind];
type Extra<'a> = extra::Full<EmptyErr, Builder<'a>, ()>;
type Boxed<'a, O> = chumsky::Boxed<'a, 'a, Input<'a>, O, Extra<'a>>;
type Context<'a, 'b> = chumsky::input::MapExtra<'a, 'b, Input<'a>, Extra<'a>>;
type StartRule = for<'a> fn(&Grammar<'a>) -> Boxed<'a, Vec<(u32, Item)>>;

trait Rule<'a, O>: Parser<'a, Input<'a>, O, Extra<'a>> + Clone + 'a {}

impl<'a, O, P: Parser<'a, Input<'a>, O, Extra<'a>> + Clone + 'a> Rule<'a, O> for P {}

/// The rules that refer to each other.
struct Grammar<'a> {
    expr: Boxed<'a, ExprId>,
    ty: Boxed<'a, ExprId>,
    block: Boxed<'a, ExprId>,
}

impl<'a> Grammar<'a> {
    /// `Recursive::declare` would be shorter, but the cycle that it makes is never freed.
    fn new() -> Self {
        let mut inner = None;
        let expr = recursive(|expr| expr::expression(inner.insert(Self::around(expr.boxed()))));
        Grammar { expr: expr.boxed(), ..inner.expect("`recursive` calls its function") }
    }

    fn around(expr: Boxed<'a, ExprId>) -> Self {
        let ty = types::type_(expr.clone());
        let block = recursive(|block| {
            stmt::block(&Grammar { expr: expr.clone(), ty: ty.clone(), block: block.boxed() })
        });
        Grammar { expr, ty, block: block.boxed() }
    }
}

fn run(texts: &[&str], start: StartRule) -> Vec<Parse> {
    let lay_out = |&text| {
        let mut report = Report::new(text);
        let tokens = layout::tokens(text, &mut report);
        let kinds: Vec<Kind> = tokens.iter().map(|token| token.kind).collect();
        ((text, tokens, kinds), report)
    };
    let (inputs, reports): (Vec<_>, Vec<_>) = texts.iter().map(lay_out).unzip();
    let grammar = Grammar::new();
    let start = start(&grammar);
    let mut parses = Vec::with_capacity(texts.len());
    for ((text, tokens, kinds), report) in inputs.iter().zip(reports) {
        let mut builder = Builder::new(text, tokens, report);
        let items = start.parse_with_state(kinds, &mut builder).into_output();
        let items = items.expect("the grammar accepts any tokens whose brackets are balanced");
        parses.push(finish(items, builder.report));
    }
    parses
}

/// Blames each error on the item that it is in, or else on the one before, which may have been cut short.
fn finish(items: Vec<(u32, Item)>, report: Report<'_>) -> Parse {
    let may_have_more = report.is_full();
    let diagnostics = report.finish();
    let errors_before =
        |offset| diagnostics.partition_point(|error| error.primary.span.start < offset);
    let mut items = items.into_iter().peekable();
    let mut file = File::default();
    while let Some((offset, mut item)) = items.next() {
        let end = items.peek().map_or(u32::MAX, |next| next.0);
        item.has_errors = may_have_more || errors_before(offset) < errors_before(end);
        file.items.push(PlacedItem { offset, item: item.into() });
    }
    Parse { file, diagnostics }
}

/// Succeeds, without taking it, if there is a next token and it passes the test.
fn before<'a>(test: impl Fn(Kind) -> bool + Copy + 'a) -> impl Rule<'a, ()> {
    custom(move |input| {
        input.peek().filter(|&kind| test(kind)).map(drop).ok_or(EmptyErr::default())
    })
}

/// Succeeds, without taking it, if a `(…)` comes next and the token after that passes the test.
fn before_group<'a>(test: impl Fn(Kind) -> bool + Copy + 'a) -> impl Rule<'a, ()> {
    custom(move |input: &mut recovery::Cursor<'a, '_>| {
        let at = recovery::position(input);
        let builder = input.state();
        let passes = builder.kind(at) == Kind::Open(Bracket::Round)
            && test(builder.kind(builder.after_group(at)));
        passes.then_some(()).ok_or(EmptyErr::default())
    })
}

/// Takes one token, and gives its index.
fn token<'a>(kind: Kind) -> impl Rule<'a, usize> {
    just(kind).map_with(|_, context| index(context))
}

fn open<'a>(bracket: Bracket) -> impl Rule<'a, Kind> {
    just(Kind::Open(bracket))
}

fn name<'a>() -> impl Rule<'a, Name> {
    token(Kind::Name).map_with(|at, context| context.state().name(at))
}

/// A name and the `mark` after it, as in `by=3` and `width: u32`.
fn label<'a>(mark: Kind) -> impl Rule<'a, Name> {
    token(Kind::Name).then_ignore(just(mark)).map_with(|at, context| context.state().name(at))
}

/// The index of the first token that the current rule has matched.
fn index(context: &mut Context<'_, '_>) -> usize {
    context.span().start
}

/// Where in its item the current rule has matched.
fn matched(context: &mut Context<'_, '_>) -> Span {
    let tokens = context.span();
    let builder = context.state();
    builder.in_item(builder.span(tokens))
}
