//! The type checker, the typed tree and its evaluator.
//!
//! | Module | Job |
//! |---|---|
//! | `queries` | What later stages ask, each keyed by an [`Instance`] |
//! | `instance` | Generic arguments, methods by type, and the instances that a file uses |
//! | `check` | Walks the syntax of one item: names, scopes, expected types, constants |
//! | `build` | Types each operation on checked operands, and makes the nodes of the [`tree`] |
//! | `typing` | The rules for integer types, as functions of types alone |
//! | [`library`], [`members`] | What is built in, and what can follow a dot |
//! | `conditions`, `uses` | What a `where` may do, through the calls that it makes |
//! | [`harness`] | The tree that runs tests, and reads the inputs of property tests |
//! | [`eval`] | Runs the tree: for constants, and as the oracle of compiled code |

pub mod annotations;
pub mod boundary;
mod build;
mod check;
mod conditions;
mod cycles;
mod declarations;
mod diagnostics;
pub mod eval;
mod extent;
mod habits;
pub mod harness;
mod instance;
pub mod library;
pub mod members;
mod mentions;
mod queries;
mod session;
mod signature;
mod stops;
pub mod trap;
pub mod tree;
pub mod ty;
mod typing;
mod uses;
pub mod value;
mod wording;

pub use conditions::{Condition, Reads, called_by_conditions};
pub use diagnostics::{file_diagnostics, program_diagnostics};
pub use instance::{Application, GenericArgument, Instance, Use};
pub use queries::{
    Definitions, alias_type, body, condition, const_value, enum_def, error_def, field_default,
    signature, struct_def,
};
pub use session::{Entry, Session};
pub use signature::{Constant, Param, Signature};
pub use uses::{UnprovenAssert, unproven_asserts, unproven_asserts_reached};

/// Runs `work` with stack to spare. A flat chain in the source is a deep recursion here.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
