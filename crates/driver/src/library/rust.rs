//! A crate with a safe interface.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use ambit_bindgen::rust::{self, Package};

use super::{Library, licences};
use crate::failure::{Kind, Result};
use crate::output::{Mode, Product};
use crate::target::architecture;

pub fn products(library: &Library) -> Result<Vec<Product>> {
    if !library.flags.code.link.is_empty() {
        return Err(Kind::Usage
            .because("a crate takes its `extern fn`s from Rust, so --link cannot apply")
            .with_help("leave it out, and implement the crate's trait `Host`"));
    }
    let licences = licences::files(library);
    let has_system_gmp = library.needs.gmp && !library.holds_gmp();
    let package = Package {
        name: &rust::crate_name(&library.name.to_string_lossy()),
        version: &version(library.version.unwrap_or("0.0.0"))?,
        architecture: architecture(library.platform),
        system_libraries: if has_system_gmp { &["m", "gmp"] } else { &["m"] },
        licences: &Vec::from_iter(licences.iter().map(|(name, _)| name.as_str())),
    };
    let sources = rust::files(&library.interface, &package).into_iter();
    let mut products =
        Vec::from_iter(sources.map(|(path, text)| library.product(path, text, Mode::Data)));
    products.iter().try_for_each(|product| protect(&product.path))?;

    let archive = library.project.console.time("link", || library.linker.static_library())?;
    products.push(library.product(rust::archive_path(&library.interface), archive, Mode::Data));
    products.extend(licences.iter().map(|(name, text)| library.product(name, *text, Mode::Data)));
    Ok(products)
}

/// Cargo needs three numbers, so `1.2` becomes `1.2.0`.
fn version(written: &str) -> Result<String> {
    let padded = ["", ".0", ".0.0"].map(|zeros| format!("{written}{zeros}"));
    padded.into_iter().find(|text| semver::Version::parse(text).is_ok()).ok_or_else(|| {
        Kind::Usage
            .because(format!("a crate cannot have the version {written:?}"))
            .with_help("write one such as \"1.2.0\" or \"1.2.0-beta.1\" in ambit.toml")
    })
}

/// Refuses to replace a file that ambit did not write.
fn protect(path: &Path) -> Result<()> {
    let Ok(file) = File::open(path) else { return Ok(()) };
    let first_line = BufReader::new(file.take(200)).lines().next().and_then(|line| line.ok());
    if first_line.is_some_and(|line| line.ends_with(rust::MARK)) {
        return Ok(());
    }
    Err(Kind::AlreadyExists
        .because(format!("the crate would replace {}, which ambit did not write", path.display()))
        .with_help("give the crate a folder of its own with -o, and depend on it by its `path`"))
}
