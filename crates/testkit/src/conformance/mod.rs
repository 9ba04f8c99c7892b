//! Public test vectors, run through compiled programs that read them from standard input.

mod boringssl;
mod webassembly;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::run::{Backend, Compiler, Program};

/// A program that answers each line of its input with one line.
struct Set {
    name: String,
    source: String,
    vectors: Vec<Vector>,
}

struct Vector {
    question: String,
    answer: Answer,
}

enum Answer {
    Line(String),
    Trap(&'static str),
}

/// Runs the vectors in the folder's `boringssl` and `webassembly`, and fails if any does.
pub fn run(compiler: &Compiler, folder: &Path) -> Result<()> {
    let mut sets = boringssl::sets(&folder.join("boringssl"))?;
    sets.push(webassembly::set(&folder.join("webassembly/i32.wast"))?);
    let (mut total, mut failed) = (0, 0);
    for set in &sets {
        ensure!(!set.vectors.is_empty(), "there are no vectors for {}", set.name);
        for backend in compiler.backends_or(&[Backend::O3, Backend::Wasm32]) {
            let failures = set.failures(compiler, backend)?;
            let (name, count) = (&set.name, set.vectors.len());
            println!("{name:<18} {backend:<12} {count:>5} vectors, {} failed", failures.len());
            failures.iter().take(3).for_each(|failure| println!("  {failure}"));
            total += count;
            failed += failures.len();
        }
    }
    println!("{} passed, {failed} failed", total - failed);
    ensure!(failed == 0, "some vectors failed");
    Ok(())
}

impl Set {
    fn failures(&self, compiler: &Compiler, backend: Backend) -> Result<Vec<String>> {
        let mut failures = Vec::new();
        // A trap ends a run, so the next starts after it.
        for run in self.vectors.split_inclusive(|vector| matches!(vector.answer, Answer::Trap(_))) {
            let mut program = Program::new(&self.source);
            program.surroundings.input =
                run.iter().flat_map(|vector| [&vector.question, "\n"]).collect();
            let outcome = compiler.run(&program, backend)?;
            let mut lines = outcome.stdout.lines();
            for Vector { question, answer } in run {
                let line = lines.next();
                let (holds, expected) = match answer {
                    Answer::Line(expected) => (line == Some(expected), expected.as_str()),
                    Answer::Trap(kind) => (line.is_none() && outcome.has_trap(kind), *kind),
                };
                if !holds {
                    let found = line.unwrap_or(&outcome.stderr);
                    failures.push(format!("{question}: expected {expected}, found {found}"));
                }
            }
        }
        Ok(failures)
    }
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}
