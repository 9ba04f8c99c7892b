//! Lists the files of `std/`, for `library.rs` to embed.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

#[path = "src/walk.rs"]
mod walk;

fn main() -> io::Result<()> {
    let variable = |name| PathBuf::from(env::var_os(name).expect("Cargo sets it"));
    let folder = variable("CARGO_MANIFEST_DIR").join("../../std");
    println!("cargo::rerun-if-changed=../../std");
    let entry = |path: &Path| {
        let name = path.strip_prefix(&folder).expect("it was found there");
        format!("({name:?}, include_bytes!({path:?})),\n")
    };
    let entries: String = walk::sources_under(&folder)?.iter().map(|path| entry(path)).collect();
    fs::write(variable("OUT_DIR").join("std.rs"), format!("&[{entries}]"))
}
