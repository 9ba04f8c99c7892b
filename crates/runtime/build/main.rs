//! Builds `runtime-c` and GMP for each platform, and lists the archives for `lib.rs` to embed.

mod cache;
mod gmp;
mod platform;
mod runtime;
mod tools;

use anyhow::{Context, Result};
use platform::Platform;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<()> {
    let sources = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../runtime-c");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed={}", sources.display());

    let mut table = String::from("&[\n");
    for platform in Platform::ALL {
        if !platform.is_available()? {
            continue;
        }
        let gmp = gmp::build(platform)
            .with_context(|| format!("cannot build GMP for {}", platform.triple()))?;
        let mut files = runtime::build(platform, &sources, &gmp.include)?;
        files.push(gmp.archive);
        files.extend(platform.system_libraries()?);

        // The cache may be cleared at any time, so the compiler reads copies.
        let folder = out.join(platform.triple());
        fs::create_dir_all(&folder)?;
        for file in files {
            let name = file.file_name().context("an archive has no name")?;
            let copy = folder.join(name);
            fs::copy(&file, &copy).with_context(|| format!("cannot copy {}", file.display()))?;
            writeln!(
                table,
                "(Platform::{platform:?}, Archive {{ name: {name:?}, bytes: include_bytes!({copy:?}) }}),"
            )?;
        }
    }
    fs::write(out.join("archives.rs"), table + "]\n")?;
    gmp::copy_licences(&out)
}
