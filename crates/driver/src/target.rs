//! What `--target` names.

use ambit_runtime::Platform;

use crate::cli::TargetOption;
use crate::failure::{Kind, Result};

const WASM_TRIPLE: &str = "wasm32-wasip1";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub triple: String,
    pub pointer_bits: u32,
    /// `None` for a target without a runtime, for which nothing can be linked.
    pub platform: Option<Platform>,
}

impl Target {
    pub fn new(option: &TargetOption) -> Result<Target> {
        let triple = match option.name.as_str() {
            "native" => ambit_codegen_llvm::host_triple(),
            "wasm32" | "wasm32-wasi" => WASM_TRIPLE.to_owned(),
            "aarch64" | "x86_64" => format!("{}-unknown-linux-gnu", option.name),
            triple => triple.to_owned(),
        };
        let pointer_bits = match option.name.as_str() {
            "native" => usize::BITS,
            _ => ambit_codegen_llvm::address_bits(&triple).map_err(|error| {
                Kind::Usage.because(error.to_string()).with_help(
                    "a target is `native`, `wasm32` or an LLVM triple such as aarch64-unknown-linux-gnu",
                )
            })?,
        };
        Ok(Target { platform: platform_of(&triple), triple, pointer_bits })
    }

    pub fn is_wasm(&self) -> bool {
        self.platform == Some(Platform::Wasm32)
    }

    /// Whether this machine runs the target's executables by itself.
    pub fn is_host(&self) -> bool {
        self.platform.is_some_and(is_host)
    }

    pub fn linkable(&self) -> Result<Platform> {
        self.platform.ok_or_else(|| {
            Kind::Usage.because(format!("cannot link for `{}`", self.triple)).with_help(
                "x86-64 Linux, AArch64 Linux and wasm32 link; for any other target use `ambit build --emit obj`",
            )
        })
    }
}

pub fn is_host(platform: Platform) -> bool {
    architecture(platform) == std::env::consts::ARCH
}

/// The name that starts those of the platform's cross tools.
pub fn architecture(platform: Platform) -> &'static str {
    match platform {
        Platform::X86_64Linux => "x86_64",
        Platform::Aarch64Linux => "aarch64",
        Platform::Wasm32 => "wasm32",
    }
}

fn platform_of(triple: &str) -> Option<Platform> {
    let is_linux = triple.ends_with("-linux-gnu") || triple.ends_with("-linux");
    match triple.split('-').next()? {
        "x86_64" if is_linux => Some(Platform::X86_64Linux),
        "aarch64" | "arm64" if is_linux => Some(Platform::Aarch64Linux),
        "wasm32" if !triple.ends_with("-emscripten") => Some(Platform::Wasm32),
        _ => None,
    }
}
