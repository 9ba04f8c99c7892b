//! Build results kept in the user's cache folder, so that other checkouts and profiles share them.

use anyhow::{Context, Result};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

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
        let draft = tempfile::tempdir_in(&root)?;
        build(draft.path())?;
        fs::rename(draft.keep(), &folder)?;
    }
    Ok(folder)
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
