//! `ambit test`, `bench`, `fmt` and `completions`.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const TESTS: &str = "test \"adds\" { print(\"noise\"); assert 1 + 1 == 2 }
test \"compares\" { print(\"clue\"); assert keep(6) * 7 == 41 }
test \"divides\" { print(1 / keep(Int(0))) }
test \"adds more\" { assert 2 + 2 == 4 }
";

#[test]
fn a_trap_fails_only_its_test() {
    let sandbox = Sandbox::with(&[("a.amb", TESTS)]);
    for target in ["native", "wasm32"] {
        let report =
            sandbox.run(&format!("ambit test a.amb --target {target}")).with_status(1).stdout;
        for part in
            ["test adds ... ok", "test compares ... FAILED", "clue", "42", "41", "division by zero"]
        {
            assert_has(&report, part);
        }
        assert_lacks(&report, "noise");
        assert_eq!(report.lines().last(), Some("2 passed, 2 failed"));
    }
}

#[test]
fn tests_are_filtered_and_counted_across_files() {
    let sandbox =
        Sandbox::with(&[("a.amb", TESTS), ("b.amb", "test \"adds too\" {}"), ("broken.amb", "fn")]);
    let last_line = |line, status| {
        sandbox.run(line).with_status(status).stdout.lines().last().map(str::to_owned)
    };
    assert_eq!(last_line("ambit test a.amb b.amb --filter adds", 0).unwrap(), "3 passed, 0 failed");
    assert_eq!(last_line("ambit test a.amb --filter absent", 0).unwrap(), "0 passed, 0 failed");
    assert_eq!(last_line("ambit test broken.amb b.amb", 1).unwrap(), "1 passed, 0 failed");
}

#[test]
fn bench_gives_a_median_and_a_spread_or_the_trap() {
    let source = "bench \"power\" { keep(keep(Int(3)) ** 1000) }\nbench \"broken\" { keep(1 / keep(Int(0))) }";
    let report = Sandbox::with(&[("a.amb", source)]).run("ambit bench a.amb").with_status(1).stdout;
    let (timed, failed) = report.split_once('\n').unwrap();
    assert!(
        timed.starts_with("bench power") && timed.contains("median") && timed.contains("spread"),
        "{timed}"
    );
    assert_has(failed, "division by zero");
}

const UNTIDY: &str = "fn main( ){\nprint(1+2)   // sum\n}";
const TIDY: &str = "fn main() {\n    print(1 + 2) // sum\n}\n";

#[test]
fn fmt_rewrites_a_file_and_check_only_reports_it() {
    let sandbox = Sandbox::with(&[("a.amb", UNTIDY)]);
    sandbox.run("ambit fmt --check a.amb").fails(1, "a.amb is not formatted");
    assert_eq!(sandbox.text("a.amb"), UNTIDY);
    sandbox.run("ambit fmt a.amb").prints("");
    assert_eq!(sandbox.text("a.amb"), TIDY);
    sandbox.run("ambit fmt --check a.amb").prints("");
    sandbox.feed("ambit fmt -", UNTIDY).prints(TIDY);
}

#[test]
fn fmt_keeps_links_permissions_and_broken_files() {
    let sandbox = Sandbox::with(&[("a.amb", UNTIDY), ("broken.amb", "fn main( {")]);
    fs::set_permissions(sandbox.path("a.amb"), Permissions::from_mode(0o750)).unwrap();
    symlink("a.amb", sandbox.path("link.amb")).unwrap();
    sandbox.run("ambit fmt broken.amb link.amb").fails(1, "broken.amb:1:");
    assert_eq!([sandbox.text("broken.amb"), sandbox.text("a.amb")], ["fn main( {", TIDY]);
    assert!(sandbox.path("link.amb").is_symlink());
    assert_eq!(fs::metadata(sandbox.path("a.amb")).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn a_write_that_stops_halfway_leaves_the_old_file() {
    let long = format!("{UNTIDY}\n// {}", "x".repeat(5000));
    let sandbox = Sandbox::with(&[("a.amb", &long)]);
    sandbox
        .run_with("sh -c", &["ulimit -f 1; \"$AMBIT\" fmt a.amb"])
        .fails(1, "cannot write a.amb: File too large");
    assert_eq!((sandbox.text("a.amb"), sandbox.list("").len()), (long, 1));
}

#[test]
fn bash_completes_commands_and_options() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("ambit.bash", sandbox.run("ambit completions bash").success());
    let complete = "source ambit.bash; COMP_WORDS=(ambit check --de); COMP_CWORD=2; _ambit ambit --de check; echo $COMPREPLY";
    sandbox.run_with("bash -c", &[complete]).prints("--deny-checks\n");
    for shell in ["zsh", "fish"] {
        assert_has(&sandbox.run(&format!("ambit completions {shell}")).success(), "deny-checks");
    }
}
