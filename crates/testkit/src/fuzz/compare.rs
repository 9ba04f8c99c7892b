//! Running programs everywhere, and finding where they differ.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::Result;

use super::generate::{EXIT_STATUS, ROUNDS};
use crate::run::{Backend, Compiler, Outcome, Program};

/// The first run of a program that went wrong.
#[derive(Clone)]
pub struct Finding {
    pub backend: Backend,
    pub round: usize,
    pub evaluated: Outcome,
    /// `None` if the evaluator itself refused the program or crashed.
    pub compiled: Option<Outcome>,
}

/// How the evaluator's runs ended.
#[derive(Default)]
pub struct Tally(BTreeMap<String, u64>);

pub fn round_of(source: &str, round: usize) -> Program {
    Program { arguments: vec![round.to_string()], ..Program::new(source) }
}

pub fn ended_properly(outcome: &Outcome) -> bool {
    [0, EXIT_STATUS].contains(&outcome.status) || outcome.trap().is_some()
}

/// Each program's first run that fails, if any.
pub fn programs(
    compiler: &Compiler,
    sources: &[&str],
    backends: &[Backend],
    tally: &mut Tally,
) -> Result<Vec<Option<Finding>>> {
    let mut findings = vec![None; sources.len()];
    let mut runs = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        for round in 0..ROUNDS {
            let program = round_of(source, round);
            let evaluated = compiler.run(&program, Backend::Evaluator)?;
            if !ended_properly(&evaluated) {
                findings[index] = Some(Finding::on_the_evaluator(round, evaluated));
                break;
            }
            tally.count(&evaluated);
            runs.push((index, round, program, evaluated));
        }
    }
    for &backend in backends.iter().filter(|&&backend| backend != Backend::Evaluator) {
        runs.retain(|&(index, ..)| findings[index].is_none());
        let programs: Vec<_> = runs.iter().map(|(_, _, program, _)| program).collect();
        for ((index, round, _, evaluated), compiled) in
            runs.iter().zip(compiler.run_all(&programs, backend)?)
        {
            if *evaluated != compiled {
                let (evaluated, compiled) = (evaluated.clone(), Some(compiled));
                findings[*index].get_or_insert(Finding {
                    backend,
                    round: *round,
                    evaluated,
                    compiled,
                });
            }
        }
    }
    Ok(findings)
}

/// One round of one program on one back end.
pub fn one_run(
    compiler: &Compiler,
    source: &str,
    round: usize,
    backend: Backend,
) -> Result<Option<Finding>> {
    let program = round_of(source, round);
    let evaluated = compiler.run(&program, Backend::Evaluator)?;
    if !ended_properly(&evaluated) {
        return Ok(Some(Finding::on_the_evaluator(round, evaluated)));
    }
    let compiled = compiler.run(&program, backend)?;
    let differs = compiled != evaluated;
    Ok(differs.then_some(Finding { backend, round, evaluated, compiled: Some(compiled) }))
}

impl Finding {
    /// Whether both are wrong results on one back end, or both crash there with the same status.
    pub fn is_like(&self, other: &Finding) -> bool {
        let crash = |finding: &Finding| {
            let outcome = finding.compiled.as_ref().unwrap_or(&finding.evaluated);
            (!ended_properly(outcome)).then_some(outcome.status)
        };
        self.backend == other.backend && crash(self) == crash(other)
    }

    pub fn on_the_evaluator(round: usize, evaluated: Outcome) -> Finding {
        Finding { backend: Backend::Evaluator, round, evaluated, compiled: None }
    }

    pub fn is_about_a_valid_program(&self) -> bool {
        self.evaluated.status != Outcome::REFUSED
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { backend, round, evaluated, compiled } = self;
        let Some(compiled) = compiled else {
            return write!(
                f,
                "round {round} fails on the evaluator: {}",
                evaluated.after(usize::MAX)
            );
        };
        let same = evaluated
            .stdout
            .lines()
            .zip(compiled.stdout.lines())
            .take_while(|(a, b)| a == b)
            .count();
        writeln!(f, "round {round} differs on {backend}, after {same} equal lines")?;
        write!(f, "evaluator: {}{backend}: {}", evaluated.after(same), compiled.after(same))
    }
}

impl Outcome {
    /// With only a few lines of output, from this one on.
    fn after(&self, lines: usize) -> Outcome {
        Outcome {
            stdout: self.stdout.split_inclusive('\n').skip(lines).take(2).collect(),
            ..self.clone()
        }
    }
}

impl Tally {
    pub fn count(&mut self, outcome: &Outcome) {
        let trap = outcome.trap().and_then(|trap| trap.split(": ").nth(1));
        let kind = trap.unwrap_or(if outcome.succeeded() { "no trap" } else { "exit" });
        *self.0.entry(kind.into()).or_default() += 1;
    }

    pub fn add(&mut self, other: Tally) {
        for (kind, count) in other.0 {
            *self.0.entry(kind).or_default() += count;
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds: Vec<_> = self.0.iter().map(|(kind, count)| format!("{kind} {count}")).collect();
        write!(f, "{} runs ({})", self.0.values().sum::<u64>(), kinds.join(", "))
    }
}
