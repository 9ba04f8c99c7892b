//! What a call into an Ambit library costs, beside a call of the same function in C.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::{Bench, measure, report};
use crate::process::{self, command};

const SOURCES: &str = "benches/calls";

/// The functions of `calls.amb`, and what they stand for.
const FUNCTIONS: [(&str, &str); 3] =
    [("midpoint", "`proven`"), ("add", "can trap"), ("add_int", "can allocate")];

/// Enough that starting the host counts for little.
const CALLS: u32 = 100_000_000;

pub fn run(bench: &Bench) -> Result<String> {
    let native = [ambit_library(bench, "native")?, c_libraries(bench)?];
    let wasm = [ambit_library(bench, "wasm32")?.join("calls.mjs"), c_module(bench)?];
    let mut rows = Vec::new();
    for (function, kind) in FUNCTIONS {
        for (caller, file) in [("C, static", "libcalls.a"), ("C, shared", "libcalls.so")] {
            let [ambit, c] = native.each_ref().map(|folder| c_host(&folder.join(file), function));
            rows.push(row(bench, [caller, kind], [ambit?, c?])?);
        }
        let hosts = wasm.each_ref().map(|module| javascript_host(module, function));
        rows.push(row(bench, ["JavaScript", kind], hosts)?);
    }
    Ok(report::table(["Caller", "Function", "Ambit, ns", "C, ns", "Ratio"], rows))
}

fn row(bench: &Bench, [caller, kind]: [&str; 2], hosts: [Command; 2]) -> Result<[String; 5]> {
    let [ambit, c] = measure::in_turn(hosts.each_ref(), bench.options.runs)?;
    ensure!(ambit.output == c.output, "the libraries disagree when called from {caller}");
    let each = |seconds: f64| format!("{:.1}", seconds * 1e9 / f64::from(CALLS));
    let ratio = format!("{:.2}", ambit.seconds / c.seconds);
    Ok([caller.into(), kind.into(), each(ambit.seconds), each(c.seconds), ratio])
}

/// Gives the folder.
fn ambit_library(bench: &Bench, target: &str) -> Result<PathBuf> {
    let folder = bench.path(&format!("calls-{target}"));
    let mut build = command(&bench.ambit);
    build.args(["build", "--lib", "--target", target, &format!("{SOURCES}/calls.amb"), "-o"]);
    process::output(build.arg(&folder))?;
    Ok(folder)
}

/// Gives a folder with files of the same names. The linker takes an object file in place of an archive.
fn c_libraries(bench: &Bench) -> Result<PathBuf> {
    let folder = bench.path("calls-c");
    std::fs::create_dir(&folder)?;
    for (kind, file) in [("-c", "libcalls.a"), ("-shared", "libcalls.so")] {
        process::output(clang("twin.c", &folder.join(file)).args(["-fPIC", kind]))?;
    }
    Ok(folder)
}

fn c_module(bench: &Bench) -> Result<PathBuf> {
    let module = bench.path("calls-c.wasm");
    let bare = ["--target=wasm32", "-nostdlib", "-Wl,--no-entry"];
    process::output(clang("twin.c", &module).args(bare))?;
    Ok(module)
}

fn c_host(library: &Path, function: &str) -> Result<Command> {
    let program = library.with_file_name("host");
    let mut build = clang("host.c", &program);
    build.arg(format!("-DFUNCTION={function}")).arg(library);
    process::output(build.args(["-Xlinker", "-rpath=$ORIGIN"]))?;
    let mut host = command(program);
    host.arg(CALLS.to_string());
    Ok(host)
}

fn javascript_host(module: &Path, function: &str) -> Command {
    let mut host = command("node");
    host.arg(format!("{SOURCES}/host.mjs")).arg(module).args([function, &CALLS.to_string()]);
    host
}

fn clang(source: &str, output: &Path) -> Command {
    let mut clang = command("clang-22");
    clang
        .args(["-O3", "-Wall", "-Wextra", "-Werror", &format!("{SOURCES}/{source}"), "-o"])
        .arg(output);
    clang
}
