//! Finding and running other programs. No shell is ever involved.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use ambit_runtime::Platform;

use crate::failure::{Failure, Kind, Result, reason};
use crate::target::{architecture, is_host};
use crate::temporary::ScratchFolder;

/// The program that links for a platform: a C compiler, or `wasm-ld`.
pub fn linker(platform: Platform) -> Result<Command> {
    if platform == Platform::Wasm32 {
        let linker = find(&["wasm-ld-22", "wasm-ld"]);
        return linker
            .map(Command::new)
            .ok_or_else(|| missing("the WebAssembly linker wasm-ld", "lld-22"));
    }
    if is_host(platform) {
        let linker = find(&["cc", "gcc", "clang-22", "clang"]);
        return linker
            .map(Command::new)
            .ok_or_else(|| missing("a linker (cc, gcc or clang)", "gcc libc6-dev"));
    }
    let name = cross_name(platform, "gcc");
    let debian_architecture = if platform == Platform::Aarch64Linux { "arm64" } else { "amd64" };
    let packages = format!("gcc-{} libc6-dev-{debian_architecture}-cross", debian_triple(platform));
    find(&[&name])
        .map(Command::new)
        .ok_or_else(|| missing(&format!("the linker {name}"), &packages))
}

/// `ar` or `objcopy`, from binutils or from LLVM.
pub fn object_tool(platform: Platform, tool: &str) -> Result<Command> {
    let (name, package) = if is_host(platform) {
        (tool.to_owned(), "binutils".to_owned())
    } else {
        (cross_name(platform, tool), format!("binutils-{}", debian_triple(platform)))
    };
    let found = find(&[&name, &format!("llvm-{tool}-22"), &format!("llvm-{tool}")]);
    found.map(Command::new).ok_or_else(|| missing(&name, &package))
}

/// Runs a tool to its end. What it says is shown only if it fails.
pub fn run(command: &mut Command, folder: &ScratchFolder) -> Result<()> {
    let output = folder.run(command).map_err(|error| cannot_start(command, &error))?;
    if output.status.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    let name = Path::new(command.get_program()).display();
    let failure =
        Kind::ToolFailed.because(format!("{name} failed ({})\n{}", output.status, said.trim_end()));
    Err(if said.contains("undefined reference") || said.contains("undefined symbol") {
        failure
            .with_help("an `extern fn` needs its code: name the object file or library with --link")
    } else if said.contains("-lgmp") {
        failure.with_help(
            "--system-gmp needs GMP's development files; on Debian: apt install libgmp-dev",
        )
    } else if said.contains("collect2: fatal error: cannot find") {
        failure.with_help("the C compiler needs ld on the PATH; on Debian: apt install binutils")
    } else if said.contains("crt1.o") {
        failure.with_help(
            "the C library's development files are missing; on Debian: apt install libc6-dev",
        )
    } else {
        failure
    })
}

pub fn cannot_start(command: &Command, error: &std::io::Error) -> Failure {
    let name = Path::new(command.get_program()).display();
    Kind::ToolFailed.because(format!("cannot start {name}: {}", reason(error)))
}

pub fn missing(what: &str, packages: &str) -> Failure {
    Kind::MissingTool
        .because(format!("cannot find {what} on the PATH"))
        .with_help(format!("install it; on Debian or Ubuntu: apt install {packages}"))
}

/// The first of these programs that is on the PATH.
pub fn find(names: &[&str]) -> Option<PathBuf> {
    let path = std::env::var_os("PATH")?;
    let is_executable = |file: &PathBuf| {
        file.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    names.iter().find_map(|name| {
        std::env::split_paths(&path).map(|folder| folder.join(name)).find(is_executable)
    })
}

fn cross_name(platform: Platform, tool: &str) -> String {
    format!("{}-linux-gnu-{tool}", architecture(platform))
}

fn debian_triple(platform: Platform) -> String {
    format!("{}-linux-gnu", architecture(platform).replace('_', "-"))
}
