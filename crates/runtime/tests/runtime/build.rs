//! Builds the C programs of `hosts/`, and gives the commands that run them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ambit_runtime::{Flavour, Gmp, Platform};

pub const HOST: Platform =
    if cfg!(target_arch = "aarch64") { Platform::Aarch64Linux } else { Platform::X86_64Linux };

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variant {
    /// The runtime's sources, compiled with the address and undefined-behaviour sanitizers.
    Sanitized,
    /// The archives that the compiler embeds.
    Embedded(Platform),
}

pub struct Program {
    pub variant: Variant,
    path: PathBuf,
}

/// Each variant that this machine can build.
pub fn programs(name: &str) -> Vec<Program> {
    let platforms = [Platform::X86_64Linux, Platform::Aarch64Linux, Platform::Wasm32];
    let embedded = platforms.into_iter().filter(|&platform| archives(platform).is_some());
    let variants = embedded.map(Variant::Embedded).chain([Variant::Sanitized]);
    variants.map(|variant| Program::build(name, variant)).collect()
}

impl Program {
    fn build(name: &str, variant: Variant) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{variant:?}"));
        fs::create_dir_all(&folder).unwrap();
        let mut clang = Command::new("clang-22");
        clang.args(["-O1", "-Wall", "-Wextra", "-Werror", "-I"]).arg(repository("runtime-c"));
        clang.arg(host_source(name));
        match variant {
            Variant::Sanitized => add_sanitized_runtime(&mut clang),
            Variant::Embedded(platform) => add_embedded_runtime(&mut clang, platform, &folder),
        }
        let path = folder.join(name);
        let output = clang.arg("-o").arg(&path).output().expect("clang-22 is installed");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Program { variant, path }
    }

    pub fn command(&self) -> Command {
        let mut command = match self.variant {
            Variant::Sanitized | Variant::Embedded(HOST) => return Command::new(&self.path),
            Variant::Embedded(Platform::Wasm32) => {
                let mut node = Command::new("node");
                node.arg("--no-warnings").arg(repository("benches/wasi.mjs"));
                node
            }
            Variant::Embedded(platform) => Command::new(format!("qemu-{}", architecture(platform))),
        };
        command.arg(&self.path);
        command
    }
}

fn add_sanitized_runtime(clang: &mut Command) {
    clang.args([
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "-fno-strict-aliasing",
    ]);
    for folder in ["core", "int", "program", "gmp-system"] {
        let files = fs::read_dir(repository("runtime-c").join(folder)).unwrap();
        let files = files.map(|file| file.unwrap().path());
        clang.args(files.filter(|file| {
            let is_c = file.extension().is_some_and(|extension| extension == "c");
            is_c && !file.ends_with("main.c") && !file.ends_with("arguments.c")
        }));
    }
    clang.arg(host_source("plain_main")).args(["-lgmp", "-lm"]);
}

fn add_embedded_runtime(clang: &mut Command, platform: Platform, folder: &Path) {
    for archive in archives(platform).unwrap() {
        fs::write(folder.join(archive.name), archive.bytes).unwrap();
        clang.arg(folder.join(archive.name));
    }
    let arguments = ambit_runtime::link_arguments(platform, Flavour::Program, Gmp::Embedded);
    if platform == Platform::Wasm32 {
        clang.args(["--target=wasm32-wasip1", "-isystem/usr/include/wasm32-wasi", "-nostdlib"]);
        clang.args(arguments.iter().map(|argument| format!("-Wl,{argument}")));
    } else {
        clang.arg(format!("--target={}-linux-gnu", architecture(platform)));
        clang.args(["-fuse-ld=lld", "-static"]).args(arguments);
    }
}

fn archives(platform: Platform) -> Option<Vec<ambit_runtime::Archive>> {
    ambit_runtime::archives(platform, Flavour::Program, Gmp::Embedded)
}

fn architecture(platform: Platform) -> &'static str {
    if platform == Platform::Aarch64Linux { "aarch64" } else { "x86_64" }
}

fn host_source(name: &str) -> PathBuf {
    repository(&format!("crates/runtime/tests/runtime/hosts/{name}.c"))
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}
