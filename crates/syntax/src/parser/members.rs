//! The fields of a struct, the variants of an enum, and the parts of a variant or an error.

use chumsky::prelude::*;

use super::recovery::{
    Separator, close, expect, find_body, required_name, separated, some_round_list,
};
use super::{Boxed, Grammar, Rule, index, label, open};
use crate::ast::{ExprId, Field, Part, Variant};
use crate::token::{Bracket, Kind};

pub(super) fn fields<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<Field>> {
    let field = group((
        just(Kind::Private).or_not(),
        required_name("a field").then_ignore(expect(Kind::Colon, "`:` and a type")),
        grammar.ty.clone(),
        value(grammar),
    ));
    in_braces(field.map_with(|(private, name, ty, default), context| {
        let at = index(context);
        Field { name, is_private: private.is_some(), ty, default, docs: context.state().docs(at) }
    }))
}

pub(super) fn variants<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<Variant>> {
    let variant = group((required_name("a variant"), parts(grammar), value(grammar)));
    in_braces(variant.map_with(|(name, parts, number), context| {
        let at = index(context);
        Variant { name, parts, number, docs: context.state().docs(at) }
    }))
}

/// `(u32, height: u32)`, or nothing.
pub(super) fn parts<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<Part>> {
    let part = label(Kind::Colon).or_not().then(grammar.ty.clone());
    let parts = some_round_list(part.map(|(name, ty)| Part { name, ty }), "a part's type");
    parts.or_not().map(Option::unwrap_or_default).boxed()
}

/// `= value`, or nothing.
fn value<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Option<ExprId>> {
    just(Kind::Assign(None)).ignore_then(grammar.expr.clone()).or_not().boxed()
}

fn in_braces<'a, O: 'a>(member: impl Rule<'a, O>) -> Boxed<'a, Vec<O>> {
    let members = open(Bracket::Curly)
        .ignore_then(separated(member, Separator::CommaOrLine))
        .then_ignore(close("`}`"));
    find_body().ignore_then(members.or_not()).map(Option::unwrap_or_default).boxed()
}
