//! A folder to run commands in, and what they gave.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// The compiler under test: this package's, unless `AMBIT` names another, such as an installed one.
pub fn ambit() -> PathBuf {
    std::path::absolute(std::env::var_os("AMBIT").unwrap_or(env!("CARGO_BIN_EXE_ambit").into()))
        .unwrap()
}

pub const HELLO: &str = "fn main() { print(\"hello\") }\n";

pub struct Sandbox {
    root: TempDir,
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox { root: TempDir::new().unwrap() };
        fs::create_dir(sandbox.path("")).unwrap();
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    /// Holds the files and folders that lie in a folder of the repository.
    pub fn copy_of(folder: &str) -> Sandbox {
        let sandbox = Sandbox::with(&[]);
        finish(sandbox.command("cp -R").arg(repository(folder).join(".")).arg(".")).success();
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn cache(&self) -> PathBuf {
        self.root.path().join("cache")
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// Sorted.
    pub fn list(&self, folder: impl AsRef<Path>) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    /// `line` is split at spaces. `ambit` is the compiler under test, also for programs that start it.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = match words.next().unwrap() {
            "ambit" => Command::new(ambit()),
            own if own.starts_with("./") => Command::new(self.path(own)),
            other => Command::new(other),
        };
        command.args(words).current_dir(self.path(""));
        command.env("AMBIT", ambit()).env("AMBIT_CACHE_DIR", self.cache());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        finish(&mut self.command(line))
    }

    /// With further arguments that may hold spaces.
    pub fn run_with(&self, line: &str, arguments: &[impl AsRef<OsStr>]) -> Outcome {
        finish(self.command(line).args(arguments))
    }

    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).unwrap();
        std::io::Seek::rewind(&mut file).unwrap();
        outcome(self.command(line).stdin(file))
    }
}

pub fn finish(command: &mut Command) -> Outcome {
    outcome(command.stdin(Stdio::null()))
}

fn outcome(command: &mut Command) -> Outcome {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome {
        status: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

impl Outcome {
    /// Requires status 0, and gives standard output.
    #[track_caller]
    pub fn success(self) -> String {
        self.with_status(0).stdout
    }

    /// Requires status 0, exactly this output and nothing on standard error.
    #[track_caller]
    pub fn prints(self, expected: &str) {
        assert_eq!(
            (self.status, self.stdout.as_str(), self.stderr.as_str()),
            (Some(0), expected, "")
        );
    }

    /// Requires this status, and this text somewhere on standard error.
    #[track_caller]
    pub fn fails(self, status: i32, text: &str) -> Outcome {
        assert_has(&self.stderr, text);
        self.with_status(status)
    }

    #[track_caller]
    pub fn with_status(self, status: i32) -> Outcome {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

#[track_caller]
pub fn assert_lacks(text: &str, part: &str) {
    assert!(!text.contains(part), "{part:?} in:\n{text}");
}
