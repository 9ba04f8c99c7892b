//! The type checker, the typed tree and its evaluator.

pub mod eval;
mod queries;
mod session;
mod signature;
pub mod trap;
pub mod tree;
pub mod ty;
pub mod value;

pub use queries::{
    alias_type, body, const_value, file_diagnostics, program_diagnostics, signature, struct_def,
};
pub use session::{Entry, Session};
pub use signature::{Constant, Param, Signature};
