//! `examples/ledger` against Python's `decimal`, on the cases that `ledger.py` writes.

use std::fs;

use crate::package::{Program, TARGETS, Target, assert_proofs_are_cheap};
use crate::sandbox::{Sandbox, repository};

static LEDGER: Program = Program::at("examples/ledger");

struct Case {
    name: String,
    arguments: Vec<String>,
    input: Vec<u8>,
    /// The output; or, from `error: ` on, a part of the message; or nothing, if either will do.
    expected: String,
}

fn cases(kind: &str) -> Vec<Case> {
    let (sandbox, script) =
        (Sandbox::with(&[]), repository("crates/driver/tests/programs/ledger.py"));
    let list = sandbox.run_with("python3", &[script.as_os_str(), kind.as_ref()]).success();
    let case = |(number, line): (usize, &str)| {
        let mut words = line.split('\t').map(str::to_owned);
        Case {
            name: words.next().unwrap(),
            arguments: words.collect(),
            input: fs::read(sandbox.path(format!("{number}.in"))).unwrap(),
            expected: sandbox.text(&format!("{number}.out")),
        }
    };
    let all = Vec::from_iter(list.lines().enumerate().map(case));
    assert!(all.len() >= 10, "{list}");
    all
}

/// Runs each case natively, and one in `stride` on wasm32 too.
fn holds(kind: &str, stride: usize) {
    for (number, Case { name, arguments, input, expected }) in cases(kind).iter().enumerate() {
        let arguments = Vec::from_iter(arguments.iter().map(String::as_str));
        for target in TARGETS.into_iter().filter(|&it| it == Target::Native || number % stride == 0)
        {
            let run = LEDGER.run(target, &arguments, input);
            let (status, said) = (run.status, run.stderr);
            let output = String::from_utf8(run.stdout).unwrap();
            let place = format!("{name} on {target:?}: {status:?}, {said}");
            if expected.starts_with("error: ") || expected.is_empty() && status != Some(0) {
                assert!(status == Some(1) && output.is_empty(), "{place}");
                assert!(said.starts_with("error: line ") && said.starts_with(expected), "{place}");
                assert_eq!(said.lines().count(), 1, "{place}");
            } else {
                assert!(status == Some(0) && said.is_empty(), "{place}");
                assert!(
                    expected.is_empty() || output == *expected,
                    "{place}\n{output}\n{expected}"
                );
            }
        }
    }
}

#[test]
fn proofs_are_cheap() {
    assert_eq!(assert_proofs_are_cheap("examples/ledger"), 0);
}

#[test]
fn the_reports_agree_with_python() {
    holds("reports", 3);
}

#[test]
fn the_file_can_be_saved_in_any_way() {
    holds("spellings", 4);
}

#[test]
fn a_refusal_names_the_line_and_the_cause() {
    holds("refusals", 8);
}

#[test]
fn a_file_that_is_cut_short_gives_its_whole_rows_or_is_refused() {
    holds("truncations", 150);
}

#[test]
fn a_damaged_file_never_traps() {
    holds("mutations", 150);
}

#[test]
fn a_wrong_request_is_a_usage_error() {
    let sample = include_bytes!("../../../../examples/ledger/sample.csv");
    let requests = [
        ("balance", "the commands are"),
        ("allocate 0 0", "every weight is 0"),
        ("allocate 1 2,5", "\"2,5\" is not a number"),
        ("loan Travel 101 12", "the rate is over 100%"),
        ("loan Travel 5 0", "the months must be"),
        ("loan Checking 5 12", "no account \"Checking\" is in debt"),
        ("balances --day-first --month-first", "contradict"),
    ];
    for (words, cause) in requests {
        let run = LEDGER.run(Target::Native, &Vec::from_iter(words.split(' ')), sample);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{words}: {}", run.stderr);
    }
}
