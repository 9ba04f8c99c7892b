//! Running programs through the compiler's binary.

mod backend;
mod batch;
mod host;
mod process;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

pub use backend::Backend;
pub use host::Host;
pub use process::{Outcome, Sink, Surroundings, execute};

const SOURCE: &str = "program.amb";
const EXECUTABLE: &str = "program";
/// Makes the compiler verify its MIR after every pass.
const VERIFY_MIR: &str = "AMBIT_VERIFY_MIR";

/// A program, and all that it is run with.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub source: String,
    /// The names and texts of the files beside it.
    pub files: Vec<(String, String)>,
    pub arguments: Vec<String>,
    pub surroundings: Surroundings,
}

impl Program {
    pub fn new(source: impl Into<String>) -> Program {
        Program { source: source.into(), ..Program::default() }
    }

    fn write_out(&self) -> Result<TempDir> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join(SOURCE), &self.source)?;
        for (name, text) in &self.files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
            fs::write(path, text)?;
        }
        Ok(folder)
    }
}

/// The binary under test.
#[derive(Clone)]
pub struct Compiler {
    path: PathBuf,
    /// The back ends that the user asked for, if any.
    chosen: Option<Vec<Backend>>,
    /// For its environment. Of two with one name, the later counts.
    variables: Vec<(&'static str, String)>,
    /// A cap on each run's processor time, in place of the usual one.
    seconds: Option<u64>,
}

impl Compiler {
    /// The binary that `AMBIT` names, or else `default`, on the back ends of `AMBIT_BACKENDS`.
    pub fn from_environment(default: &Path) -> Result<Compiler> {
        Compiler::at(&std::env::var_os("AMBIT").map_or(default.into(), PathBuf::from))
    }

    pub(crate) fn at(path: &Path) -> Result<Compiler> {
        let path = path.canonicalize().with_context(|| {
            format!("there is no compiler at {}; build it, or set AMBIT", path.display())
        })?;
        let names = std::env::var("AMBIT_BACKENDS").ok();
        let chosen = names.map(|names| names.split(',').map(str::parse).collect()).transpose()?;
        Ok(Compiler { path, chosen, variables: vec![(VERIFY_MIR, "1".into())], seconds: None })
    }

    /// The same binary, started with this in its environment.
    pub(crate) fn with_variable(&self, name: &'static str, value: impl ToString) -> Compiler {
        let mut compiler = self.clone();
        compiler.variables.push((name, value.to_string()));
        compiler
    }

    pub(crate) fn without_verifier(&self) -> Compiler {
        self.with_variable(VERIFY_MIR, "0")
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn with_time_limit(&self, seconds: u64) -> Compiler {
        Compiler { seconds: Some(seconds), ..self.clone() }
    }

    /// The back ends that the user asked for, or else `usual`.
    pub(crate) fn backends_or(&self, usual: &[Backend]) -> Vec<Backend> {
        self.chosen.clone().unwrap_or_else(|| usual.to_vec())
    }

    pub(crate) fn check(&self, program: &Program) -> Result<Outcome> {
        let folder = program.write_out()?;
        execute(self.command(folder.path(), "check").arg(SOURCE), &Surroundings::default())
    }

    pub(crate) fn eval(&self, expression: &str) -> Result<Outcome> {
        execute(self.command(Path::new("."), "eval").arg(expression), &Surroundings::default())
    }

    /// Runs one program by itself. If it does not compile, the outcome is the compiler's.
    pub(crate) fn run(&self, program: &Program, backend: Backend) -> Result<Outcome> {
        let folder = program.write_out()?;
        let folder = folder.path();
        let mut command = match backend.launcher(&folder.join(EXECUTABLE)) {
            Some(launcher) => {
                let built = self.build(folder, backend)?;
                if !built.succeeded() {
                    return Ok(built);
                }
                launcher
            }
            None => {
                let mut command = self.command(folder, "run");
                command.args(["--no-cache", "--message-format", "short"]);
                command.args(backend.options()).arg(SOURCE);
                command
            }
        };
        command.current_dir(folder).args(&program.arguments);
        let surroundings = Surroundings { seconds: self.seconds, ..program.surroundings.clone() };
        Ok(execute(&mut command, &surroundings)?.of_program(program))
    }

    fn build(&self, folder: &Path, backend: Backend) -> Result<Outcome> {
        let mut command = self.command(folder, "build");
        command.args(["--message-format", "short"]).args(backend.options());
        execute(command.args([SOURCE, "-o", EXECUTABLE]), &Surroundings::default())
    }

    fn command(&self, folder: &Path, subcommand: &str) -> Command {
        let mut command = Command::new(&self.path);
        command.current_dir(folder).arg(subcommand).envs(self.variables.clone());
        command
    }
}
