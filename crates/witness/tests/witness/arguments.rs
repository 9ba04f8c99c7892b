//! Every kind of argument is made, shrunk and written so that it compiles.

use crate::{Program, witness};

#[test]
fn numbers_shrink_to_the_edge() {
    assert_eq!(witness("proven fn f(x: u16) -> u8 { x }"), "f(256)");
    assert_eq!(witness("proven fn f(x: Int) -> i8 { x.min(0) }"), "f(-129)");
    assert_eq!(witness("proven fn f(x: u64) -> u64 { x + 1 }"), "f(2**64 - 1)");
    assert_eq!(witness("proven fn f(x: i256) -> i256 { -x }"), "f(-2**255)");
    assert_eq!(
        witness("proven fn f(x: wrapping integer(3...9)) -> Int { 1 / (Int(x) - 7) }"),
        "f(7)"
    );
}

#[test]
fn truth_values_characters_and_floats() {
    assert_eq!(
        witness("proven fn f(a: Bool, c: Char) { assert not a or c != 'x' }"),
        "f(true, 'x')"
    );
    assert_eq!(witness("proven fn f(c: Codepoint) -> u8 { u32(c) }"), "f(Codepoint(256))");
    let guarded = "proven fn f(x: f32) -> u8 { if x < 0.0 or x > 255.0 { 0 } else { x as u8 } }";
    assert_eq!(witness(guarded), "f(0.0 / 0.0)");
}

#[test]
fn a_long_list_is_a_repeat_with_exceptions() {
    let sum = "proven fn f(xs: [u16]) -> u32 { var s: u32 = 0; for x in xs { s += x }; s }";
    assert!(witness(sum).contains("; 6553"));
    let one = "proven fn f(xs: [u8]) { if xs.len == 300 and xs[0] == 0 { assert xs[299] != 7 } }";
    assert_eq!(witness(one), "{ var xs: List(u8) = [0; 300]; xs[299] = 7; f(xs) }");
    let fixed = "proven fn f(xs: [u8; 70000], i: u17) -> u8 { xs[i] }";
    assert_eq!(witness(fixed), "f([0; 70000], 70000)");
}

#[test]
fn an_inout_argument_gets_a_variable_that_hides_nothing() {
    assert_eq!(witness("proven fn f(n: inout u8) { n += 1 }"), "{ var n: u8 = 255; f(&n) }");
    assert_eq!(
        witness("proven fn f(f: inout [u8]) { f[0] = 1 }"),
        "{ var f_2: List(u8) = []; f(&f_2) }"
    );
    let aliased = "type Month = integer(1...12)\nproven fn f(m: inout Month) { m += 1 }";
    assert_eq!(witness(aliased), "{ var m: Month = 12; f(&m) }");
}

#[test]
fn structs_trees_tables_texts_and_results() {
    let ring = "struct R { xs: List(u8), at: u8 }\nproven fn f(r: inout R) { if r.xs.len > 0 { r.xs[r.at] = 0 } }";
    assert_eq!(witness(ring), "{ var r = R(xs=[0], at=1); f(&r) }");
    let tree = "struct T { kids: List(T) }\nproven fn f(t: T) { for k in t.kids { assert k.kids.len == 0 } }";
    assert_eq!(witness(tree), "f(T(kids=[T(kids=[T(kids=[])])]))");
    let table = "proven fn f(t: Table(Text, u8)) -> u8 { (t.get(\"{{a\\\"\") ?? 0) + 1 }";
    assert_eq!(witness(table), "{ var t = Table(Text, u8)(); t[\"{{a\\\"\"] = 255; f(t) }");
    assert!(witness("proven fn f(t: Text) -> u8 { t.len }").contains("for _ in 0..<"));
    assert_eq!(witness("proven fn f(r: result(u8)) -> u8 { r.unwrap() }"), "f(overflow_error)");
    assert_eq!(witness("proven fn f(r: result()) { assert not r.is_ok() }"), "f({})");
    assert_eq!(witness("error e\nproven fn f(r: result(u8)) { assert not (r == e) }"), "f(e)");
}

#[test]
fn a_struct_without_a_name_in_the_file_is_spelt_by_its_place() {
    let deep = ("deep.amb", "pub struct Far { x: u8 }");
    let shapes = (
        "shapes.amb",
        "import deep\nstruct Near { x: u8 }\nstruct Own { x: u8 }\npub type Alias = Own\n\
         pub struct All { near: Near, fars: Table(u8, List(deep.Far)), own: Own }",
    );
    let source = "import shapes\nproven fn f(all: inout shapes.All) {\n\
                  for _, fars in all.fars { for far in fars { all.own.x = far.x + 1 } }\n}";
    let call = Program(source, &[deep, shapes]).witnesses().remove(0).unwrap();
    assert!(call.contains("shapes.All(near=type_of(List(shapes.All)()[0].near)(x=0)"), "{call}");
    assert!(call.contains("own=shapes.Alias(x=0)"), "{call}");
}

#[test]
fn arguments_that_are_too_large_are_not_tried() {
    let refusals = Program("proven fn f(xs: [u8; 2**30], i: u32) -> u8 { xs[i] }", &[]).refusals();
    assert_eq!(refusals[0].witness, None);
    assert!(refusals[0].notes[0].contains("too large"));
}
