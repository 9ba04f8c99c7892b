//! Finding and running the LLVM tools.

use anyhow::{Context, Result, ensure};
use std::env;
use std::process::Command;

/// Debian's name for one of LLVM 22's tools if that is on the PATH, else the plain name.
pub fn llvm(tool: &str) -> String {
    let versioned = format!("{tool}-22");
    let path = env::var_os("PATH").unwrap_or_default();
    if env::split_paths(&path).any(|folder| folder.join(&versioned).is_file()) {
        versioned
    } else {
        tool.to_owned()
    }
}

/// Runs a command, and gives its standard output without the line end.
pub fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| {
        format!("cannot run {program}; `cargo xtask setup` installs what is needed")
    })?;
    ensure!(
        output.status.success(),
        "{command:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).trim_end().to_owned())
}

pub fn jobs() -> usize {
    env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or(1)
}
