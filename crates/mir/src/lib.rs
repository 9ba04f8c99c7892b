//! The control-flow graph of exact operations, and ownership of its values.
