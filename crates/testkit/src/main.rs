//! The command behind `cargo xtask conformance` and `cargo xtask fuzz`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use ambit_testkit::{Compiler, bindings, conformance, fuzz, suite};
use clap::Parser;

/// Tests the compiler that AMBIT names, on the back ends that AMBIT_BACKENDS lists.
#[derive(Parser)]
enum Task {
    /// Run the tests of the checkout in the current folder
    Suite {
        /// A filter and options, as for any Rust test binary
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Run public test vectors through compiled programs
    Conformance {
        /// Holds BoringSSL's `*_tests.txt` in `boringssl`, and `i32.wast` in `webassembly`
        folder: PathBuf,
    },
    /// Compare the back ends with the evaluator on random programs
    Fuzz(fuzz::Options),
    /// Plant faults in a copy of the compiler, and see the fuzzer catch each
    Faults(fuzz::faults::Options),
    /// Print the source of a random interface, on which the bindings are tested
    Interface {
        seed: u64,
        /// How many random types it has
        #[arg(default_value_t = 20)]
        types: usize,
    },
}

fn main() -> anyhow::Result<ExitCode> {
    let compiler = || Compiler::from_environment(Path::new("target/debug/ambit"));
    match Task::parse() {
        Task::Suite { arguments } => {
            let command_line = std::iter::once("suite".into()).chain(arguments);
            return suite::run(compiler()?, Path::new("."), command_line);
        }
        Task::Conformance { folder } => conformance::run(&compiler()?, &folder)?,
        Task::Fuzz(options) => fuzz::run(&compiler()?, &options)?,
        Task::Faults(options) => fuzz::faults::run(&options)?,
        Task::Interface { seed, types } => print!("{}", bindings::interface(seed, types).source),
    }
    Ok(ExitCode::SUCCESS)
}
