//! Differential testing: random programs must end on every back end as they do on the evaluator.

mod compare;
pub mod faults;
mod generate;
mod shrink;

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, ensure};

use crate::run::{Backend, Compiler};
use compare::{Finding, Tally};

const PROGRAMS_IN_A_BATCH: u64 = 20;
const BACKENDS: [Backend; 4] = [Backend::O0, Backend::O3, Backend::KeepChecks, Backend::Wasm32];

#[derive(clap::Args)]
pub struct Options {
    /// Stop after this many seconds [default: 60, unless --count is given]
    #[arg(long)]
    seconds: Option<u64>,

    /// Stop after this many programs
    #[arg(long)]
    count: Option<u64>,

    /// The first program's seed; the others count up from it [default: from the clock]
    #[arg(long)]
    seed: Option<u64>,

    /// Stop after this many failures
    #[arg(long, default_value_t = 1)]
    failures: usize,

    /// Keep a failing program as it is
    #[arg(long)]
    no_shrink: bool,

    /// Print the first program, and run nothing
    #[arg(long)]
    print: bool,

    /// The folder for failing programs
    #[arg(long, default_value = "target/fuzz")]
    out: PathBuf,
}

/// Fails if any program does.
pub fn run(compiler: &Compiler, options: &Options) -> Result<()> {
    let clock = SystemTime::UNIX_EPOCH.elapsed()?.as_secs();
    let first = options.seed.unwrap_or(clock * 1_000_000);
    if options.print {
        print!("{}", generate::program(first));
        return Ok(());
    }
    let end = options.count.map_or(u64::MAX, |count| first.saturating_add(count));
    let time = options.seconds.or(options.count.is_none().then_some(60)).map(Duration::from_secs);
    let (started, backends) = (Instant::now(), compiler.backends_or(&BACKENDS));
    let (mut next, mut tally, mut failures) = (first, Tally::default(), 0);
    while next < end
        && failures < options.failures
        && time.is_none_or(|time| started.elapsed() < time)
    {
        let seeds = next..end.min(next.saturating_add(PROGRAMS_IN_A_BATCH));
        next = seeds.end;
        for (seed, finding) in findings(compiler, seeds, &backends, &mut tally)? {
            if failures < options.failures {
                report(compiler, seed, &finding, options)?;
            }
            failures += 1;
        }
        if (next - first).is_multiple_of(500) {
            println!("{} programs, {failures} failed", next - first);
        }
    }
    println!("seeds {first}..<{next}: {} programs, {failures} failed; {tally}", next - first);
    ensure!(failures == 0, "the failing programs are in {}", options.out.display());
    Ok(())
}

/// One batch of the slice that the suite runs.
pub(crate) fn verify_batch(compiler: &Compiler, batch: u64) -> Result<()> {
    let seeds = batch * PROGRAMS_IN_A_BATCH..(batch + 1) * PROGRAMS_IN_A_BATCH;
    let found = findings(compiler, seeds, &compiler.backends_or(&BACKENDS), &mut Tally::default())?;
    let describe = |(seed, finding)| format!("cargo xtask fuzz --seed {seed} --count 1\n{finding}");
    ensure!(found.is_empty(), found.into_iter().map(describe).collect::<String>());
    Ok(())
}

fn findings(
    compiler: &Compiler,
    seeds: Range<u64>,
    backends: &[Backend],
    tally: &mut Tally,
) -> Result<BTreeMap<u64, Finding>> {
    let sources: Vec<_> = seeds.clone().map(generate::program).collect();
    let found = compare::all(compiler, &sources, backends, tally)?;
    Ok(seeds.zip(found).filter_map(|(seed, finding)| Some((seed, finding?))).collect())
}

fn report(compiler: &Compiler, seed: u64, finding: &Finding, options: &Options) -> Result<()> {
    fs::create_dir_all(&options.out)?;
    let (path, source) = (options.out.join(format!("{seed}.amb")), generate::program(seed));
    fs::write(&path, &source)?;
    println!("{}: {finding}", path.display());
    if !options.no_shrink && finding.is_about_a_valid_program() {
        let path = path.with_extension("small.amb");
        fs::write(&path, shrink::shrink(compiler, source, finding)?)?;
        println!("shrunk to {}", path.display());
    }
    Ok(())
}
