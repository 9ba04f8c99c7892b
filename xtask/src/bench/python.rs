//! What a call from Python costs, beside a call of the same function through PyO3.

use anyhow::{Context, Result};

use super::{Bench, report};
use crate::process::{self, command};

const SOURCES: &str = "benches/python";

pub fn run(bench: &Bench) -> Result<String> {
    let (wheels, modules) = (bench.path("wheels"), bench.path("python"));
    let mut build = command(&bench.ambit);
    build.args(["build", "--for", "python", &format!("{SOURCES}/own.amb"), "-o"]);
    process::output(build.arg(&wheels))?;
    let wheel = std::fs::read_dir(&wheels)?.next().context("no wheel was built")??.path();
    process::output(
        command("python3").args(["-m", "zipfile", "--extract"]).args([&wheel, &modules]),
    )?;

    let built = process::target_folder().join("python-peer");
    let mut cargo = process::cargo();
    cargo.args(["build", "--release", "--locked", "--target-dir"]).arg(&built);
    // PyO3's guide advises this flag for speed.
    cargo
        .env("RUSTFLAGS", "--cfg pyo3_disable_reference_pool")
        .env("PYO3_BUILD_EXTENSION_MODULE", "1");
    process::output(cargo.current_dir(process::root().join(SOURCES).join("peer")))?;
    std::fs::copy(built.join("release/libpeer.so"), modules.join("peer.so"))?;

    let mut timing = command("python3");
    let lines =
        process::output(timing.arg(format!("{SOURCES}/timing.py")).env("PYTHONPATH", &modules))?;
    let rows = lines.lines().map(row).collect::<Result<Vec<_>>>()?;
    Ok(report::table(["A call with", "Ambit, ns", "PyO3, ns", "Ratio"], rows))
}

fn row(line: &str) -> Result<[String; 4]> {
    let cells: [&str; 3] =
        Vec::from_iter(line.split('\t')).try_into().ok().context("a line lacks a time")?;
    let (own, peer): (f64, f64) = (cells[1].parse()?, cells[2].parse()?);
    Ok([cells[0].into(), format!("{own:.1}"), format!("{peer:.1}"), format!("{:.2}", own / peer)])
}
