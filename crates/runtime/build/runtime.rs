//! Compiles each folder of `runtime-c` into an archive, with one object for each file, so that a
//! program links only what it uses.

use crate::cache;
use crate::platform::Platform;
use crate::tools::{llvm, run};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const FOLDERS: [&str; 6] = ["core", "int", "program", "library", "gmp-embedded", "gmp-system"];
const FLAGS: [&str; 6] =
    ["-std=gnu11", "-Wall", "-Wextra", "-Werror", "-fno-strict-aliasing", "-fno-math-errno"];

pub fn build(platform: Platform, root: &Path, gmp_include: &Path) -> Result<Vec<PathBuf>> {
    let headers = contents(&[files(root, "h")?, vec![gmp_include.join("gmp.h")]].concat())?;
    let version = run(Command::new(llvm("clang")).arg("--version"))?;
    let flags = platform.compiler_flags();

    let build_archive = |folder: &str| {
        let sources = files(&root.join(folder), "c")?;
        let own_headers = contents(&files(&root.join(folder), "h")?)?;
        let key = (&version, &flags, FLAGS, &headers, own_headers, contents(&sources)?);
        let name = format!("libambit-{folder}.a");
        let cached = cache::folder(&format!("{folder}-{}", platform.triple()), key, |out| {
            let objects = tempfile::tempdir()?;
            let mut clang = Command::new(llvm("clang"));
            clang.args(&flags).args(FLAGS).arg("-I").arg(root).arg("-isystem").arg(gmp_include);
            run(clang.arg("-c").args(&sources).current_dir(&objects))?;
            run(Command::new(llvm("llvm-ar"))
                .arg("rcsD")
                .arg(out.join(&name))
                .args(files(objects.path(), "o")?))?;
            Ok(())
        })?;
        Ok(cached.join(name))
    };
    let python = (platform != Platform::Wasm32).then_some("python");
    FOLDERS.into_iter().chain(python).map(build_archive).collect()
}

fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    files.sort();
    Ok(files)
}

fn contents(files: &[PathBuf]) -> Result<Vec<Vec<u8>>> {
    files.iter().map(|file| Ok(fs::read(file)?)).collect()
}
