//! The speed of `ambit check`: beside `rustc`, as the program grows, and after an edit.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::{Bench, measure, report};
use crate::process;

const LINES: usize = 50_000;
const EDITS: u32 = 5;

pub fn run(bench: &Bench) -> Result<String> {
    compare_twins(bench)?;
    let (small, large) = (Program::write(bench, LINES / 10)?, Program::write(bench, LINES)?);
    let rustc = rustc(&large.rust, "metadata", &bench.path("program.rmeta"));
    let commands = [&check(bench, &small.ambit), &check(bench, &large.ambit), &rustc];
    let [small_check, large_check, rustc] = measure::in_turn(commands, bench.options.runs)?;
    let after_edit = recheck_seconds(bench, &large.ambit)?;

    let row = |what: &str, figure: String, limit: &str| [what.to_owned(), figure, limit.to_owned()];
    let rows = [
        row("`ambit check`, seconds", format!("{:.2}", large_check.seconds), ""),
        row("`rustc --emit=metadata`, seconds", format!("{:.2}", rustc.seconds), ""),
        row("Ambit / rustc", format!("{:.2}", large_check.seconds / rustc.seconds), "0.5"),
        row("Ambit's peak memory, MB", format!("{:.0}", large_check.peak_megabytes), "500"),
        row(
            "Time / that for a tenth of the lines",
            format!("{:.1}", large_check.seconds / small_check.seconds),
            "about 10",
        ),
        row(
            "Check after an edit / full check",
            format!("{:.3}", after_edit / large_check.seconds),
            "0.05",
        ),
    ];
    Ok(report::table([&format!("{LINES} lines"), "Measured", "Goal"], rows))
}

/// Copies of the unit in `benches/checking`, and a `main` that calls each, in both languages.
struct Program {
    ambit: PathBuf,
    rust: PathBuf,
}

impl Program {
    fn write(bench: &Bench, lines: usize) -> Result<Program> {
        let read = |name| fs::read_to_string(process::root().join("benches/checking").join(name));
        let (ambit_unit, rust_unit) = (read("unit.amb")?, read("unit.rs")?);
        let copies = lines.div_ceil(ambit_unit.lines().count() + 1);
        let write = |unit: &str, call: &str, extension: &str| {
            let repeat = |text: &str| {
                String::from_iter((0..copies).map(|copy| text.replace("_0", &format!("_{copy}"))))
            };
            let path = bench.path(&format!("program{lines}.{extension}"));
            fs::write(&path, format!("{}fn main() {{\n{}}}\n", repeat(unit), repeat(call)))
                .map(|()| path)
        };
        Ok(Program {
            ambit: write(&ambit_unit, "    print(run_0(7))\n", "amb")?,
            rust: write(&rust_unit, "    println!(\"{}\", run_0(7));\n", "rs")?,
        })
    }
}

/// The two are the same program only if they print the same.
fn compare_twins(bench: &Bench) -> Result<()> {
    let (program, built) = (Program::write(bench, 200)?, bench.path("twin"));
    process::output(&mut rustc(&program.rust, "link", &built))?;
    let ambit = process::output(
        process::command(&bench.ambit).args(["run", "--interpret"]).arg(&program.ambit),
    )?;
    ensure!(
        ambit == process::output(&mut process::command(&built))?,
        "the twins in benches/checking differ"
    );
    Ok(())
}

fn check(bench: &Bench, source: &Path) -> Command {
    let mut command = process::command(&bench.ambit);
    command.arg("check").arg(source);
    command
}

fn rustc(source: &Path, emit: &str, output: &Path) -> Command {
    let mut command = process::command("rustc");
    command
        .args(["--edition=2024", "--cap-lints=allow", "--emit", emit, "-o"])
        .arg(output)
        .arg(source);
    command
}

/// The processor time of the quickest round of `--watch` after an edit of one body.
fn recheck_seconds(bench: &Bench, source: &Path) -> Result<f64> {
    let mut watcher = check(bench, source).arg("--watch").stderr(Stdio::piped()).spawn()?;
    let seconds = time_edits(&mut watcher, source);
    watcher.kill()?;
    watcher.wait()?;
    seconds
}

fn time_edits(watcher: &mut Child, source: &Path) -> Result<f64> {
    let mut rounds =
        BufReader::new(watcher.stderr.take().context("the watcher has no output")?).lines();
    let mut finish_round = || {
        let line = rounds.next().context("the watcher has ended")??;
        ensure!(line.starts_with("0 errors, 0 warnings"), "the watcher says: {line}");
        processor_seconds(watcher.id())
    };
    let (text, staged) = (fs::read_to_string(source)?, source.with_extension("new"));
    let (mut before, mut quickest) = (finish_round()?, f64::INFINITY);
    for edit in 1..=EDITS {
        // The first copy grows by a line, so everything after it moves.
        fs::write(
            &staged,
            text.replacen("    sum / xs.len", &format!("    sum += {edit}\n    sum / xs.len"), 1),
        )?;
        fs::rename(&staged, source)?;
        let after = finish_round()?;
        (before, quickest) = (after, quickest.min(after - before));
    }
    Ok(quickest)
}

/// The time for which the threads of a running process have been on a processor.
fn processor_seconds(process: u32) -> Result<f64> {
    // The kernel brings a thread's count up to date when the thread goes to sleep.
    std::thread::sleep(std::time::Duration::from_millis(20));
    let mut nanoseconds = 0.0;
    for thread in fs::read_dir(format!("/proc/{process}/task"))? {
        let counts = fs::read_to_string(thread?.path().join("schedstat"))?;
        nanoseconds += counts.split(' ').next().unwrap_or_default().parse::<f64>()?;
    }
    Ok(nanoseconds / 1e9)
}
