//! Tests of the checker, through its queries.

#![expect(clippy::disallowed_methods, reason = "the tests read their fixtures")]

mod annotations;
mod coverage;
mod documentation;
mod incremental;
mod instances;
mod members;
mod mistakes;
mod session;
