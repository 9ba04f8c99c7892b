//! Each transformation of the code generator, where it fires and where it must not. That the
//! results stay right is tested in `tests/codegen`.

use crate::ir_of;
use crate::sandbox::{assert_has, assert_lacks};

/// As the code generator writes it, before LLVM has changed anything.
fn written(source: &str) -> String {
    ir_of(source, "--lib -O0 --target x86_64-unknown-linux-gnu")
}

#[test]
fn a_sum_is_fused_with_its_check() {
    let ir = written("export fn sum(a: i64, b: i64) -> i64 { a + b }");
    let own = ir.split("\ndefine ").find(|function| function.contains(" @amb.sum")).unwrap();
    assert_has(own, "llvm.sadd.with.overflow.i64");
    assert_lacks(own, "i128");
}

#[test]
fn a_sum_that_is_needed_whole_is_not_fused() {
    let ir = written("export fn sum(a: i64, b: i64) -> i64 { keep(a + b) }");
    assert_has(&ir, "add nsw i128");
    assert_lacks(&ir, "with.overflow");
}

#[test]
fn a_large_product_is_accumulated_unless_it_has_another_use() {
    let ir = |value: &str| {
        written(&format!("export fn f(a: Int, b: Int, c: Int) -> Int {{ let p = a * b; {value} }}"))
    };
    assert_has(&ir("c + p"), "ambit_int_addmul");
    assert_has(&ir("c - p"), "ambit_int_submul");
    for value in ["p - c", "(c + p) ^ p"] {
        assert_lacks(&ir(value), "ambit_int_addmul");
        assert_lacks(&ir(value), "ambit_int_submul");
    }
}

#[test]
fn one_division_gives_both_parts_only_for_the_same_operands() {
    let divisions = |dividend: &str| {
        let ir = written(&format!(
            "export fn f(a: u2048, b: u2048, d: integer(1...2 ** 700)) -> u2048 {{
                (a / d) ^ ({dividend} mod d)
            }}"
        ));
        let own = ir.split("\ndefine ").find(|function| function.contains(" @amb.f")).unwrap();
        own.matches("call void @ambit_limbs_divide(").count()
    };
    assert_eq!([divisions("a"), divisions("b")], [1, 2]);
}

#[test]
fn a_loop_gets_an_unroll_hint_only_if_it_hands_values_on_in_a_cycle() {
    let has_hint = |step: &str| {
        let source = format!(
            "type Word = wrapping u32
            export fn mix(xs: [Word]) -> Word {{
                var a: Word = 1; var b: Word = 2; var c: Word = 3; var d: Word = 4
                for x in xs {{ {step} }}
                a ^ b ^ c ^ d
            }}"
        );
        written(&source).contains("llvm.loop.unroll.count")
    };
    assert!(has_hint("let t: Word = (a ^ b ^ c) + d + x; d = c; c = b; b = a; a = t"));
    assert!(!has_hint("d = c; c = b; b = a; a = x"));
    assert!(!has_hint("let t: Word = (a ^ b) + x; b = a; a = t"));
}

#[test]
fn only_the_loop_that_stands_by_for_a_faster_one_is_kept_from_unrolling() {
    let has_hint = |ty: &str| {
        let source = format!(
            "export fn total(xs: [i64]) -> i64 {{ var sum: {ty} = 0; for x in xs {{ sum += x }}; sum }}"
        );
        ir_of(&source, "--lib").contains("llvm.loop.disable_nonforced")
    };
    assert!(has_hint("i64"));
    assert!(!has_hint("wrapping i64"));
}

#[test]
fn narrow_lanes_are_shifted_one_by_one_only_on_wasm_and_by_varying_counts() {
    let shifts_vectors = |count: &str, machine: &str| {
        let source = format!(
            "export fn shift(xs: inout [u16], ys: [u16], n: integer(0...15)) {{
                for i in 0..<xs.len.min(ys.len) {{ xs[i] = (xs[i] >> ({count})) ^ ys[i] }}
            }}"
        );
        let ir = ir_of(&source, &format!("--lib --target {machine}"));
        assert_has(&ir, "store <8 x i16>");
        ir.lines().any(|line| line.contains("= lshr <") && line.contains(" x i16>"))
    };
    assert!(!shifts_vectors("ys[i] & 15", "wasm32"));
    assert!(shifts_vectors("n", "wasm32"));
    assert!(shifts_vectors("ys[i] & 15", "aarch64-unknown-linux-gnu"));
}

#[test]
fn only_a_divisor_that_the_loop_keeps_gets_a_reciprocal() {
    let has_reciprocal = |body: &str| {
        let head = "export fn f(xs: inout [u64], d: integer(1..<2 ** 64))";
        written(&format!("{head} {{ {body} }}")).contains("udiv i64 -1,")
    };
    assert!(has_reciprocal("for i in 0..<xs.len { xs[i] = xs[i] mod d }"));
    assert!(!has_reciprocal("for i in 0..<xs.len { xs[i] = d mod xs[i] }"));
    assert!(!has_reciprocal("var n = xs[0]; while n mod d == 0 { n /= d }; xs[0] = n"));
}

#[test]
fn a_tested_product_of_two_double_words_is_not_computed_whole() {
    let ir = written("export fn f(a: i128, b: i128) -> i128 { i128.to(a * b) ?? 1 }");
    assert_has(&ir, "llvm.smul.with.overflow.i128");
    assert_lacks(&ir, "i256");
}

#[test]
fn a_chain_of_comparisons_is_a_switch_unless_a_link_does_more() {
    let has_switch = |third: &str| {
        let ir = written(&format!(
            "export fn f(x: u8, y: u8) -> u8 {{
                if x == 1 {{ 5 }} else if x == 2 {{ y }} else if {third} {{ 7 }}
                else if x == 4 {{ 9 }} else {{ 0 }}
            }}"
        ));
        ir.contains("switch i8")
    };
    assert_eq!(["x == 3", "y == 3", "x + y == 3"].map(has_switch), [true, false, false]);
}

#[test]
fn only_a_loop_that_changes_rows_is_kept_from_vectors() {
    let has_hint = |element: &str| {
        let ir = written(&format!(
            "export fn f(n: u8, j: u8) -> u8 {{
                let grid = keep(List(List(u8))())
                var all: u8 = 0
                for k in 0..<n {{ all |= {element} }}
                all
            }}"
        ));
        ir.contains("llvm.loop.disable_nonforced")
    };
    assert_eq!(["grid[k][j]", "grid[j][k]"].map(has_hint), [true, false]);
}

#[test]
fn a_part_of_a_variant_is_loaded_unasked_only_if_every_use_tests_its_tag() {
    let asks_tag = |step: &str| {
        let source = format!(
            "enum Op {{ Add(u8), Halt }}
            const CODE = [Op.Add(1), Op.Halt, Op.Add(3)]
            export fn f(at: [integer(0...2)]) -> u8 {{
                var op = Op.Halt; var sum: u8 = 0
                for i in at {{ {step}; op = CODE[i] }}
                sum
            }}"
        );
        let ir = written(&source);
        let own = ir.split("\ndefine ").find(|function| function.contains(" @amb.f")).unwrap();
        own.contains("select i1")
    };
    assert!(!asks_tag("match op { Add(n) => { sum ^= n }, Halt => {} }"));
    assert!(!asks_tag("match op { Halt => {}, Add(n) => { sum ^= n } }"));
    assert!(asks_tag("keep(op)"));
}
