//! The verdicts of the cases in `tests/proofs`. The suite also runs each call that must trap.

use std::path::Path;

use ambit_proofs::{Demand, diagnostics};
use ambit_testkit::suite::{ProofCase, proof_cases};

pub fn cases() -> Vec<ProofCase> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests");
    let read = |path| proof_cases(&root.join(path)).unwrap();
    ["proofs", "contract/proofs.cases"].into_iter().flat_map(read).collect()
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
