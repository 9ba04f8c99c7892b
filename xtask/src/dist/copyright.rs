//! The package's `copyright` file, in Debian's machine-readable format.
//!
//! Debian Policy 12.5 asks for each notice and the whole text of each licence, but for those that lie
//! in /usr/share/common-licenses. Notices and texts are read from the works that the program contains.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::process::{self, cargo};

const HEADER: &str = "\
Format: https://www.debian.org/doc/packaging-manuals/copyright-format/1.0/
Upstream-Name: Ambit
Comment: Each path under contained/ names a work that is linked into the ambit
 program. Where a work offers a choice, only the licences used are named.
";

/// Debian's name for the MIT licence.
const EXPAT: &str = "Expat";

/// Debian's name for each, and its file in /usr/share/common-licenses.
const COMMON_LICENCES: [(&str, &str); 2] = [("Apache-2.0", "Apache-2.0"), ("LGPL-3+", "LGPL-3")];

/// The works that are neither a crate's own code nor a Debian package, with their notices and licences.
const OTHER_WORKS: [(&str, &str, &str); 3] = [
    ("gmp", "1991-2023 Free Software Foundation, Inc.", "LGPL-3+"),
    ("mimalloc-c-library", "2018-2025 Microsoft Corporation, Daan Leijen", EXPAT),
    ("rust-standard-library", "The Rust Project Contributors", "Expat or Apache-2.0"),
];

/// Their archives are embedded for wasm32. Each has a `copyright` file, which is quoted whole.
const DEBIAN_PACKAGES: [&str; 2] = ["wasi-libc", "libclang-rt-22-dev-wasm32"];

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Crate>,
}

#[derive(Deserialize)]
struct Crate {
    name: String,
    version: String,
    license: Option<String>,
    /// `None` for the project's own crates.
    source: Option<String>,
    manifest_path: PathBuf,
}

pub fn text() -> Result<String> {
    let own_licence = read(&process::root().join("LICENSE-MIT"))?;
    let terms =
        &own_licence[own_licence.find("Permission").context("LICENSE-MIT has no terms")?..];
    let mut licences = BTreeMap::from([(EXPAT.to_owned(), terms.to_owned())]);
    for (name, file) in COMMON_LICENCES {
        let pointer = format!("The whole text is in /usr/share/common-licenses/{file}.");
        licences.insert(name.to_owned(), pointer);
    }

    let mut paragraphs =
        vec![HEADER.to_owned(), files("*", notices(&own_licence), "Expat or Apache-2.0")];
    for (name, notice, licence) in OTHER_WORKS {
        paragraphs.push(files(&format!("contained/{name}/*"), [notice], licence));
    }
    for name in DEBIAN_PACKAGES {
        let quoted = read(&Path::new("/usr/share/doc").join(name).join("copyright"))?;
        let notice = format!("The authors of {name}, whom its terms below name");
        let licence = format!("terms-of-{name}");
        paragraphs.push(files(&format!("contained/{name}/*"), [notice.as_str()], &licence));
        licences.insert(licence, quoted);
    }
    for each in linked_crates()? {
        paragraphs.push(each.paragraph(&mut licences)?);
    }
    let texts = licences.iter().map(|(name, text)| format!("License: {name}\n{}", folded(text)));
    Ok(Vec::from_iter(paragraphs.into_iter().chain(texts)).join("\n"))
}

/// The crates of others whose code is in the program.
fn linked_crates() -> Result<Vec<Crate>> {
    let mut tree = cargo();
    tree.args(["tree", "--locked", "--package", "ambit", "--edges", "normal,no-proc-macro"]);
    let listing = process::output(tree.args(["--prefix", "none", "--no-dedupe"]))?;
    let linked = BTreeSet::from_iter(listing.lines());
    let query = ["metadata", "--locked", "--format-version=1", "--filter-platform=host-tuple"];
    let Metadata { mut packages } = serde_json::from_str(&process::output(cargo().args(query))?)?;
    packages.retain(|each| {
        each.source.is_some() && linked.contains(&*format!("{} v{}", each.name, each.version))
    });
    packages.sort_by(|a, b| (&a.name, &a.version).cmp(&(&b.name, &b.version)));
    Ok(packages)
}

impl Crate {
    /// Adds the text of any licence that `licences` lacks.
    fn paragraph(&self, licences: &mut BTreeMap<String, String>) -> Result<String> {
        let Crate { name, version, .. } = self;
        let texts = self.licence_files()?;
        let expression =
            self.license.as_ref().with_context(|| format!("{name} names no licence"))?;
        let required = required_licences(expression);
        for licence in required.iter().flatten() {
            if !licences.contains_key(licence) {
                let family = licence.split('-').next().unwrap_or(licence).to_uppercase();
                let text = texts.get(&format!("LICENSE-{family}")).or(texts.get("LICENSE"));
                let text = text.with_context(|| format!("{name} lacks the text of {licence}"))?;
                licences.insert(licence.clone(), text.clone());
            }
        }
        // The notice in a GNU licence is that of the licence's own text.
        let own_texts = texts.iter().filter(|(file, _)| !file.contains("GPL"));
        let mut holders = BTreeSet::from_iter(own_texts.flat_map(|(_, text)| notices(text)));
        let unnamed = format!("The authors of {name}");
        if !holders.iter().any(|notice| notice.contains(char::is_alphabetic)) {
            holders.insert(&unnamed);
        }
        let terms = Vec::from_iter(required.iter().map(|choice| choice.join(" or ")));
        Ok(files(&format!("contained/{name}-{version}/*"), holders, &terms.join(", and ")))
    }

    /// The texts, by file name in capitals and without an extension.
    fn licence_files(&self) -> Result<BTreeMap<String, String>> {
        let mut texts = BTreeMap::new();
        for entry in fs::read_dir(self.manifest_path.with_file_name(""))? {
            let path = entry?.path();
            let name = path.file_stem().unwrap_or_default().to_string_lossy().to_uppercase();
            if path.is_file() && ["LICEN", "COPYRIGHT"].iter().any(|start| name.starts_with(start))
            {
                texts.insert(name, read(&path)?);
            }
        }
        Ok(texts)
    }
}

/// Reads an SPDX expression as choices that must all be met, in Debian's names. A choice that offers
/// the project's own licences is narrowed to those.
fn required_licences(expression: &str) -> Vec<Vec<String>> {
    let choice = |offered: &str| {
        let offered = offered.trim_matches(['(', ')']).replace('/', " OR ");
        let names = offered.split(" OR ").map(|name| match name.trim() {
            "MIT" => EXPAT.to_owned(),
            "LGPL-3.0+" | "LGPL-3.0-or-later" => "LGPL-3+".to_owned(),
            name => name.to_owned(),
        });
        let (own, others): (Vec<_>, Vec<_>) =
            names.partition(|name| name == EXPAT || name == "Apache-2.0");
        if own.is_empty() { others } else { own }
    };
    expression.split(" AND ").map(choice).collect()
}

/// What follows "Copyright" in each notice of a licence file, but for the blank one in Apache's appendix.
fn notices(text: &str) -> impl Iterator<Item = &str> {
    let rests = text.lines().filter_map(|line| line.trim().strip_prefix("Copyright "));
    let holders = rests.map(|rest| {
        ["(c)", "(C)", "©"].iter().fold(rest, |rest, sign| rest.trim_start_matches(sign)).trim()
    });
    holders.filter(|holder| !holder.contains("yyyy"))
}

fn files<'a>(pattern: &str, holders: impl IntoIterator<Item = &'a str>, licence: &str) -> String {
    let holders = Vec::from_iter(holders).join("\n ");
    format!("Files: {pattern}\nCopyright: {holders}\nLicense: {licence}\n")
}

/// Text as the continuation lines of a field: each starts with a space, and an empty one is a dot.
fn folded(text: &str) -> String {
    let fold = |line: &str| match line.trim() {
        "" | "." => " .\n".to_owned(),
        _ => format!(" {}\n", line.trim_end()),
    };
    text.trim().lines().map(fold).collect()
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_is_narrowed_and_a_conjunction_is_kept() {
        assert_eq!(required_licences("Unlicense OR MIT"), [["Expat"]]);
        assert_eq!(required_licences("MIT/Apache-2.0"), [["Expat", "Apache-2.0"]]);
        assert_eq!(
            required_licences("(MIT OR Zlib) AND Unicode-3.0"),
            [["Expat"], ["Unicode-3.0"]]
        );
    }

    #[test]
    fn every_work_has_a_notice_and_every_licence_its_text() {
        let text = text().unwrap();
        assert!(text.contains("Files: *\nCopyright: The Ambit project contributors\n"));
        assert!(text.contains("License: Expat\n Permission is hereby granted"));
        assert!(text.contains("\nFiles: contained/salsa-"));
        for paragraph in text.split("\n\n").filter(|paragraph| paragraph.starts_with("Files:")) {
            assert!(paragraph.contains("\nCopyright: "), "{paragraph}");
            let (_, terms) = paragraph.rsplit_once("\nLicense: ").unwrap();
            for name in terms.split(", and ").flat_map(|choice| choice.split(" or ")) {
                assert!(text.contains(&format!("\n\nLicense: {name}\n ")), "no text of {name}");
            }
        }
    }
}
