//! Witnesses of functions and structs that have a `where`, and `unproven assert`.

use crate::{Program, witness};

#[test]
fn a_witness_meets_the_functions_own_condition() {
    let source =
        "proven fn f(xs: [u8], at: usize) -> u8 where at + 2 <= xs.len and at >= 3 { xs[at + 2] }";
    assert_eq!(witness(source), "f([0; 5], 3)");
    let inner_trap = "proven fn f(xs: [u8]) -> u8 where xs[1] == 7 { xs[2] }";
    assert!(Program(inner_trap, &[]).witnesses().contains(&Some("f([0, 7])".into())));
}

#[test]
fn every_struct_in_a_witness_meets_its_condition() {
    let ring = "struct Ring { items: List(u8), head: usize } where head < items.len\n";
    let next = format!("{ring}proven fn f(r: Ring) -> u8 {{ r.items[r.head + 1] }}");
    assert_eq!(witness(&next), "f(Ring(items=[0], head=0))");
    let nested = format!(
        "{ring}struct Pair {{ rings: [Ring; 2], total: u8 }} where total == rings[0].items.len + 40
        proven fn f(t: Table(u8, Pair)) {{ for _, pair in t {{ assert pair.rings[1].head != 2 }} }}"
    );
    let refusal = Program(&nested, &[]).refusals().remove(0);
    assert_eq!(refusal.notes, ["that call gives `assertion failed: 2 != 2 is false`"]);
}

#[test]
fn a_condition_that_a_call_or_a_store_breaks_has_a_witness() {
    let call =
        "fn half(x: u8) -> u8 where x mod 2 == 0 { x / 2 }\nproven fn f(x: u8) -> u8 { half(x) }";
    assert_eq!(witness(call), "f(1)");
    let store = "struct Span { lo: u8, hi: u8 } where lo <= hi
        proven fn f(s: inout Span) { if s.lo < 200 { s.lo += 1 } }";
    assert_eq!(witness(store), "{ var s = Span(lo=0, hi=0); f(&s) }");
}

#[test]
fn a_trap_at_an_unproven_assert_is_no_witness() {
    let source = "proven fn f(x: u16) -> u8 { unproven assert x > 300, \"a test\"; x - 100 }";
    assert_eq!(witness(source), "f(356)");
}

#[test]
fn an_unproven_assert_is_not_offered_for_what_was_seen_to_fail() {
    let help = |source| Program(source, &[]).refusals().remove(0).help.unwrap();
    assert!(!help("proven fn f(x: u9) -> u8 { x }").contains("unproven"));
    assert!(
        help("proven fn f(x: u9) -> u8 { _ = read_line(); x }")
            .contains("unproven assert x <= 255")
    );
}
