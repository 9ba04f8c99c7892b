//! The ways of running a program, all of which must agree.

use std::fmt;
use std::path::Path;
use std::process::Command;
use std::str::FromStr;

use anyhow::anyhow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Backend {
    Evaluator,
    O0,
    /// For this very processor; the others use their target's baseline.
    O3,
    KeepChecks,
    Wasm32,
    Aarch64,
    Valgrind,
}

use Backend::*;

impl Backend {
    pub const ALL: [Backend; 7] = [Evaluator, O0, O3, KeepChecks, Wasm32, Aarch64, Valgrind];

    /// Valgrind is slow, so a test has to ask for it.
    pub const USUAL: [Backend; 6] = [Evaluator, O0, O3, KeepChecks, Wasm32, Aarch64];

    fn name(self) -> &'static str {
        match self {
            Evaluator => "evaluator",
            O0 => "O0",
            O3 => "O3",
            KeepChecks => "keep-checks",
            Wasm32 => "wasm32",
            Aarch64 => "aarch64",
            Valgrind => "valgrind",
        }
    }

    /// What selects it in `ambit run` and `ambit build`.
    pub(crate) fn options(self) -> &'static [&'static str] {
        match self {
            Evaluator => &["--interpret"],
            O0 => &["-O0"],
            O3 => &["-O3", "--cpu", "native"],
            KeepChecks => &["--keep-checks"],
            Wasm32 => &["--target", "wasm32"],
            Aarch64 => &["--target", "aarch64-unknown-linux-gnu"],
            Valgrind => &["-O3"],
        }
    }

    /// The command that starts a built program; `None` where `ambit run` is needed.
    pub(super) fn launcher(self, executable: &Path) -> Option<Command> {
        let under = |tool: &str, options: &[&str]| {
            let mut command = Command::new(tool);
            command.args(options).arg(executable);
            command
        };
        match self {
            Evaluator | Wasm32 => None,
            O0 | O3 | KeepChecks => {
                let mut command = Command::new(executable);
                command.env("GLIBC_TUNABLES", SPOIL_FREED_MEMORY);
                Some(command)
            }
            Aarch64 => Some(under("qemu-aarch64", &["-L", "/usr/aarch64-linux-gnu"])),
            Valgrind => Some(under("valgrind", VALGRIND_OPTIONS)),
        }
    }
}

/// A use after free then shows in the output.
const SPOIL_FREED_MEMORY: &str = "glibc.malloc.tcache_count=0:glibc.malloc.perturb=165";

/// Whatever valgrind prints fails a test, as standard error is compared too.
const VALGRIND_OPTIONS: &[&str] = &["--quiet", "--leak-check=full", "--show-leak-kinds=all"];

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> anyhow::Result<Backend> {
        Backend::ALL.into_iter().find(|backend| backend.name() == name).ok_or_else(|| {
            let names = Backend::ALL.map(Backend::name).join(", ");
            anyhow!("`{name}` is not a back end; they are {names}")
        })
    }
}
