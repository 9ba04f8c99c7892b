//! The programs that `ambit run` has compiled.
//!
//! An entry is one file, written by rename: a checksum, the compiler's warnings, a zero byte and the
//! program. The checksum covers the key and the rest of the file, and the bytes that were verified are
//! those that run. So a race, a kill or damage costs a compilation and never runs a wrong program.

use std::ffi::CStr;
use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::PathBuf;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use crate::output::{self, Mode};

const DEFAULT_LIMIT_BYTES: u64 = 256 << 20;

const CHECKSUM_BYTES: usize = 64;

pub struct Cache {
    folder: PathBuf,
}

/// A digest of all that decides a program's bytes.
pub struct Key(String);

pub struct Entry {
    pub program: Vec<u8>,
    pub warnings: String,
}

impl Key {
    /// Adds the compiler's own identity to `parts`: `None` if that cannot be found.
    pub fn new<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Option<Key> {
        let file = std::env::current_exe().and_then(fs::metadata).ok()?;
        let compiler = (env!("CARGO_PKG_VERSION"), file.ino(), file.len(), file.modified().ok()?);
        Some(Key(digest([format!("{compiler:?}").as_bytes(), digest(parts).as_bytes()])))
    }

    fn checksum(&self, body: &[u8]) -> String {
        digest([self.0.as_bytes(), body])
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
            // Other users had access to the folder, so its files cannot be trusted.
            fs::remove_dir_all(&folder).ok()?;
            DirBuilder::new().mode(0o700).create(&folder).ok()?;
        }
        Some(Cache { folder })
    }

    pub fn get(&self, key: &Key) -> Option<Entry> {
        let path = self.folder.join(&key.0);
        let bytes = fs::read(&path).ok()?;
        let (_, body) = bytes
            .split_at_checked(CHECKSUM_BYTES)
            .filter(|(checksum, body)| key.checksum(body).as_bytes() == *checksum)?;
        let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
        let warnings = CStr::from_bytes_until_nul(body).ok()?.to_str().ok()?;
        Some(Entry { program: body[warnings.len() + 1..].to_vec(), warnings: warnings.to_owned() })
    }

    pub fn put(&self, key: &Key, entry: &Entry) -> io::Result<()> {
        let path = self.folder.join(&key.0);
        // Whatever is there is damaged, and may not even be a file.
        let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        let body = [entry.warnings.as_bytes(), &[0], &entry.program].concat();
        output::replace(&path, &[key.checksum(&body).as_bytes(), &body].concat(), Mode::Data)?;
        self.trim();
        Ok(())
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
        for (_, size, path) in files {
            if total <= limit {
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
