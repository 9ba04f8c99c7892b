//! The formatters, linters and type checkers. The runtime's C is compiled with `-Wall -Wextra
//! -Werror` for each target by every build, that of clippy included.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::compiler;
use crate::packages::{self, Purpose};
use crate::process::{self, cargo, command};

/// The pinned versions and the settings of the tools that do not come with Rust or Debian.
const LINTERS: &str = "xtask/linters";
/// The editor extension, which has checks of its own.
const EXTENSION: &str = "editors/vscode";

#[derive(Args)]
pub struct Options {
    /// The languages to check; all by default
    languages: Vec<Language>,
    /// Use this `ambit` instead of building one
    #[arg(long, value_name = "PATH")]
    compiler: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Language {
    Shell,
    Lua,
    Python,
    Javascript,
    Rust,
    Ambit,
}

pub fn run(options: &Options) -> Result<()> {
    packages::install(&[Purpose::Build, Purpose::Lint])?;
    let all = Language::value_variants();
    let mut failed = Vec::new();
    for &language in if options.languages.is_empty() { all } else { &options.languages } {
        let outcome = match language {
            Language::Shell => shell(),
            Language::Lua => lua(),
            Language::Python => python(),
            Language::Javascript => javascript(),
            Language::Rust => rust(),
            Language::Ambit => ambit(options),
        };
        if let Err(error) = outcome {
            eprintln!("error: {error:#}");
            failed.push(language);
        }
    }
    ensure!(failed.is_empty(), "the checks failed for {failed:?}");
    Ok(())
}

fn shell() -> Result<()> {
    process::run(command("shellcheck").args(files(&["*.sh", ".ci/run"])?))
}

fn lua() -> Result<()> {
    let neovim = ["--std=luajit", "--globals=vim", "--"];
    process::run(command("luacheck").arg("--quiet").args(neovim).args(files(&["*.lua"])?))
}

fn python() -> Result<()> {
    let environment = process::target_folder().join("linters");
    let tool = |name: &str| command(environment.join("bin").join(name));
    if !environment.join("bin/pip").exists() {
        process::run(command("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    let requirements = format!("{LINTERS}/requirements.txt");
    process::output(tool("pip").args(["install", "--requirement", &requirements]))?;

    let (settings, sources) = (format!("--config={LINTERS}/ruff.toml"), files(&["*.py"])?);
    process::run(tool("ruff").args(["format", "--check", "--no-cache", &settings]).args(&sources))?;
    process::run(tool("ruff").args(["check", "--no-cache", &settings]).args(&sources))?;
    // The host needs its wheel's stubs, so the tests check its types.
    let typed = files(&["*.py", ":!*/tests/*", ":!examples/hosts/python"])?;
    process::run(tool("mypy").args(["--strict", "--cache-dir=/dev/null"]).args(typed))
}

fn javascript() -> Result<()> {
    for folder in [LINTERS, EXTENSION] {
        process::output(command("npm").args([
            "ci",
            "--no-audit",
            "--no-fund",
            "--prefix",
            folder,
        ]))?;
    }
    let tools = process::root().join(LINTERS).join("node_modules/.bin");
    let settings = format!("--config={LINTERS}/eslint.config.mjs");
    let sources = files(&["*.js", "*.mjs", "*.cjs"])?;
    process::run(
        command(tools.join("eslint")).args(["--max-warnings=0", &settings]).args(sources),
    )?;
    process::run(command(tools.join("tsc")).args(["--project", LINTERS]))?;
    process::run(command("npm").args(["run", "check", "--prefix", EXTENSION]))
}

fn rust() -> Result<()> {
    process::run(cargo().args(["fmt", "--all", "--check"]))?;
    let outside_workspace =
        files(&["examples/*.rs", "fuzz/*.rs", "benches/library/*.rs", "benches/programs/*.rs"])?;
    process::run(command("rustfmt").args(["--check", "--edition=2024"]).args(outside_workspace))?;
    let everything = ["--locked", "--workspace", "--all-targets"];
    process::run(cargo().arg("clippy").args(everything).args(["--", "--deny", "warnings"]))
}

fn ambit(options: &Options) -> Result<()> {
    let ambit = compiler::given_or_built(options.compiler.as_ref())?;
    process::run(
        command(ambit).args(["fmt", "--check"]).args(files(&["examples/*.amb", "std/*.amb"])?),
    )
}

/// The project's files that match any of these patterns, in which `*` also matches `/`.
fn files(patterns: &[&str]) -> Result<Vec<String>> {
    let listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "--"];
    let names = process::output(command("git").args(listing).args(patterns))?;
    let present = names.split_terminator('\0').filter(|name| process::root().join(name).exists());
    Ok(present.map(str::to_owned).collect())
}
