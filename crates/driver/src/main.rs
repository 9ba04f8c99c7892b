//! An optimising compiler for a small language whose integers are always right.
fn main() {}
