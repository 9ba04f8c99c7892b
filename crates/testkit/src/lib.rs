//! Tests the `ambit` binary from outside, as `docs/internals/testing.md` describes.
//!
//! Nothing here links the compiler, so any build of it can be tested.

pub mod conformance;
pub mod fuzz;
mod run;
pub mod suite;

pub use fuzz::bindings;
pub use run::{Backend, Compiler};
