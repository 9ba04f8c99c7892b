//! Ranges, relations and a verdict for each check.
//!
//! [`analyse`] works on one function of the MIR and [`apply`] writes the outcome into it.
//! [`diagnostics`] and [`explain`] report on the source. Work is counted in steps, never in time;
//! when the steps run out, a check stays.

mod algebra;
mod analysis;
mod apply;
mod check;
mod intervals;
mod place;
mod relations;
mod report;
mod shape;
mod summary;
#[cfg(test)]
mod tests;

use analysis::Effort;
pub use analysis::{Analysis, Summaries, analyse, analyse_again};
pub use apply::{Mode, apply};
pub use check::{Check, Verdict};
pub use place::Place;
pub use report::*;
pub use summary::Summary;
