//! What the code generator writes: the C ABI, the size of the IR, and its own transformations.

mod abi;
mod modular;
#[path = "../command/sandbox.rs"]
#[expect(dead_code, reason = "the tests of the command use the rest")]
mod sandbox;
mod side_by_side;
mod splitting;
mod stack;
mod transformations;
mod versions;
mod wide_structs;

use sandbox::Sandbox;

/// The LLVM IR of a source, built with these flags.
fn ir_of(source: &str, flags: &str) -> String {
    let line = format!("ambit build a.amb --emit llvm-ir -o - {flags}");
    Sandbox::with(&[("a.amb", source)]).run(&line).success()
}
