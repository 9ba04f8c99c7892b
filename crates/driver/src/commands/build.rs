//! `ambit build`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ambit_codegen_llvm as codegen;
use ambit_hir::SourceFile;
use ambit_lower::Root;

use crate::cli::{Build, Emit};
use crate::compile::Compiler;
use crate::failure::{Kind, Result};
use crate::output::{self, Mode, Product};
use crate::project::Project;
use crate::selection::{self, Want};
use crate::{depfile, exports, library};

/// The command line, with what a package adds to it.
struct Request<'a> {
    flags: &'a Build,
    /// What the outputs are named after.
    name: OsString,
    is_library: bool,
}

pub fn run(project: &Project, options: &Build) -> Result<()> {
    if options.after.is_some() && options.emit != Some(Emit::Mir) {
        return Err(Kind::Usage.because("--after applies only to --emit mir"));
    }
    library::check_options(project, options)?;
    let wants_library = options.lib || options.language.is_some();
    let want = if wants_library { Want::Library } else { Want::Either };
    let root = selection::root(project.db(), options.file.as_deref(), want)?;
    let file = project.open(&root.path)?;
    let name = match file.package(project.db()) {
        Some(_) => file.module_name(project.db()).into(),
        None => root.path.file_stem().unwrap_or_default().to_owned(),
    };
    let options = &Request { flags: options, name, is_library: wants_library || root.is_library };
    if options.flags.emit == Some(Emit::Smt) {
        check_types(project, file)?;
    } else {
        project.check(file)?;
    }
    let compiler = Compiler::to_ship(project, file, &options.flags.code);
    let mut products = match options.flags.emit {
        Some(Emit::Smt) => vec![conditions(project, file, options)],
        Some(form) => vec![unlinked(project, file, &compiler, options, form)?],
        None if options.is_library => {
            library::build(project, file, &compiler, options.flags, &options.name)?
        }
        None => vec![executable(project, file, &compiler, options)?],
    };
    let folders = output_folders(options, &products);

    let sources = project.sources(file);
    if let Some(path) = &options.flags.depfile {
        let outputs: Vec<_> = products.iter().map(|product| product.path.clone()).collect();
        if outputs.contains(path) {
            return Err(Kind::Usage
                .because(format!("{} is both an output and the depfile", path.display())));
        }
        let written = [&outputs[..], std::slice::from_ref(path)].concat();
        let folders = depfile::watched_folders(project.lookups(file), &written);
        products.push(Product {
            path: path.clone(),
            bytes: depfile::render(&outputs, &[sources.clone(), Vec::from_iter(folders)].concat())?,
            mode: Mode::Data,
        });
    }
    // Nothing is written until all is made and known to be harmless.
    products.iter().try_for_each(|product| output::protect_sources(&product.path, &sources))?;
    folders.iter().try_for_each(|folder| output::create_folder(folder))?;
    output::write_all(&products)
}

/// A file with a refusal still has proofs to check.
fn check_types(project: &Project, file: SourceFile) -> Result<()> {
    let files = ambit_hir::files_reached(project.db(), file).into_iter();
    let found = files.flat_map(|file| ambit_types::file_diagnostics(project.db(), file));
    project.report(&found.collect::<Vec<_>>()).map(drop)
}

fn conditions(project: &Project, file: SourceFile, options: &Request) -> Product {
    let bytes = ambit_smt::script(project.db(), file).to_string().into_bytes();
    Product { path: single_output(options, ".smt2"), bytes, mode: Mode::Data }
}

fn executable(
    project: &Project,
    file: SourceFile,
    compiler: &Compiler,
    options: &Request,
) -> Result<Product> {
    project.main(file)?;
    let (ending, mode) =
        if project.target.is_wasm() { (".wasm", Mode::Data) } else { ("", Mode::Executable) };
    Ok(Product {
        path: single_output(options, ending),
        bytes: compiler.executable(Root::Main)?,
        mode,
    })
}

fn unlinked(
    project: &Project,
    file: SourceFile,
    compiler: &Compiler,
    options: &Request,
    form: Emit,
) -> Result<Product> {
    let db = project.db();
    let only_exports = file.main(db).is_none() && exports::has_exports(db, file);
    let root = if options.is_library || only_exports {
        exports::check_exports(project, file, false)?;
        Root::Library
    } else {
        project.main(file)?;
        Root::Main
    };
    let program = compiler.program(root, options.flags.after)?;
    let emit = |form| compiler.emit(&program, form).map(|artifact| artifact.files.concat());
    let (ending, bytes) = match form {
        Emit::Mir => (".mir", program.to_string().into_bytes()),
        Emit::LlvmIr => (".ll", emit(codegen::Emit::LlvmIr)?),
        Emit::Asm => (".s", emit(codegen::Emit::Assembly)?),
        Emit::Obj => (".o", emit(codegen::Emit::Object)?),
        Emit::Smt => unreachable!("the conditions of proofs need no program"),
    };
    Ok(Product { path: single_output(options, ending), bytes, mode: Mode::Data })
}

/// The folders to create. A library may have some of its own inside the one that `-o` names.
fn output_folders(options: &Request, products: &[Product]) -> Vec<PathBuf> {
    let has_folders = options.is_library && options.flags.emit.is_none();
    let inner = products.iter().filter(|_| has_folders).filter_map(|product| product.path.parent());
    output_folder(options).into_iter().chain(inner).map(Path::to_owned).collect()
}

/// `-o`, if it names a folder.
fn output_folder<'a>(options: &Request<'a>) -> Option<&'a Path> {
    let path = options.flags.output.as_deref().filter(|path| !output::is_standard_stream(path))?;
    let is_library = options.is_library && options.flags.emit.is_none();
    (is_library || output::names_folder(path)).then_some(path)
}

/// By default, and in a folder, the file is named after the source.
fn single_output(options: &Request, ending: &str) -> PathBuf {
    let name = name(options, "", ending);
    match (output_folder(options), &options.flags.output) {
        (Some(folder), _) => folder.join(name),
        (None, Some(path)) => path.clone(),
        (None, None) => Path::new(if name == "-" { "." } else { "" }).join(name),
    }
}

fn name(options: &Request, before: &str, after: &str) -> OsString {
    [before.as_ref(), options.name.as_os_str(), after.as_ref()].into_iter().collect()
}
