//! The manual keeps up with the code, and with itself.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use ambit_types::library::{BUILTIN_FUNCTIONS, Receiver};

/// Each declares codes as `Name = number`. Later crates are read as text, as they depend on this one.
const DECLARATIONS: [&str; 4] = [
    "crates/syntax/src/error.rs",
    "crates/hir/src/code.rs",
    "crates/proofs/src/diagnostics.rs",
    "crates/driver/src/failure.rs",
];

fn in_project(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(in_project(path)).unwrap()
}

#[test]
fn the_reference_names_every_built_in_function() {
    let reference = read("docs/language.md") + &read("docs/library.md");
    let public = BUILTIN_FUNCTIONS.iter().filter(|it| it.receiver != Receiver::Intrinsic);
    for name in public.map(|function| function.name) {
        let spellings = [format!("`{name}("), format!(".{name}(")];
        assert!(spellings.iter().any(|it| reference.contains(it)), "`{name}` is not documented");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let folders =
        ["docs", "docs/internals"].map(|folder| fs::read_dir(in_project(folder)).unwrap());
    let pages = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    for page in pages.chain([in_project("README.md")]) {
        let text = read(&page);
        // Code stands between an odd and an even backquote, in a fence too.
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let exists = target.exists()
                && (heading.is_empty()
                    || read(target).lines().filter_map(anchor).any(|it| it == heading));
            assert!(exists, "{} has the dead link {link}", page.display());
        }
    }
}

fn anchor(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches(['#', ' ']).to_lowercase();
    Some(title.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', ""))
}

#[test]
fn the_manual_explains_every_code() {
    let mut declared = BTreeSet::new();
    for path in DECLARATIONS {
        let codes: Vec<_> = read(path).lines().filter_map(declared_code).collect();
        assert!(!codes.is_empty(), "{path} declares no code");
        for code in codes {
            assert!(declared.insert(code), "two kinds of diagnostic have the code {code}");
        }
    }
    let explained_code = |row: &str| row.strip_prefix("| E")?.split_once(" |")?.0.parse().ok();
    assert_eq!(declared, read("docs/errors.md").lines().filter_map(explained_code).collect());
}

fn declared_code(line: &str) -> Option<u16> {
    let (name, rest) = line.trim().split_once(" = ")?;
    let is_variant =
        name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphanumeric);
    rest.split([',', ':']).next()?.parse().ok().filter(|_| is_variant)
}
