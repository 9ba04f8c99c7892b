//! Types. They are expressions without operators, so that `x as u8 * 2` and `-> u8 {` end where they should.

use chumsky::prelude::*;

use super::builder::node;
use super::expr::{Suffix, array, call_or_field, parenthesised};
use super::function::function_type;
use super::recovery::missing;
use super::{Boxed, name};
use crate::ast::{ExprId, ExprKind};
use crate::token::Kind;

pub(super) fn type_<'a>(expr: Boxed<'a, ExprId>) -> Boxed<'a, ExprId> {
    let word =
        name().map(|name| ExprKind::Name(name.text)).or(just(Kind::Invalid).to(ExprKind::Missing));
    let path =
        word.map_with(node).foldl_with(call_or_field(expr.clone()).repeated(), Suffix::apply);
    recursive(|ty| {
        let plain = choice((
            path,
            array(expr.clone()),
            parenthesised(expr),
            function_type(ty.boxed()),
            missing("a type"),
        ));
        let policies = select! { Kind::Policy(policy) => policy }.repeated();
        policies
            .foldr_with(plain, |policy, ty, context| node(ExprKind::Policy { policy, ty }, context))
    })
    .boxed()
}
