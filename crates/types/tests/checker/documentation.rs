//! `docs/errors.md` lists exactly the codes that the crates declare.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// Each declares codes as `Name = number`. Later crates are read as text, as they depend on this one.
const DECLARATIONS: [&str; 4] = [
    "crates/syntax/src/error.rs",
    "crates/hir/src/code.rs",
    "crates/proofs/src/diagnostics.rs",
    "crates/driver/src/failure.rs",
];

#[test]
fn the_manual_explains_every_code() {
    let read = |path| {
        fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
    };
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
