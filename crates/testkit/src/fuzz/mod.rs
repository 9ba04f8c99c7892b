//! Differential testing: random programs must end on every back end as they do on the evaluator.

mod compare;
pub mod faults;
mod generate;
mod library;
mod shrink;

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, ensure};

use crate::run::{Backend, Compiler, Host, Outcome, Program};
use compare::{Finding, Tally};
use generate::{PROVEN, Sample};
pub use generate::{Profile, bindings};

const PROGRAMS_IN_A_BATCH: usize = 20;
const BACKENDS: [Backend; 4] = [Backend::O0, Backend::O3, Backend::KeepChecks, Backend::Wasm32];

#[derive(clap::Args)]
pub struct Options {
    /// Stop after this many seconds [default: 60, unless --count is given]
    #[arg(long)]
    seconds: Option<u64>,

    /// Stop after this many programs
    #[arg(long)]
    count: Option<usize>,

    /// The first program's seed; the others count up from it [default: from the clock]
    #[arg(long)]
    seed: Option<u64>,

    /// Skip the seeds of all other kinds of program
    #[arg(long)]
    kind: Option<Profile>,

    /// Test this many batches at once [default: the number of processors]
    #[arg(long)]
    jobs: Option<NonZero<usize>>,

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
    let mut seeds = seeds_from(first, options.kind).take(options.count.unwrap_or(usize::MAX));
    if options.print {
        let files = seeds.next().map(|seed| files_of(&generate::sample(seed)));
        print!("{}", files.map(|mut files| files.remove(0).1).unwrap_or_default());
        return Ok(());
    }
    let time = options.seconds.or(options.count.is_none().then_some(60)).map(Duration::from_secs);
    let (started, backends) = (Instant::now(), compiler.backends_or(&BACKENDS));
    let is_in_time = move || time.is_none_or(|time| started.elapsed() < time);
    let seeds = Mutex::new(seeds.take_while(|_| is_in_time()));
    let jobs = options.jobs.map_or_else(thread::available_parallelism, Ok)?.get();

    let (mut tested, mut last, mut tally, mut failures) = (0, first, Tally::default(), 0);
    thread::scope(|scope| {
        let (sender, batches) = mpsc::sync_channel(0);
        for _ in 0..jobs {
            let (sender, seeds, backends) = (sender.clone(), &seeds, &backends);
            scope.spawn(move || {
                let take = || next_batch(&mut *seeds.lock().expect("taking seeds cannot panic"));
                while let Some(batch) = take() {
                    let mut counted = Tally::default();
                    let found = findings(compiler, &batch, backends, &mut counted);
                    // The receiver is gone once it has seen enough failures.
                    if sender.send((batch, found, counted)).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);
        for (batch, found, counted) in batches {
            tally.add(counted);
            for (seed, finding) in found? {
                if failures < options.failures {
                    report(compiler, seed, &finding, options)?;
                }
                failures += 1;
            }
            tested += batch.len();
            last = batch.into_iter().fold(last, u64::max);
            if failures >= options.failures {
                break;
            }
            if tested.is_multiple_of(500) {
                println!("{tested} programs, {failures} failed");
            }
        }
        anyhow::Ok(())
    })?;
    println!("seeds {first}...{last}: {tested} programs, {failures} failed; {tally}");
    ensure!(failures == 0, "the failing programs are in {}", options.out.display());
    Ok(())
}

fn seeds_from(first: u64, kind: Option<Profile>) -> impl Iterator<Item = u64> {
    (first..=u64::MAX)
        .filter(move |&seed| kind.is_none_or(|kind| generate::profile_of(seed) == kind))
}

fn next_batch(seeds: &mut impl Iterator<Item = u64>) -> Option<Vec<u64>> {
    Some(Vec::from_iter(seeds.take(PROGRAMS_IN_A_BATCH))).filter(|batch| !batch.is_empty())
}

/// The slices that the suite runs, each with its name and seeds.
pub(crate) fn slices() -> Vec<(String, Vec<u64>)> {
    let mut any = seeds_from(0, None);
    let batches =
        (0..3).filter_map(|index| Some((format!("batch {index}"), next_batch(&mut any)?)));
    let of_kind = |kind, count| seeds_from(1000, Some(kind)).take(count).collect();
    let views = ("views".into(), of_kind(Profile::Views, PROGRAMS_IN_A_BATCH));
    batches.chain([views, ("libraries".into(), of_kind(Profile::Libraries, 6))]).collect()
}

pub(crate) fn verify(compiler: &Compiler, seeds: &[u64]) -> Result<()> {
    let found = findings(compiler, seeds, &compiler.backends_or(&BACKENDS), &mut Tally::default())?;
    let describe = |(seed, finding)| format!("cargo xtask fuzz --seed {seed} --count 1\n{finding}");
    ensure!(found.is_empty(), found.into_iter().map(describe).collect::<String>());
    Ok(())
}

/// The seed's sample, with plain functions in place of `proven` ones if the compiler refuses a proof.
fn sample(compiler: &Compiler, seed: u64) -> Result<Sample> {
    Ok(match generate::sample(seed) {
        Sample::Program(source)
            if source.contains(PROVEN)
                && compiler.check(&Program::new(&source))?.status == Outcome::REFUSED =>
        {
            Sample::Program(source.replace(PROVEN, "fn"))
        }
        sample => sample,
    })
}

/// The programs among the seeds share one compile for each back end.
fn findings(
    compiler: &Compiler,
    seeds: &[u64],
    backends: &[Backend],
    tally: &mut Tally,
) -> Result<BTreeMap<u64, Finding>> {
    let (mut found, mut programs) = (BTreeMap::new(), Vec::new());
    for &seed in seeds {
        match sample(compiler, seed)? {
            Sample::Program(source) => programs.push((seed, source)),
            Sample::Library(library) => {
                let finding = library::compare(compiler, &library, backends, tally)?;
                found.extend(finding.map(|finding| (seed, finding)));
            }
        }
    }
    let sources: Vec<_> = programs.iter().map(|(_, source)| &**source).collect();
    let findings = compare::programs(compiler, &sources, backends, tally)?;
    found.extend(programs.iter().zip(findings).filter_map(|((seed, _), one)| Some((*seed, one?))));
    Ok(found)
}

/// The name and text of each file that repeats the sample, the Ambit source first.
fn files_of(sample: &Sample) -> Vec<(&'static str, String)> {
    match sample {
        Sample::Program(source) => vec![("program.amb", source.clone())],
        Sample::Library(library) => vec![
            ("program.amb", format!("{}{}", library.source, library.driver)),
            (Host::C.file(), library.c_host.clone()),
            (Host::JavaScript.file(), library.javascript_host.clone()),
        ],
    }
}

fn report(compiler: &Compiler, seed: u64, finding: &Finding, options: &Options) -> Result<()> {
    let (folder, sample) = (options.out.join(seed.to_string()), sample(compiler, seed)?);
    fs::create_dir_all(&folder)?;
    for (name, text) in files_of(&sample) {
        fs::write(folder.join(name), text)?;
    }
    println!("{}: {finding}", folder.display());
    if !options.no_shrink && finding.is_about_a_valid_program() {
        let path = folder.join("small.amb");
        fs::write(&path, shrink::shrink(compiler, &sample, finding)?)?;
        println!("shrunk to {}", path.display());
    }
    Ok(())
}
