//! `ambit build --emit smt`. The tests of `crates/smt` check what the conditions mean.

use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const HALVES: &str = "pub fn half(x: u16) -> u8 { if x < 512 { x / 2 } else { 0 } }\n";

#[test]
fn z3_reads_the_conditions_of_a_file_and_its_imports() {
    let source =
        "import halves\nproven fn last(xs: [u8; 256], x: u16) -> u8 { xs[halves.half(x)] }\n";
    let sandbox = Sandbox::with(&[("a.amb", source), ("halves.amb", HALVES)]);
    sandbox.run("ambit build a.amb --emit smt").prints("");
    let said = sandbox.run("z3 a.smt2").success();
    assert_has(&said, "halves.amb:1:42: in half: check: ");
    assert_has(&said, "a.amb:2:47: in last: check: ");
    assert!(said.lines().skip(1).step_by(2).all(|answer| answer == "unsat"), "{said}");
}

#[test]
fn a_refusal_leaves_the_other_proofs_to_check() {
    let source =
        "proven fn f(xs: [u8], i: u8) -> u8 {\nif i < xs.len { xs[i] } else {\nxs[0] } }\n";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    let conditions = sandbox.run("ambit build a.amb --emit smt -o -").success();
    assert_has(&conditions, "a.amb:2:17: in f: check: ");
    assert_lacks(&conditions, "a.amb:3:1: in f: check: ");
}

#[test]
fn an_error_of_type_stops_it() {
    let sandbox = Sandbox::with(&[("a.amb", "fn f() -> u8 { nothing_like_it }\n")]);
    sandbox.run("ambit build a.amb --emit smt").fails(1, "nothing_like_it");
    assert_eq!(sandbox.list(""), ["a.amb"]);
}
