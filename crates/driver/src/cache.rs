//! The programs that `ambit run` has compiled.
//!
//! An entry is two files, each written by rename: the program, and a record that holds the
//! compiler's warnings and a digest of key, program and warnings. An entry counts only if the digest
//! matches, so a race, a kill or damage costs a compilation and never runs a wrong program.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use crate::output::{self, Mode};

const DEFAULT_LIMIT_BYTES: u64 = 256 << 20;

/// Another run may be about to start a file that was used this recently.
const GRACE: Duration = Duration::from_secs(10);

pub struct Cache {
    folder: PathBuf,
}

/// A digest of all that decides a program's bytes.
pub struct Key(String);

pub struct Entry {
    pub program: PathBuf,
    pub warnings: String,
}

impl Key {
    /// Adds the compiler's own identity to `parts`: `None` if that cannot be found.
    pub fn new<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Option<Key> {
        let file = std::env::current_exe().and_then(fs::metadata).ok()?;
        let compiler = (env!("CARGO_PKG_VERSION"), file.ino(), file.len(), file.modified().ok()?);
        Some(Key(digest([format!("{compiler:?}").as_bytes(), digest(parts).as_bytes()])))
    }

    fn seal(&self, program: &[u8], warnings: &str) -> String {
        digest([self.0.as_bytes(), program, warnings.as_bytes()])
    }
}

impl Cache {
    /// `None` if there is no folder that only this user can enter.
    pub fn open() -> Option<Cache> {
        let folder = user_folder()?.join("run");
        DirBuilder::new().recursive(true).mode(0o700).create(&folder).ok()?;
        let found = fs::symlink_metadata(&folder).ok()?;
        // SAFETY: `geteuid` has no preconditions.
        if !found.is_dir() || found.uid() != unsafe { libc::geteuid() } {
            return None;
        }
        if found.mode() & 0o077 != 0 {
            // Others may have put files there while it was open.
            fs::remove_dir_all(&folder).ok()?;
            DirBuilder::new().mode(0o700).create(&folder).ok()?;
        }
        Some(Cache { folder })
    }

    pub fn get(&self, key: &Key) -> Option<Entry> {
        let (program, record) = self.paths(key);
        let is_plain_file = |path| fs::symlink_metadata(path).is_ok_and(|file| file.is_file());
        if !is_plain_file(&program) || !is_plain_file(&record) {
            return None;
        }
        for path in [&program, &record] {
            let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
        }
        let record = fs::read_to_string(record).ok()?;
        let (seal, warnings) = record.split_once('\n')?;
        let is_executable = fs::metadata(&program).ok()?.permissions().mode() & 0o100 != 0;
        let is_whole = is_executable && key.seal(&fs::read(&program).ok()?, warnings) == seal;
        is_whole.then(|| Entry { program, warnings: warnings.to_owned() })
    }

    pub fn put(&self, key: &Key, program: &[u8], warnings: &str) -> io::Result<PathBuf> {
        let (path, record) = self.paths(key);
        for damaged in [&path, &record] {
            if fs::symlink_metadata(damaged).is_ok_and(|file| !file.is_file()) {
                fs::remove_dir_all(damaged)?;
            }
        }
        output::replace(&path, program, Mode::Executable)?;
        output::replace(
            &record,
            format!("{}\n{warnings}", key.seal(program, warnings)).as_bytes(),
            Mode::Data,
        )?;
        self.trim();
        Ok(path)
    }

    fn paths(&self, key: &Key) -> (PathBuf, PathBuf) {
        let program = self.folder.join(&key.0);
        let record = program.with_extension("record");
        (program, record)
    }

    /// Removes the files used longest ago, those of killed runs among them, until the rest fit.
    fn trim(&self) {
        let limit = std::env::var("AMBIT_CACHE_BYTES").ok().and_then(|bytes| bytes.parse().ok());
        let limit = limit.unwrap_or(DEFAULT_LIMIT_BYTES);
        let Ok(entries) = fs::read_dir(&self.folder) else { return };
        let describe = |entry: fs::DirEntry| {
            let file = entry.metadata().ok()?;
            Some((file.modified().ok()?, file.len(), entry.path()))
        };
        let mut files: Vec<_> = entries.flatten().filter_map(describe).collect();
        files.sort();
        let mut total: u64 = files.iter().map(|(_, size, _)| size).sum();
        for (used, size, path) in files {
            if total <= limit || used.elapsed().is_ok_and(|age| age < GRACE) {
                break;
            }
            let _ = fs::remove_file(path);
            total -= size;
        }
    }
}

/// Where ambit keeps what it can make again.
pub fn user_folder() -> Option<PathBuf> {
    let variable =
        |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = variable("AMBIT_CACHE_DIR")
        .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("ambit")))
        .or_else(|| Some(variable("HOME")?.join(".cache/ambit")))?;
    std::path::absolute(folder).ok()
}

fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update(part.len().to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
