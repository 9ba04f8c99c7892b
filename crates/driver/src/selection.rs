//! The files that a command means, when it is given a folder or nothing.

use std::path::{Path, PathBuf};

use ambit_hir::{Db, Package};
use rustc_hash::FxHashSet;

use crate::failure::{Failure, Kind, Result};

/// The package that the current folder is in.
pub fn current_package(db: &dyn Db) -> Result<Package> {
    Package::around(db, Path::new("")).ok_or_else(|| {
        Kind::Usage
            .because("no FILE is given, and there is no ambit.toml in this folder or above it")
            .with_help("name a source file, or make a package with `ambit new NAME`")
    })
}

/// The package that the argument stands for, unless it is a file.
pub fn package(db: &dyn Db, given: Option<&Path>) -> Result<Option<Package>> {
    given.map_or_else(|| current_package(db).map(Some), |path| Ok(Package::at(db, path)))
}

/// Each file once: those given, those under each folder given, or without any those of the package.
pub fn files(db: &dyn Db, given: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if given.is_empty() {
        return package_files(db, &current_package(db)?);
    }
    let mut files = Vec::new();
    for path in given {
        if path.is_dir() && !crate::output::is_standard_stream(path) {
            files.extend(at_least_one(ambit_sources::sources_under(path), path)?);
        } else {
            files.push(path.clone());
        }
    }
    let mut seen = FxHashSet::default();
    files.retain(|path| seen.insert(db.real_path(path)));
    Ok(files)
}

pub fn package_files(db: &dyn Db, package: &Package) -> Result<Vec<PathBuf>> {
    at_least_one(ambit_sources::package_sources(db, package), &package.folder)
}

fn at_least_one(found: std::io::Result<Vec<PathBuf>>, folder: &Path) -> Result<Vec<PathBuf>> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    match found.map_err(|error| Failure::unreadable(folder, &error))? {
        files if files.is_empty() => Err(Kind::NoSources
            .because(format!("there is no `.amb` file in {}", folder.display()))
            .with_help("a package's program is src/main.amb, and its library src/lib.amb")),
        files => Ok(files),
    }
}

/// What a package is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Program,
    Library,
    /// The program, or the library if there is none.
    Either,
}

/// The one file that a command starts from.
pub struct Root {
    pub path: PathBuf,
    /// Whether it was chosen as a package's library.
    pub is_library: bool,
}

pub fn root(db: &dyn Db, given: Option<&Path>, want: Want) -> Result<Root> {
    let Some(package) = package(db, given)? else {
        let path = given.expect("without an argument there is a package").to_owned();
        return Ok(Root { path, is_library: false });
    };
    let (program, library) = (package.program_path(), package.library_path());
    let [has_program, has_library] = [&program, &library].map(|path| db.file(path).exists(db));
    let (path, help) = match want {
        Want::Program | Want::Either if has_program => {
            return Ok(Root { path: program, is_library: false });
        }
        Want::Library | Want::Either if has_library => {
            return Ok(Root { path: library, is_library: true });
        }
        Want::Library => (library, "put its `export fn`s there, or name a file"),
        _ if has_library => (program, "it is a library: try `ambit test` or `ambit build --lib`"),
        _ => (program, "put its `fn main` there, or name a file"),
    };
    Err(Kind::NoSources.because(format!("the package has no {}", path.display())).with_help(help))
}
