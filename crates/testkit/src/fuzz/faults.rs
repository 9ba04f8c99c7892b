//! Shows that the fuzzer can fail: plants faults in a copy of the compiler, and looks for each.
//!
//! One build holds them all, and a variable in the environment switches one on.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use super::compare::Tally;
use super::{PROGRAMS_IN_A_BATCH, Profile, findings, seeds_from};
use crate::run::{Backend, Compiler};

const FAULTS: &str = include_str!("../../assets/faults.txt");
const SWITCH: &str = "AMBIT_PLANTED_FAULT";
const COPY: &str = "target/faults";

#[derive(clap::Args)]
pub struct Options {
    /// Only the faults whose title contains this
    #[arg(default_value = "")]
    filter: String,

    /// Give up on a fault after this many programs
    #[arg(long, default_value_t = 3000)]
    count: usize,

    /// Hunt nothing: print the faulty compiler's path, then each fault's number, file and title
    #[arg(long)]
    list: bool,
}

/// An expression in the compiler's source, and a wrong one for its place.
struct Fault<'t> {
    title: &'t str,
    backend: Backend,
    /// The only kind of program to hunt it with, if there is one.
    kind: Option<Profile>,
    path: &'t str,
    before: &'t str,
    right: &'t str,
    wrong: &'t str,
    after: &'t str,
}

/// Fails if a fault is missed.
pub fn run(options: &Options) -> Result<()> {
    let faults = faults()?;
    // The verifier would catch some faults in programs whose output shows nothing of them.
    let compiler = build_with(&faults)?.without_verifier();
    let chosen =
        faults.iter().enumerate().filter(|(_, fault)| fault.title.contains(&options.filter));
    if options.list {
        println!("{}", compiler.path().display());
        chosen.for_each(|(number, fault)| println!("{number}\t{}\t{}", fault.path, fault.title));
        return Ok(());
    }
    let mut missed = 0;
    for (number, fault) in chosen {
        match hunt(&compiler.with_variable(SWITCH, number), fault, options.count)? {
            Some((count, seed)) => {
                println!("{}: caught by seed {seed}, after {count} programs", fault.title)
            }
            None => {
                println!("{}: MISSED", fault.title);
                missed += 1;
            }
        }
    }
    ensure!(missed == 0, "{missed} faults were missed");
    Ok(())
}

/// How many programs it takes until one fails, and the seed of that one.
fn hunt(compiler: &Compiler, fault: &Fault, count: usize) -> Result<Option<(usize, u64)>> {
    let (sound, backends) = (compiler.with_variable(SWITCH, "none"), [fault.backend]);
    let seeds: Vec<_> = seeds_from(0, fault.kind).take(count).collect();
    for batch in seeds.chunks(PROGRAMS_IN_A_BATCH) {
        for seed in findings(compiler, batch, &backends, &mut Tally::default())?.into_keys() {
            // A program that fails without the fault says nothing of it.
            if findings(&sound, &[seed], &backends, &mut Tally::default())?.is_empty() {
                return Ok(Some((seeds.partition_point(|&other| other <= seed), seed)));
            }
        }
    }
    Ok(None)
}

fn faults() -> Result<Vec<Fault<'static>>> {
    let parse = |text: &'static str| {
        let (title, text) = text.split_once(" [")?;
        let (backend, text) = text.split_once("]\n")?;
        let (backend, kind) = match backend.split_once(", ") {
            Some((backend, kind)) => (backend, Some(Profile::from_str(kind, false).ok()?)),
            None => (backend, None),
        };
        let (path, text) = text.split_once('\n')?;
        let (before, text) = text.trim_end().split_once('«')?;
        let (right, text) = text.split_once(" → ")?;
        let (wrong, after) = text.split_once('»')?;
        Some(Fault {
            title,
            backend: backend.parse().ok()?,
            kind,
            path,
            before,
            right,
            wrong,
            after,
        })
    };
    let entries = FAULTS.split("\n=== ").skip(1);
    entries.map(|text| parse(text).with_context(|| format!("malformed fault: {text}"))).collect()
}

fn build_with(faults: &[Fault]) -> Result<Compiler> {
    let listed = Command::new("git").args(["ls-files", "-z"]).output().context("cannot run git")?;
    let copy = Path::new(COPY);
    for path in String::from_utf8(listed.stdout)?.split_terminator('\0') {
        let mut bytes = fs::read(path).with_context(|| format!("cannot read {path}"))?;
        for (number, fault) in faults.iter().enumerate().filter(|(_, fault)| fault.path == path) {
            bytes = fault.planted(number, str::from_utf8(&bytes)?)?.into_bytes();
        }
        // A file that is left alone is not compiled again.
        let target = copy.join(path);
        if fs::read(&target).ok().as_ref() != Some(&bytes) {
            fs::create_dir_all(target.parent().expect("it is inside the copy"))?;
            fs::write(target, bytes)?;
        }
    }
    let mut cargo = Command::new("cargo");
    // With the features of `cargo xtask build`, a copy of the checkout's own `target` is a warm start.
    cargo.args(["build", "--quiet", "--release", "--workspace", "--bin", "ambit", "--examples"]);
    cargo.args(["--target-dir", "target"]);
    ensure!(cargo.current_dir(copy).status()?.success(), "the compiler with faults does not build");
    Compiler::at(&copy.join("target/release/ambit"))
}

impl Fault<'_> {
    fn planted(&self, number: usize, source: &str) -> Result<String> {
        let Fault { title, path, before, right, wrong, after, .. } = self;
        let original = format!("{before}{right}{after}");
        ensure!(source.matches(&original).count() == 1, "`{title}` does not fit {path}");
        let is_on = format!("std::env::var({SWITCH:?}).is_ok_and(|on| on == \"{number}\")");
        let switched = format!(
            "{before}std::convert::identity(if {is_on} {{ {wrong} }} else {{ {right} }}){after}"
        );
        Ok(source.replace(&original, &switched))
    }
}

#[test]
fn each_fault_fits_the_source() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let misfit = |fault: &Fault| {
        let source = fs::read_to_string(root.join(fault.path)).unwrap_or_default();
        fault.planted(0, &source).err().map(|error| format!("{error}\n"))
    };
    let misfits: String = faults().unwrap().iter().filter_map(misfit).collect();
    assert!(misfits.is_empty(), "mend these in crates/testkit/assets/faults.txt:\n{misfits}");
}
