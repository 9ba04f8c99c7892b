//! What a call from JavaScript costs, beside the same function in Rust through wasm-bindgen.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::{Bench, report};
use crate::process::{self, command};

const SOURCES: &str = "benches/javascript";

/// A Rust with the wasm32 standard library, and `wasm-opt`, as conda-forge names them.
const TOOLCHAIN: [&str; 3] = ["rust=1.96.0", "rust-std-wasm32-unknown-unknown=1.96.0", "binaryen"];

/// Batches of calls on each side, for each of `--runs`.
const ROUNDS: u32 = 100;

pub fn run(bench: &Bench) -> Result<String> {
    let mut build = command(&bench.ambit);
    build.args(["build", "--lib", "--target", "wasm32", &format!("{SOURCES}/calls.amb"), "-o"]);
    process::output(build.arg(bench.path("javascript")))?;

    let mut host = command("node");
    host.arg(format!("{SOURCES}/host.mjs")).arg(bench.path("javascript/calls.mjs"));
    host.arg(peer_module(bench)?).arg((ROUNDS * bench.options.runs).to_string());
    let rows = process::output(&mut host)?.lines().map(row).collect::<Result<Vec<_>>>()?;
    Ok(report::table(["Call", "Beside", "Ambit, ns", "Other, ns", "Ratio", "Limit"], rows))
}

fn row(line: &str) -> Result<[String; 6]> {
    let [name, other, limit, own, theirs] = Vec::from_iter(line.split('\t'))[..] else {
        bail!("the host printed {line:?}");
    };
    let (limit, own, theirs): (f64, f64, f64) = (limit.parse()?, own.parse()?, theirs.parse()?);
    let over = if own / theirs > limit { "**over** " } else { "" };
    Ok([
        name.into(),
        other.into(),
        format!("{own:.1}"),
        format!("{theirs:.1}"),
        format!("{:.2}", own / theirs),
        format!("{over}{limit:.1}"),
    ])
}

/// Builds the peer as `wasm-pack build --release --target web` does, and gives its ES module.
fn peer_module(bench: &Bench) -> Result<PathBuf> {
    let cache = cache_folder()?;
    let (tools, target) = (toolchain(&cache)?, cache.join("wasm-bindgen"));
    let (source, folder) = (process::root().join(SOURCES).join("peer"), bench.path("wasm-bindgen"));

    let mut build = command(tools.join("cargo"));
    build.args([
        "build",
        "--release",
        "--locked",
        "--target=wasm32-unknown-unknown",
        "--target-dir",
    ]);
    build.arg(cache.join("wasm-peer")).env("RUSTC", tools.join("rustc")).current_dir(&source);
    // Ambit's modules use SIMD too. conda-forge's Rust looks for its own C compiler on the PATH.
    build.env("RUSTFLAGS", "-Ctarget-feature=+simd128");
    process::output(build.env("PATH", format!("{}:{}", tools.display(), std::env::var("PATH")?)))?;

    let mut bind = process::cargo();
    bind.args(["run", "--locked", "--package=bind", "--target-dir"])
        .arg(target)
        .current_dir(&source);
    let compiled = cache.join("wasm-peer/wasm32-unknown-unknown/release/peer.wasm");
    process::output(bind.arg(compiled).arg(&folder))?;

    let module = folder.join("peer_bg.wasm");
    process::output(
        command(tools.join("wasm-opt")).arg("-O3").arg(&module).arg("-o").arg(&module),
    )?;
    std::fs::write(folder.join("package.json"), r#"{ "type": "module" }"#)?;
    Ok(folder.join("peer.js"))
}

/// The tools take minutes to install and build, so they outlast `cargo clean`.
fn cache_folder() -> Result<PathBuf> {
    let home = || Some(std::env::home_dir()?.join(".cache"));
    let cache = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or_else(home);
    Ok(cache.context("there is no home folder")?.join("ambit-bench"))
}

/// Gives the folder of its programs.
fn toolchain(cache: &Path) -> Result<PathBuf> {
    let prefix = cache.join("wasm-rust");
    if !prefix.join("bin/wasm-opt").exists() {
        let mut create = command("micromamba");
        create.args(["create", "--yes", "--channel=conda-forge", "--prefix"]).arg(&prefix);
        process::output(create.args(TOOLCHAIN))
            .context("this benchmark needs micromamba, to install a Rust for wasm32")?;
    }
    Ok(prefix.join("bin"))
}
