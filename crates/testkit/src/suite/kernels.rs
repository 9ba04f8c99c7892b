//! Each benchmark kernel, at its quick size, prints what its C twin prints.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow, ensure};
use libtest_mimic::Trial;
use regex_lite::Regex;

use super::case::Ending;
use super::trial;
use crate::run::{Backend, Compiler, Program, Surroundings, execute};

struct Kernel {
    folder: PathBuf,
    name: String,
    size: String,
    expected: OnceLock<Result<Ending>>,
}

pub fn trials(compiler: &Compiler, folder: &Path) -> Result<Vec<Trial>> {
    let list = folder.join("kernels.toml");
    let list =
        fs::read_to_string(&list).with_context(|| format!("cannot read {}", list.display()))?;
    let mut trials = Vec::new();
    for row in Regex::new(r"(?m)^(\w+) *=.*\bquick = (\d+)")?.captures_iter(&list) {
        let (name, size) = (row[1].to_owned(), row[2].to_owned());
        let kernel =
            Arc::new(Kernel { folder: folder.into(), name, size, expected: OnceLock::new() });
        for backend in compiler.backends_or(&Backend::USUAL) {
            let (compiler, kernel) = (compiler.clone(), kernel.clone());
            let name = format!("kernels: {} [{backend}]", kernel.name);
            trials.push(trial(name, move || kernel.verify(&compiler, backend)));
        }
    }
    ensure!(!trials.is_empty(), "kernels.toml lists no kernel");
    Ok(trials)
}

impl Kernel {
    fn verify(&self, compiler: &Compiler, backend: Backend) -> Result<()> {
        let expected = self.expected.get_or_init(|| self.run_twin());
        let expected = expected.as_ref().map_err(|error| anyhow!("{error:#}"))?;
        expected.verify(&compiler.run(&self.program()?, backend)?)
    }

    fn program(&self) -> Result<Program> {
        let read = |name: &str| fs::read_to_string(self.folder.join(format!("{name}.amb")));
        let source = read(&self.name)?;
        let imports = source.lines().filter_map(|line| line.strip_prefix("import "));
        let files = imports.map(|name| Ok((format!("{name}.amb"), read(name)?)));
        let files = files.collect::<Result<_>>()?;
        Ok(Program { files, arguments: vec![self.size.clone()], ..Program::new(source) })
    }

    fn run_twin(&self) -> Result<Ending> {
        let scratch = tempfile::tempdir()?;
        let twin = scratch.path().join("twin");
        let mut cc = Command::new("clang-22");
        cc.arg(self.folder.join(format!("{}.c", self.name))).arg("-o").arg(&twin);
        let built =
            execute(cc.args(["-O1", "-lgmp", "-lsodium", "-lm"]), &Surroundings::default())?;
        ensure!(built.succeeded(), "the C twin does not build: {built}");
        let ran = execute(Command::new(twin).arg(&self.size), &Surroundings::default())?;
        ensure!(ran.succeeded(), "the C twin fails: {ran}");
        Ok(Ending::printing(ran.stdout))
    }
}
