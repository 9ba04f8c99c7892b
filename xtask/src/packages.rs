//! The system packages that the tasks need, and their installation.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::{self, is_on_path};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Build,
    Test,
    Bench,
    Lint,
    Smt,
}

impl Purpose {
    pub const ALL: [Purpose; 5] = [Self::Build, Self::Test, Self::Bench, Self::Lint, Self::Smt];

    fn packages(self) -> Vec<Package> {
        match self {
            Self::Build => [BUILD, CROSS].concat(),
            Self::Test => [TEST, PEERS, SMT].concat(),
            Self::Bench => [BENCH, PEERS].concat(),
            Self::Lint => LINT.to_vec(),
            Self::Smt => SMT.to_vec(),
        }
    }
}

/// Debian's name, and a program that makes the package needless if it is on the PATH already.
type Package = (&'static str, Option<&'static str>);

const BUILD: &[Package] = &[
    ("build-essential", None),
    ("m4", Some("m4")),
    ("llvm-22-dev", None),
    ("libpolly-22-dev", None),
    ("clang-22", Some("clang-22")),
    ("lld-22", Some("wasm-ld-22")),
    ("wasi-libc", None),
    ("libclang-rt-22-dev-wasm32", None),
    ("nodejs", Some("node")),
];

/// The compiler gets a runtime for AArch64 if it is built where that C library is installed.
const CROSS: &[Package] = if cfg!(target_arch = "x86_64") {
    &[("gcc-aarch64-linux-gnu", None), ("libc6-dev-arm64-cross", None)]
} else {
    &[]
};

const TEST: &[Package] = &[
    ("libclang-rt-22-dev", None),
    ("qemu-user", Some("qemu-aarch64")),
    ("valgrind", Some("valgrind")),
    ("gdb", Some("gdb")),
    ("python3", Some("python3")),
    ("python3-venv", None),
    ("npm", Some("npm")),
    ("chromium", Some("chromium")),
    ("neovim", Some("nvim")),
    ("node-typescript", Some("tsc")),
    ("bsdutils", Some("script")),
];

/// What the C twins of the kernels and of the examples call.
const PEERS: &[Package] =
    &[("libgmp-dev", None), ("libsodium-dev", None), ("libpng-dev", None), ("libssl-dev", None)];

const BENCH: &[Package] = &[
    ("libdeflate-dev", None),
    ("zlib1g-dev", None),
    ("libsecp256k1-dev", None),
    ("python3", Some("python3")),
    ("time", Some("time")),
    ("valgrind", Some("valgrind")),
];

const SMT: &[Package] = &[("z3", Some("z3"))];

const LINT: &[Package] = &[
    ("shellcheck", Some("shellcheck")),
    ("lua-check", Some("luacheck")),
    ("npm", Some("npm")),
    ("python3-venv", None),
];

/// Installs what is missing. On a system without apt, it says what the task needs, and goes on.
pub fn install(purposes: &[Purpose]) -> Result<()> {
    let has_apt = is_on_path("apt-get") && Path::new("/etc/debian_version").exists();
    let installed = if has_apt { installed()? } else { Vec::new() };
    let mut missing: Vec<&str> = (purposes.iter().flat_map(|purpose| purpose.packages()))
        .filter(|(_, program)| !program.is_some_and(is_on_path))
        .map(|(name, _)| name)
        .filter(|name| !installed.iter().any(|present| present == name))
        .collect();
    missing.sort_unstable();
    missing.dedup();
    let names = missing.join(" ");
    if missing.is_empty() {
        Ok(())
    } else if has_apt {
        eprintln!("installing missing system packages: {names}");
        install_with_apt(&missing).with_context(|| {
            format!("install these Debian packages (LLVM 22 is also at apt.llvm.org): {names}")
        })
    } else {
        eprintln!("note: install your system's equivalents of these Debian packages: {names}");
        Ok(())
    }
}

fn installed() -> Result<Vec<String>> {
    let format = "--showformat=${db:Status-Status} ${Package}\n";
    let listing = process::output(Command::new("dpkg-query").args(["--show", format]))?;
    let names = listing.lines().filter_map(|line| line.strip_prefix("installed "));
    Ok(names.map(str::to_owned).collect())
}

fn install_with_apt(names: &[&str]) -> Result<()> {
    // One broken source fails the update, although the packages may come from another.
    if let Err(error) = process::run(apt()?.arg("update")) {
        eprintln!("warning: {error}");
    }
    process::run(apt()?.args(["install", "--yes", "--no-install-recommends"]).args(names))
}

fn apt() -> Result<Command> {
    let is_root = process::output(Command::new("id").arg("-u"))?.trim() == "0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
    command.args(["--option", "DPkg::Lock::Timeout=300"]);
    // Standard output belongs to the program that `cargo xtask run` starts.
    command.stdout(std::io::stderr());
    Ok(command)
}
