//! `ambit run`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;

use ambit_hir::{Db, Package, PackageGraph, SourceFile};
use ambit_lower::Root;

use super::harness::InMemoryProgram;
use crate::cache::{Cache, Entry, Key};
use crate::cli::{Cli, Run};
use crate::compile::{Compiler, verifies_mir};
use crate::failure::{Result, end_with};
use crate::launch::Launcher;
use crate::project::Project;
use crate::selection::{self, Want};
use crate::{interpret, tools};

pub fn run(project: &Project, options: &Run, cli: &Cli) -> Result<()> {
    let (path, arguments) = split(project.db(), &options.file_and_arguments);
    let file = project.open(&selection::root(project.db(), path, Want::Program)?.path)?;
    if !options.interpret {
        return run_compiled(project, file, options, cli, arguments);
    }
    project.check(file)?;
    project.console.print_timings();
    end_with(interpret::main(project, file, arguments)?)
}

/// The source, if one is named, and the program's arguments. In a package the first word is an argument
/// too if it follows `--`, or if it is no file, no package and does not end in `.amb`.
fn split<'a>(db: &dyn Db, words: &'a [OsString]) -> (Option<&'a Path>, &'a [OsString]) {
    let Some((first, rest)) = words.split_first() else { return (None, words) };
    let path = Path::new(first);
    let follows_dashes = std::env::args_os().nth_back(words.len()).is_some_and(|word| word == "--");
    let is_source = path.extension() == Some("amb".as_ref())
        || path.metadata().is_ok_and(|file| !file.is_dir())
        || Package::at(db, path).is_some();
    let is_argument = (follows_dashes || !is_source) && selection::current_package(db).is_ok();
    if is_argument { (None, words) } else { (Some(path), rest) }
}

/// The program takes this process's place, and so gets its signals. This returns only on a failure.
fn run_compiled(
    project: &Project,
    file: SourceFile,
    options: &Run,
    cli: &Cli,
    arguments: &[OsString],
) -> Result<()> {
    let console = project.console;
    let launcher = Launcher::new(project.target.linkable()?)?;

    // What --link names may change without a trace in the key.
    let is_cached = !options.no_cache && options.code.link.is_empty();
    let cache = is_cached.then(|| Cache::open().zip(key(project, file, options, cli))).flatten();
    let cached = cache.as_ref().and_then(|(cache, key)| console.time("cache", || cache.get(key)));
    let entry = match cached {
        Some(entry) => {
            console.say(&entry.warnings);
            entry
        }
        None => {
            let warnings = project.check(file)?;
            project.main(file)?;
            let entry = Entry {
                program: Compiler::to_run(project, file, &options.code).executable(Root::Main)?,
                warnings,
            };
            // A cache that cannot be written only costs time.
            let _ = cache.as_ref().map(|(cache, key)| cache.put(key, &entry));
            entry
        }
    };
    console.print_timings();
    let program = InMemoryProgram::new(launcher, &entry.program)?;
    let mut command = program.command();
    let error = command.args(arguments).exec();
    Err(tools::cannot_start(&command, &error))
}

fn key(project: &Project, root: SourceFile, options: &Run, cli: &Cli) -> Option<Key> {
    let db = project.db();
    let modules = ambit_hir::files_reached(db, root);
    // A file that cannot be read or decoded may have the same text as one that compiles.
    let is_broken = |file: &SourceFile| {
        file.read_error(db).is_some() || file.diagnostics(db).iter().any(|found| found.is_error())
    };
    if modules.iter().any(is_broken) || !PackageGraph::of(db, &modules).diagnostics.is_empty() {
        return None;
    }
    let mut files = project.inputs(root);
    // The embedded library is a part of the compiler, which every key covers.
    if ambit_sources::std_override().is_some() {
        files.extend(db.std_files());
    }
    let folder = options.code.debug_info.then(std::env::current_dir);
    // The same files can be wired in another way, by a link.
    let imported = project.lookups(root).map(|lookup| lookup.found.map(|file| file.path(db)));
    let settings = (
        Vec::from_iter(imported),
        &options.code,
        cli.const_steps,
        cli.message_format,
        folder,
        verifies_mir(),
        ambit_codegen_llvm::host_cpu(),
    );
    let settings = format!("{settings:?}");
    let sources = files
        .iter()
        .flat_map(|file| [file.path(db).as_os_str().as_bytes(), file.text(db).as_bytes()]);
    Key::new(std::iter::once(settings.as_bytes()).chain(sources))
}
