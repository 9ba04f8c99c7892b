//! Ranges, relations and a verdict for each check.
//!
//! [`analyse`] works on one function of the MIR and [`apply`] writes the outcome into it.
//! Work is counted in steps, never in time;
//! when the steps run out, a check stays.

mod algebra;
mod analysis;
mod apply;
mod check;
mod intervals;
mod relations;
mod shape;
mod summary;
#[cfg(test)]
mod tests;

pub use analysis::{Analysis, Effort, Summaries, analyse, analyse_again, analyse_with};
pub use apply::{Mode, apply, machine_range};
pub use check::{Check, Gap, Requirement, Verdict, has_open};
pub use intervals::{Known, rules};
pub use shape::Shape;
pub use summary::Summary;
