//! Headless Chromium, with a server on the loopback interface for a sandbox's files.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::sandbox::{Sandbox, finish};

const CHROMIUM: &str = "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --virtual-time-budget=20000 --dump-dom";

/// The page's document once its scripts have run.
pub fn rendered(sandbox: &Sandbox, page: &str) -> String {
    let mut server = sandbox.command("python3 -u -m http.server --bind 127.0.0.1 0");
    let mut server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let greeting = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let address = greeting.split(['(', ')']).nth(1).unwrap();

    let mut chromium = sandbox.command(CHROMIUM);
    chromium.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    // Chromium does not start as root with its sandbox on.
    // SAFETY: `geteuid` has no preconditions.
    chromium.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
    let outcome = finish(chromium.arg(format!("{address}{page}")));
    server.kill().unwrap();
    server.wait().unwrap();
    outcome.success()
}
