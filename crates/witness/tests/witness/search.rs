//! What the search finds, and what it must not show.

use crate::{Program, witness};

/// Safe, as no square is 2 modulo 4, and beyond the prover.
const SAFE: &str = "(x: u16, y: u16) -> Int { 1 / ((x ^ y) * (y ^ x) - 4 * y - 2) }";

#[test]
fn each_refusal_traps_at_its_own_check() {
    let source = "proven fn f(xs: [u8], d: u8) -> u8 { xs[2] / d + 1 }";
    let mut calls = Program(source, &[]).witnesses();
    calls.sort();
    let expected = ["f([0, 0, 0], 0)", "f([0, 0, 255], 1)", "f([], 0)"];
    assert_eq!(calls, expected.map(|call| Some(call.to_owned())));
}

#[test]
fn a_check_in_a_helper_is_reached_through_the_call() {
    let source = "fn le16(d: [u8], at: usize) -> u16 { d[at] | d[at + 1] << 8 }
proven fn header(d: [u8]) -> u16 { if d.len < 3 { 0 } else { le16(d, 2) } }";
    assert_eq!(witness(source), "header([0, 0, 0])");
}

#[test]
fn magic_numbers_and_equations_are_solved() {
    let magic = "proven fn f(d: [u8]) {
        if d.len < 6 { return }
        assert (d[2] << 24 | d[3] << 16 | d[4] << 8 | d[5]) != 0x89504E47
    }";
    assert_eq!(witness(magic), "f([0, 0, 137, 80, 78, 71])");
    assert_eq!(witness("proven fn f(x: u64) { assert 3 * x + 11 != 370370378 }"), "f(123456789)");
}

#[test]
fn safe_code_has_no_witness_and_says_so() {
    let refusals = Program(&format!("proven fn f{SAFE}"), &[]).refusals();
    assert_eq!(refusals[0].witness, None);
    assert!(refusals[0].notes[0].starts_with("no call that traps was found"));
}

#[test]
fn output_is_dropped_and_nothing_is_read_or_asked_of_the_host() {
    assert_eq!(witness("proven fn f(x: u9) -> u8 { print(x); x }"), "f(256)");
    for source in [
        "proven fn f(x: u9) -> u8 { _ = read_line(); x }",
        "proven fn f(x: u9) -> u8 { _ = write_file(\"witness\", [1]); x }",
        "extern fn tick()\nproven fn f(x: u9) -> u8 { tick(); x }",
    ] {
        assert_eq!(Program(source, &[]).witnesses(), [None], "{source}");
    }
}

#[test]
fn endless_work_and_limits_of_size_are_no_witness() {
    let source = "fn spin(x: u8) -> u8 { if x == 1 { spin(x) } else { x } }
proven fn f(x: u9, n: u32) -> u8 { while x == 0 {}; _ = spin(x & 1); _ = 3 ** n; x }";
    assert_eq!(witness(source), "f(256, 0)");
}

#[test]
fn many_refusals_share_a_budget_and_easy_ones_still_get_a_witness() {
    let mut source = String::from_iter((0..6).map(|number| format!("proven fn f{number}{SAFE}\n")));
    source += "proven fn last(x: u9) -> u8 { x }";
    let refusals = Program(&source, &[]).refusals();
    assert!(refusals[5].notes[0].contains("earlier refusals"), "{:?}", refusals[5].notes);
    assert_eq!(refusals[6].witness.as_deref(), Some("last(256)"));
}

#[test]
fn the_same_program_gives_the_same_witness() {
    let source = "proven fn f(a: u32, b: u32, xs: [u8]) { assert a * b != 391 * xs.len + 6 }";
    assert_eq!(witness(source), witness(&format!("struct Unused {{}}\n{source}")));
}
