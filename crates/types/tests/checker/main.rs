//! Tests of the checker, through its queries.

mod annotations;
mod documentation;
mod incremental;
mod mistakes;
mod session;
