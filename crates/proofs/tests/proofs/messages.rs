//! The wording of refusals and warnings. `UPDATE_EXPECT=1` rewrites the expected texts.

use std::fmt::Write;

use ambit_hir::{FileSpan, Label};
use ambit_proofs::{Demand, Refusal, diagnostics};
use expect_test::{Expect, expect};

fn check_with(demand: Demand, source: &str, expected: Expect) {
    let (db, file) = crate::open(source);
    assert!(ambit_types::file_diagnostics(&db, file).iter().all(|found| !found.is_error()));
    let label =
        |label: &Label<FileSpan>| format!("`{}`: {}", &source[label.span.span.range()], label.text);
    let mut text = String::new();
    for found in diagnostics(&db, file, demand) {
        writeln!(
            text,
            "{:?} {}: {}\n  at {}",
            found.severity,
            found.code,
            found.message,
            label(&found.primary)
        )
        .unwrap();
        found.secondary.iter().for_each(|cause| writeln!(text, "  {}", label(cause)).unwrap());
        found.help.iter().for_each(|help| writeln!(text, "  help: {help}").unwrap());
    }
    expected.assert_eq(&text);
}

fn check(source: &str, expected: Expect) {
    check_with(Demand::Declared, source, expected);
}

#[test]
fn a_store_that_can_overflow() {
    check(
        "proven fn blend(a: u8, b: u8) -> u8 {\n let total = a + b\n return total\n}",
        expect![[r#"
        Error E0301: cannot prove that `total` fits u8
          at `total`: needs 0...255, but can be as large as 510
          `a`: `a` can be 0...255
          `b`: `b` can be 0...255
          `a + b`: `total` is `a + b`, which is 0...510
          help: test `total <= 255` first, use a wider type such as u9, or write `u8.saturate(total)`
    "#]],
    );
}

#[test]
fn a_guard_that_is_off_by_one() {
    check(
        "proven fn f(a: u32, b: u32) -> u32 { if a + 1 >= b { a - b } else { 0 } }",
        expect![[r#"
        Error E0301: cannot prove that `a - b` fits u32
          at `a - b`: needs 0...4294967295, but can be as small as -1
          `a`: `a` can be 0...4294967295
          `b`: `b` can be 0...4294967295
          `a + 1 >= b`: this gives only `a + 1 >= b`
          help: test `a >= b` first, use a wider type such as i33, or write `u32.saturate(a - b)`
    "#]],
    );
}

#[test]
fn a_sum_in_a_loop() {
    check(
        "proven fn f(xs: [u8; 258]) -> u16 {\n var sum: u16 = 0\n for x in xs { sum += x }\n sum\n}",
        expect![[r#"
        Error E0301: cannot prove that `sum + x` fits u16
          at `sum += x`: needs 0...65535, but can be as large as 65790
          `for`: `sum` is 0...65535 in this loop of up to 258 steps; `x` is 0...255
          help: test `sum + x <= 65535` first, use a wider type such as u17, or write `u16.saturate(sum + x)`
    "#]],
    );
}

#[test]
fn a_checked_operation() {
    check(
        "proven fn f(a: Int8) -> Int8 { a * 2 }",
        expect![[r#"
        Error E0301: cannot prove that `a * 2` fits checked i8
          at `a * 2`: needs -128...127, but can be -256...254
          `a`: `a` can be -128...127
          help: test `a * 2 in -128...127` first, use a wider type such as i9, or write `(checked i8).saturate(a * 2)`
    "#]],
    );
}

#[test]
fn an_index_one_step_too_far() {
    check(
        "proven fn f(xs: inout [u8]) {\n var i = 0\n while i <= xs.len { xs[i] = 0; i += 1 }\n}",
        expect![[r#"
        Error E0302: cannot prove that the index `i` is in bounds
          at `xs[i]`: needs `i < xs.len`, but the two can be equal
          `while`: `i` is 0...281474976710656 in this loop
          `i <= xs.len`: this gives only `i <= xs.len`
          help: test `i < xs.len` first
    "#]],
    );
}

#[test]
fn indexes_without_a_guard() {
    check(
        "proven fn f(xs: [u8], table: [u8; 10], i: u8) -> Int { xs[i] + table[i] + xs[xs.len - 300] }",
        expect![[r#"
        Error E0302: cannot prove that the index `i` is in bounds
          at `xs[i]`: needs `i < xs.len`, but `i` is 0...255 and `xs.len` can be as small as 0
          `i`: `i` can be 0...255
          help: test `i < xs.len` first
        Error E0302: cannot prove that the index `i` is in bounds
          at `table[i]`: needs to be below 10, but can be as large as 255
          `i`: `i` can be 0...255
          help: test `i < 10` first
        Error E0302: cannot prove that the index `xs.len - 300` is in bounds
          at `xs[xs.len - 300]`: needs to be at least 0, but can be as small as -299
          help: test `xs.len >= 300` first
    "#]],
    );
}

#[test]
fn a_slice() {
    check(
        "proven fn f(xs: [u8], from: u8, to: u8) {\n if to > xs.len { return }\n for x in xs[from..<to] { print(x) }\n}",
        expect![[r#"
            Error E0302: cannot prove that the slice `from..<to` is in bounds
              at `xs[from..<to]`: needs `from <= to`, but `from` is 0...255 and `to` can be as small as 0
              `from`: `from` can be 0...255
              `to`: `to` can be 0...255
              `to > xs.len`: this gives only `to <= xs.len`
              help: test `from <= to` first
        "#]],
    );
}

#[test]
fn a_divisor() {
    check(
        "proven fn mean(total: u64, xs: [u8]) -> u64 { total / xs.len }",
        expect![[r#"
        Error E0303: cannot prove that the divisor `xs.len` is not 0
          at `total / xs.len`: the divisor is 0...281474976710656, which includes 0
          help: test `xs.len != 0` first
    "#]],
    );
}

#[test]
fn counts_and_arguments() {
    check(
        "proven fn f(x: i8, n: i8, m: i8) -> Int { (1 << n) + x.sqrt() + x.clamped(n, m) }",
        expect![[r#"
        Error E0304: cannot prove that the count `n` is at least 0
          at `1 << n`: needs to be at least 0, but can be as small as -128
          `n`: `n` can be -128...127
          help: test `n >= 0` first, or give it the type `integer(0...)`
        Error E0304: cannot prove that the argument `x` is at least 0
          at `x.sqrt()`: needs to be at least 0, but can be as small as -128
          `x`: `x` can be -128...127
          help: test `x >= 0` first, or give it the type `integer(0...)`
        Error E0304: cannot prove that the range `n...m` is not empty
          at `x.clamped(n, m)`: needs `n <= m`, but `n` is 0...127 and `m` can be as small as -128
          `n`: `n` can be -128...127
          `m`: `m` can be -128...127
          help: test `n <= m` first
    "#]],
    );
}

#[test]
fn an_assertion() {
    check(
        "proven fn f(a: u8, b: u8) { if a <= b { assert a < b } }",
        expect![[r#"
        Error E0305: cannot prove that `a < b` holds
          at `assert a < b`: the condition can be false
          `a`: `a` can be 0...255
          `b`: `b` can be 0...255
          `a <= b`: this gives only `a <= b`
          help: test the condition with `if` and return an error, or narrow the parameters' types
    "#]],
    );
}

#[test]
fn a_result_a_key_and_a_float() {
    check(
        "proven fn f(x: u16, t: Table(u8, u8), y: f64) -> Int { u8.to(x).unwrap() + t[1] + (y as u8) }",
        expect![[r#"
        Error E0306: cannot prove that this result is not an error
          at `u8.to(x).unwrap()`: it can be an error here
          help: give a fallback with `??`, or pass the error on with `?`
        Error E0306: cannot prove that the key is in the table
          at `t[1]`: the key can be absent
          help: test it with `in` first, or write `table.get(key) ?? fallback`
        Error E0301: cannot prove that this float fits u8
          at `y as u8`: the range of a float is not followed, and it can be a NaN
          help: compute in integers, or convert it in a function that is not proven
    "#]],
    );
}

#[test]
fn a_check_two_calls_away() {
    check(
        "fn narrow(x: u16) -> u8 { x }\nfn pass(x: u16) -> u8 { narrow(x) }\nproven fn f(y: u9) -> u8 { pass(y) }",
        expect![[r#"
            Error E0307: cannot prove that this call of `pass` never traps
              at `pass(y)`: a check remains in `pass`, through its call of `narrow`
              `x`: cannot prove that `x` fits u8: needs 0...255, but can be as large as 511
              help: test what `narrow` needs before this call, or give the parameters of `f` narrower types
        "#]],
    );
}

#[test]
fn a_result_from_the_host() {
    check(
        "extern fn roll() -> integer(1...6)\nextern fn now() -> u64\nproven fn f() -> Int { roll() + now() }",
        expect![[r#"
        Error E0308: cannot prove that this call of `roll` never traps
          at `roll()`: what the host returns is checked
          `roll`: the host can return a value outside this result's range
          help: declare the result with a whole machine type, such as i32, and test it where it is used
    "#]],
    );
}

#[test]
fn denying_checks_reports_each_once() {
    check_with(
        Demand::DenyChecks,
        "fn narrow(x: u16) -> u8 { x }\nfn f(x: u16) -> u8 { narrow(x) }",
        expect![[r#"
        Error E0301: cannot prove that `x` fits u8
          at `x`: needs 0...255, but can be as large as 65535
          `x`: `x` can be 0...65535
          help: test `x <= 255` first, use a wider type such as u16, or write `u8.saturate(x)`
    "#]],
    );
}

#[test]
fn denying_checks_judges_a_private_function_by_its_calls() {
    let source = "fn narrow(x: u16) -> u8 { x }\nfn f(x: u8) -> u8 { narrow(x) }";
    check_with(Demand::DenyChecks, source, expect![""]);
    for unsafe_use in
        [format!("pub {source}"), format!("{source}\nfn g(x: u9) -> u8 {{ narrow(x) }}")]
    {
        let (db, file) = crate::open(&unsafe_use);
        assert_eq!(diagnostics(&db, file, Demand::DenyChecks).len(), 1, "{unsafe_use}");
    }
}

#[test]
fn denying_checks_passes_over_what_runs_only_at_compile_time() {
    let source = "fn square(x: u8) -> u8 { x * x }\nconst NINE = square(3)";
    check_with(Demand::DenyChecks, source, expect![""]);
    let (db, file) = crate::open(&format!("{source}\nfn main(x: u8) {{ print(square(x)) }}"));
    assert_eq!(diagnostics(&db, file, Demand::DenyChecks).len(), 1);
}

#[test]
fn a_length_fits_the_targets_usize_and_nothing_narrower() {
    for (result, errors) in [("usize", 0), ("u31", 1)] {
        let (mut db, file) =
            crate::open(&format!("proven fn f(xs: [u8]) -> {result} {{ xs.len }}"));
        db.set_pointer_bits(32);
        assert_eq!(diagnostics(&db, file, Demand::Declared).len(), errors, "{result}");
    }
}

#[test]
fn checks_that_must_fail() {
    check(
        "fn a(x: u16) -> u8 { if x > 300 { x } else { 0 } }
fn b(xs: [u8]) -> u8 { xs[xs.len] }
fn c(x: u8, y: u8) -> u8 { if y == 0 { x / y } else { 0 } }
fn d(x: u8) { if x > 9 { assert x < 5 } }",
        expect![[r#"
            Warning E0380: this traps whenever it runs: overflow
              at `x`: needs 0...255, but is 301...65535
              `x`: `x` can be 0...65535
              `x > 300`: this gives `x > 300`
              help: correct the value, or the test that leads here
            Warning E0380: this traps whenever it runs: index out of bounds
              at `xs[xs.len]`: `xs.len` is never below `xs.len`
              help: indexes run from 0 to one below the length; correct the index, or the test that leads here
            Warning E0380: this traps whenever it runs: division by zero
              at `x / y`: the divisor is always 0 here
              `y`: `y` can be 0...255
              `y == 0`: this gives `y == 0`
              help: correct the value, or the test that leads here
            Warning E0380: this traps whenever it runs: assertion failed
              at `assert x < 5`: the condition is always false
              `x`: `x` can be 0...255
              `x > 9`: this gives `x > 9`
              help: correct the value, or the test that leads here
        "#]],
    );
}

#[test]
fn a_check_that_can_pass_is_no_warning() {
    check(
        "fn f(x: u16, xs: [u8]) -> u8 { if x > 254 { x } else if x > 9 { xs[xs.len - 1] } else { assert false; 0 } }",
        expect![""],
    );
}

#[test]
fn the_manual_explains_every_code() {
    let manual = include_str!("../../../../docs/proofs.md");
    for code in Refusal::ALL {
        assert!(manual.contains(&format!("| {} |", ambit_hir::Code::from(code))), "{code:?}");
    }
}
