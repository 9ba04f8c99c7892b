//! Exact integers, and intervals of them. This crate knows nothing of compilers.
//!
//! [`Number`] is an integer of any size. [`Interval`] is a range of them that is never empty, with
//! one transfer function for each operator and method of the language.

mod interval;
mod number;
mod transfer;

pub use interval::{Interval, Whole};
pub use number::Number;

/// The most bits that a bounded type may take.
pub const MAX_TYPE_BITS: u32 = 65_536;

/// The most bits that a number may take at compile time.
pub const MAX_CONSTANT_BITS: u64 = 1 << 24;
