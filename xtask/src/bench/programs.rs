//! The packages in `examples`, beside the libraries that people use for the same work. Each reads a
//! file on standard input. What only its benchmark needs is in `benches/programs/NAME`.

mod ecdsa;
mod gunzip;
mod ledger;
mod png;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::report::table;
use super::{Bench, Target, kernel, measure};
use crate::process;

/// Builds a program and its peers, makes their inputs, and compares them.
type Comparison = fn(&Bench) -> Result<Vec<Row>>;

/// On the command line, `programs/NAME` picks one alone.
pub const PROGRAMS: &[(&str, Comparison)] = &[
    ("gunzip", gunzip::rows), //
    ("png", png::rows),
    ("ecdsa", ecdsa::rows),
    ("ledger", ledger::rows),
];

/// One input, and one peer.
pub struct Row {
    input: String,
    peer: String,
    seconds: f64,
    peer_seconds: f64,
    limit: Option<f64>,
}

struct Peer {
    name: &'static str,
    command: Command,
    /// The project's target for Ambit's time over the peer's.
    limit: Option<f64>,
}

pub fn run(bench: &Bench) -> Result<String> {
    run_where(bench, |_| true)
}

pub fn run_where(bench: &Bench, is_chosen: impl Fn(&str) -> bool) -> Result<String> {
    let mut lines = Vec::new();
    for (name, rows) in PROGRAMS.iter().filter(|(name, _)| is_chosen(name)) {
        lines.extend(rows(bench)?.into_iter().map(|row| row.cells(name)));
    }
    Ok(table(["Program", "Input", "Peer", "Ambit, s", "Peer, s", "Ambit / peer", "Limit"], lines))
}

impl Row {
    fn cells(self, program: &str) -> [String; 7] {
        let ratio = self.seconds / self.peer_seconds;
        let limit = self.limit.map_or(String::new(), |limit| {
            format!("{}{limit:.1}", if ratio > limit { "**over** " } else { "" })
        });
        let [own, peer] = [self.seconds, self.peer_seconds].map(|seconds| format!("{seconds:.3}"));
        [program.into(), self.input, self.peer, own, peer, format!("{ratio:.2}"), limit]
    }
}

/// A file in `benches/programs`.
fn source(path: &str) -> PathBuf {
    process::root().join("benches/programs").join(path)
}

/// Builds `examples/NAME`, and gives the program.
fn build_package(bench: &Bench, name: &str) -> Result<PathBuf> {
    let (package, program) = (process::root().join("examples").join(name), bench.path(name));
    process::output(&mut kernel::ambit_build(&bench.ambit, &package, Target::Native, &program))?;
    Ok(program)
}

/// Builds a C file of `benches/programs` with libraries such as `-lz`, and gives the program.
fn build_c(bench: &Bench, path: &str, libraries: &[&str]) -> Result<PathBuf> {
    let program = bench.path(&path.replace(['/', '.'], "-"));
    process::output(kernel::c_build(&source(path), Target::Native, &program)?.args(libraries))?;
    Ok(program)
}

/// Gives a row for each peer, all of which must write what `own` does. Timed runs discard their output.
fn compare(
    bench: &Bench,
    label: &str,
    input: &Path,
    own: &Command,
    peers: &[Peer],
) -> Result<Vec<Row>> {
    let expected = output(own, input)?;
    let row = |peer: &Peer| {
        let agrees = output(&peer.command, input)? == expected;
        ensure!(agrees, "on {label}, the output differs from that of {}", peer.name);
        let [seconds, peer_seconds] =
            measure::filters_in_turn([own, &peer.command], input, bench.options.runs)?;
        Ok(Row {
            input: label.into(),
            peer: peer.name.into(),
            seconds,
            peer_seconds,
            limit: peer.limit,
        })
    };
    peers.iter().map(row).collect()
}

fn output(command: &Command, input: &Path) -> Result<Vec<u8>> {
    let program = command.get_program();
    let output =
        Command::new(program).args(command.get_args()).stdin(File::open(input)?).output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} failed ({})\n{said}", program.display(), output.status);
    Ok(output.stdout)
}
