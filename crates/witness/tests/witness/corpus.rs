//! Unsafe programs, most of them the twins of `tests/proofs`.
//! With `--nocapture` this prints each witness, and the score.

use std::path::Path;

use ambit_testkit::suite::proof_cases;

use crate::Program;

/// The title and the source of each case in the folder that must be refused.
fn twins(folder: &str) -> Vec<(String, String)> {
    let cases = proof_cases(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    cases.into_iter().filter(|case| !case.proved).map(|case| (case.title, case.source)).collect()
}

fn check(folder: &str, least_percent: usize) {
    let (twins, mut missed) = (twins(folder), Vec::new());
    let (mut refusals, mut on_target) = (0, 0);
    let search = |half: usize| {
        let own = twins.iter().skip(half).step_by(2);
        Vec::from_iter(own.map(|(title, source)| (title, Program(source, &[]).refusals())))
    };
    let halves = std::thread::scope(|scope| {
        [0, 1].map(|half| scope.spawn(move || search(half))).map(|thread| thread.join().unwrap())
    });
    for (title, found) in halves.into_iter().flatten() {
        let witnesses = Vec::from_iter(
            found.iter().map(|refusal| refusal.witness.as_deref().unwrap_or("none")),
        );
        println!("{title}: {}", witnesses.join(" | "));
        refusals += found.len();
        on_target +=
            found.iter().filter(|refusal| refusal.notes[0].starts_with("that call gives")).count();
        if found.iter().all(|refusal| refusal.witness.is_none()) {
            missed.push(title);
        }
    }
    let shown = twins.len() - missed.len();
    println!(
        "{folder}: {shown} of {} twins have a witness; {on_target} of {refusals} refusals have one at their own check",
        twins.len()
    );
    assert!(shown * 100 >= twins.len() * least_percent, "none for {missed:#?}");
}

#[test]
fn nearly_every_twin_of_the_corpus_has_a_witness_and_each_traps() {
    check("../../tests/proofs/corpus", 95);
}

#[test]
fn nearly_every_twin_of_a_rule_has_a_witness_and_each_traps() {
    check("../../tests/proofs/rules", 95);
}

/// These were written to be hard: each bug lies behind many tests, or needs a long input.
#[test]
fn most_bugs_behind_guards_have_a_witness_and_each_traps() {
    check("tests/witness/guarded", 75);
}
