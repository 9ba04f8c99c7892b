//! The verdicts of the cases in `tests/proofs`. The suite also runs each call that must trap.

use std::path::{Path, PathBuf};

use ambit_proofs::{Demand, diagnostics};

pub struct Case {
    pub title: String,
    pub source: String,
    /// Whether the compiler must accept it.
    pub proved: bool,
}

pub fn cases() -> Vec<Case> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests");
    let mut cases = Vec::new();
    for path in files(&root.join("proofs")).into_iter().chain([root.join("contract/proofs.cases")])
    {
        let text = std::fs::read_to_string(&path).unwrap();
        for case in format!("\n{text}").split("\n=== ").skip(1) {
            let (title, rest) = case.split_once('\n').unwrap();
            let (source, outcome) = rest.split_once("\n--- ").unwrap();
            // A case of several files is left to the suite.
            if outcome.starts_with("file ") {
                continue;
            }
            let title = format!("{}: {title}", path.file_stem().unwrap().display());
            cases.push(Case {
                title,
                source: source.into(),
                proved: outcome.starts_with("proved"),
            });
        }
    }
    cases
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.is_dir() || path.extension().is_some_and(|end| end == "cases"));
    paths.sort();
    paths
        .into_iter()
        .flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] })
        .collect()
}

#[test]
fn each_case_has_its_verdict_and_no_help_changes_a_value_to_make_it_fit() {
    let mut wrong = Vec::new();
    for case in cases() {
        let (db, file) = crate::open(&case.source);
        let mistakes = ambit_types::file_diagnostics(&db, file);
        let refusals = diagnostics(&db, file, Demand::Declared);
        for help in refusals.iter().filter_map(|found| found.help.as_ref()).filter(|_| !case.proved)
        {
            let hides = ["saturate", "truncate", "clamp", "??", ".min(", ".max("];
            let is_offered = |word: &&str| help.contains(word) && !case.source.contains(word);
            assert!(!hides.iter().any(is_offered), "{}: {help}", case.title);
        }
        if let Some(mistake) = mistakes.iter().find(|found| found.is_error()) {
            wrong.push(format!("{}: does not compile: {}", case.title, mistake.message));
        } else if let Some(refusal) = refusals.iter().find(|found| found.is_error()) {
            wrong.extend(
                case.proved.then(|| {
                    format!("{}: {}: {}", case.title, refusal.message, refusal.primary.text)
                }),
            );
        } else if !case.proved {
            wrong.push(format!("{}: WRONGLY PROVED", case.title));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
