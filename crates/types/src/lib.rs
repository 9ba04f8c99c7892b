//! The type checker, the typed tree and its evaluator.

pub mod trap;
pub mod tree;
pub mod ty;
pub mod value;
