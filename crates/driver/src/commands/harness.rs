//! Programs that exist only while a command runs them.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use ambit_hir::SourceFile;
use ambit_lower::Root;

use crate::cli::CodeOptions;
use crate::compile::Compiler;
use crate::failure::{Failure, Result};
use crate::launch::Launcher;
use crate::project::Project;
use crate::tools;

/// A compiled program that lies in memory, so even a killed command leaves no file behind.
pub struct InMemoryProgram {
    launcher: Launcher,
    file: File,
}

impl InMemoryProgram {
    pub fn new(launcher: Launcher, program: &[u8]) -> Result<InMemoryProgram> {
        let file = memory_file(program)
            .map_err(|error| Failure::unwritable(Path::new("the program to memory"), &error))?;
        Ok(InMemoryProgram { launcher, file })
    }

    pub fn compile(
        project: &Project,
        file: SourceFile,
        root: Root,
        options: &CodeOptions,
    ) -> Result<InMemoryProgram> {
        let launcher = Launcher::new(project.target.linkable()?)?;
        InMemoryProgram::new(launcher, &Compiler::to_run(project, file, options).executable(root)?)
    }

    pub fn command(&self) -> Command {
        self.launcher.command(Path::new(&format!("/proc/self/fd/{}", self.file.as_raw_fd())))
    }

    /// Runs the program without input, and keeps what it prints.
    pub fn capture(&self, arguments: &[u64]) -> Result<Output> {
        let mut command = self.command();
        command.args(arguments.iter().map(u64::to_string)).stdin(Stdio::null());
        command.output().map_err(|error| tools::cannot_start(&command, &error))
    }
}

/// What stands before a title: the file's path, if it is one of several.
pub fn title_prefix(path: &Path, all: &[PathBuf]) -> String {
    let prefix = if all.len() > 1 { format!("{}: ", path.display()) } else { String::new() };
    crate::report::printable(&prefix)
}

/// What a failed run printed, indented to stand under its title.
pub fn describe_failure(run: &Output) -> String {
    let printed = [&run.stdout, &run.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let mut text: String = printed.iter().map(|text| indented(text)).collect();
    if run.stderr.is_empty() {
        text += &indented(&format!("it ended with {}", run.status));
    }
    text
}

pub fn indented(text: &str) -> String {
    crate::report::printable(&String::from_iter(text.lines().map(|line| format!("    {line}\n"))))
}

/// A standard input that holds these bytes.
pub fn input_from(bytes: &[u8]) -> Result<File> {
    let file = memory_file(bytes).and_then(|mut file| file.rewind().map(|()| file));
    file.map_err(|error| Failure::unwritable(Path::new("a test's input to memory"), &error))
}

/// Child processes inherit its descriptor.
fn memory_file(bytes: &[u8]) -> io::Result<File> {
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"ambit".as_ptr(), 0) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is new, so nothing else owns it.
    let mut file = unsafe { File::from_raw_fd(descriptor) };
    file.write_all(bytes)?;
    Ok(file)
}
