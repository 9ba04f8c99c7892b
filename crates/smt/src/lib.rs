//! A second opinion on the compiler's proofs: their conditions as SMT-LIB 2, for any solver to check.
//! `docs/internals/smt.md` is the guide.
//!
//! It takes from the prover only what is claimed, and from the MIR only what each instruction means.

mod arithmetic;
mod bits;
mod ceilings;
mod cells;
mod code;
mod collections;
mod conditions;
mod formulas;
mod meaning;
mod problem;
mod query;
mod script;
mod sums;
mod term;
#[cfg(test)]
mod tests;
mod wording;

pub use script::{Script, script};
