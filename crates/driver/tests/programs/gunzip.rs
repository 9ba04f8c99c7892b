//! `examples/gunzip` against zlib. The files and zlib's verdicts come from `gunzip/cases.py`.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use crate::package::{Program, TARGETS, Target, assert_proofs_are_cheap, feed};
use crate::sandbox::{Sandbox, repository};

const PACKAGE: &str = "examples/gunzip";
const FOLDER: &str = "crates/driver/tests/programs/gunzip";
const BATCH_PACKAGE: &str = "crates/driver/tests/programs/gunzip/batch";

static GUNZIP: Program = Program::at(PACKAGE);
static BATCH: Program = Program::at(BATCH_PACKAGE);
/// Here a wrong proof is a trap, where the others might overrun the window unseen.
static AUDITED: Program = Program::with_options(BATCH_PACKAGE, "--keep-checks -O0");

fn python(sandbox: &Sandbox, script: &str, arguments: &str) -> String {
    let mut python = sandbox.command("python3 -B");
    python.arg(repository(FOLDER).join(script)).args(arguments.split_whitespace());
    String::from_utf8(feed(&mut python, &[]).success()).unwrap()
}

/// Gives the outcomes that were seen.
fn agrees_with_zlib(kind: &str, least_count: usize) -> BTreeSet<String> {
    let sandbox = Sandbox::with(&[]);
    python(&sandbox, "cases.py", &format!("{kind} files answers"));
    let (files, answers) = (sandbox.bytes("files"), sandbox.text("answers"));
    assert!(answers.lines().count() >= least_count);
    let mut outcomes = BTreeSet::new();
    for (program, target) in
        [(&BATCH, Target::Native), (&BATCH, Target::Wasm32), (&AUDITED, Target::Native)]
    {
        let lines = String::from_utf8(program.run(target, &[], &files).success()).unwrap();
        assert_eq!(lines.lines().count(), answers.lines().count());
        for (number, (line, answer)) in lines.lines().zip(answers.lines()).enumerate() {
            let (outcome, output) = line.split_once(' ').unwrap();
            let (allowed, expected) = answer.split_once(' ').unwrap_or((answer, output));
            let agrees = allowed.split('|').any(|own| own == outcome) && output == expected;
            assert!(agrees, "{kind} case {number} on {target:?}: {line}, not {answer}");
            outcomes.insert(outcome.to_owned());
        }
    }
    outcomes
}

#[test]
fn proofs_are_cheap() {
    assert_eq!(assert_proofs_are_cheap(PACKAGE), 0);
}

#[test]
fn every_level_and_strategy_is_decoded() {
    assert_eq!(agrees_with_zlib("levels", 250), BTreeSet::from(["()".to_owned()]));
}

#[test]
fn unusual_codes_headers_and_members_are_judged_as_by_zlib() {
    let outcomes = agrees_with_zlib("unusual", 5000);
    for outcome in
        ["()", "distance_too_far", "incomplete_code", "unassigned_code", "trailing_garbage"]
    {
        assert!(outcomes.contains(outcome), "{outcome}");
    }
}

#[test]
fn every_truncation_gives_the_output_so_far() {
    assert!(agrees_with_zlib("truncated", 3000).contains("truncated"));
}

#[test]
fn mutations_are_refused_for_the_cause_that_zlib_gives() {
    assert!(agrees_with_zlib("mutated", 15_000).len() >= 20);
}

#[test]
fn the_program_is_a_filter_that_names_the_fault() {
    let text = std::fs::read(repository("docs/language.md")).unwrap().repeat(8);
    let file = feed(&mut Command::new("gzip"), &text).success();
    let mut damaged = file.clone();
    damaged[file.len() - 5] ^= 1;
    for target in TARGETS {
        assert!(GUNZIP.run(target, &[], &file.repeat(2)).success() == text.repeat(2));
        GUNZIP.run(target, &[], &text).refuses("not_gzip");
        for (input, cause) in [
            (&file[..file.len() - 1], "truncated"),
            (&damaged, "wrong_crc"),
            (&[&file[..], b"\n"].concat(), "trailing_garbage"),
        ] {
            let run = GUNZIP.run(target, &[], input);
            run.refuses(cause);
            assert!(run.stdout == text, "what precedes {cause} is written");
        }
    }
}

/// A native run also passes the 4 GiB at which the trailer's length wraps.
#[test]
fn memory_is_constant() {
    const LIMIT: usize = 4 << 20;
    /// A wasm32 program has its stack in its memory.
    const STACK: usize = 32 << 20;
    let sandbox = Sandbox::with(&[]);
    for (target, mebibytes) in [(Target::Native, 4097), (Target::Wasm32, 64)] {
        python(&sandbox, "large.py", &format!("{mebibytes} large.gz"));
        let mut limited = match target {
            Target::Native => sandbox.command(&format!("prlimit --data={LIMIT}")),
            Target::Wasm32 => {
                sandbox.command(&format!("node --wasm-max-mem-pages={}", (STACK + LIMIT) >> 16))
            }
        };
        match target {
            Target::Native => limited.arg(GUNZIP.file(target)),
            Target::Wasm32 => limited.args(GUNZIP.command(target).get_args()),
        };
        let file = sandbox.bytes("large.gz");
        assert!(file.len() > 4 * LIMIT);
        feed(limited.stdout(Stdio::null()), &file).success();
    }
}

#[test]
fn the_library_streams_from_python() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run_with("ambit build --lib --for python -o wheels", &[repository(PACKAGE)]).success();
    let [wheel] = &sandbox.list("wheels")[..] else { panic!("there is not one wheel") };
    sandbox.run(&format!("python3 -m zipfile --extract wheels/{wheel} site")).prints("");
    assert_eq!(python(&sandbox, "from_python.py", "site"), "ok\n");
}
