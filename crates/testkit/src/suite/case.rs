//! One test: a program, and what must come of it.

use anyhow::{Result, ensure};

use crate::run::{Backend, Compiler, Outcome, Program};

#[derive(Clone, Debug)]
pub struct Case {
    pub title: String,
    pub program: Program,
    /// What `ambit check` must say of it.
    pub verdict: Option<Verdict>,
    /// How it must end on each of `backends`.
    pub ending: Option<Ending>,
    pub backends: Vec<Backend>,
    /// An expression for which `ambit eval` must give the same ending.
    pub expression: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Verdict {
    pub accepted: bool,
    /// Text that the messages hold.
    pub says: String,
}

#[derive(Clone, Debug, Default)]
pub struct Ending {
    pub status: i32,
    pub stdout: String,
    /// The start of the trap's line, with or without its place.
    pub trap: Option<String>,
    /// Texts that standard error holds. With none, it holds the trap's line or nothing.
    pub stderr: Vec<String>,
}

impl Case {
    pub fn new(title: impl Into<String>, program: Program) -> Case {
        let backends = Backend::USUAL.to_vec();
        Case {
            title: title.into(),
            program,
            verdict: None,
            ending: None,
            backends,
            expression: None,
        }
    }
}

impl Verdict {
    pub const ACCEPTED: Verdict = Verdict { accepted: true, says: String::new() };

    pub fn refused(says: &str) -> Verdict {
        Verdict { accepted: false, says: says.into() }
    }

    pub fn verify(&self, compiler: &Compiler, program: &Program) -> Result<()> {
        let outcome = compiler.check(program)?;
        let status = if self.accepted { 0 } else { Outcome::REFUSED };
        ensure!(outcome.status == status, "expected status {status}, found {outcome}");
        ensure!(outcome.stderr.contains(&self.says), "expected `{}`, found {outcome}", self.says);
        Ok(())
    }
}

impl Ending {
    pub fn printing(stdout: impl Into<String>) -> Ending {
        Ending { stdout: stdout.into(), ..Ending::default() }
    }

    pub fn then_trapping(self, start: &str) -> Ending {
        Ending { status: Outcome::TRAPPED, trap: Some(start.into()), ..self }
    }

    pub fn verify(&self, outcome: &Outcome) -> Result<()> {
        ensure!(outcome.status == self.status, "expected status {}, found {outcome}", self.status);
        if let Some(trap) = &self.trap {
            ensure!(outcome.has_trap(trap), "expected the trap `{trap}`, found {outcome}");
        }
        same_lines(&self.stdout, &outcome.stdout)?;
        for text in &self.stderr {
            ensure!(outcome.stderr.contains(text), "expected `{text}`, found {outcome}");
        }
        let is_quiet = outcome.stderr.lines().count() == usize::from(self.trap.is_some());
        ensure!(is_quiet || !self.stderr.is_empty(), "too much on standard error: {outcome}");
        Ok(())
    }
}

fn same_lines(expected: &str, found: &str) -> Result<()> {
    let (mut expected, mut found) = (expected.split('\n'), found.split('\n'));
    for number in 1.. {
        let (expected, found) = match (expected.next(), found.next()) {
            (None, None) => break,
            (expected, found) => (expected.unwrap_or("(the end)"), found.unwrap_or("(the end)")),
        };
        ensure!(
            expected == found,
            "line {number} of the output differs\nexpected| {expected:.400}\n   found| {found:.400}"
        );
    }
    Ok(())
}
