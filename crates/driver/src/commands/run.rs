//! `ambit run`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;

use ambit_hir::SourceFile;
use ambit_mir::Root;

use super::harness::Temporary;
use crate::cache::{Cache, Key};
use crate::cli::{Cli, Run};
use crate::compile::Compiler;
use crate::failure::{Result, end_with};
use crate::launch::{Launcher, status_of};
use crate::project::Project;
use crate::{interpret, tools};

pub fn run(project: &Project, options: &Run, cli: &Cli) -> Result<()> {
    let (path, arguments) = options.file_and_arguments.split_first().expect("clap requires FILE");
    let file = project.open(Path::new(path))?;
    let status = if options.interpret {
        project.check(file)?;
        project.console.print_timings();
        interpret::main(project, file, arguments)?
    } else {
        run_compiled(project, file, options, cli, arguments)?
    };
    end_with(status)
}

fn run_compiled(
    project: &Project,
    file: SourceFile,
    options: &Run,
    cli: &Cli,
    arguments: &[OsString],
) -> Result<u8> {
    let console = project.console;
    let launcher = Launcher::new(project.target.linkable()?)?;
    // The program takes this process's place, and so gets its signals. This returns only if it cannot
    // start: the cache may be on a file system that runs nothing.
    let hand_over = |program: &Path| {
        console.print_timings();
        let _ = launcher.command(program).args(arguments).exec();
    };

    // What --link names may change without a trace in the key.
    let is_cached = !options.no_cache && options.code.link.is_empty();
    let cache = is_cached.then(|| Cache::open().zip(key(project, file, options, cli))).flatten();
    let entry = cache.as_ref().and_then(|(cache, key)| console.time("cache", || cache.get(key)));
    if let Some(entry) = &entry {
        console.say(&entry.warnings);
        hand_over(&entry.program);
    }

    let warnings = if entry.is_some() { String::new() } else { project.check(file)? };
    project.main(file)?;
    let program = Compiler::to_run(project, file, &options.code).executable(Root::Main)?;
    if let Some((cache, key)) = cache.filter(|_| entry.is_none())
        && let Ok(path) = cache.put(&key, &program, &warnings)
    {
        hand_over(&path);
    }

    console.print_timings();
    let program = Temporary::new(launcher, program)?;
    let mut command = program.command();
    let mut child =
        command.args(arguments).spawn().map_err(|error| tools::cannot_start(&command, &error))?;
    // An interrupt reaches the program too. This process outlives it, to remove the file.
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_IGN) };
    child.wait().map(status_of).map_err(|error| tools::cannot_start(&command, &error))
}

fn key(project: &Project, root: SourceFile, options: &Run, cli: &Cli) -> Option<Key> {
    let db = project.db();
    let files = ambit_hir::files_reached(db, root);
    // A file that cannot be decoded has no text, like an empty one that compiles.
    if files.iter().any(|file| file.text(db).is_empty()) {
        return None;
    }
    let folder = options.code.debug_info.then(std::env::current_dir);
    let settings = (
        &options.code,
        cli.const_steps,
        cli.message_format,
        folder,
        ambit_codegen_llvm::host_cpu(),
    );
    let settings = format!("{settings:?}");
    let sources = files
        .iter()
        .flat_map(|file| [file.path(db).as_os_str().as_bytes(), file.text(db).as_bytes()]);
    Key::new(std::iter::once(settings.as_bytes()).chain(sources))
}
