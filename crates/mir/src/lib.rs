//! The control-flow graph of exact operations, and ownership of its values.

pub mod cfg;
mod ir;
mod op;
mod print;
mod program;
mod ty;

pub use ambit_hir::{ItemId, Span};
pub use ambit_types::trap::{Failure, TrapKind};
pub use ambit_types::tree::{BitsOp, CompareOp, FloatOp, Format, Style};
pub use ambit_types::ty::FloatTy;
pub use ir::*;
pub use op::*;
pub use program::*;
pub use ty::*;
