//! Writing results: a file appears whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::failure::{Failure, Kind, Result, status};
use crate::temporary::PostponedSignals;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Data,
    Executable,
    /// That of the file being replaced.
    Kept,
}

/// Makes a write past the file size limit fail as others do, so that its temporary file is removed.
pub fn survive_size_limit() {
    extern "C" fn carry_on(_signal: libc::c_int) {}
    // SAFETY: the handler does nothing. Unlike an ignored signal, it is not passed on to programs.
    unsafe {
        libc::signal(libc::SIGXFSZ, carry_on as extern "C" fn(libc::c_int) as libc::sighandler_t)
    };
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file to write, or standard output for `-`.
pub struct Product {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub mode: Mode,
}

pub fn write(path: &Path, bytes: Vec<u8>, mode: Mode) -> Result<()> {
    write_all(&[Product { path: path.to_owned(), bytes, mode }])
}

/// No file is replaced until all are on the disk, so a library's parts stay of one version.
pub fn write_all(products: &[Product]) -> Result<()> {
    let (streams, files): (Vec<_>, Vec<_>) =
        products.iter().partition(|product| is_stream(&product.path));
    // These may block, so they come before any signal is postponed.
    for Product { path, bytes, .. } in streams {
        if is_standard_stream(path) {
            print(bytes)?;
        } else {
            fs::write(path, bytes).map_err(|error| Failure::unwritable(path, &error))?;
        }
    }
    let _signals = PostponedSignals::new();
    let mut staged = Vec::new();
    for Product { path, bytes, mode } in files {
        let file = stage(path, bytes, *mode).map_err(|error| Failure::unwritable(path, &error))?;
        staged.push((path, file));
    }
    staged.into_iter().try_for_each(|(path, file)| {
        commit(file, path).map_err(|error| Failure::unwritable(path, &error))
    })
}

/// A device or a pipe, such as /dev/null, is written in place, as it must stay what it is.
fn is_stream(path: &Path) -> bool {
    is_standard_stream(path) || fs::metadata(path).is_ok_and(|file| !file.is_file())
}

pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).map_err(stdout_failure)
}

/// Prints text with colours, which are dropped unless they are wanted.
pub fn print_styled(text: &str) -> Result<()> {
    let mut stdout = anstream::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(stdout_failure)
}

fn stdout_failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::Status(status::CLOSED_PIPE),
        _ => Failure::unwritable(Path::new("to standard output"), &error),
    }
}

/// Refuses an output that is one of the sources, under any name, or that looks like another source.
pub fn protect_sources(output: &Path, sources: &[PathBuf]) -> Result<()> {
    if is_standard_stream(output) {
        return Ok(());
    }
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let Some(existing) = identity(output) else { return Ok(()) };
    let is_read = sources.iter().any(|source| identity(source) == Some(existing));
    if is_read || resolve(output).extension().is_some_and(|extension| extension == "amb") {
        let message = format!("the output would replace the source file {}", output.display());
        return Err(Kind::ReplacesSource
            .because(message)
            .with_help("choose another name for the output"));
    }
    Ok(())
}

/// Whether an output's path is a folder, or is spelt like one.
pub fn names_folder(path: &Path) -> bool {
    !is_standard_stream(path)
        && (path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/"))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Failure::unwritable(path, &error))
}

/// Writes a regular file.
pub fn replace(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    let _signals = PostponedSignals::new();
    commit(stage(path, bytes, mode)?, path)
}

/// Writes a temporary file beside the one at `path`.
fn stage(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<TempPath> {
    let existing = fs::metadata(path).ok();
    let path = resolve(path);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let bits = if mode == Mode::Executable { 0o777 } else { 0o666 };
    let mut file = tempfile::Builder::new()
        .prefix(".ambit-")
        .permissions(Permissions::from_mode(bits))
        .tempfile_in(folder.unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    if let (Mode::Kept, Some(existing)) = (mode, existing) {
        // Only root may give a file away, and others need not: the file is theirs already.
        let _ =
            std::os::unix::fs::fchown(file.as_file(), Some(existing.uid()), Some(existing.gid()));
        file.as_file().set_permissions(existing.permissions())?;
        // A source cannot be made again, so it must be on the disk before the old one goes.
        file.as_file().sync_all()?;
    }
    // The file is closed first, as one that is open for writing cannot be executed.
    Ok(file.into_temp_path())
}

fn commit(staged: TempPath, path: &Path) -> io::Result<()> {
    staged.persist(resolve(path)).map_err(|failure| failure.error)
}

/// Follows symbolic links, so that a rename replaces the file and not the link.
fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
