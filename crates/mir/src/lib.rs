//! The control-flow graph of exact operations, and ownership of its values.

pub mod analysis;
pub mod assumptions;
mod builder;
pub mod edit;
mod ir;
pub mod layout;
mod op;
mod op_info;
mod ownership;
pub mod parallel;
mod point;
mod print;
mod program;
mod range;
mod signature;
pub mod simplify;
mod ty;
mod verify;
mod views;

pub use ambit_hir::{ItemId, Span};
pub use ambit_types::Instance;
pub use ambit_types::trap::{Failure, TrapKind};
pub use ambit_types::tree::{BitsOp, Bulk, CompareOp, FloatOp, Format, Primitive, Style};
pub use ambit_types::ty::FloatTy;
pub use builder::Builder;
pub use ir::*;
pub use op::*;
pub use op_info::{Consumes, Effect, Gives, OpInfo};
pub use ownership::add_ownership;
pub use point::{Point, Rank};
pub use program::*;
pub use signature::Signature;
pub use ty::*;
pub use verify::{Stage, VerifyError, Violation, verify, verify_function};
pub use views::*;
