//! `ambit check`, and how errors are shown.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::sandbox::{HELLO, Sandbox, assert_has, assert_lacks, finish};

const TWO_MISTAKES: &str =
    "fn main() {\n    let größe = 1\n    print(größe + grüße)\n    let b: u8 = 300\n}\n";

#[test]
fn each_mistake_gets_a_report_with_its_place_and_source() {
    let outcome = Sandbox::with(&[("a.amb", TWO_MISTAKES)]).run("ambit check a.amb").with_status(1);
    assert_eq!(outcome.stdout, "");
    assert_eq!(outcome.stderr.matches("error[E0").count(), 2, "{}", outcome.stderr);
    for part in ["a.amb:3:19", "3 │     print(größe + grüße)", "a.amb:4:17", "help:"] {
        assert_has(&outcome.stderr, part);
    }
}

#[test]
fn the_short_and_json_formats_have_a_line_for_each() {
    let sandbox = Sandbox::with(&[("a.amb", TWO_MISTAKES)]);
    let short = sandbox.run("ambit check a.amb --message-format short").with_status(1).stderr;
    let starts = Vec::from_iter(short.lines().map(|line| line.split("[E0").next().unwrap()));
    assert_eq!(starts, ["a.amb:3:19: error", "a.amb:4:17: error"]);

    let lines =
        sandbox.run("ambit check a.amb absent.amb --message-format json").with_status(1).stderr;
    let objects: Vec<Value> =
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let fields = |index: usize, names: &[&str]| {
        Value::from_iter(names.iter().map(|name| objects[index][name].clone()))
    };
    assert_eq!(objects.len(), 3);
    assert_eq!(fields(0, &["severity", "code"]), json!(["error", "E0400"]));
    assert_eq!(
        fields(1, &["file", "line", "column", "end_line", "end_column"]),
        json!(["a.amb", 3, 19, 3, 24])
    );
}

#[test]
fn colour_needs_a_terminal_or_a_request() {
    let sandbox = Sandbox::with(&[("a.amb", TWO_MISTAKES)]);
    assert_lacks(&sandbox.run("ambit check a.amb").stderr, "\x1b");
    assert_has(&sandbox.run("ambit check a.amb --color always").stderr, "\x1b[");
    let on_terminal = |no_color| {
        let mut command = sandbox.command("script --quiet /dev/null --command");
        finish(command.arg("\"$AMBIT\" check a.amb").env("TERM", "xterm").env("NO_COLOR", no_color))
            .stdout
    };
    assert_has(&on_terminal(""), "\x1b[");
    assert_lacks(&on_terminal("1"), "\x1b");
}

#[test]
fn source_text_cannot_command_the_terminal() {
    let sandbox = Sandbox::with(&[("a.amb", "fn main() { absent(\"\x1b]0;title\x07\u{202E}\") }")]);
    let report = sandbox.run("ambit check a.amb --color always").with_status(1).stderr;
    assert!(!report.contains(['\x07', '\u{202E}']) && !report.contains("\x1b]"), "{report:?}");
}

#[test]
fn a_long_line_or_a_flood_of_errors_gives_a_short_report() {
    let long = format!("fn main() {{ print({}absent) }}", "1 + ".repeat(5000));
    let many = String::from_iter((0..150).map(|n| format!("fn f{n}() {{ absent() }}\n")));
    let sandbox = Sandbox::with(&[("long.amb", &long), ("many.amb", &many)]);
    let report = sandbox.run("ambit check long.amb").fails(1, "long.amb:1:20019").stderr;
    assert!(report.len() < 2000 && report.contains("1 + absent)"), "{report}");
    sandbox.run("ambit check many.amb").fails(1, "and 50 more");
}

#[test]
fn an_import_of_several_files_is_reported_once() {
    let sandbox = Sandbox::with(&[
        ("a.amb", "import part"),
        ("b.amb", "import part"),
        ("part.amb", "const N: u8 = 300"),
    ]);
    let report = sandbox
        .run("ambit check a.amb b.amb part.amb --message-format short")
        .with_status(1)
        .stderr;
    assert_eq!(report.lines().count(), 1, "{report}");
}

#[test]
fn deny_checks_and_the_target_decide_what_is_refused() {
    let sandbox = Sandbox::with(&[("a.amb", "fn size(n: u64) -> usize { n }")]);
    sandbox.run("ambit check a.amb --target wasm32").prints("");
    sandbox.run("ambit check a.amb --deny-checks").prints("");
    sandbox.run("ambit check a.amb --deny-checks --target wasm32").fails(1, "a.amb:1:28");
}

#[test]
fn wrong_usage_is_2_and_an_unreadable_file_1() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO), ("folder/file", "")]);
    for line in [
        "ambit",
        "ambit compile a.amb",
        "ambit check",
        "ambit build a.amb -O4",
        "ambit run --fast a.amb",
    ] {
        sandbox.run(line).with_status(2);
    }
    for command in ["run", "build", "check", "explain", "test", "bench", "fmt"] {
        sandbox.run(&format!("ambit {command} absent.amb")).fails(1, "cannot read absent.amb: ");
        let reason = match command {
            "run" | "build" | "explain" => "cannot read folder: Is a directory",
            _ => "there is no `.amb` file in folder",
        };
        sandbox.run(&format!("ambit {command} folder")).fails(1, reason);
    }
    sandbox.run("ambit check /dev/zero").fails(1, "64 MiB");
}

#[test]
fn watch_follows_saves_and_new_imports() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO)]);
    let mut child = sandbox
        .command("timeout 60")
        .arg(crate::sandbox::ambit())
        .args(["check", "--watch", "a.amb"])
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut summaries = lines.filter(|line| line.contains("watching"));
    let mut await_summary =
        |start: &str| assert!(summaries.any(|line| line.starts_with(start)), "{start}");
    await_summary("0 errors");
    sandbox.write("a.amb", "import part\nconst M = part.N");
    await_summary("1 error,");
    sandbox.write("part.amb", "pub const N = 1");
    await_summary("0 errors");
    sandbox.run(&format!("kill {}", child.id())).success();
    child.wait().unwrap();
}

#[test]
fn a_crash_is_called_a_compiler_bug() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO)]);
    let mut child =
        sandbox.command("ambit check --watch a.amb").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    lines.next().unwrap();
    sandbox.run(&format!("kill -ABRT {}", child.id())).success();
    assert_has(&String::from_iter(lines), "this is a compiler bug");
    assert_eq!(child.wait().unwrap().code(), Some(101));
}

#[test]
fn timings_name_each_phase() {
    let outcome =
        Sandbox::with(&[("a.amb", HELLO)]).run("ambit build a.amb --timings").with_status(0);
    for phase in ["parse", "types", "proofs", "optimise", "link", "total"] {
        assert!(
            outcome.stderr.lines().any(|line| line.starts_with(phase) && line.ends_with(" ms")),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_refusal_shows_a_witness_that_traps_when_compiled() {
    let source = "fn bump(counts: inout [u8], i: u8) { if i < counts.len { counts[i] += 1 } }";
    let sandbox = Sandbox::with(&[("a.amb", &format!("proven {source}"))]);
    let report = sandbox.run("ambit check --message-format json a.amb").with_status(1).stderr;
    let refusal: serde_json::Value = serde_json::from_str(&report).unwrap();
    let call = refusal["witness"].as_str().unwrap();
    sandbox.run("ambit check a.amb").fails(1, &format!("it traps for: {call}"));
    sandbox.write("b.amb", format!("{source}\nfn main() {{ _ = {call} }}"));
    sandbox.run("ambit run b.amb").fails(70, "256 does not fit u8");
}
