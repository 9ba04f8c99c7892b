//! What an analysis claims of a function, as plain data that another program can check.
//!
//! The claims say what holds and where, and nothing of why. Each follows from the code and the claims
//! before it, and those at a loop's header are inductive. `docs/internals/smt.md` has the rules.

mod export;
mod formula;
mod frames;
mod hints;

use ambit_mir::Point;

pub use self::export::claims;
pub use self::formula::{Expr, Formula, Selector};
pub(crate) use self::hints::{Hint, Hints};

/// All that one analysis says of one function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Claims {
    /// In the order of their points' ranks.
    pub claims: Vec<Claim>,
    /// The checks that this analysis shows can never fail.
    pub proved: Vec<Point>,
    /// Those among them that were proved by running the function, so that the claims may not imply them.
    pub executed: Vec<Point>,
}

/// The formula holds whenever control is at the point.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub point: Point,
    pub role: Role,
    pub formula: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It follows from what comes before it.
    Fact,
    /// It stands at the start of a loop's header, and every edge to there establishes it.
    Invariant,
    /// It stands at a return, and callers rely on it.
    Summary,
    /// It is not shown here: a callee's summary, or the length that an `inout` view keeps.
    Given,
}
