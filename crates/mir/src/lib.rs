//! The control-flow graph of exact operations, and ownership of its values.

mod builder;
pub mod cfg;
mod effects;
mod ir;
mod link;
mod lowering;
mod op;
mod ownership;
mod print;
mod program;
mod range;
pub mod simplify;
mod ty;

use std::sync::Arc;

use ambit_hir::Db;
pub use ambit_hir::{ItemId, Span};
pub use ambit_types::trap::{Failure, TrapKind};
pub use ambit_types::tree::{BitsOp, CompareOp, FloatOp, Format, Style};
pub use ambit_types::ty::FloatTy;
pub use builder::Builder;
pub use ir::*;
pub use link::{Root, link};
pub use op::*;
pub use ownership::add_ownership;
pub use program::*;
pub use ty::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Detail {
    Plain,
    /// With an [`Op::Mark`] for each integer expression and each change of a variable.
    Marked,
}

/// The code of a function, test or benchmark; `None` if it has errors or no body.
#[salsa::tracked(returns(clone))]
pub fn lower(db: &dyn Db, item: ItemId, detail: Detail) -> Option<Arc<Function>> {
    let mut function = lowering::function(db, item, &*ambit_types::body(db, item)?, detail);
    simplify::simplify(&mut function);
    Some(Arc::new(function))
}
