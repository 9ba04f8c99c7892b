//! Tests of the syntax crate. `UPDATE_EXPECT=1 cargo test -p ambit-syntax` rewrites the snapshots.

#![expect(clippy::disallowed_methods, reason = "the tests read their fixtures")]

mod corpus;
mod encodings;
mod limits;
mod patterns;
mod reuse;
mod snapshots;

fn codes(text: &str) -> Vec<String> {
    ambit_syntax::parse(text).diagnostics.iter().map(|error| error.code_text()).collect()
}
