//! The project's chores: `cargo xtask TASK`. Each task first installs the system packages it needs.

mod bench;
mod compiler;
mod dist;
mod lint;
mod packages;
mod process;
mod smt;

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Context, Result};
use clap::{Args, Parser};

use crate::packages::Purpose;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Install the system packages that all other tasks need
    Setup,
    /// Build the compiler as target/release/ambit
    Build,
    /// Build the compiler, and pass the arguments to `ambit run`
    #[command(disable_help_flag = true)]
    Run(Forwarded),
    /// Run the tests; the arguments go to `cargo test`
    Test(Forwarded),
    /// Run the formatters, linters and type checkers of every language in the project
    Lint(lint::Options),
    /// Time Ambit beside C and Rust
    Bench(bench::Options),
    /// Make a tarball and a Debian package in target/dist
    Dist(dist::Options),
    /// Run public test vectors through compiled programs
    #[command(disable_help_flag = true)]
    Conformance(Forwarded),
    /// Compare the back ends on random programs
    #[command(disable_help_flag = true)]
    Fuzz(Forwarded),
    /// Plant faults in a copy of the compiler, and see the fuzzer catch each
    #[command(disable_help_flag = true)]
    Faults(Forwarded),
    /// Have Z3 check every proof in tests/proofs
    Smt(smt::Options),
}

/// Arguments that another program reads.
#[derive(Args)]
struct Forwarded {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Setup => packages::install(&Purpose::ALL),
        Task::Build => compiler::build().map(|ambit| eprintln!("built {}", ambit.display())),
        Task::Run(Forwarded { arguments }) => {
            let error = Command::new(compiler::build()?).arg("run").args(arguments).exec();
            Err(error).context("cannot start the compiler")
        }
        Task::Test(Forwarded { arguments }) => compiler::test(&arguments),
        Task::Lint(options) => lint::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Smt(options) => smt::run(&options),
        Task::Dist(options) => dist::run(&options),
        Task::Conformance(Forwarded { arguments }) => compiler::testkit("conformance", &arguments),
        Task::Fuzz(Forwarded { arguments }) => compiler::testkit("fuzz", &arguments),
        Task::Faults(Forwarded { arguments }) => compiler::testkit("faults", &arguments),
    }
}
