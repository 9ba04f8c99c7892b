//! The files of a library, with one module for each language that can be its host.

mod c;
mod javascript;
mod licences;
mod python;
mod rust;

use std::ffi::{OsStr, OsString};
use std::path::Path;

use ambit_bindgen::Interface;
use ambit_codegen_llvm::{self as codegen, Needs};
use ambit_hir::SourceFile;
use ambit_lower::Root;
use ambit_runtime::{Flavour, Platform};
use clap::ValueEnum;

use crate::cli::{Build, Language};
use crate::compile::Compiler;
use crate::exports;
use crate::failure::{Kind, Result};
use crate::link::Linker;
use crate::output::{self, Mode, Product};
use crate::project::Project;

/// A compiled library, which is not linked yet.
struct Library<'a> {
    project: &'a Project<'a>,
    /// What the files are named after: the package, or else the source.
    name: &'a OsStr,
    /// That of the package, if the source is in one.
    version: Option<&'a str>,
    flags: &'a Build,
    platform: Platform,
    needs: Needs,
    interface: Interface,
    linker: Linker<'a>,
    folder: &'a Path,
}

/// Refuses the options that cannot go with `--for`, before any work is done.
pub fn check_options(project: &Project, flags: &Build) -> Result<()> {
    let Some(language) = flags.language else { return Ok(()) };
    let value = language.to_possible_value().expect("no language is hidden");
    let flag = format!("--for {}", value.get_name());
    if flags.emit.is_some() {
        return Err(Kind::Usage
            .because(format!("{flag} makes a package, but --emit stops before linking"))
            .with_help("leave one of them out; `--lib --emit` shows the library's code"));
    }
    if project.target.is_wasm() {
        return Err(Kind::Usage
            .because(format!("{flag} makes a native package, so the target cannot be wasm32"))
            .with_help("leave out --target; `--lib --target wasm32` is for JavaScript"));
    }
    Ok(())
}

pub fn build(
    project: &Project,
    file: SourceFile,
    compiler: &Compiler,
    flags: &Build,
    name: &OsStr,
) -> Result<Vec<Product>> {
    let folder = flags.output.as_deref().unwrap_or(Path::new(""));
    if output::is_standard_stream(folder) {
        return Err(Kind::Usage.because("a library is several files, so -o must name a folder"));
    }
    let platform = project.target.linkable()?;
    exports::check_exports(project, file, flags.language.is_some())?;
    let program = compiler.program(Root::Library, None)?;
    let mut interface = compiler.interface(&program);
    if flags.language.is_some() {
        interface.package(flags.code.link.is_empty());
    }
    let artifact = compiler.emit_with(&program, Some(&interface), codegen::Emit::Objects)?;
    interface.uses_system = artifact.needs.system;
    let library = Library {
        project,
        name,
        version: file.package(project.db()).and_then(|package| package.version(project.db())),
        flags,
        platform,
        needs: artifact.needs,
        interface,
        linker: Linker::new(platform, Flavour::Library, &flags.code, &artifact)?,
        folder,
    };
    match flags.language {
        Some(Language::Python) => python::products(&library),
        Some(Language::Rust) => rust::products(&library),
        None if project.target.is_wasm() => javascript::products(&library),
        None => c::products(&library),
    }
}

impl Library<'_> {
    /// Whether GMP's own code is linked in.
    fn holds_gmp(&self) -> bool {
        self.needs.gmp && !self.flags.code.system_gmp
    }

    fn file_name(&self, before: &str, after: &str) -> OsString {
        [before.as_ref(), self.name, after.as_ref()].into_iter().collect()
    }

    /// A file at this path inside the output folder.
    fn product(&self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>, mode: Mode) -> Product {
        Product { path: self.folder.join(path), bytes: bytes.into(), mode }
    }
}
