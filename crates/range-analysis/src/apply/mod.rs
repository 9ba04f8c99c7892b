//! Writes what the analysis found into the function.

mod audit;
mod invariants;
mod narrow;

use ambit_mir::{Function, Point, Terminator};

pub(crate) use self::invariants::number_of;
pub use self::narrow::machine_range;
pub(crate) use self::narrow::remove_dead_branches;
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

/// Treats the checks at these points as proved. Simplify the function afterwards.
pub fn remove_checks(function: &mut Function, points: impl Iterator<Item = Point>, mode: Mode) {
    for Point { block, index } in points {
        match (function.blocks[block].insts.get_mut(index), mode) {
            (Some(check), Mode::KeepChecks) => audit::blame_compiler(check),
            (None, Mode::KeepChecks) => function.build(block, audit::end_as_unreached),
            (Some(check), _) => narrow::assume(check),
            (None, _) => function.blocks[block].end = Terminator::Unreachable,
        }
    }
}
