//! A wheel for CPython.

use ambit_bindgen::python::{self, Behaviour, Package, Supplier, Wheel};
use ambit_hir::{Diagnostic, FileSpan, SourceFile};
use ambit_lower::{Detail, Root};

use super::{Library, licences};
use crate::failure::{Kind, Result};
use crate::output::{Mode, Product};
use crate::target::architecture;

/// That of a source which is in no package.
const NO_VERSION: &str = "0.0.0";

/// The names for `--cpu` under which code runs on every processor of its architecture.
const BASELINE_CPUS: [&str; 2] = ["x86-64", "generic"];

pub fn products(library: &Library) -> Result<Vec<Product>> {
    let version = version(library)?;
    warn_of_other_name(library)?;
    let supplier =
        if library.flags.code.link.is_empty() { Supplier::Python } else { Supplier::Linker };
    let package = Package::new(&library.interface, supplier);
    let lowered =
        ambit_lower::link(library.project.db(), source_file(library), Root::Library, Detail::Plain);
    let source = package.extension_source(&Behaviour::of(&lowered));
    let extension = library
        .project
        .console
        .time("link", || library.linker.python_extension(&source, supplier))?;

    let is_baseline =
        library.flags.code.cpu.as_deref().is_none_or(|cpu| BASELINE_CPUS.contains(&cpu));
    let tag = python::platform_tag(&extension, architecture(library.platform), is_baseline);
    let mut wheel = Wheel::new(&library.interface.stem, version, tag);
    package.add_to(&mut wheel, extension);
    for (name, text) in licences::files(library) {
        wheel.add_licence(name, text);
    }
    Ok(vec![library.product(wheel.file_name(), wheel.into_bytes(), Mode::Data)])
}

fn source_file(library: &Library) -> SourceFile {
    library.interface.exports[0].item.file(library.project.db())
}

fn version(library: &Library) -> Result<String> {
    let written = library.version.unwrap_or(NO_VERSION);
    python::normal_version(written).ok_or_else(|| {
        Kind::Usage
            .because(format!("a wheel cannot have the version `{written}`"))
            .with_help("in ambit.toml, write a `version` such as \"1.2.0\" or \"1.2.0-beta.1\"")
    })
}

/// A dash that becomes `_` is usual in Python. Any other change would surprise.
fn warn_of_other_name(library: &Library) -> Result<()> {
    let stem = &library.interface.stem;
    let module = python::module_name(stem);
    if module == stem.replace('-', "_") {
        return Ok(());
    }
    let place = FileSpan { file: source_file(library), span: (0..0).into() };
    let warning = Diagnostic::warning(
        Kind::ReservedName,
        place,
        format!("Python cannot import a package named `{stem}`"),
    )
    .with_help(format!("write `import {module}`, or rename the library"));
    library.project.report(&[warning]).map(drop)
}
