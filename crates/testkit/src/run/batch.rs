//! Many programs in one compile: each becomes a module, and a root picks one by its argument.
//!
//! Every run is still a process or an instance of its own, so a trap ends only that run.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use indexmap::IndexSet;

use super::process::text_of;
use super::{Backend, Compiler, EXECUTABLE, Outcome, Program, Surroundings, execute};

const PLAIN_MAIN: &str = "fn main() {";
const INSTANCES: &str = include_str!("../../assets/instances.cjs");

impl Program {
    /// The `main` of a program that is run several times, with one small number each time.
    pub const MAIN_WITH_ROUND: &str = "fn main(round: u8) {";

    pub fn can_share_a_compile(&self) -> bool {
        let main = match self.arguments.len() {
            0 => PLAIN_MAIN,
            1 => Program::MAIN_WITH_ROUND,
            _ => return false,
        };
        self.source.contains(main) && self.is_self_contained()
    }

    /// Whether one compile serves both, as they differ in their arguments at most.
    pub fn is_like(&self, other: &Program) -> bool {
        self.source == other.source && self.is_self_contained() && other.is_self_contained()
    }

    fn is_self_contained(&self) -> bool {
        !self.source.contains("_file(")
            && self.files.is_empty()
            && self.surroundings == Surroundings::default()
    }
}

impl Compiler {
    /// Runs programs that can share a compile or are all alike, and gives their outcomes in order.
    pub(crate) fn run_all(&self, programs: &[&Program], backend: Backend) -> Result<Vec<Outcome>> {
        if backend == Backend::Evaluator || programs.len() <= 1 {
            return programs.iter().map(|program| self.run(program, backend)).collect();
        }
        let sources: IndexSet<&str> = programs.iter().map(|program| &*program.source).collect();
        let has_root = sources.len() > 1;
        let folder =
            if has_root { root_of(&sources).write_out()? } else { programs[0].write_out()? };
        let built = self.build(folder.path(), backend)?;
        if !built.succeeded() {
            return self.run_halves(programs, backend, &built);
        }

        let runs = programs.iter().map(|program| {
            let member = sources.get_index_of(&*program.source).expect("it was collected");
            let member = has_root.then(|| member.to_string());
            member.into_iter().chain(program.arguments.clone()).collect()
        });
        let outcomes = run_built(folder.path(), backend, &runs.collect::<Vec<_>>())?;
        let settle = |(outcome, program): (Option<Outcome>, &&Program)| match outcome {
            Some(outcome) => Ok(outcome.of_program(program)),
            None => self.run(program, backend),
        };
        outcomes.into_iter().zip(programs).map(settle).collect()
    }

    /// Finds the programs that made a shared compile fail, and runs the others.
    fn run_halves(
        &self,
        programs: &[&Program],
        backend: Backend,
        failure: &Outcome,
    ) -> Result<Vec<Outcome>> {
        let groups: Vec<_> = programs.chunk_by(|a, b| a.source == b.source).collect();
        if groups.len() == 1 {
            return Ok(vec![failure.clone().of_program(programs[0]); programs.len()]);
        }
        let (first, second) = groups.split_at(groups.len() / 2);
        Ok([self.run_all(&first.concat(), backend)?, self.run_all(&second.concat(), backend)?]
            .concat())
    }
}

fn root_of(sources: &IndexSet<&str>) -> Program {
    let (mut imports, mut calls, mut files) = (String::new(), String::new(), Vec::new());
    for (index, source) in sources.iter().enumerate() {
        let call = if source.contains(PLAIN_MAIN) { "main()" } else { "main(round)" };
        let entry = format!("pub fn batch_entry(round: u8) {{ {call} }}");
        files.push((format!("member_{index}.amb"), format!("{source}\n{entry}\n")));
        imports += &format!("import member_{index}\n");
        calls += &format!("    if member == {index} {{ member_{index}.batch_entry(round) }}\n");
    }
    let source = format!("{imports}fn main(member: u32, round: u8 = 0) {{\n{calls}}}\n");
    Program { files, ..Program::new(source) }
}

/// `None` stands for a run that has to be repeated by itself.
fn run_built(
    folder: &Path,
    backend: Backend,
    runs: &[Vec<String>],
) -> Result<Vec<Option<Outcome>>> {
    if backend == Backend::Wasm32 {
        return run_instances(folder, runs);
    }
    let run = |arguments| {
        let mut command = backend.launcher(&folder.join(EXECUTABLE)).expect("it is native");
        execute(command.args(arguments), &Surroundings::default()).map(Some)
    };
    runs.iter().map(run).collect()
}

fn run_instances(folder: &Path, runs: &[Vec<String>]) -> Result<Vec<Option<Outcome>>> {
    fs::write(folder.join("instances.cjs"), INSTANCES)?;
    let mut node = Command::new("node");
    // With fast API calls, Node.js crashes when a garbage collection starts inside a WASI call.
    node.args(["--no-warnings", "--no-turbo-fast-api-calls", "instances.cjs", EXECUTABLE]);
    node.current_dir(folder).args(runs.iter().map(|arguments| arguments.join(" ")));
    execute(&mut node, &Surroundings::default())?;

    let outcome = |run: usize| {
        let read =
            |part: &str| text_of(File::open(folder.join(format!("{run}.{part}"))).ok()?).ok();
        let status = read("status")?.parse().ok()?;
        Some(Outcome { status, stdout: read("out")?, stderr: read("err")? })
    };
    Ok((0..runs.len()).map(outcome).collect())
}
