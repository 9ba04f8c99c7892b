//! The platforms that Ambit links for, and how clang compiles for each.

use crate::tools::{llvm, run};
use anyhow::{Result, ensure};
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const WASI_INCLUDE: &str = "/usr/include/wasm32-wasi";
const WASI_LIB: &str = "/usr/lib/wasm32-wasi";

/// Mirrors `ambit_runtime::Platform`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Platform {
    X86_64Linux,
    Aarch64Linux,
    Wasm32,
}

impl Platform {
    pub const ALL: [Platform; 3] =
        [Platform::X86_64Linux, Platform::Wasm32, Platform::Aarch64Linux];

    pub fn triple(self) -> &'static str {
        match self {
            Platform::X86_64Linux => "x86_64-linux-gnu",
            Platform::Aarch64Linux => "aarch64-linux-gnu",
            Platform::Wasm32 => "wasm32-wasip1",
        }
    }

    pub fn is_host(self) -> bool {
        env::var("CARGO_CFG_TARGET_ARCH")
            .is_ok_and(|architecture| self.triple().starts_with(&architecture))
    }

    /// The host and wasm32 are required. Another Linux is built in if its C library is installed.
    pub fn is_available(self) -> Result<bool> {
        if self == Platform::Wasm32 {
            ensure!(
                Path::new(WASI_LIB).is_dir(),
                "wasi-libc is missing; `cargo xtask setup` installs it"
            );
            return Ok(true);
        }
        if self.is_host() {
            return Ok(true);
        }
        let triple = self.triple();
        let needed = [format!("/usr/lib/gcc-cross/{triple}"), format!("/usr/{triple}/lib/libc.so")];
        let missing = needed.iter().find(|path| !Path::new(path).exists());
        if let Some(path) = missing {
            println!("cargo::rerun-if-changed={path}");
        }
        Ok(missing.is_none())
    }

    pub fn compiler_flags(self) -> Vec<String> {
        let mut flags = vec![format!("--target={}", self.triple())];
        match self {
            Platform::Wasm32 => flags.push(format!("-isystem{WASI_INCLUDE}")),
            Platform::X86_64Linux | Platform::Aarch64Linux => flags.push("-fPIC".to_owned()),
        }
        flags.extend(
            ["-O2", "-ffunction-sections", "-fdata-sections", "-fvisibility=hidden"]
                .map(str::to_owned),
        );
        flags
    }

    pub fn linker_flags(self) -> String {
        match self {
            Platform::Wasm32 => format!("-L{WASI_LIB} -B{WASI_LIB}"),
            Platform::X86_64Linux | Platform::Aarch64Linux => "-fuse-ld=lld".to_owned(),
        }
    }

    /// What a wasm module needs besides the runtime, so that linking one takes only `wasm-ld`.
    pub fn system_libraries(self) -> Result<Vec<PathBuf>> {
        if self != Platform::Wasm32 {
            return Ok(Vec::new());
        }
        let resources = run(Command::new(llvm("clang")).arg("-print-resource-dir"))?;
        let builtins = Path::new(&resources).join("lib/wasi/libclang_rt.builtins-wasm32.a");
        ensure!(
            builtins.is_file(),
            "compiler-rt for wasm32 is missing; `cargo xtask setup` installs it"
        );
        let wasi = Path::new(WASI_LIB);
        let own = ["crt1-command.o", "crt1-reactor.o", "libc.a"].map(|name| wasi.join(name));
        Ok(own.into_iter().chain([builtins]).collect())
    }
}
