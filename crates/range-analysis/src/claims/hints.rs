//! The invariants behind the rules that reason over a whole loop at once.
//!
//! The analysis needs only what these rules conclude, which is true but not inductive. So each notes
//! the stronger statement that it rests on, for whoever checks the claims one iteration at a time.

use std::cell::RefCell;

use ambit_interval::Interval;
use ambit_mir::{Block, Value};

use crate::intervals::ValueSet;
use crate::solver::{Atom, Linear};

pub(crate) enum Hint {
    /// The sum is not negative.
    Constraint(Linear),
    /// One of the sums is not negative, whatever the position is.
    Clause(Vec<Linear>),
    /// For each iteration there is, the sets of the header's quantities.
    Trace(Vec<Vec<Option<ValueSet>>>),
    /// Each element that the loop has visited, from index `first` on, meets the constraint. With a
    /// `tag`, only where that other collection has one of those values at the same index.
    Visited {
        collection: Value,
        first: Linear,
        element: Atom,
        constraint: Linear,
        tag: Option<(Value, Interval)>,
    },
}

/// Each with the header at which it holds.
#[derive(Default)]
pub(crate) struct Hints(RefCell<Vec<(Block, Hint)>>);

impl Hints {
    pub fn record(&self, header: Block, hint: Hint) {
        self.0.borrow_mut().push((header, hint));
    }

    pub fn into_vec(self) -> Vec<(Block, Hint)> {
        self.0.into_inner()
    }
}
