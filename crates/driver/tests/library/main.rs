//! Each module of `std` against an independent implementation. A program here answers one line for
//! each line that it reads, and the other implementation says what the answers must be.

mod io;
mod modular;
#[path = "../command/sandbox.rs"]
#[expect(dead_code, reason = "the tests of the command use the rest")]
mod sandbox;

use sandbox::{Sandbox, repository};

/// Each case is a question and its answer.
fn agrees(module: &str, cases: &[(String, String)]) {
    assert!(cases.len() >= 1000, "there are only {} cases", cases.len());
    let source = repository(&format!("crates/driver/tests/library/{module}.amb"));
    let sandbox = Sandbox::with(&[("a.amb", &std::fs::read_to_string(source).unwrap())]);
    let input: String = cases.iter().map(|(question, _)| format!("{question}\n")).collect();
    for flags in ["", "--target wasm32"] {
        let output = sandbox.feed(&format!("ambit run {flags} a.amb"), &input).success();
        assert_eq!(output.split_terminator('\n').count(), cases.len());
        for (found, (question, answer)) in output.split('\n').zip(cases) {
            assert_eq!(found, answer, "for {question:.300} {flags}");
        }
    }
}

fn agrees_with_python(module: &str) {
    let oracle = repository("crates/driver/tests/library/oracle.py");
    let cases = Sandbox::with(&[]).run_with("python3", &[oracle.as_os_str(), module.as_ref()]);
    let case = |line: &str| line.split_once(" => ").map(|(a, b)| (a.to_owned(), b.to_owned()));
    agrees(module, &Vec::from_iter(cases.success().split_terminator('\n').filter_map(case)));
}

#[test]
fn bits() {
    agrees_with_python("bits");
}

#[test]
fn checksum() {
    agrees_with_python("checksum");
}

#[test]
fn decimal() {
    agrees_with_python("decimal");
}

#[test]
fn encoding() {
    agrees_with_python("encoding");
}

#[test]
fn primes() {
    agrees_with_python("primes");
}

#[test]
fn ratio() {
    agrees_with_python("ratio");
}

#[test]
fn the_librarys_own_tests_and_examples_pass() {
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command("ambit test -O0");
    command.arg(repository("std")).env("AMBIT_STD", repository("std"));
    sandbox::assert_has(&sandbox::finish(&mut command).success(), " 0 failed");
}
