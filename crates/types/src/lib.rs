//! The type checker, the typed tree and its evaluator.
