//! `ambit run`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::sandbox::{HELLO, Sandbox, assert_has, finish};

const WAYS: [&str; 3] = ["ambit run", "ambit run --target wasm32", "ambit run --interpret"];

#[test]
fn all_after_the_file_goes_to_the_program() {
    let source = "fn main(a: Int, b: Text, c: Text) { print(\"{a} {b} {c}\") }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    for way in WAYS {
        sandbox.run(&format!("{way} a.amb -5 --timings -O0")).prints("-5 --timings -O0\n");
        sandbox.run(&format!("{way} a.amb 1 -- -h")).prints("1 -- -h\n");
        assert_has(&sandbox.run(&format!("{way} a.amb --help")).success(), "usage: a a b c");
        sandbox.run(&format!("{way} a.amb x y z")).fails(2, "invalid argument a");
    }
}

#[test]
fn the_programs_status_is_passed_on() {
    let source = "fn main(n: u9) -> u8 {\n    print(\"before\")\n    n\n}";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    for way in WAYS {
        assert_eq!(sandbox.run(&format!("{way} a.amb 200")).with_status(200).stderr, "");
        let trapped = sandbox.run(&format!("{way} a.amb 300")).with_status(70);
        assert_eq!(trapped.stdout, "before\n");
        assert_eq!(trapped.stderr, "a.amb:3:5: overflow: 300 does not fit u8 (0...255)\n");
    }
}

#[test]
fn a_program_reads_its_input_and_files_in_the_current_folder() {
    let source = "fn main() -> result(u8) {
        write_bytes(read_file(read_line()?)?)
        write_file(\"sub/copy\", read_stdin())?
        0
    }";
    let sandbox = Sandbox::with(&[("sub/a.amb", source), ("data", "text\n")]);
    for way in WAYS {
        sandbox.feed(&format!("{way} sub/a.amb"), format!("data\n{way}")).prints("text\n");
        assert_eq!(sandbox.text("sub/copy"), way);
    }
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    let sandbox = Sandbox::with(&[("a.amb", "fn main() { for i in 1... { print(i) } }")]);
    for way in WAYS {
        let mut command = sandbox.command(&format!("{way} a.amb"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert_eq!(first, "1");
        assert_eq!(child.wait_with_output().unwrap().stderr, b"", "{way}");
    }
}

#[test]
fn odd_paths_work_and_reach_no_shell() {
    let names = [
        "with space.amb",
        "it's \"$(touch pwned)\";.amb",
        "-dash.amb",
        "größe {}.amb",
        "no_ending",
    ];
    let sandbox = Sandbox::with(&names.map(|name| (name, "fn main() { assert keep(1) == 2 }")));
    for (name, way) in names.iter().flat_map(|name| WAYS.map(|way| (name, way))) {
        sandbox.run_with(way, &["--", name]).fails(70, &format!("{name}:1:13: assertion failed"));
    }
    assert_eq!(sandbox.list("").len(), names.len());
}

#[test]
fn a_file_without_main_says_what_to_do_instead() {
    let sandbox = Sandbox::with(&[("empty.amb", ""), ("lib.amb", "export fn one() -> u8 { 1 }")]);
    sandbox.run("ambit run empty.amb").fails(1, "empty.amb has no `fn main`");
    sandbox.run("ambit run lib.amb").fails(1, "ambit build --lib");
}

#[test]
fn a_missing_tool_is_named_with_its_package() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO)]);
    let without_tools = |line| finish(sandbox.command(line).env("PATH", sandbox.path("")));
    without_tools("ambit run a.amb").fails(1, "apt install gcc");
    without_tools("ambit run --target wasm32 a.amb").fails(1, "apt install nodejs");
    without_tools("ambit build --target wasm32 a.amb").fails(1, "apt install lld-22");
    without_tools("ambit run --interpret a.amb").prints("hello\n");
}

#[test]
fn another_architecture_runs_under_its_emulator() {
    Sandbox::with(&[("a.amb", HELLO)])
        .run("ambit run --target aarch64-unknown-linux-gnu a.amb")
        .prints("hello\n");
}

#[test]
fn an_extern_function_comes_from_what_link_names() {
    let source = "extern fn twice(x: i32) -> integer(0...100)\nfn main(x: i32) { print(twice(x)) }";
    let sandbox =
        Sandbox::with(&[("a.amb", source), ("twice.c", "char twice(int x) { return 2 * x; }")]);
    sandbox.run("cc -c twice.c").success();
    sandbox.run("ambit run --link twice.o a.amb 21").prints("42\n");
    sandbox.run("ambit run --link twice.o a.amb 51").fails(70, "102");
    sandbox.run("ambit run a.amb 21").fails(1, "--link");
    sandbox.run("ambit run --target wasm32 a.amb 21").fails(1, "extern fn twice");
    sandbox.run("ambit run --interpret a.amb 21").fails(1, "cannot call `extern fn twice`");
}

#[test]
fn the_step_budget_of_constants_can_be_set() {
    let source = "fn sum() -> Int { var s = 0; for i in 1...1000 { s += i }; s }
        const SUM = sum()
        fn main() { print(SUM) }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    sandbox.run("ambit run --interpret --const-steps 100 a.amb").fails(1, "--const-steps");
    sandbox.run("ambit run --interpret --const-steps 1000000 a.amb").prints("500500\n");
}

#[test]
fn a_path_names_the_same_file_on_every_target() {
    let source = "fn main(from: Text, to: Text = \"/dev/stdout\") -> result(u8) {
        write_file(to, read_file(from)?)?
        0
    }";
    let sandbox = Sandbox::with(&[("a.amb", source), ("f", "outer"), ("real/f", "inner")]);
    sandbox
        .run_with("sh -c", &["mkdir real/sub; ln -s real/sub link; ln -s link/../f far"])
        .prints("");
    for way in ["run", "run --target wasm32"] {
        let shell = |script: &str| {
            let copy = format!("copy() {{ \"$AMBIT\" {way} a.amb \"$@\"; }}");
            sandbox.run_with("bash -c", &[format!("{copy}; {script}")])
        };
        shell("printf piped | copy /dev/stdin").prints("piped");
        shell("copy <(printf substituted)").prints("substituted");
        shell("copy link/../f; copy far; copy \"$PWD/link/../../f\"").prints("innerinnerouter");
        shell("copy f link/../new; cat real/new; rm real/new").prints("outer");
        for missing in ["absent/../f", "f/../f", "f/", "real"] {
            shell(&format!("copy {missing}")).fails(1, "io_error");
        }
    }
}
