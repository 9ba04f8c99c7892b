//! The programs in examples/.

use crate::sandbox::{Sandbox, assert_has};

#[test]
fn each_prints_what_it_should() {
    let sandbox = Sandbox::copy_of("examples");
    let run = |line: &str| sandbox.run(&format!("ambit run {line}"));
    run("factorial.amb 25").prints("25! = 15511210043330985984000000\n");
    run("search.amb").prints("5\n");
    // 3 * 19.99, 85% of 249.00, and 1000 times 2.5 cents rounded up.
    run("invoice.amb").prints("total: 301.62\n");
    let exponents = [3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127, 521, 607, 1279];
    run("mersenne.amb").prints(&exponents.map(|p| format!("2 ** {p} - 1 is prime\n")).concat());
    let policies = run("policies.amb").success();
    for part in [
        "300, of type integer(0...510)",
        "wrapping:   44",
        "saturating: 255",
        "overflow_error",
        "nine: 2",
    ] {
        assert_has(&policies, part);
    }
    assert_has(&sandbox.run("ambit test search.amb").success(), "2 passed, 0 failed");
}

#[test]
fn the_decoders_are_filters() {
    let sandbox = Sandbox::copy_of("examples");
    sandbox.feed("ambit run base64.amb", "QW1i\r\naXQK\n").prints("Ambit\n");
    sandbox.feed("ambit run base64.amb", "QW1i*XQK").fails(1, "bad_character");
    sandbox.feed("ambit run lz4.amb", b"\x22ab\x02\x00\x50abab\n").prints("abababababab\n");
    assert_eq!(
        sandbox.feed("ambit run utf8.amb", b"ok\xC0\x80").with_status(1).stdout,
        "invalid UTF-8 at byte 2\n"
    );
}

#[test]
fn the_decoders_have_no_check_on_any_target() {
    let sandbox = Sandbox::copy_of("examples");
    for target in ["native", "wasm32"] {
        sandbox
            .run(&format!(
                "ambit check --deny-checks --target {target} base64.amb utf8.amb lz4.amb"
            ))
            .prints("");
    }
}

#[test]
fn all_are_formatted() {
    let sandbox = Sandbox::copy_of("examples");
    let sources = sandbox.run("find . -name *.amb").success();
    sandbox.run(&format!("ambit fmt --check {sources}")).prints("");
}
