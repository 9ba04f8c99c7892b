//! Hoisting of invariant loads.

pub(crate) mod numbers;
pub(crate) mod rows;
