//! GMP for each platform, from the source that gmp-mpfr-sys carries.

use crate::cache;
use crate::platform::Platform;
use crate::tools::{jobs, llvm, run};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SOURCE_FOLDER: &str = "gmp-6.3.0-c";

/// A fat build picks its inner loops at run time, but its thresholds between algorithms are not
/// tuned: it never uses its fast remainders by a word, for one. These suit AMD's and Intel's
/// processors alike. `ambit_gmp_cpuid` is in `runtime-c/gmp-embedded/processor.c`.
const FAT_SETTINGS: [&str; 12] = [
    "__gmpn_cpuid=ambit_gmp_cpuid",
    "MOD_1N_TO_MOD_1_1_THRESHOLD=4",
    "MOD_1U_TO_MOD_1_1_THRESHOLD=3",
    "REDC_1_TO_REDC_2_THRESHOLD=64",
    "REDC_2_TO_REDC_N_THRESHOLD=64",
    "DC_DIV_QR_THRESHOLD=64",
    "HGCD2_DIV1_METHOD=1",
    "HGCD_THRESHOLD=110",
    "HGCD_APPR_THRESHOLD=120",
    "HGCD_REDUCE_THRESHOLD=3000",
    "GCD_DC_THRESHOLD=560",
    "GCDEXT_DC_THRESHOLD=400",
];

pub struct Gmp {
    pub archive: PathBuf,
    pub include: PathBuf,
}

pub fn build(platform: Platform) -> Result<Gmp> {
    let arguments = configure_arguments(platform);
    let folder =
        cache::folder(&format!("gmp-{}", platform.triple()), (SOURCE_FOLDER, &arguments), |out| {
            let work = tempfile::tempdir()?;
            // A link keeps any spaces in the source's path away from configure, which refuses them.
            std::os::unix::fs::symlink(source()?, work.path().join("source"))?;
            let build = work.path().join("build");
            fs::create_dir(&build)?;
            run(Command::new("sh")
                .arg("../source/configure")
                .args(&arguments)
                .current_dir(&build))?;
            run(Command::new("make").arg(format!("-j{}", jobs())).current_dir(&build))?;
            fs::copy(build.join(".libs/libgmp.a"), out.join("libgmp.a"))?;
            fs::copy(build.join("gmp.h"), out.join("gmp.h"))?;
            Ok(())
        })?;
    Ok(Gmp { archive: folder.join("libgmp.a"), include: folder })
}

/// Copies the texts of GMP's licences, for the packages that hold its code.
pub fn copy_licences(folder: &Path) -> Result<()> {
    for name in ["COPYING.LESSERv3", "COPYINGv2", "COPYINGv3"] {
        fs::copy(source()?.join(name), folder.join(name))
            .with_context(|| format!("cannot copy GMP's {name}"))?;
    }
    Ok(())
}

fn configure_arguments(platform: Platform) -> Vec<String> {
    let mut arguments = vec![
        "--disable-shared".to_owned(),
        format!("CC={} {}", llvm("clang"), platform.compiler_flags().join(" ")),
        format!("CC_FOR_BUILD={}", llvm("clang")),
        format!("LDFLAGS={}", platform.linker_flags()),
        format!("AR={}", llvm("llvm-ar")),
        format!("NM={}", llvm("llvm-nm")),
        format!("RANLIB={}", llvm("llvm-ranlib")),
    ];
    let particular: &[&str] = match platform {
        // 64-bit limbs match the native layout, and are twice as fast as 32-bit ones. Configure
        // reads the first setting if its trial link works without LDFLAGS, else the second.
        Platform::Wasm32 => &[
            "--host=none",
            "--disable-assembly",
            "ac_cv_func_raise=yes",
            "limb_standard=longlong",
            "limb_chosen=longlong",
            "CFLAGS=-O2 -D_WASI_EMULATED_SIGNAL",
        ],
        Platform::Aarch64Linux => &["--host=aarch64-linux-gnu", "--with-pic", "CFLAGS=-O2"],
        Platform::X86_64Linux => {
            &["--host=x86_64-linux-gnu", "--with-pic", "--enable-fat", "CFLAGS=-O2"]
        }
    };
    arguments.extend(particular.iter().map(|&argument| argument.to_owned()));
    if platform == Platform::X86_64Linux {
        // A plain `-D` would reach the assembly sources too, and rename GMP's own `cpuid` there.
        arguments.push(format!("CPPFLAGS=-Wp,-D{}", FAT_SETTINGS.join(",-D")));
    }
    arguments
}

/// Cargo does not tell a build script where a dependency lies, so this looks where Cargo unpacks them.
fn source() -> Result<PathBuf> {
    if let Some(source) = env::var_os("AMBIT_GMP_SOURCE") {
        return Ok(source.into());
    }
    let cargo_home = env::var_os("CARGO_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".cargo")));
    let children = |folder: PathBuf| {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
    };
    cargo_home
        .into_iter()
        .flat_map(|home| children(home.join("registry/src")))
        .flat_map(children)
        .map(|package| package.join(SOURCE_FOLDER))
        .find(|source| source.join("configure").is_file())
        .with_context(|| {
            format!(
                "set AMBIT_GMP_SOURCE to the {SOURCE_FOLDER} folder of the gmp-mpfr-sys package"
            )
        })
}
