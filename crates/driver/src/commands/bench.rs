//! `ambit bench`. The program times itself, so starting it does not count.

use ambit_hir::{ItemId, ItemKind, SourceFile};
use ambit_lower::Root;

use super::harness::{InMemoryProgram, describe_failure, title_prefix};
use crate::cli::Bench;
use crate::failure::{Failure, Result, end_with, status};
use crate::output::print_styled;
use crate::project::Project;
use crate::report::{BOLD, RED, printable};
use crate::selection;

/// Long enough to make the clock's resolution and a cold start negligible.
const SAMPLE_NANOSECONDS: u64 = 40_000_000;
const SAMPLES: usize = 15;
const SLOW_SAMPLES: usize = 5;
const MOST_ITERATIONS: u64 = 1 << 31;

enum Outcome {
    /// Nanoseconds for one iteration, sorted.
    Timed {
        samples: Vec<f64>,
        iterations: u64,
    },
    Vanished,
    Failed(String),
}

pub fn run(project: &Project, options: &Bench) -> Result<()> {
    let paths = selection::files(project.db(), &options.files)?;
    let (mut chosen, mut shown) = (Vec::new(), Vec::new());
    for path in &paths {
        let file = project.open(path)?;
        project.check_once(file, &mut shown)?;
        let benches = project.titled(file, ItemKind::Bench, options.filter.as_deref());
        chosen.extend((!benches.is_empty()).then_some((file, benches)));
    }
    if chosen.is_empty() {
        return print_styled("no `bench` block to time\n");
    }
    let mut worst = status::SUCCESS;
    for (file, benches) in chosen {
        let prefix = title_prefix(file.path(project.db()), &paths);
        if let Err(failure) = run_file(project, file, benches, &prefix, options) {
            worst = worst.max(project.console.conclude(failure));
        }
    }
    end_with(worst)
}

fn run_file(
    project: &Project,
    file: SourceFile,
    benches: Vec<ItemId>,
    prefix: &str,
    options: &Bench,
) -> Result<()> {
    let program =
        InMemoryProgram::compile(project, file, Root::Benches(benches.clone()), &options.code)?;
    let titles: Vec<_> = benches.iter().map(|bench| printable(bench.name(project.db()))).collect();
    let width = titles.iter().map(|title| title.chars().count()).max().unwrap_or(0);
    let mut outcome = Ok(());
    for (index, title) in (0..).zip(titles) {
        print_styled(&format!("{prefix}bench {title:width$}  "))?;
        print_styled(&match measure(&program, index)? {
            Outcome::Timed { samples, iterations } => summary(&samples, iterations),
            Outcome::Vanished => {
                "optimised away: pass its inputs and its result through keep(…)\n".into()
            }
            Outcome::Failed(text) => {
                outcome = Err(Failure::Status(status::ERROR));
                format!("{RED}FAILED{RED:#}\n{text}")
            }
        })?;
    }
    outcome
}

fn measure(program: &InMemoryProgram, index: u64) -> Result<Outcome> {
    let (mut iterations, mut wanted, mut samples) = (1, None, Vec::new());
    while wanted != Some(samples.len()) {
        let run = program.capture(&[index, iterations])?;
        let printed = String::from_utf8_lossy(&run.stdout);
        let elapsed = printed.lines().last().and_then(|line| line.parse::<u64>().ok());
        let Some(elapsed) = elapsed.filter(|_| run.status.success()) else {
            return Ok(Outcome::Failed(describe_failure(&run)));
        };
        // The runs that find the number of iterations are the warm-up.
        if wanted.is_some() {
            samples.push(elapsed as f64 / iterations as f64);
        } else if elapsed >= SAMPLE_NANOSECONDS / 2 {
            wanted = Some(if elapsed > 10 * SAMPLE_NANOSECONDS { SLOW_SAMPLES } else { SAMPLES });
        } else if iterations == MOST_ITERATIONS {
            return Ok(Outcome::Vanished);
        } else {
            iterations =
                MOST_ITERATIONS.min(iterations * (SAMPLE_NANOSECONDS / elapsed.max(1)).min(100));
        }
    }
    samples.sort_by(f64::total_cmp);
    Ok(Outcome::Timed { samples, iterations })
}

/// The spread is half the interquartile range, which a few disturbed samples do not move.
fn summary(samples: &[f64], iterations: u64) -> String {
    let count = samples.len();
    let median = samples[count / 2];
    let spread = (samples[count * 3 / 4] - samples[count / 4]) / 2.0 / median * 100.0;
    let median = duration(median);
    format!(
        "median {BOLD}{median:>9}{BOLD:#}  spread ±{spread:.1}%  ({count} samples of {iterations})\n"
    )
}

fn duration(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (scale, unit) =
        units.into_iter().find(|&(scale, _)| nanoseconds >= scale).unwrap_or((1.0, "ns"));
    format!("{:.2} {unit}", nanoseconds / scale)
}
