//! `ambit new`.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use ambit_hir::{Package, is_package_name};

use crate::cli::New;
use crate::failure::{Failure, Kind, Result};
use crate::output::{self, Mode, Product};
use crate::report::printable;

const PROGRAM: &str = include_str!("../../assets/new/main.amb");
const LIBRARY: &str = include_str!("../../assets/new/lib.amb");

pub fn run(options: &New) -> Result<()> {
    let folder = &options.folder;
    let name = folder.file_name().and_then(|name| name.to_str());
    let Some(name) = name.filter(|name| is_package_name(name)) else {
        return Err(Kind::Usage
            .because(format!("a package cannot be called `{}`", folder.display()))
            .with_help("use letters, digits, `_` and, after the first, `-`"));
    };
    refuse_occupied(folder)?;
    let manifest = format!("name = \"{name}\"\nversion = \"0.1.0\"\n\n[dependencies]\n");
    let source = if options.lib { ("src/lib.amb", LIBRARY) } else { ("src/main.amb", PROGRAM) };
    let product = |(path, text): (&str, &str)| Product {
        path: folder.join(path),
        bytes: text.into(),
        mode: Mode::Data,
    };
    output::create_folder(&folder.join("src"))?;
    output::write_all(&[(Package::MANIFEST, &*manifest), source].map(product))?;
    let (folder, command) = (folder.display(), if options.lib { "test" } else { "run" });
    output::print(printable(&format!(
        "made the package {name}; in {folder}, try `ambit {command}`\n"
    )))
}

/// An empty folder will do.
fn refuse_occupied(folder: &Path) -> Result<()> {
    match fs::read_dir(folder).map(|mut entries| entries.next().is_none()) {
        Ok(true) => Ok(()),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) if !folder.exists() => Err(Failure::unwritable(folder, &error)),
        Ok(false) | Err(_) => Err(Kind::AlreadyExists
            .because(format!("{} exists already", folder.display()))
            .with_help("choose another name, or add an ambit.toml there by hand")),
    }
}
