//! The benchmarks. Each suite gives a section of `docs/performance.md`.

mod abstractions;
mod building;
mod calls;
mod chart;
mod checking;
mod javascript;
mod kernel;
mod kernels;
mod library;
mod measure;
mod programs;
mod proofs;
mod python;
mod report;
mod shipping;
mod wide_structs;
mod widths;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use tempfile::TempDir;

use crate::compiler;
use crate::packages::{self, Purpose};

#[derive(Args)]
pub struct Options {
    /// The kernels, classes of kernels, suites or `programs/NAME` to run; all by default
    names: Vec<String>,
    #[arg(long, default_value = "native")]
    target: Target,
    /// Use this `ambit` instead of building one
    #[arg(long, value_name = "PATH")]
    compiler: Option<PathBuf>,
    /// How often each program runs; its quickest run counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Leave out the peers other than C
    #[arg(long)]
    only_c: bool,
    /// Rewrite the figures of docs/performance.md: those of the named suites, or all, on both targets
    #[arg(long, conflicts_with = "only_c")]
    write: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Target {
    Native,
    Wasm32,
}

/// What every suite works with.
struct Bench<'a> {
    options: &'a Options,
    ambit: PathBuf,
    scratch: TempDir,
}

/// A benchmark of the compiler itself, which gives its results as Markdown.
type Suite = fn(&Bench) -> Result<String>;

/// The suite of all kernels, for one target.
const KERNELS: &str = "kernels";

/// Each name picks its suite on the command line, and marks its place in the document.
const SUITES: &[(&str, Suite)] = &[
    ("programs", programs::run),
    ("shipping", shipping::run),
    ("abstractions", abstractions::run),
    ("widths", widths::run),
    ("library", library::run),
    ("calls", calls::run),
    ("javascript", javascript::run),
    ("python", python::run),
    ("building", building::run),
    ("checking", checking::run),
    ("proofs", proofs::run),
    ("wide-structs", wide_structs::run),
];

pub fn run(options: &Options) -> Result<()> {
    let all_kernels = kernel::all()?;
    for name in &options.names {
        let is_suite = name == KERNELS || SUITES.iter().any(|(suite, _)| suite == name);
        let is_program = programs::PROGRAMS.iter().any(|(program, _)| names_program(name, program));
        let is_known =
            is_suite || is_program || all_kernels.iter().any(|kernel| kernel.answers_to(name));
        ensure!(is_known, "no benchmark is called {name}; see benches/kernels/kernels.toml");
        ensure!(
            is_suite || !options.write,
            "--write needs whole suites, and {name} is a part of one"
        );
    }
    packages::install(&[Purpose::Build, Purpose::Bench])?;
    let ambit = compiler::given_or_built(options.compiler.as_ref())?;
    let bench = Bench { options, ambit, scratch: tempfile::tempdir()? };

    let names = &options.names;
    let chosen: Vec<_> = (all_kernels.iter())
        .filter(|kernel| {
            names.is_empty() || names.iter().any(|name| name == KERNELS || kernel.answers_to(name))
        })
        .collect();
    let targets = if options.write && names.is_empty() {
        Target::value_variants()
    } else {
        &[options.target]
    };
    for &target in targets.iter().filter(|_| !chosen.is_empty()) {
        kernels::run(&bench, &chosen, target)?;
    }
    for (name, suite) in SUITES {
        let by_default = names.is_empty() && options.target == Target::Native;
        if by_default || names.iter().any(|chosen| chosen == name) {
            bench.publish(name, &suite(&bench)?)?;
        }
    }
    let is_named = |program: &str| names.iter().any(|name| names_program(name, program));
    if programs::PROGRAMS.iter().any(|(program, _)| is_named(program)) {
        println!("{}", programs::run_where(&bench, is_named)?);
    }
    bench.publish("machine", &report::machine()?)
}

/// A program has a prefix, as a kernel may have the same name.
fn names_program(name: &str, program: &str) -> bool {
    name.strip_prefix("programs/") == Some(program)
}

impl Bench<'_> {
    /// Prints a section, and with `--write` puts it in its place in the document.
    fn publish(&self, name: &str, markdown: &str) -> Result<()> {
        println!("{markdown}");
        if self.options.write { report::replace_section(name, markdown) } else { Ok(()) }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }
}
