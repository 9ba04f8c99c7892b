//! Build results kept in the user's cache folder, so that other checkouts and profiles share them.

use anyhow::{Context, Result};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs};

/// A folder that no build has asked for in this time is removed.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// The folder that `build` fills for this key. It appears whole or not at all, and is built once
/// however many processes ask for it.
pub fn folder(
    name: &str,
    key: impl Hash,
    build: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let root = root()?;
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    let folder = root.join(format!("{name}-{:016x}", hasher.finish()));

    let lock = fs::File::create(root.join(format!("{name}.lock")))?;
    lock.lock()?;
    if !folder.is_dir() {
        let draft = tempfile::Builder::new().prefix(&format!("{name}-")).tempdir_in(&root)?;
        build(draft.path())?;
        fs::rename(draft.keep(), &folder)?;
    }
    fs::File::open(&folder)?.set_modified(SystemTime::now())?;
    prune(&root, name);
    Ok(folder)
}

/// Removes this name's old folders, and the drafts of killed builds. The caller holds the name's
/// lock, so no other build is between finding one of them and renewing its date.
fn prune(root: &Path, name: &str) {
    for entry in fs::read_dir(root).into_iter().flatten().flatten() {
        let file = entry.file_name();
        let owner = file.to_str().and_then(|file| Some(file.rsplit_once('-')?.0));
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if owner == Some(name) && age().is_some_and(|age| age > LIFETIME) {
            // What cannot be removed only takes room.
            fs::remove_dir_all(entry.path()).ok();
        }
    }
}

fn root() -> Result<PathBuf> {
    let user_cache = env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".cache")));
    let shared = user_cache
        .map(|cache| cache.join("ambit-build"))
        .filter(|root| fs::create_dir_all(root).is_ok());
    shared
        .or_else(|| env::var_os("OUT_DIR").map(PathBuf::from))
        .context("there is no folder to build in")
}
