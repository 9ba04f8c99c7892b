//! A tarball and a Debian package of the compiler, each tried out after it is made.

mod copyright;
mod maintainer;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::compiler;
use crate::packages::{self, Purpose};
use crate::process::{self, command};

const VERSION: &str = env!("CARGO_PKG_VERSION");

const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "share/bash-completion/completions/ambit"),
    ("zsh", "share/zsh/vendor-completions/_ambit"),
    ("fish", "share/fish/vendor_completions.d/ambit.fish"),
];

#[derive(Args)]
pub struct Options {
    /// Package this `ambit` instead of building one
    #[arg(long, value_name = "PATH")]
    compiler: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let maintainer = maintainer::from_environment()?;
    packages::install(&[Purpose::Build])?;
    let ambit = compiler::given_or_built(options.compiler.as_ref())?;
    let folder = process::target_folder().join("dist");
    fs::create_dir_all(&folder)?;
    let work = tempfile::tempdir()?;
    let name = format!("ambit-{VERSION}-{}-linux", std::env::consts::ARCH);
    let prefix = work.path().join(&name);
    lay_out(&ambit, &prefix)?;

    let tarball = folder.join(format!("{name}.tar.gz"));
    let mut tar = command("tar");
    tar.args(["--sort=name", "--owner=0", "--group=0", "--numeric-owner", "--gzip", "--create"]);
    tar.arg(format!("--mtime=@{}", commit_time()?)).arg("--file").arg(&tarball);
    process::run(tar.arg("--directory").arg(work.path()).arg(&name))?;
    try_out(Command::new("tar").arg("-xf").arg(&tarball).arg("-C"), &name)?;

    let package = debian_package(&prefix, work.path(), &folder, &maintainer)?;
    try_out(Command::new("dpkg-deb").arg("--extract").arg(&package), "usr")?;
    println!("{}\n{}", tarball.display(), package.display());
    Ok(())
}

/// Fills a folder that is laid out like /usr.
fn lay_out(ambit: &Path, prefix: &Path) -> Result<()> {
    let binary = prefix.join("bin/ambit");
    fs::create_dir_all(prefix.join("bin"))?;
    process::run(command("strip").arg(ambit).arg("-o").arg(&binary))?;

    let pages = prefix.join("share/man/man1");
    process::run(command(&binary).arg("man").arg(&pages))?;
    process::run(command("gzip").args(["-9", "--no-name", "--recursive"]).arg(&pages))?;
    for (shell, path) in COMPLETIONS {
        write(&prefix.join(path), process::output(command(&binary).args(["completions", shell]))?)?;
    }

    let documents = prefix.join("share/doc/ambit");
    let wanted = ["README.md", "LICENSE-*", "docs", "examples"];
    for file in process::output(command("git").args(["ls-files", "-z"]).args(wanted))?
        .split_terminator('\0')
    {
        write(&documents.join(file), fs::read(process::root().join(file))?)?;
    }
    for licence in ["LGPL-3", "GPL-3"] {
        fs::copy(Path::new("/usr/share/common-licenses").join(licence), documents.join(licence))?;
    }
    write(&documents.join("copyright"), copyright::text()?)?;
    process::run(command("chmod").args(["-R", "u=rwX,go=rX"]).arg(prefix))
}

/// Takes `prefix` as the package's /usr.
fn debian_package(prefix: &Path, work: &Path, folder: &Path, maintainer: &str) -> Result<PathBuf> {
    let root = work.join("package");
    fs::create_dir_all(root.join("DEBIAN"))?;
    fs::rename(prefix, root.join("usr"))?;
    write_changelog(&root.join("usr/share/doc/ambit"), maintainer)?;
    let architecture = process::output(command("dpkg").arg("--print-architecture"))?;
    let architecture = architecture.trim();
    let libraries = shared_libraries(&root.join("usr/bin/ambit"), work)?;
    let size = process::output(command("du").args(["-sk", "--apparent-size"]).arg(&root))?;
    let size = size.split_whitespace().next().context("du gave no size")?;
    let control = format!(
        "Package: ambit
Version: {VERSION}
Architecture: {architecture}
Maintainer: {maintainer}
Installed-Size: {size}
Section: devel
Priority: optional
Depends: {libraries}, gcc | clang, libc6-dev, binutils, lld-22
Recommends: nodejs (>= 18.17)
Suggests: libgmp-dev, gcc-aarch64-linux-gnu, libc6-dev-arm64-cross, qemu-user
Description: compiler for a small language whose integers are always right
 Ambit compiles to executables, C libraries and WebAssembly. It proves most
 overflow and index checks needless, and keeps the rest.
"
    );
    write(&root.join("DEBIAN/control"), control)?;
    process::run(command("chmod").args(["-R", "u=rwX,go=rX"]).arg(&root))?;

    let package = folder.join(format!("ambit_{VERSION}_{architecture}.deb"));
    let mut dpkg = command("dpkg-deb");
    dpkg.env("SOURCE_DATE_EPOCH", commit_time()?).args(["--root-owner-group", "-Zgzip", "--build"]);
    process::output(dpkg.arg(&root).arg(&package))?;
    Ok(package)
}

/// Debian Policy 12.7 asks for one. The project's history is in its commits.
fn write_changelog(documents: &Path, maintainer: &str) -> Result<()> {
    let commit = process::output(command("git").args(["rev-parse", "--short=12", "HEAD"]))?;
    let moment = format!("--date=@{}", commit_time()?);
    let date = process::output(command("date").args(["--utc", "--rfc-email", &moment]))?;
    let (title, path) =
        (format!("ambit ({VERSION}) unstable; urgency=medium"), documents.join("changelog"));
    write(
        &path,
        format!("{title}\n\n  * Built from commit {}.\n\n -- {maintainer}  {date}", commit.trim()),
    )?;
    process::run(command("gzip").args(["-9", "--no-name"]).arg(path))
}

/// The packages, with their least versions, of the libraries that a binary loads.
fn shared_libraries(binary: &Path, work: &Path) -> Result<String> {
    // The tool insists on a source package around it.
    write(&work.join("debian/control"), "")?;
    let found =
        process::output(Command::new("dpkg-shlibdeps").current_dir(work).arg("-O").arg(binary))?;
    Ok(found
        .trim()
        .strip_prefix("shlibs:Depends=")
        .context("dpkg-shlibdeps found nothing")?
        .to_owned())
}

/// Unpacks into an empty folder, and there runs a program that needs GMP on both targets.
fn try_out(unpack: &mut Command, prefix: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    process::run(unpack.arg(folder.path()))?;
    let prefix = folder.path().join(prefix);
    for target in ["native", "wasm32"] {
        let mut ambit = Command::new(prefix.join("bin/ambit"));
        ambit.current_dir(&prefix).args(["run", "--no-cache", "--target", target]);
        let printed =
            process::output(ambit.args(["share/doc/ambit/examples/factorial.amb", "25"]))?;
        ensure!(
            printed == "25! = 15511210043330985984000000\n",
            "on {target} the package printed {printed}"
        );
    }
    Ok(())
}

/// The date of every packaged file, so that one commit gives one package.
fn commit_time() -> Result<String> {
    Ok(process::output(command("git").args(["log", "-1", "--format=%ct"]))?.trim().to_owned())
}

fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::create_dir_all(path.parent().context("a file needs a folder")?)?;
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A small program stands in for the compiler.
    #[test]
    fn the_package_names_its_maintainer_and_has_a_changelog() {
        let work = tempfile::tempdir().unwrap();
        let prefix = work.path().join("prefix");
        write(&prefix.join("bin/ambit"), fs::read("/bin/true").unwrap()).unwrap();
        write(&prefix.join("share/doc/ambit/copyright"), copyright::text().unwrap()).unwrap();
        let maintainer = "Team <team@example.org>";
        let package = debian_package(&prefix, work.path(), work.path(), maintainer).unwrap();
        let ask = |option: &str| process::output(command("dpkg-deb").arg(option).arg(&package));
        assert!(ask("--field").unwrap().contains(&format!("\nMaintainer: {maintainer}\n")));
        assert!(ask("--contents").unwrap().contains("./usr/share/doc/ambit/changelog.gz\n"));
    }
}
