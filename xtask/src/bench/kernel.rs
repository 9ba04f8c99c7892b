//! The kernels of `benches/kernels`, and the commands that build and run them and their peers.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::Target;
use crate::process;

#[derive(Deserialize)]
pub struct Kernel {
    #[serde(skip)]
    pub name: String,
    pub class: Class,
    pub quick: u64,
    pub size: u64,
    pub limit: f64,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Everyday,
    Fresh,
    Word,
    Wide,
    Int,
    Extra,
}

impl Class {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// Class by class, and by name within each.
pub fn all() -> Result<Vec<Kernel>> {
    let path = folder().join("kernels.toml");
    let table: BTreeMap<String, Kernel> = toml::from_str(&fs::read_to_string(&path)?)
        .with_context(|| format!("cannot read {}", path.display()))?;
    let mut kernels: Vec<_> =
        table.into_iter().map(|(name, kernel)| Kernel { name, ..kernel }).collect();
    kernels.sort_by_key(|kernel| kernel.class);
    Ok(kernels)
}

impl Kernel {
    pub fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.class.name() == name
    }

    pub fn source(&self, extension: &str) -> PathBuf {
        folder().join(format!("{}.{extension}", self.name))
    }
}

pub fn ambit_build(ambit: &Path, source: &Path, target: Target, program: &Path) -> Command {
    let mut command = Command::new(ambit);
    command.arg("build").args(match target {
        Target::Native => ["--cpu", "native"],
        Target::Wasm32 => ["--target", "wasm32"],
    });
    command.arg(source).arg("-o").arg(program);
    command
}

pub fn c_build(source: &Path, target: Target, program: &Path) -> Result<Command> {
    let mut command = Command::new("clang-22");
    command.arg("-O3").args(match target {
        Target::Native if cfg!(target_arch = "x86_64") => ["-march=native"].as_slice(),
        Target::Native => &["-mcpu=native"],
        Target::Wasm32 => &[
            "--target=wasm32-wasip1",
            "-msimd128",
            // The 128-bit division of compiler-rt names a stack guard that wasi-libc lacks.
            "-Wl,--unresolved-symbols=ignore-all",
            "-isystem/usr/include/wasm32-wasi",
            "-L/usr/lib/wasm32-wasi",
            "-B/usr/lib/wasm32-wasi",
        ],
    });
    command.arg(source).args(libraries(source)?).args(["-lm", "-o"]).arg(program);
    Ok(command)
}

pub fn rust_build(source: &Path, program: &Path) -> Command {
    let mut command = process::command("rustc");
    command.args([
        "--edition=2024",
        "-Copt-level=3",
        "-Ctarget-cpu=native",
        "-Coverflow-checks=on",
    ]);
    command.arg(source).arg("-o").arg(program);
    command
}

/// The linker's arguments for the libraries whose headers a C file includes.
pub fn libraries(source: &Path) -> Result<Vec<String>> {
    let text = fs::read_to_string(source)?;
    let included =
        ["gmp", "sodium"].into_iter().filter(|name| text.contains(&format!("<{name}.h>")));
    Ok(included.map(|name| format!("-l{name}")).collect())
}

pub fn launch(program: &Path, target: Target, size: u64) -> Command {
    let mut command = match target {
        Target::Native => Command::new(program),
        Target::Wasm32 => {
            let mut node = Command::new("node");
            node.arg("--no-warnings").arg(process::root().join("benches/wasi.mjs")).arg(program);
            node
        }
    };
    command.arg(size.to_string());
    command
}

pub fn folder() -> PathBuf {
    process::root().join("benches/kernels")
}
