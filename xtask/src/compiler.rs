//! Building and testing the compiler. Both use one profile and one set of features, so that
//! neither compiles again what the other has built.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::packages::{self, Purpose};
use crate::process::{self, cargo};

const SELECTION: [&str; 3] = ["--locked", "--release", "--workspace"];

/// Gives the path of an up-to-date `ambit`.
pub fn build() -> Result<PathBuf> {
    binary("ambit")
}

fn binary(name: &str) -> Result<PathBuf> {
    packages::install(&[Purpose::Build])?;
    // Asking for examples makes Cargo choose features as it does for tests.
    process::run(cargo().arg("build").args(SELECTION).args(["--bin", name, "--examples"]))?;
    Ok(process::target_folder().join("release").join(name))
}

/// The compiler that a task's `--compiler` option names, or else an up-to-date one.
pub fn given_or_built(given: Option<&PathBuf>) -> Result<PathBuf> {
    given.map_or_else(build, |path| Ok(std::path::absolute(path)?))
}

pub fn test(arguments: &[OsString]) -> Result<()> {
    packages::install(&[Purpose::Build, Purpose::Test])?;
    process::run(cargo().args(["test", "--no-fail-fast"]).args(SELECTION).args(arguments))
}

/// Runs a command of `crates/testkit`, which needs GMP and so cannot be a part of this program.
pub fn testkit(command: &str, arguments: &[OsString]) -> Result<()> {
    let ambit = build()?;
    process::run(Command::new(binary("testkit")?).env("AMBIT", ambit).arg(command).args(arguments))
}
