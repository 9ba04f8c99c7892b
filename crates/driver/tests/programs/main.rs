//! The packages in `examples`, against independent implementations, on good and damaged input.

mod ecdsa;
mod gunzip;
mod ledger;
mod package;
mod png;
#[path = "../command/sandbox.rs"]
#[expect(dead_code, reason = "the tests of the command use the rest")]
mod sandbox;
