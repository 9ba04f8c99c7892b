//! The type checker, the typed tree and its evaluator.

pub mod annotations;
mod boundary;
mod check;
mod cycles;
mod diagnostics;
pub mod eval;
mod habits;
mod instance;
mod layout;
pub mod library;
mod queries;
mod session;
mod signature;
pub mod trap;
pub mod tree;
pub mod ty;
mod typing;
pub mod value;

pub use diagnostics::{file_diagnostics, program_diagnostics};
pub use instance::{Application, GenericArgument, Instance};
pub use queries::{Definitions, alias_type, body, const_value, signature, struct_def};
pub use session::{Entry, Session};
pub use signature::{Constant, Param, Signature};
