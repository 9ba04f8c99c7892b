//! The C runtime and GMP, built for each target and embedded.
