//! Z3 confirms the proofs of the rules' cases, and refutes claims that are made wrong on purpose.

use std::path::Path;
use std::process::Command;

use ambit_interval::Interval;
use ambit_mir::Point;
use ambit_proofs::{Proof, proofs};
use ambit_range_analysis::Requirement;
use ambit_range_analysis::claims::{Formula, Role};
use ambit_smt::Script;
use ambit_testkit::suite::proof_cases;

/// The labels of the conditions, by Z3's answer.
#[derive(Debug, Default)]
struct Answers {
    confirmed: Vec<String>,
    undecided: Vec<String>,
    refuted: Vec<String>,
}

/// Z3's answers on the sources' proofs, once each has been changed.
fn judge<'s>(sources: impl IntoIterator<Item = &'s str>, change: impl Fn(&mut Proof)) -> Answers {
    let (mut db, mut script) = (ambit_sources::in_memory(), Script::default());
    for (number, source) in sources.into_iter().enumerate() {
        let file = db.set_file(format!("{number}.amb").as_ref(), source);
        let mistakes = ambit_types::file_diagnostics(&db, file);
        assert!(!mistakes.iter().any(|found| found.is_error()), "{source} does not compile");
        for mut proof in proofs(&db, file) {
            change(&mut proof);
            script.add(&db, &proof);
        }
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script.to_string()).unwrap();
    let output = Command::new("z3").arg("-smt2").arg(file.path()).output();
    let said = String::from_utf8(output.expect("z3 is installed").stdout).unwrap();
    let mut answers = Answers::default();
    for pair in said.lines().collect::<Vec<_>>().chunks(2) {
        let list = match *pair {
            [_, "unsat"] => &mut answers.confirmed,
            [label, "sat"] if !label.contains("[abstracts") => &mut answers.refuted,
            [_, "sat" | "unknown"] => &mut answers.undecided,
            _ => panic!("Z3 said {pair:?}"),
        };
        list.push(pair[0].into());
    }
    answers
}

/// The sources of the safe cases and of their unsafe twins in a file of `tests/proofs/rules`.
fn rules(name: &str) -> (Vec<String>, Vec<String>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/proofs/rules");
    let (mut safe, mut twins) = (Vec::new(), Vec::new());
    for case in proof_cases(&folder.join(name).with_extension("cases")).unwrap() {
        if case.proved { &mut safe } else { &mut twins }.push(case.source);
    }
    (safe, twins)
}

fn claim_every_check(proof: &mut Proof) {
    let function = &proof.function;
    let blocks = ambit_mir::analysis::cfg::reverse_postorder(function).into_iter();
    let points = blocks.flat_map(|block| {
        (0..=function.blocks[block].insts.len()).map(move |index| Point { block, index })
    });
    proof.claims.proved = points.filter(|&at| Requirement::at(function, at).is_some()).collect();
}

/// Lowers by one the top of each range that is claimed in this role.
fn tighten(role: Role) -> impl Fn(&mut Proof) {
    fn lower(formula: &mut Formula) {
        match formula {
            Formula::Within(_, range) => {
                let lowered = range.hi().and_then(|hi| range.meet(&Interval::at_most(hi - 1)));
                *range = lowered.unwrap_or(range.clone());
            }
            Formula::All(parts) | Formula::Any(parts) => parts.iter_mut().for_each(lower),
            Formula::Equal(..) | Formula::Not(_) => {}
        }
    }
    move |proof| {
        let claims = proof.claims.claims.iter_mut().filter(|claim| claim.role == role);
        claims.for_each(|claim| lower(&mut claim.formula));
    }
}

#[track_caller]
fn assert_has(labels: &[String], part: &str) {
    assert!(labels.iter().any(|label| label.contains(part)), "no `{part}` in {labels:#?}");
}

const SUM: &str = "proven fn sum(xs: [u8; 4]) -> u16 {
    var total: u16 = 0
    for x in xs { total += x }
    total
}";

#[test]
fn the_rules_are_confirmed() {
    let sources = ["arithmetic", "calls", "context", "elements"].map(|name| rules(name).0).concat();
    let answers = judge(sources.iter().map(String::as_str), |_| {});
    assert_eq!(answers.refuted, [""; 0]);
    assert!(answers.undecided.len() * 100 < answers.confirmed.len(), "{:#?}", answers.undecided);
    for kind in [": check: ", ": invariant: ", ": summary: ", ": fact: ", " with its callees: "] {
        assert_has(&answers.confirmed, kind);
    }
}

/// Each twin has a call that traps, so a query that assumed too much would confirm a false proof.
#[test]
fn no_twin_is_confirmed() {
    for twin in ["arithmetic", "elements", "loops"].map(|name| rules(name).1).concat() {
        let answers = judge([&*twin], |proof| {
            claim_every_check(proof);
            // Its conditions are not wanted here, but what it says is.
            proof.claims.claims.iter_mut().for_each(|claim| claim.role = Role::Given);
            proof.claims.proved.retain(|_| !proof.is_inlined);
        });
        assert!(!answers.refuted.is_empty() || !answers.undecided.is_empty(), "{twin}");
    }
}

#[test]
fn a_label_has_the_place_the_function_and_the_claim() {
    let answers = judge(["fn half(x: u8) -> u8 {\n    if x < 9 { x * 2 } else { 0 }\n}"], |_| {});
    assert_has(&answers.confirmed, "0.amb:2:16: in half: check: 0 <= ");
    assert_has(&answers.confirmed, "0.amb:2:16: in half: fact: 0 <= x@v0 <= 8");
}

#[test]
fn a_range_that_is_too_narrow_is_refuted() {
    let source = "fn low(x: u8) -> u8 { if x < 9 { x * 2 } else { 0 } }";
    assert_has(&judge([source], tighten(Role::Fact)).refuted, "fact: 0 <= x@v0 <= 7");
}

#[test]
fn a_summary_that_says_too_much_is_refuted() {
    assert_eq!(judge([SUM], |_| {}).refuted, [""; 0]);
    assert_has(&judge([SUM], tighten(Role::Summary)).refuted, "<= 1019");
}

#[test]
fn an_invariant_that_an_iteration_breaks_is_refuted() {
    let answers = judge([SUM], tighten(Role::Invariant));
    assert!(answers.refuted.iter().all(|label| label.ends_with("is kept")), "{answers:#?}");
    assert_has(&answers.refuted, ": invariant: ");
}

#[test]
fn a_check_is_refuted_without_the_invariants_that_it_rests_on() {
    let forget = |proof: &mut Proof| proof.claims.claims.clear();
    assert_has(&judge([SUM], forget).refuted, "0.amb:3:19: in sum: check: ");
}

#[test]
fn a_store_changes_one_element() {
    let read =
        |index| format!("fn f(xs: inout [u8; 4], i: u2, j: u2) -> u4 {{ xs[i] = 1; xs[{index}] }}");
    assert_eq!(judge([&*read("i")], claim_every_check).refuted, [""; 0]);
    assert_has(&judge([&*read("j")], claim_every_check).refuted, "<= 15");
}

#[test]
fn a_query_says_what_it_abstracts() {
    let source = "fn f(a: u32, b: u32) -> u8 { a.gcd(b) }";
    let answers = judge([source], claim_every_check);
    assert_eq!(answers.refuted, [""; 0]);
    assert_has(&answers.undecided, "<= 255 [abstracts gcd]");
}
