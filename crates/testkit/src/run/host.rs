//! Building a library, and running a host program against it.

use std::process::Command;

use anyhow::Result;

use super::{Backend, Compiler, EXECUTABLE, Outcome, Program, SOURCE, Surroundings, execute};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Host {
    C,
    JavaScript,
}

impl Host {
    /// `None` where no host can run: the evaluator makes no library, and C hosts are only built natively.
    pub fn of(backend: Backend) -> Option<Host> {
        match backend {
            Backend::O0 | Backend::O3 | Backend::KeepChecks | Backend::Valgrind => Some(Host::C),
            Backend::Wasm32 => Some(Host::JavaScript),
            Backend::Evaluator | Backend::Aarch64 => None,
        }
    }

    pub fn file(self) -> &'static str {
        match self {
            Host::C => "host.c",
            Host::JavaScript => "host.mjs",
        }
    }
}

impl Compiler {
    /// Runs the host among the library's files. If a build fails, the outcome is that build's.
    pub(crate) fn run_library(&self, library: &Program, backend: Backend) -> Result<Outcome> {
        let folder = library.write_out()?;
        let run = |command: &mut Command| {
            execute(command.current_dir(folder.path()), &Surroundings::default())
        };
        let mut build = self.command(folder.path(), "build");
        build.args(["--lib", "--message-format", "short"]).args(backend.options());
        let built = run(build.args([SOURCE, "-o", "."]))?;
        if !built.succeeded() {
            return Ok(built);
        }
        let Some(mut launcher) = backend.launcher(&folder.path().join(EXECUTABLE)) else {
            return run(Command::new("node").args(["--no-warnings", Host::JavaScript.file()]));
        };
        let mut cc = Command::new("cc");
        cc.args(["-Wall", "-Wextra", "-Werror", Host::C.file(), "libprogram.a", "-lgmp", "-lm"]);
        let linked = run(cc.args(["-o", EXECUTABLE]))?;
        if linked.succeeded() { run(&mut launcher) } else { Ok(linked) }
    }
}
