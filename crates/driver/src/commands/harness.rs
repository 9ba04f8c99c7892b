//! Programs that exist only while a command runs them.

use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use ambit_hir::SourceFile;
use ambit_mir::Root;
use tempfile::TempDir;

use crate::cli::CodeOptions;
use crate::compile::Compiler;
use crate::failure::{Failure, Result};
use crate::launch::Launcher;
use crate::output::{self, Mode};
use crate::project::Project;
use crate::tools;

pub struct Temporary {
    launcher: Launcher,
    path: PathBuf,
    _folder: TempDir,
}

impl Temporary {
    pub fn new(launcher: Launcher, program: Vec<u8>) -> Result<Temporary> {
        let folder = output::scratch_folder()?;
        let path = folder.path().join("program");
        let path =
            std::path::absolute(&path).map_err(|error| Failure::unwritable(&path, &error))?;
        output::write(&path, program, Mode::Executable)?;
        Ok(Temporary { launcher, path, _folder: folder })
    }

    pub fn compile(
        project: &Project,
        file: SourceFile,
        root: Root,
        options: &CodeOptions,
    ) -> Result<Temporary> {
        let launcher = Launcher::new(project.target.linkable()?)?;
        Temporary::new(launcher, Compiler::to_run(project, file, options).executable(root)?)
    }

    pub fn command(&self) -> Command {
        self.launcher.command(&self.path)
    }

    /// Runs the program without input, and keeps what it prints.
    pub fn capture(&self, arguments: &[u64]) -> Result<Output> {
        let mut command = self.command();
        command.args(arguments.iter().map(u64::to_string)).stdin(Stdio::null());
        command.output().map_err(|error| tools::cannot_start(&command, &error))
    }
}

/// What a failed run printed, indented to stand under its title.
pub fn describe_failure(run: &Output) -> String {
    let printed = [&run.stdout, &run.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let mut text: String =
        printed.iter().flat_map(|text| text.lines()).map(|line| format!("    {line}\n")).collect();
    if run.stderr.is_empty() {
        text += &format!("    it ended with {}\n", run.status);
    }
    crate::report::printable(&text)
}
