//! Exact integers and interval arithmetic.
