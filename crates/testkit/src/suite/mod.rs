//! The suite: the files under `tests/`, the examples in the manual, and the kernels.

mod case;
mod case_file;
mod expressions;
mod group;
mod kernels;
mod manual;
mod proof_cases;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use libtest_mimic::{Arguments, Trial};

pub use self::proof_cases::{ProofCase, proof_cases};
use crate::{Compiler, fuzz};

/// Runs the tests of the checkout at `root` that the test binary's `command_line` selects.
pub fn run(
    compiler: Compiler,
    root: &Path,
    command_line: impl IntoIterator<Item = OsString>,
) -> Result<ExitCode> {
    let arguments = Arguments::from_iter(command_line);
    let is_selected = |name: &str| !arguments.is_filtered_out(&Trial::test(name, || Ok(())));

    let mut paths = files_under(&root.join("tests"))?;
    paths.extend(files_under(&root.join("docs"))?);
    paths.extend(Some(root.join("README.md")).filter(|path| path.exists()));
    let mut trials = Vec::new();
    for path in paths {
        let name = path.strip_prefix(root)?.display().to_string();
        let cases = cases_in(&path).with_context(|| format!("cannot read the tests of {name}"))?;
        let name = name.strip_prefix("tests/").unwrap_or(&name);
        trials.extend(group::trials(&compiler, name, cases, &is_selected));
    }
    trials.extend(kernels::trials(&compiler, &root.join("benches/kernels"))?);
    for (name, seeds) in fuzz::slices() {
        let compiler = compiler.clone();
        trials.push(trial(format!("fuzz: {name}"), move || fuzz::verify(&compiler, &seeds)));
    }
    Ok(libtest_mimic::run(&arguments, trials).exit_code())
}

fn cases_in(path: &Path) -> Result<Vec<case::Case>> {
    let read: fn(&str) -> Result<Vec<case::Case>> = match path.extension().and_then(|e| e.to_str())
    {
        Some("cases") => case_file::cases,
        Some("amb") => case_file::program,
        Some("exprs") => expressions::cases,
        Some("md") => manual::cases,
        _ => return Ok(Vec::new()),
    };
    read(&String::from_utf8_lossy(&fs::read(path)?))
}

/// In order of name; none if the folder is missing.
fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry?.path();
        files.extend(if path.is_dir() { files_under(&path)? } else { vec![path] });
    }
    files.sort();
    Ok(files)
}

fn trial(name: String, test: impl FnOnce() -> Result<()> + Send + 'static) -> Trial {
    Trial::test(name, || test().map_err(|error| format!("{error:#}").into()))
}
