//! Timing programs, in a way that other load on the machine disturbs little.

use std::fs::File;
use std::mem::MaybeUninit;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

use crate::process;

/// A run this long is hardly moved by noise, and is not repeated.
const LONG_SECONDS: f64 = 3.0;

pub struct Measurement {
    /// Processor time, in user and system mode, with that of child processes.
    pub seconds: f64,
    pub peak_megabytes: f64,
    pub output: String,
}

/// Runs the commands in turn, `runs` times over, and gives the quickest run of each.
pub fn in_turn<const N: usize>(commands: [&Command; N], runs: u32) -> Result<[Measurement; N]> {
    let first: Vec<_> = commands.into_iter().map(once).collect::<Result<_>>()?;
    let mut best: [Measurement; N] = first.try_into().ok().context("a measurement is missing")?;
    for _ in 1..runs {
        for (command, best) in commands.iter().zip(&mut best) {
            if best.seconds < LONG_SECONDS {
                best.seconds = best.seconds.min(once(command)?.seconds);
            }
        }
    }
    Ok(best)
}

/// The least seconds of each command, with a file on standard input and its output discarded.
pub fn filters_in_turn<const N: usize>(
    commands: [&Command; N],
    input: &Path,
    runs: u32,
) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..runs {
        for (command, best) in commands.iter().zip(&mut best) {
            let mut filter = Command::new(command.get_program());
            filter.args(command.get_args()).stdin(File::open(input)?).stdout(Stdio::null());
            let before = seconds_of_children();
            process::run(&mut filter)?;
            *best = best.min(seconds_of_children() - before);
        }
    }
    Ok(best)
}

pub fn once(command: &Command) -> Result<Measurement> {
    // A child's peak memory is at least its parent's, so the small GNU time stands in between.
    let peak = NamedTempFile::new()?;
    let mut timed = Command::new("time");
    timed.args(["--format=%M", "--output"]).arg(peak.path());
    timed.arg(command.get_program()).args(command.get_args());
    timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    if let Some(folder) = command.get_current_dir() {
        timed.current_dir(folder);
    }

    let before = seconds_of_children();
    let output = process::output(&mut timed)?;
    let seconds = seconds_of_children() - before;
    let kibibytes: f64 = std::fs::read_to_string(peak.path())?.trim().parse()?;
    Ok(Measurement { seconds, peak_megabytes: kibibytes * 1024.0 / 1e6, output })
}

fn seconds_of_children() -> f64 {
    let mut usage = MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the pointer is to a whole `rusage`, for which all zeros is a valid value too.
    let usage = unsafe {
        libc::getrusage(libc::RUSAGE_CHILDREN, usage.as_mut_ptr());
        usage.assume_init()
    };
    let times = [usage.ru_utime, usage.ru_stime];
    times.iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}
