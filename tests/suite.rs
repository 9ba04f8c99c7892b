//! Runs the files in this folder, the manual's examples and the kernels; see `docs/internals/testing.md`.

use std::path::Path;
use std::process::ExitCode;

use ambit_testkit::{Compiler, suite};

fn main() -> anyhow::Result<ExitCode> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    // Cargo starts a test in its package's folder, but a relative AMBIT counts from the root.
    std::env::set_current_dir(&root)?;
    let compiler = Compiler::from_environment(Path::new(env!("CARGO_BIN_EXE_ambit")))?;
    suite::run(compiler, Path::new("."), std::env::args_os())
}
