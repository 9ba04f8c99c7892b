//! Starting a compiled program: directly, under an emulator, or on a wasm engine.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use ambit_runtime::Platform;

use crate::failure::{Kind, Result};
use crate::target::{architecture, is_host};
use crate::tools;

const NODE_HOST: &str = include_str!("../assets/wasi-host.cjs");

/// A wasm engine keeps call frames on its own stack, apart from the one in the module's memory.
const NODE_STACK_BYTES: u64 = 256 << 20;

/// Wasmtime reports the end of its stack in its own words, so the module's must run out first.
const WASMTIME_STACK_BYTES: u64 = 2 << 30;

/// The module sees the whole file system as `/`, and finds relative paths from this variable.
const FOLDER_VARIABLE: &str = "AMBIT_PWD";

pub enum Launcher {
    Direct,
    Qemu { program: PathBuf, libraries: PathBuf },
    Node(PathBuf),
    Wasmtime(PathBuf),
}

impl Launcher {
    pub fn new(platform: Platform) -> Result<Launcher> {
        if is_host(platform) {
            return Ok(Launcher::Direct);
        }
        if platform == Platform::Wasm32 {
            // Node.js comes first, as wasmtime refuses an exit status above 125.
            let engine = tools::find(&["node", "nodejs"]).map(Launcher::Node);
            return engine.or_else(|| tools::find(&["wasmtime"]).map(Launcher::Wasmtime)).ok_or_else(|| {
                Kind::MissingTool.because("cannot find a WebAssembly engine on the PATH").with_help(
                    "install Node.js 18 or later (on Debian or Ubuntu: apt install nodejs), or wasmtime",
                )
            });
        }
        let name = format!("qemu-{}", architecture(platform));
        let program = tools::find(&[&name, &format!("{name}-static")]);
        let program =
            program.ok_or_else(|| tools::missing(&format!("the emulator {name}"), "qemu-user"))?;
        Ok(Launcher::Qemu {
            program,
            libraries: format!("/usr/{}-linux-gnu", architecture(platform)).into(),
        })
    }

    /// The command that runs `program`, which has an absolute path. Arguments may be added.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = match self {
            Launcher::Direct => return Command::new(program),
            Launcher::Qemu { program, libraries } => {
                let mut command = Command::new(program);
                command.arg("-L").arg(libraries);
                command
            }
            Launcher::Node(node) => node_command(node),
            Launcher::Wasmtime(wasmtime) => wasmtime_command(wasmtime),
        };
        command.arg(program);
        command
    }
}

fn node_command(node: &Path) -> Command {
    let mut stack = limit(libc::RLIMIT_STACK as _);
    stack.rlim_cur = NODE_STACK_BYTES.min(stack.rlim_max);
    let mut command = Command::new(node);
    // SAFETY: `setrlimit` is a plain system call, which is allowed between fork and exec.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_STACK, &stack) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        });
    }
    // The baseline compiler's code is not replaced inside a running loop, so skip that tier. With
    // fast API calls, Node.js crashes when a garbage collection starts inside a WASI call.
    command.args(["--no-warnings", "--no-liftoff", "--no-turbo-fast-api-calls"]);
    command.arg(format!("--stack-size={}", stack.rlim_cur / 1024 * 7 / 8));
    if limit(libc::RLIMIT_AS as _).rlim_cur != libc::RLIM_INFINITY {
        // Guard regions take 10 GB of address space for each memory.
        command.arg("--disable-wasm-trap-handler");
    }
    command
        .args(["--eval", NODE_HOST, "--"])
        .env_remove("NODE_OPTIONS")
        .env(FOLDER_VARIABLE, current_folder());
    command
}

fn wasmtime_command(wasmtime: &Path) -> Command {
    let mut folder = OsString::from(format!("{FOLDER_VARIABLE}="));
    folder.push(current_folder());
    let mut command = Command::new(wasmtime);
    command.args(["run", "--dir", "/", "--env"]).arg(folder);
    command.arg(format!("-Wmax-wasm-stack={WASMTIME_STACK_BYTES}"));
    command.arg(format!("-Wasync-stack-size={}", WASMTIME_STACK_BYTES + (2 << 20)));
    command
}

fn current_folder() -> PathBuf {
    std::env::current_dir().unwrap_or_else(|_| "/".into())
}

fn limit(resource: libc::c_int) -> libc::rlimit {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the pointer is to a live `rlimit`, which a failed call leaves as it is.
    unsafe { libc::getrlimit(resource as _, &mut limit) };
    limit
}
