//! The ledger's balances beside Rust with `csv` and `rust_decimal`.

use std::process::Command;

use anyhow::Result;

use super::{Bench, Peer, Row, build_package, compare, source};
use crate::process;

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let mut own = Command::new(build_package(bench, "ledger")?);
    let built = process::target_folder().join("peer");
    let mut cargo = process::cargo();
    cargo.args(["build", "--release", "--locked", "--target-dir"]).arg(&built);
    process::output(
        cargo.env("RUSTFLAGS", "-Ctarget-cpu=native").current_dir(source("ledger/peer")),
    )?;
    let input = bench.path("input.csv");
    process::output(Command::new("python3").arg(source("ledger/statement.py")).arg(&input))?;
    let command = Command::new(built.join("release/ledger-peer"));
    let peer = Peer { name: "`csv` and `rust_decimal`", command, limit: Some(0.5) };
    compare(bench, "a million rows", &input, own.arg("balances"), &[peer])
}
