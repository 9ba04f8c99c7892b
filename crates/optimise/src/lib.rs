//! Whole-program transformations that make the remaining checks cheap.
