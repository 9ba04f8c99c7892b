//! Function literals, as instances of their own.

use ambit_hir::{ItemId, ast};

/// A function that is written where it is passed.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Literal {
    #[returns(copy)]
    pub item: ItemId,
    #[returns(copy)]
    pub expr: ast::ExprId,
}
