//! Writes what the analysis found into the function.

mod audit;
mod invariants;
mod narrow;

use ambit_mir::Function;

pub use self::narrow::machine_range;
use crate::Analysis;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Narrows the values' types and removes the checks and branches that are decided.
    Optimise,
    /// Also narrows the types of the function's results.
    OptimiseResults,
    /// Relies on nothing: keeps every check, and tests what was derived while the program runs.
    KeepChecks,
}

/// The analysis must be that of the function as it is. Simplify the function afterwards.
pub fn apply(function: &mut Function, analysis: &Analysis, mode: Mode) {
    match mode {
        Mode::Optimise => narrow::body(function, analysis),
        Mode::OptimiseResults => {
            narrow::body(function, analysis);
            narrow::results(function, analysis);
        }
        Mode::KeepChecks => audit::add_tests(function, analysis),
    }
}
