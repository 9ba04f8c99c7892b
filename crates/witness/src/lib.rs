//! Witnesses: calls that make a function trap.
//!
//! | Module | Job |
//! |---|---|
//! | [`values`] | Makes, changes and shrinks arguments by their types. It knows nothing of traps |
//! | `search` | Runs them on the evaluator, and steers toward the checks that are asked for |
//! | `property` | Chooses the inputs of a property test |
//! | `source` | Writes a call as Ambit source |
//!
//! `docs/internals/witnesses.md` describes the method.

mod property;
mod search;
mod source;
pub mod values;

pub use property::property_inputs;
pub use search::{Findings, Target, Witness, search};
pub use source::call_source;
