//! Rules that cannot fail: they report what is missing, and skip to a token that makes sense.
//!
//! This is panic-mode recovery (Aho, Lam, Sethi and Ullman, "Compilers", section 4.1). Brackets are
//! balanced by then, so a skip never leaves the group that it started in.

use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::builder::node;
use super::{Extra, Input, Rule, before, matched, name, open};
use crate::ast::{ExprId, ExprKind, Name};
use crate::token::{Bracket, Kind};

pub(super) type Cursor<'a, 'p> = InputRef<'a, 'p, Input<'a>, Extra<'a>>;

/// A rule that always succeeds, after doing `step`.
pub(super) fn always<'a>(step: impl Fn(&mut Cursor<'a, '_>) + Clone + 'a) -> impl Rule<'a, ()> {
    custom(move |input| {
        step(input);
        Ok(())
    })
}

/// Reports that `what` should come next, and takes nothing.
pub(super) fn expected<'a>(what: &'static str) -> impl Rule<'a, ()> {
    always(move |input| report(input, what))
}

pub(super) fn expect<'a>(kind: Kind, what: &'static str) -> impl Rule<'a, ()> {
    just(kind).ignored().or(expected(what))
}

pub(super) fn missing<'a>(what: &'static str) -> impl Rule<'a, ExprId> {
    expected(what).map_with(|(), context| node(ExprKind::Missing, context))
}

pub(super) fn required_name<'a>(what: &'static str) -> impl Rule<'a, Name> {
    name()
        .or(expected(what).map_with(|(), context| Name { text: "".into(), span: matched(context) }))
}

/// Takes the bracket that ends the current group, and whatever stands before it.
pub(super) fn close<'a>(what: &'static str) -> impl Rule<'a, ()> {
    always(move |input| {
        if !is_group_end(input.peek()) {
            report(input, what);
            skip_until(input, |_| false);
        }
        input.skip();
    })
}

/// Goes on to the `{` of a body, if the statement has one. The brace may be on the next line.
pub(super) fn find_body<'a>() -> impl Rule<'a, ()> {
    always(|input| {
        const BRACE: Kind = Kind::Open(Bracket::Curly);
        let at = position(input);
        if input.peek() == Some(Kind::Newline) && input.state().kind(at + 1) == BRACE {
            input.skip();
        }
        if input.peek() != Some(BRACE) {
            report(input, "`{`");
            skip_until(input, |kind| kind == BRACE || kind.ends_statement());
        }
    })
}

/// What may stand between the elements of a group.
#[derive(Clone, Copy)]
pub(super) enum Separator {
    /// Between arguments, parameters and elements; it has the words for the error.
    Comma(&'static str),
    /// Between fields and between arms.
    CommaOrLine,
    /// Between statements.
    Line,
}

impl Separator {
    /// Takes a separator, unless the group ends here.
    pub fn rule<'a>(self) -> impl Rule<'a, ()> {
        always(move |input| self.take(input))
    }

    fn accepts(self, kind: Kind) -> bool {
        match self {
            Separator::Comma(_) => kind == Kind::Comma,
            Separator::CommaOrLine => kind == Kind::Comma || kind.ends_statement(),
            Separator::Line => kind.ends_statement(),
        }
    }

    fn take(self, input: &mut Cursor<'_, '_>) {
        let next = input.peek();
        if is_group_end(next) {
            return;
        }
        if !next.is_some_and(|kind| self.accepts(kind)) {
            let what = match self {
                Separator::Comma(what) => what,
                _ if follows_block(input) => return,
                Separator::CommaOrLine => "`,` or a new line",
                Separator::Line => "the end of the statement",
            };
            report(input, what);
            skip_until(input, |kind| self.accepts(kind));
        }
        if input.peek().is_some_and(|kind| self.accepts(kind)) {
            input.skip();
            input.state().is_recovering = false;
        }
        self.skip_padding(input);
    }

    fn skip_padding(self, input: &mut Cursor<'_, '_>) {
        if !matches!(self, Separator::Comma(_)) {
            skip_blank_lines(input);
        }
    }
}

/// A closing brace can end a statement by itself: `if n == 0 { return 1 } n * f(n - 1)`.
/// After an error it cannot, so that each element or its separator takes at least one token.
fn follows_block(input: &mut Cursor<'_, '_>) -> bool {
    let at = position(input);
    let builder = input.state();
    let next = builder.kind(at);
    let starts_statement = next.starts_operand()
        || matches!(
            next,
            Kind::Binding(_) | Kind::For | Kind::While | Kind::Assert | Kind::Unproven
        );
    builder.kind(at.wrapping_sub(1)) == Kind::Close(Bracket::Curly)
        && starts_statement
        && !builder.is_recovering
}

/// The elements up to the end of the current group.
pub(super) fn separated<'a, O: 'a>(
    element: impl Rule<'a, O>,
    separator: Separator,
) -> impl Rule<'a, Vec<O>> {
    let more = before(|kind| !matches!(kind, Kind::Close(_)));
    let elements = more.ignore_then(element).then_ignore(separator.rule()).repeated().collect();
    always(move |input| separator.skip_padding(input)).ignore_then(elements)
}

/// `(a, b, …)`
pub(super) fn round_list<'a, O: 'a>(element: impl Rule<'a, O>) -> impl Rule<'a, Vec<O>> {
    open(Bracket::Round).ignore_then(rest_of_round_list(element))
}

/// A [`round_list`] that must hold `what` at least once.
pub(super) fn some_round_list<'a, O: 'a>(
    element: impl Rule<'a, O>,
    what: &'static str,
) -> impl Rule<'a, Vec<O>> {
    let not_empty = always(move |input| {
        if is_group_end(input.peek()) {
            report(input, what);
        }
    });
    open(Bracket::Round).ignore_then(not_empty).ignore_then(rest_of_round_list(element))
}

pub(super) fn rest_of_round_list<'a, O: 'a>(element: impl Rule<'a, O>) -> impl Rule<'a, Vec<O>> {
    separated(element, Separator::Comma("`,` or `)`")).then_ignore(close("`)`")).boxed()
}

/// Reports what is not an item, and skips to a line that may start one.
pub(super) fn skip_to_item(input: &mut Cursor<'_, '_>) {
    report(input, "an item");
    loop {
        skip_until(input, Kind::ends_statement);
        input.next();
        if input.peek().is_none_or(|kind| kind.starts_item() || matches!(kind, Kind::Binding(_))) {
            input.state().is_recovering = false;
            return;
        }
    }
}

/// Takes what ends an item. The next one may follow a closing brace directly.
pub(super) fn item_end(input: &mut Cursor<'_, '_>) {
    let at = position(input);
    if input.state().kind(at - 1) != Kind::Close(Bracket::Curly) {
        Separator::Line.take(input);
    }
    skip_blank_lines(input);
    input.state().is_recovering = false;
}

pub(super) fn skip_blank_lines(input: &mut Cursor<'_, '_>) {
    while input.peek().is_some_and(Kind::ends_statement) {
        input.skip();
        input.state().is_recovering = false;
    }
}

pub(super) fn position(input: &Cursor<'_, '_>) -> usize {
    *input.cursor().inner()
}

fn report(input: &mut Cursor<'_, '_>, what: &str) {
    let at = position(input);
    input.state().expected(what, at);
}

fn is_group_end(next: Option<Kind>) -> bool {
    matches!(next, None | Some(Kind::Close(_)))
}

/// Skips tokens and whole groups, up to one that `stop` accepts or the end of the current group.
fn skip_until(input: &mut Cursor<'_, '_>, stop: impl Fn(Kind) -> bool) {
    let mut depth = 0;
    while let Some(kind) = input.peek() {
        if depth == 0 && (stop(kind) || is_group_end(Some(kind))) {
            return;
        }
        depth += kind.depth_change();
        input.skip();
    }
}
