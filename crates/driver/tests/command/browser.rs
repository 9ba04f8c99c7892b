//! Headless Chromium, with a server on the loopback interface for a sandbox's files.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::sandbox::{Sandbox, finish};

const CHROMIUM: &str = "timeout 120 chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update";

/// A process that is asked to end when this is dropped, so that it can end its own children.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // SAFETY: `kill` has no preconditions, and the id is still the child's until it is waited for.
        unsafe { libc::kill(self.0.id().cast_signed(), libc::SIGTERM) };
        self.0.wait().unwrap();
    }
}

pub struct Server {
    /// It ends in `/`.
    pub address: String,
    _process: Running,
}

impl Server {
    pub fn of_files(sandbox: &Sandbox) -> Server {
        Server::start(sandbox, "python3 -u -m http.server --bind 127.0.0.1 0")
    }

    /// Runs a command that prints its address once it listens.
    pub fn start(sandbox: &Sandbox, line: &str) -> Server {
        let mut command = sandbox.command(line);
        command
            .env("NO_COLOR", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut process = Running(command.spawn().unwrap());
        let lines = BufReader::new(process.0.stdout.as_mut().unwrap()).lines();
        let address = lines.map(Result::unwrap).find_map(|line| {
            line.split(['(', ')', ' ']).find(|word| word.starts_with("http://")).map(str::to_owned)
        });
        Server { address: address.expect("the server prints its address"), _process: process }
    }
}

/// The page's document once its scripts have run.
pub fn rendered(sandbox: &Sandbox, page: &str) -> String {
    let server = Server::of_files(sandbox);
    let options = ["--virtual-time-budget=20000", "--dump-dom"];
    finish(chromium(sandbox).args(options).arg(format!("{}{page}", server.address))).success()
}

/// The first message in the page's console, which may be an uncaught error. Vite's own do not count.
pub fn logged(sandbox: &Sandbox, address: &str) -> String {
    let mut command = chromium(sandbox);
    command.args(["--enable-logging=stderr", address]).stdout(Stdio::null()).stderr(Stdio::piped());
    let mut browser = Running(command.spawn().unwrap());
    let lines = BufReader::new(browser.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut messages = lines.filter(|line| line.contains(":CONSOLE") && !line.contains("\"[vite]"));
    let line = messages.next().expect("the page logs something");
    let (_, message) = line.split_once("] \"").unwrap();
    message.split("\", source: ").next().unwrap().to_owned()
}

fn chromium(sandbox: &Sandbox) -> Command {
    let mut chromium = sandbox.command(CHROMIUM);
    // With a profile that is still locked, it would hand the page to the browser that is ending.
    let profile = tempfile::tempdir_in(sandbox.path("..")).unwrap().keep();
    chromium.arg(format!("--user-data-dir={}", profile.display()));
    // Chromium does not start as root with its sandbox on.
    // SAFETY: `geteuid` has no preconditions.
    chromium.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
    chromium
}
