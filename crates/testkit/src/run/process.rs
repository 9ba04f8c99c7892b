//! One child process, under limits, and what came of it.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use anyhow::{Context, Result};
use regex_lite::Regex;

use super::Program;

/// Processor time, unlike wall time, tells a hang from a busy machine.
const USUAL_SECONDS: u64 = 120;
const MOST_FILE_BYTES: u64 = 256 << 20;
/// A program that runs away then traps, before it harms the machine. It leaves room for a full wasm memory.
const MOST_DATA_BYTES: u64 = 5 << 30;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Surroundings {
    pub input: String,
    pub sink: Sink,
    /// A cap on the address space.
    pub megabytes: Option<u64>,
    /// A cap on processor time, in place of the usual one.
    pub seconds: Option<u64>,
}

/// Where standard output goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sink {
    #[default]
    Captured,
    ClosedPipe,
    FullDisk,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The exit status, or a signal's number negated.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn execute(command: &mut Command, surroundings: &Surroundings) -> Result<Outcome> {
    let (mut stdin, stdout, stderr) =
        (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    stdin.write_all(surroundings.input.as_bytes())?;
    stdin.rewind()?;
    let sink: Stdio = match surroundings.sink {
        Sink::Captured => stdout.try_clone()?.into(),
        Sink::ClosedPipe => io::pipe()?.1.into(),
        Sink::FullDisk => File::options().write(true).open("/dev/full")?.into(),
    };
    command.stdin(stdin).stdout(sink).stderr(stderr.try_clone()?);
    limit(command, surroundings);

    let exit = command.status().with_context(|| format!("cannot start {command:?}"))?;
    let status = exit.code().unwrap_or_else(|| -exit.signal().unwrap_or(0));
    Ok(Outcome { status, stdout: text_of(stdout)?, stderr: text_of(stderr)? })
}

fn limit(command: &mut Command, &Surroundings { megabytes, seconds, .. }: &Surroundings) {
    let limits = [
        (libc::RLIMIT_CPU, seconds.or(Some(USUAL_SECONDS))),
        (libc::RLIMIT_FSIZE, Some(MOST_FILE_BYTES)),
        (libc::RLIMIT_DATA, Some(MOST_DATA_BYTES)),
        (libc::RLIMIT_CORE, Some(0)),
        (libc::RLIMIT_AS, megabytes.map(|megabytes| megabytes << 20)),
    ];
    // SAFETY: `setrlimit` is a plain system call, which is allowed between fork and exec.
    unsafe {
        command.pre_exec(move || {
            for (resource, most) in limits {
                let Some(most) = most else { continue };
                if libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most }) != 0
                {
                    return Err(io::Error::last_os_error());
                }
            }
            Ok(())
        });
    }
}

pub(super) fn text_of(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl Outcome {
    pub const REFUSED: i32 = 1;
    pub const TRAPPED: i32 = 70;

    pub fn succeeded(&self) -> bool {
        self.status == 0
    }

    /// Leaves out the compiler's warnings, and the name that the program had in a batch.
    ///
    /// A trap and `exit` free nothing, so valgrind's list of leaks after one is left out too. Its
    /// reports of bad reads, writes and frees stay.
    pub(super) fn of_program(self, program: &Program) -> Outcome {
        static LEAK: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?m)^==\d+== .* in loss record .*\n(==\d+==  .*\n)*==\d+== \n")
                .expect("it is valid")
        });
        static WARNING: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?m)^\S+\.amb:\d+:\d+: warning.*\n").expect("it is valid")
        });
        static MEMBER: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(?m)^member_\d+\.amb").expect("it is valid"));
        let mut stderr = WARNING.replace_all(&self.stderr, "").into_owned();
        let may_have_exited = program.source.contains(&format!("exit({})", self.status));
        if self.status == Outcome::TRAPPED || may_have_exited {
            stderr = LEAK.replace_all(&stderr, "").into_owned();
        }
        Outcome { stderr: MEMBER.replace_all(&stderr, super::SOURCE).into_owned(), ..self }
    }

    /// The trap's line without its file, such as `3:5: overflow: 300 does not fit u8 (0...255)`.
    pub fn trap(&self) -> Option<&str> {
        let line = self.stderr.lines().last().filter(|_| self.status == Outcome::TRAPPED)?;
        Some(line.split_once(".amb:").map_or(line, |(_, rest)| rest.trim_start()))
    }

    /// Whether the trap's line starts so, with or without its line and column.
    pub fn has_trap(&self, start: &str) -> bool {
        self.trap().is_some_and(|trap| {
            let unplaced = trap.split_once(": ").map_or(trap, |(_, rest)| rest);
            trap.starts_with(start) || unplaced.starts_with(start)
        })
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LINES: usize = 40;
        match self.status {
            ..0 => writeln!(f, "killed by signal {}", -self.status)?,
            0.. => writeln!(f, "status {}", self.status)?,
        }
        for (stream, text) in [("out", &self.stdout), ("err", &self.stderr)] {
            for line in text.lines().take(MOST_LINES) {
                writeln!(f, "  {stream}| {line:.400}")?;
            }
        }
        Ok(())
    }
}
