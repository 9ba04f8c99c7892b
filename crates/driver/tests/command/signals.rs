//! A command that a signal ends leaves no temporary file, and no tool running.

use std::fs::{self, Permissions};
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};

use crate::sandbox::Sandbox;

const SOURCE: &str = "fn main() {}\nexport fn f() {}\ntest \"t\" {}\nbench \"b\" {}";

/// Leaves a file of its own, then starts a program that holds the pipe `started` open and waits for
/// the pipe `proceed`.
const LINKER: &str =
    "#!/bin/sh\n: > \"$TMPDIR/the linker's\"\n/bin/cat proceed > started\nexit 1\n";

fn with_waiting_linker() -> Sandbox {
    let sandbox = Sandbox::with(&[("a.amb", SOURCE)]);
    for name in ["tools/cc", "tools/wasm-ld"] {
        sandbox.write(name, LINKER);
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(0o755)).unwrap();
    }
    sandbox.run("mkfifo started proceed").prints("");
    sandbox.run("mkdir temporary").prints("");
    sandbox
}

/// Starts the command with this action for the signal, and sends it that once the linker runs.
/// Gives the command, and the pipe that ends with the linker's last process.
fn interrupt(
    sandbox: &Sandbox,
    mut command: Command,
    signal: i32,
    action: libc::sighandler_t,
) -> (Child, fs::File) {
    command.env("PATH", sandbox.path("tools")).env("TMPDIR", sandbox.path("temporary"));
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(move || {
            libc::signal(signal, action);
            Ok(())
        });
    }
    let child = command.spawn().unwrap();
    let started = fs::File::open(sandbox.path("started")).unwrap();
    assert_eq!(sandbox.list("temporary").len(), 1);
    // SAFETY: `kill` has no preconditions, and the process is this test's child.
    unsafe { libc::kill(child.id().cast_signed(), signal) };
    (child, started)
}

#[test]
fn a_signal_while_linking_leaves_nothing() {
    let sandbox = with_waiting_linker();
    let files = sandbox.list("");
    for line in ["build", "build --lib", "build --target wasm32", "run", "test", "bench"] {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            let command = sandbox.command(&format!("ambit {line} a.amb"));
            let (mut child, mut started) = interrupt(&sandbox, command, signal, libc::SIG_DFL);
            assert_eq!(child.wait().unwrap().signal(), Some(signal), "{line}");
            assert_eq!(started.read(&mut [0]).unwrap(), 0);
            assert_eq!((sandbox.list("temporary").len(), sandbox.list("")), (0, files.clone()));
        }
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = with_waiting_linker();
    let mut command = sandbox.command("ambit build a.amb");
    command.stderr(std::process::Stdio::null());
    let (mut child, mut started) = interrupt(&sandbox, command, libc::SIGHUP, libc::SIG_IGN);
    sandbox.write("proceed", "alive");
    let mut passed_on = String::new();
    started.read_to_string(&mut passed_on).unwrap();
    assert_eq!((passed_on.as_str(), child.wait().unwrap().code()), ("alive", Some(1)));
}
