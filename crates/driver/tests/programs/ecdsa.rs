//! `examples/ecdsa` against OpenSSL.

mod cases;

use std::process::Command;

use crate::package::{Program, TARGETS, Target, assert_proofs_are_cheap, feed};
use crate::sandbox::{Sandbox, assert_has, repository};
use cases::{CURVES, Curve, Random};

static ECDSA: Program = Program::at("examples/ecdsa");

fn verdicts(target: Target, curve: &str, input: &str) -> String {
    String::from_utf8(ECDSA.run(target, &[curve], input.as_bytes()).success()).unwrap()
}

/// With no line end.
fn valid_line() -> String {
    Curve::new(&CURVES[0]).signed(&[0xAB; 32], &mut Random(1)).line()
}

#[test]
fn it_needs_no_unproven_assert() {
    assert_eq!(assert_proofs_are_cheap("examples/ecdsa"), 0);
}

#[test]
fn its_own_tests_pass() {
    let outcome = Sandbox::with(&[]).run_with("ambit test -O0", &[repository("examples/ecdsa")]);
    assert_has(&outcome.success(), "4 passed, 0 failed");
}

#[test]
fn it_agrees_with_openssl() {
    let folder = tempfile::tempdir().unwrap();
    let (source, peer) =
        (repository("benches/programs/ecdsa/openssl.c"), folder.path().join("peer"));
    Sandbox::with(&[]).run_with("cc -o", &[&peer, &source, &"-lcrypto".into()]).prints("");
    for parameters in &CURVES {
        let (name, cases) = (parameters.name, Curve::new(parameters).cases());
        let input: String = cases.iter().map(|case| case.signature.line() + "\n").collect();
        let theirs = feed(Command::new(&peer).arg(name), input.as_bytes()).success();
        let own = TARGETS.map(|target| verdicts(target, name, &input));
        let judges = ["OpenSSL", "native", "wasm32"];
        for (judge, output) in
            judges.iter().zip([str::from_utf8(&theirs).unwrap(), &own[0], &own[1]])
        {
            assert_eq!(output.lines().count(), cases.len());
            for (verdict, case) in output.lines().zip(&cases) {
                let expected = if case.is_valid { "valid" } else { "invalid" };
                let line = case.signature.line();
                assert_eq!(verdict, expected, "{judge} on {name}, {}: {line}", case.kind);
            }
        }
    }
}

#[test]
fn it_takes_lines_as_people_write_them() {
    let line = valid_line();
    let spellings = [
        format!("\u{FEFF}{line}\r\n"),
        format!("{}\n", line.to_uppercase()),
        format!(" \t{}\t \r\n\r\n \n", line.replace(' ', " \t  ")),
        format!("{}\n", line.replace(' ', " 000")),
        line,
    ];
    for target in TARGETS {
        assert_eq!(verdicts(target, "P-256", &spellings.concat()), "valid\n".repeat(5));
        assert_eq!(verdicts(target, "P-256", ""), "");
    }
}

#[test]
fn a_malformed_line_is_named_with_its_cause() {
    let malformed: [(&[u8], &str); 8] = [
        (b"00 1 1 1", "expected 5 fields (digest, x, y, r and s), but found 4"),
        (b"00 1 1 1 1 1", "expected 5 fields (digest, x, y, r and s), but found 6"),
        (b"000 1 1 1 1", "the digest has an odd number of hex digits"),
        (b"0g 1 1 1 1", "the digest has a character that is not a hex digit"),
        (b"00 0x1 1 1 1", "x has a character that is not a hex digit"),
        (b"00 1 -1 1 1", "y has a character that is not a hex digit"),
        (b"00 1 1 1_0 1", "r has a character that is not a hex digit"),
        (b"00 1 1 1 \xFF\0", "s has a character that is not a hex digit"),
    ];
    let before = valid_line() + "\n\n";
    for target in TARGETS {
        for (line, cause) in malformed {
            let run = ECDSA.run(target, &["P-256"], &[before.as_bytes(), line].concat());
            run.refuses(&format!("ecdsa: line 3: {cause}\n"));
            assert_eq!(run.stdout, b"valid\n");
        }
        let run = ECDSA.run(target, &["P-521"], b"");
        assert_eq!(run.status, Some(2));
        assert_eq!(run.stderr, "ecdsa: `P-521` is not P-256, P-384 or secp256k1\n");
    }
}

/// The five fields without case and leading zeros, or `None` for a malformed line.
fn fields(line: &[u8]) -> Option<Vec<String>> {
    let line = String::from_utf8_lossy(line).to_lowercase();
    let words = Vec::from_iter(line.trim().split([' ', '\t']).filter(|word| !word.is_empty()));
    let is_hex = |word: &&str| word.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_good = words.len() == 5 && words.iter().all(is_hex) && words[0].len() % 2 == 0;
    is_good.then(|| words.iter().map(|word| word.trim_start_matches('0').into()).collect())
}

#[test]
fn a_damaged_line_is_invalid_or_refused() {
    let (line, mut random) = (valid_line().into_bytes(), Random(2));
    let mut damaged = Vec::from_iter((1..line.len()).map(|length| line[..length].to_vec()));
    for _ in 0..600 {
        let (mut copy, at) = (line.clone(), random.below(line.len()));
        match random.below(4) {
            0 => _ = copy.remove(at),
            1 => copy[at] = b"0123456789abcdefABCDEF \t"[random.below(24)],
            2 => copy[at] ^= 1 << random.below(8),
            _ => copy[at] = random.below(256) as u8,
        }
        damaged.push(copy);
    }
    damaged.retain(|copy| !copy.contains(&b'\n'));
    let (readable, malformed): (Vec<_>, Vec<_>) =
        damaged.into_iter().partition(|copy| fields(copy).is_some());
    assert!(readable.len() > 200 && malformed.len() > 200);

    let verdict =
        |copy: &Vec<u8>| if fields(copy) == fields(&line) { "valid\n" } else { "invalid\n" };
    let expected: String = readable.iter().map(verdict).collect();
    // Each malformed line takes a process, and one on wasm32 is slow to start.
    for (target, step) in [(Target::Native, 1), (Target::Wasm32, 50)] {
        let output = ECDSA.run(target, &["P-256"], &readable.join(&b'\n')).success();
        assert_eq!(String::from_utf8(output).unwrap(), expected);
        for copy in malformed.iter().step_by(step) {
            ECDSA.run(target, &["P-256"], copy).refuses("ecdsa: line 1: ");
        }
    }
}
