//! `ambit eval`.

use crate::sandbox::{Sandbox, assert_has};

#[test]
fn an_expression_gives_its_value_and_type() {
    let sandbox = Sandbox::with(&[]);
    let eval = |text| sandbox.run_with("ambit eval", &[text]);
    eval("u8(255) + u8(1)").prints("256 : integer(0...510)\n");
    eval("-1 / 5").prints("-1 : integer(-1...-1)\n");
    eval(" ").fails(2, "empty");
    eval("1 +").fails(1, "error[E0");
    eval("Int8(127) + 1").fails(70, "overflow");
    sandbox
        .run("ambit eval --target wasm32 usize.max")
        .prints("4294967295 : integer(4294967295...4294967295)\n");
}

#[test]
fn the_loop_keeps_bindings_and_outlives_mistakes() {
    let entries = "let a: u8 = 200\nvar total = 0\nfn twice(x: Int) -> Int {\n    2 * x\n}\n\
        absent\nu8(a + a)\ntotal += twice(a)\n\ntotal\n";
    let outcome = Sandbox::with(&[]).feed("ambit eval", entries).with_status(0);
    assert_eq!(outcome.stdout, "400 : Int\n");
    assert_has(&outcome.stderr, "absent");
    assert_has(&outcome.stderr, "overflow: 400");
}

#[test]
fn a_terminal_gets_the_history_of_earlier_loops() {
    const UP: &str = "\x1b[A";
    let sandbox = Sandbox::with(&[("terminal.py", include_str!("fixtures/terminal.py"))]);
    for keys in ["Int(6) * 7", UP] {
        assert_has(&sandbox.run_with("python3 terminal.py", &[keys]).success(), "42 : Int");
    }
}
