//! `ambit doc`.

use std::path::{Path, PathBuf};

use ambit_hir::{Db, SourceFile};
use ambit_proofs::Demand;

use crate::cli::Doc;
use crate::doc::{Module, Reference};
use crate::failure::Result;
use crate::output::{self, Mode};
use crate::project::Project;
use crate::report::printable;
use crate::selection;

pub fn run(project: &Project, options: &Doc) -> Result<()> {
    let reference = if options.std { of_std(project.db()) } else { of_sources(project, options)? };
    let files = match options.std {
        true => project.db().std_files(),
        false => Vec::from_iter(reference.modules.iter().map(|module| module.file)),
    };
    // The embedded library was checked and proved before it was built in.
    if !options.std || ambit_sources::std_override().is_some() {
        project.report(&project.diagnostics(&files, Demand::Declared))?;
    }
    let name = format!("{}.html", reference.name);
    let path = match &options.output {
        Some(folder) if output::names_folder(folder) => {
            output::create_folder(folder)?;
            folder.join(name)
        }
        Some(path) => path.clone(),
        None => name.into(),
    };
    output::protect_sources(
        &path,
        &Vec::from_iter(files.iter().flat_map(|&it| project.sources(it))),
    )?;
    output::write(&path, reference.html(project.db(), options.private).into_bytes(), Mode::Data)?;
    if options.output.is_none() {
        output::print(printable(&format!("wrote {}\n", path.display())))?;
    }
    Ok(())
}

fn of_std(db: &dyn Db) -> Reference {
    let module = |file: SourceFile| {
        // The built-in methods come with their types.
        let name = file.std_name(db).filter(|name| !name.starts_with("methods."))?;
        Some(Module { name: format!("std.{name}"), file })
    };
    let modules = db.std_files().into_iter().filter_map(module).collect();
    let version = Some(env!("CARGO_PKG_VERSION").into());
    Reference { name: "std".into(), version, modules, has_built_ins: true }
}

fn of_sources(project: &Project, options: &Doc) -> Result<Reference> {
    let db = project.db();
    let Some(package) = selection::package(db, options.file.as_deref())? else {
        return of_path(project, options.file.as_deref().expect("it is no package"));
    };
    // A manifest without a name is reported with the files.
    let name = package.name(db).unwrap_or_default();
    let (folder, prefix) = (package.source_folder(), name.replace('-', "_"));
    let mut paths = selection::package_files(db, &package)?;
    if paths.iter().any(|path| path.starts_with(&folder)) {
        paths.retain(|path| path.starts_with(&folder));
    }
    paths.sort_by_key(|path| *path != package.library_path());
    let module = |path: &PathBuf| {
        let is_library = *path == package.library_path();
        let name =
            if is_library { prefix.clone() } else { format!("{prefix}.{}", dotted(path, &folder)) };
        Ok(Module { name, file: project.open(path)? })
    };
    let modules = paths.iter().map(module).collect::<Result<_>>()?;
    let version = package.version(db).map(Into::into);
    Ok(Reference { name: name.into(), version, modules, has_built_ins: false })
}

/// A file, or the files under a folder.
fn of_path(project: &Project, given: &Path) -> Result<Reference> {
    let db = project.db();
    let (folder, name) = match given.is_dir() {
        true => (given, db.real_path(given).file_name().unwrap_or_default().display().to_string()),
        false => (given.parent().unwrap_or(given), db.file(given).module_name(db)),
    };
    let module =
        |path: &PathBuf| Ok(Module { name: dotted(path, folder), file: project.open(path)? });
    let modules =
        selection::files(db, &[given.into()])?.iter().map(module).collect::<Result<_>>()?;
    Ok(Reference { name, version: None, modules, has_built_ins: false })
}

/// The file as an import from that folder names it.
fn dotted(path: &Path, folder: &Path) -> String {
    path.strip_prefix(folder).unwrap_or(path).with_extension("").to_string_lossy().replace('/', ".")
}
