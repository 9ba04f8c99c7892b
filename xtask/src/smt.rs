//! Gives Z3 the conditions of every proof in `tests/proofs`, and counts its answers.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use anyhow::{Context, Result, bail, ensure};

use crate::packages::{self, Purpose};
use crate::{compiler, process};

const CORPUS: [&str; 2] = ["tests/proofs/rules", "tests/proofs/corpus"];
/// The least share of the conditions that Z3 must decide, in percent.
const DECIDED: usize = 95;
const FAULT_SWITCH: &str = "AMBIT_PLANTED_FAULT";
/// The planted faults that are in the analysis.
const ANALYSIS: &str = "crates/range-analysis/";
/// How many cases are tried between two looks at whether a fault has been caught.
const BATCH: usize = 16;

#[derive(clap::Args)]
pub struct Options {
    /// Only the cases whose title, such as "loops: a stride", contains this
    #[arg(default_value = "")]
    filter: String,

    /// List the undecided conditions too
    #[arg(long)]
    verbose: bool,

    /// Plant each fault of the analysis in a copy of the compiler, and see Z3 refute a proof
    #[arg(long, conflicts_with = "compiler")]
    faults: bool,

    /// Use this compiler, and build none
    #[arg(long, value_name = "PATH")]
    compiler: Option<PathBuf>,
}

struct Case {
    title: String,
    source: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Confirmed,
    Undecided,
    Refuted,
}

struct Answer<'c> {
    case: &'c Case,
    label: String,
    verdict: Verdict,
}

pub fn run(options: &Options) -> Result<()> {
    packages::install(&[Purpose::Smt])?;
    let mut cases = cases()?;
    cases.retain(|case| case.title.contains(&options.filter));
    ensure!(!cases.is_empty(), "no case has `{}` in its title", options.filter);
    if options.faults {
        return hunt_faults(&cases);
    }
    let ambit = compiler::given_or_built(options.compiler.as_ref())?;
    report(&cases, &judge_all(&cases, &|| Command::new(&ambit))?, options.verbose)
}

fn cases() -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for folder in CORPUS {
        let entries = fs::read_dir(process::root().join(folder))?;
        let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|ending| ending == "cases"));
        paths.sort();
        for path in paths {
            let stem = path.file_stem().unwrap_or_default().display();
            for text in format!("\n{}", fs::read_to_string(&path)?).split("\n=== ").skip(1) {
                let (title, rest) = text.split_once('\n').unwrap_or((text, ""));
                let source = rest.split_once("\n--- ").map_or(rest, |(source, _)| source);
                cases.push(Case { title: format!("{stem}: {title}"), source: source.into() });
            }
        }
    }
    Ok(cases)
}

/// The answers in the order of the cases, from one Z3 on each core.
fn judge_all<'c>(
    cases: &'c [Case],
    ambit: &(dyn Fn() -> Command + Sync),
) -> Result<Vec<Answer<'c>>> {
    let (waiting, done) = (Mutex::new(cases.iter().enumerate()), Mutex::new(BTreeMap::new()));
    let next = || waiting.lock().expect("no worker panics").next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some((position, case)) = next() {
                    let answers = judge(case, ambit()).with_context(|| case.title.clone());
                    done.lock().expect("no worker panics").insert(position, answers);
                }
            });
        }
    });
    let answers = done.into_inner().expect("no worker panics").into_values();
    Ok(answers.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn judge(case: &Case, mut ambit: Command) -> Result<Vec<Answer<'_>>> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("case.amb"), &case.source)?;
    process::output(ambit.current_dir(&folder).args(["build", "--emit", "smt", "case.amb"]))?;
    let said = process::output(Command::new("z3").arg(folder.path().join("case.smt2")))?;
    let lines: Vec<&str> = said.lines().collect();
    let answer = |pair: &[&str]| {
        let verdict = match *pair {
            [_, "unsat"] => Verdict::Confirmed,
            [label, "sat"] if !is_abstracted(label) => Verdict::Refuted,
            [_, "sat" | "unknown"] => Verdict::Undecided,
            _ => bail!("Z3 said: {}", pair.join("\n")),
        };
        Ok(Answer { case, label: pair[0].trim_matches('"').into(), verdict })
    };
    lines.chunks(2).map(answer).collect()
}

fn is_abstracted(label: &str) -> bool {
    label.contains(" [abstracts ")
}

fn report(cases: &[Case], answers: &[Answer], is_verbose: bool) -> Result<()> {
    for Answer { case, label, verdict } in answers {
        match verdict {
            Verdict::Refuted => println!("REFUTED {}: {label}", case.title),
            Verdict::Undecided if is_verbose => println!("undecided {}: {label}", case.title),
            _ => {}
        }
    }
    let count = |is_wanted: &dyn Fn(&str) -> bool| {
        [Verdict::Confirmed, Verdict::Undecided, Verdict::Refuted].map(|verdict| {
            answers.iter().filter(|own| own.verdict == verdict && is_wanted(&own.label)).count()
        })
    };
    let row = |name: &str, [confirmed, undecided, refuted]: [usize; 3]| {
        println!("{name:<12}{confirmed:>10}{undecided:>10}{refuted:>10}");
    };
    println!("{:<12}{:>10}{:>10}{:>10}", "", "confirmed", "undecided", "refuted");
    for kind in ["check", "invariant", "summary", "fact"] {
        row(kind, count(&|label| label.contains(&format!(": {kind}: "))));
    }
    let all @ [_, undecided, refuted] = count(&|_| true);
    row("all", all);
    row("abstracted", count(&is_abstracted));
    let by_case = answers.chunk_by(|a, b| std::ptr::eq(a.case, b.case));
    let open =
        by_case.filter(|own| own.iter().any(|one| one.verdict != Verdict::Confirmed)).count();
    let decided = answers.len() - undecided;
    println!(
        "{:.2}% of the conditions are decided; {} of {} cases are confirmed in full",
        100.0 * decided as f64 / answers.len().max(1) as f64,
        cases.len() - open,
        cases.len(),
    );
    ensure!(refuted == 0, "Z3 refutes {refuted} conditions");
    ensure!(100 * decided >= DECIDED * answers.len(), "Z3 decides less than {DECIDED}%");
    Ok(())
}

fn hunt_faults(cases: &[Case]) -> Result<()> {
    let listing = process::output(process::cargo().args(["xtask", "faults", "--list"]))?;
    let mut lines = listing.lines();
    let ambit = process::root().join(lines.next().context("no compiler with faults was named")?);
    let (mut hunted, mut missed) = (0, 0);
    for line in lines {
        let [number, path, title] = line.splitn(3, '\t').collect::<Vec<_>>()[..] else {
            bail!("not a fault: {line}")
        };
        if path.starts_with(ANALYSIS) {
            let caught = first_refuted(cases, &ambit, number)?;
            (hunted, missed) = (hunted + 1, missed + usize::from(caught.is_none()));
            println!("{title}: {}", caught.map_or("MISSED".into(), |by| format!("caught by {by}")));
        }
    }
    ensure!(hunted > 0, "no fault is planted in the analysis");
    ensure!(missed == 0, "{missed} of {hunted} faults were missed");
    Ok(())
}

/// A condition that Z3 refutes with the fault, in a case where it refutes none without.
fn first_refuted(cases: &[Case], ambit: &Path, fault: &str) -> Result<Option<String>> {
    let with = |fault: &str| {
        let mut command = Command::new(ambit);
        command.env(FAULT_SWITCH, fault);
        command
    };
    let is_refuted = |answer: &Answer| answer.verdict == Verdict::Refuted;
    for batch in cases.chunks(BATCH) {
        for Answer { case, label, .. } in
            judge_all(batch, &|| with(fault))?.into_iter().filter(is_refuted)
        {
            if !judge(case, with("none"))?.iter().any(is_refuted) {
                return Ok(Some(format!("{}: {label}", case.title)));
            }
        }
    }
    Ok(None)
}
