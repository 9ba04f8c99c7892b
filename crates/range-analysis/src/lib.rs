//! The prover: ranges, relations and a verdict for each check. `docs/internals/prover.md` is the guide.
//!
//! [`analyse`] works on one function of the MIR, given the summaries of its callees, and [`apply`]
//! writes the outcome into it. [`analyse_component`] finds those summaries, callees first, and
//! [`find_obligations`] then judges the checks that are left by what the callers pass.

mod analysis;
mod apply;
mod check;
pub mod claims;
mod context;
mod facts;
mod intervals;
mod invariants;
mod limits;
mod prover;
mod solver;
mod structure;
mod summary;
#[cfg(test)]
mod tests;

pub use analysis::{Analysis, Effort, Summaries, analyse};
pub use apply::{Mode, apply, machine_range, remove_checks};
pub use check::{Check, Gap, Requirement, Verdict};
pub use context::{
    CheckSource, Frame, Functions, InContext, Member, Obligations, OpenPoints, Target,
    explain_in_context, find_obligations, open_points,
};
pub use limits::Limit;
pub use prover::impossible_targets;
pub use structure::branch_condition;
pub use summary::{Summary, analyse_component};
