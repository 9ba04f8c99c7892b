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
        found.help.iter().for_each(|help| {
            writeln!(text, "  help: {}", help.replace('\n', "\n        ")).unwrap()
        });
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
              help: return an error with `u8.to(total)?`, and make the result a `result`
                    or test `total <= 255` first
                    or give `a` or `b` a narrower type
                    or use a wider type, such as u9
                    or if it is always true, write `unproven assert total <= 255, "reason"`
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
              help: return an error with `u32.to(a - b)?`, and make the result a `result`
                    or test `a >= b` first
                    or give `a` or `b` a narrower type
                    or leave it to the callers, with `where a >= b`
                    or use a wider type, such as i33
                    or if it is always true, write `unproven assert a >= b, "reason"`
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
              help: return an error with `sum = u16.to(sum + x)?`, and make the result a `result`
                    or test `sum + x <= 65535` first
                    or use a wider type, such as u17
                    or if it is always true, write `unproven assert sum + x <= 65535, "reason"`
        "#]],
    );
}

#[test]
fn a_checked_operation() {
    check(
        "proven fn f(a: Int8) -> Int8 { a * 2 }",
        expect![[r#"
            Error E0301: cannot prove that `a * 2` fits Int8
              at `a * 2`: needs -128...127, but can be -256...254
              `a`: `a` can be -128...127
              help: return an error with `Int8.to(Int(a) * 2)?`, and make the result a `result`
                    or test `Int(a) * 2 in -128...127` first
                    or give `a` a narrower type
                    or leave it to the callers, with `where Int(a) * 2 in -128...127`
                    or use a wider type, such as i9
                    or if it is always true, write `unproven assert Int(a) * 2 in -128...127, "reason"`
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
              help: return an error with `xs.get(i)?`, and make the result a `result`
                    or test `i < xs.len` first
                    or if it is always true, write `unproven assert i < xs.len, "reason"`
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
              help: return an error with `xs.get(i)?`, and make the result a `result`
                    or test `i < xs.len` first
                    or give `i` a narrower type
                    or leave it to the callers, with `where i < xs.len`
                    or if it is always true, write `unproven assert i < xs.len, "reason"`
            Error E0302: cannot prove that the index `i` is in bounds
              at `table[i]`: needs to be below 10, but can be as large as 255
              `i`: `i` can be 0...255
              help: return an error with `table.get(i)?`, and make the result a `result`
                    or test `i < table.len` first
                    or give `i` a narrower type
                    or leave it to the callers, with `where i < table.len`
                    or if it is always true, write `unproven assert i < table.len, "reason"`
            Error E0302: cannot prove that the index `xs.len - 300` is in bounds
              at `xs[xs.len - 300]`: needs to be at least 0, but can be as small as -299
              help: return an error with `xs.get(xs.len - 300)?`, and make the result a `result`
                    or test `xs.len >= 300` first
                    or leave it to the callers, with `where xs.len >= 300`
                    or if it is always true, write `unproven assert xs.len >= 300, "reason"`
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
              help: test `from <= to` first, and return an error if it fails
                    or give `from` or `to` a narrower type
                    or if it is always true, write `unproven assert from <= to, "reason"`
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
              help: test `xs.len != 0` first, and return an error if it fails
                    or leave it to the callers, with `where xs.len != 0`
                    or if it is always true, write `unproven assert xs.len != 0, "reason"`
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
              help: test `n >= 0` first, and return an error if it fails
                    or give `n` a narrower type
                    or leave it to the callers, with `where n >= 0`
                    or if it is always true, write `unproven assert n >= 0, "reason"`
            Error E0304: cannot prove that the argument `x` is at least 0
              at `x.sqrt()`: needs to be at least 0, but can be as small as -128
              `x`: `x` can be -128...127
              help: test `x >= 0` first, and return an error if it fails
                    or give `x` a narrower type
                    or leave it to the callers, with `where x >= 0`
                    or if it is always true, write `unproven assert x >= 0, "reason"`
            Error E0304: cannot prove that the range `n...m` is not empty
              at `x.clamped(n, m)`: needs `n <= m`, but `n` is 0...127 and `m` can be as small as -128
              `n`: `n` can be -128...127
              `m`: `m` can be -128...127
              help: test `n <= m` first, and return an error if it fails
                    or give `n` or `m` a narrower type
                    or leave it to the callers, with `where n <= m`
                    or if it is always true, write `unproven assert n <= m, "reason"`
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
              help: test the condition with `if`, and return an error
                    or give `a` or `b` a narrower type
                    or leave it to the callers, with `where a < b`
                    or if it is always true, write `unproven assert a < b, "reason"`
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
              help: return an error with `u8.to(x)?`, and make the result a `result`
            Error E0306: cannot prove that the key is in the table
              at `t[1]`: the key can be absent
              help: return an error with `t.get(1)?`, and make the result a `result`
                    or test `1 in t` first
                    or leave it to the callers, with `where 1 in t`
                    or if it is always true, write `unproven assert 1 in t, "reason"`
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
              help: test what `narrow` needs before this call, and return an error if it fails
                    or let `narrow` make that test and return a `result`
                    or give `f` narrower parameter types, or a `where`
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
              help: return an error with `u8.to(x)?`, and make the result a `result`
                    or test `x <= 255` first
                    or give `x` a narrower type
                    or leave it to the callers, with `where x <= 255`
                    or use a wider type, such as u16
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

#[test]
fn an_expression_with_an_effect_is_moved_but_never_repeated() {
    check(
        "fn read(pos: inout u16) -> u16 { pos = u16.truncate(pos + 1); pos }
proven fn store(pos: inout u16) -> u4 { read(&pos) }
proven fn divide(pos: inout u16) -> u8 { 100 / read(&pos) }
proven fn bump(xs: inout [u8; 4], i: inout wrapping u2) { xs[i++] += 1 }
proven fn index(xs: [u8], i: inout Byte) -> u8 { xs[i++] }",
        expect![[r#"
            Error E0301: cannot prove that `read(&pos)` fits u4
              at `read(&pos)`: needs 0...15, but can be as large as 65535
              help: return an error with `u4.to(read(&pos))?`, and make the result a `result`
                    or use a wider type, such as u16
            Error E0303: cannot prove that the divisor `read(&pos)` is not 0
              at `100 / read(&pos)`: the divisor is 0...65535, which includes 0
              help: keep the value in a `let`, and test it first
            Error E0301: cannot prove that `xs[i++] + 1` fits u8
              at `xs[i++] += 1`: needs 0...255, but can be as large as 256
              help: keep the value in a `let`, and test it first
                    or use a wider type, such as u9
            Error E0302: cannot prove that the index `i++` is in bounds
              at `xs[i++]`: needs `i++ < xs.len`, but `i++` is 0...255 and `xs.len` can be as small as 0
              `i`: `i` can be 0...255
              help: return an error with `xs.get(i++)?`, and make the result a `result`
                    or give `i` a narrower type
        "#]],
    );
}

#[test]
fn fields_constants_and_conversions_are_quoted_as_written() {
    check(
        "struct Entry { value: u16, kind: u8 }
const SIZE = 4
fn get(x: u16) -> Entry { Entry(x, 0) }
proven fn field(x: u16) -> u8 { let entry = get(x); entry.value }
proven fn element(es: [Entry; 2]) -> u8 { if es[1].kind > 3 { es[1].value % (SIZE * 100) } else { 0 } }
proven fn cut(x: u32, xs: [u8; 9]) -> u8 { xs[u4.truncate(x)] }",
        expect![[r#"
            Error E0301: cannot prove that `entry.value` fits u8
              at `entry.value`: needs 0...255, but can be as large as 65535
              `get(x)`: `entry.value` is 0...65535
              help: return an error with `u8.to(entry.value)?`, and make the result a `result`
                    or test `entry.value <= 255` first
                    or use a wider type, such as u16
                    or if it is always true, write `unproven assert entry.value <= 255, "reason"`
            Error E0301: cannot prove that `es[1].value % (SIZE * 100)` fits u8
              at `es[1].value % (SIZE * 100)`: needs 0...255, but can be as large as 399
              help: return an error with `u8.to(es[1].value % (SIZE * 100))?`, and make the result a `result`
                    or test `es[1].value % (SIZE * 100) <= 255` first
                    or use a wider type, such as u9
                    or if it is always true, write `unproven assert es[1].value % (SIZE * 100) <= 255, "reason"`
            Error E0302: cannot prove that the index `u4.truncate(x)` is in bounds
              at `xs[u4.truncate(x)]`: needs to be below 9, but can be as large as 15
              `x`: `x` can be 0...4294967295
              help: return an error with `xs.get(u4.truncate(x))?`, and make the result a `result`
                    or test `u4.truncate(x) < xs.len` first
                    or give `x` a narrower type
                    or leave it to the callers, with `where u4.truncate(x) < xs.len`
                    or if it is always true, write `unproven assert u4.truncate(x) < xs.len, "reason"`
        "#]],
    );
}

#[test]
fn a_type_keeps_the_name_that_its_declaration_uses() {
    check(
        "type Cents = integer(0...999_999_999_999)
type Id = u8
struct Row { id: Id, flags: u8 }
proven fn deposit(balance: Cents, amount: Cents) -> result(Cents) { balance + amount }
proven fn next(row: inout Row) -> result() { row.id += 1; row.flags *= 2 }
proven fn size(n: usize) -> result(usize) { n + 1 }",
        expect![[r#"
            Error E0301: cannot prove that `balance + amount` fits Cents
              at `balance + amount`: needs 0...999999999999, but can be as large as 1999999999998
              `balance`: `balance` can be 0...999999999999
              `amount`: `amount` can be 0...999999999999
              help: return an error with `Cents.to(balance + amount)?`
                    or test `balance + amount <= 999999999999` first
                    or give `balance` or `amount` a narrower type
                    or leave it to the callers, with `where balance + amount <= 999999999999`
                    or use a wider type, such as u41
                    or if it is always true, write `unproven assert balance + amount <= 999999999999, "reason"`
            Error E0301: cannot prove that `row.id + 1` fits Id
              at `row.id += 1`: needs 0...255, but can be as large as 256
              `row`: `row.id` can be 0...255
              help: return an error with `row.id = Id.to(row.id + 1)?`
                    or test `row.id + 1 <= 255` first
                    or give `row.id` a narrower type
                    or use a wider type, such as u9
                    or if it is always true, write `unproven assert row.id + 1 <= 255, "reason"`
            Error E0301: cannot prove that `row.flags * 2` fits u8
              at `row.flags *= 2`: needs 0...255, but can be as large as 510
              `row`: `row.flags` can be 0...255
              help: return an error with `row.flags = u8.to(row.flags * 2)?`
                    or test `row.flags * 2 <= 255` first
                    or give `row.flags` a narrower type
                    or use a wider type, such as u9
                    or if it is always true, write `unproven assert row.flags * 2 <= 255, "reason"`
            Error E0301: cannot prove that `n + 1` fits usize
              at `n + 1`: needs 0...18446744073709551615, but can be as large as 18446744073709551616
              `n`: `n` can be 0...18446744073709551615
              help: return an error with `usize.to(n + 1)?`
                    or test `n + 1 <= 18446744073709551615` first
                    or give `n` a narrower type
                    or leave it to the callers, with `where n + 1 <= 18446744073709551615`
                    or use a wider type, such as u65
                    or if it is always true, write `unproven assert n + 1 <= 18446744073709551615, "reason"`
        "#]],
    );
}

#[test]
fn a_loop_that_only_the_check_stops_is_not_off_by_one() {
    check(
        "proven fn far(n: u16, xs: inout [u8; 19]) { for i in 0..<n { xs[i] = 0 } }
proven fn near(xs: inout [u8; 19]) { var i = 0; while i <= 19 { xs[i] = 0; i += 1 } }
proven fn count(xs: [u8]) -> u8 { var n: u8 = 0; for _ in xs { n += 1 }; n }",
        expect![[r#"
            Error E0302: cannot prove that the index `i` is in bounds
              at `xs[i]`: needs `i < xs.len`, but nothing here stops the loop from going past that
              `for`: `i` counts in this loop; this gives only `i <= n - 1`
              help: return an error with `xs.get(i)?`, and make the result a `result`
                    or test `n <= xs.len` first
                    or leave it to the callers, with `where n <= xs.len`
                    or if it is always true, write `unproven assert n <= xs.len, "reason"`
            Error E0302: cannot prove that the index `i` is in bounds
              at `xs[i]`: needs to be below 19, but can be as large as 19
              `while`: `i` is 0...19 in this loop
              `i <= 19`: this gives only `i <= 19`
              help: return an error with `xs.get(i)?`, and make the result a `result`
                    or test `i < xs.len` first
                    or if it is always true, write `unproven assert i < xs.len, "reason"`
            Error E0301: cannot prove that `n + 1` fits u8
              at `n += 1`: needs 0...255, but nothing here stops the loop from going past that
              `for`: `n` counts in this loop
              help: return an error with `n = u8.to(n + 1)?`, and make the result a `result`
                    or test `n + 1 <= 255` first
                    or use a wider type, such as u9
                    or if it is always true, write `unproven assert n + 1 <= 255, "reason"`
        "#]],
    );
}

#[test]
fn what_a_callee_needs_is_put_in_the_callers_words() {
    check(
        "fn le16(d: [u8], at: usize) -> u16 { d[at + 1] << 8 | d[at] }
proven fn header(data: [u8], base: u8) -> result(u16) { le16(data, base + 2) }",
        expect![[r#"
            Error E0307: cannot prove that this call of `le16` never traps
              at `le16(data, base + 2)`: a check remains in `le16`
              `d[at + 1]`: cannot prove that the index `at + 1` is in bounds: needs `at + 1 < d.len`, but `at + 1` is 3...258 and `d.len` can be as small as 0
              help: test `(base + 2) + 1 < data.len` first, and return an error if it fails
                    or let `le16` make that test and return a `result`
                    or leave it to the callers, with `where (base + 2) + 1 < data.len`
                    or if it is always true, write `unproven assert (base + 2) + 1 < data.len, "reason"`
        "#]],
    );
}

#[test]
fn the_conditions_of_a_function_and_of_a_struct() {
    check(
        "fn le16(d: [u8], at: usize) -> u16 where at + 2 <= d.len { d[at + 1] << 8 | d[at] }
struct Span { lo: u8, hi: u8 } where lo <= hi
proven fn call(data: [u8]) -> u16 where data.len > 2 { le16(data, 2) }
proven fn build(a: u8, b: u8) -> Span { Span(a, b) }",
        expect![[r#"
            Error E0309: cannot prove that the condition `at + 2 <= d.len` of `le16` holds
              at `le16(data, 2)`: it can be false here
              help: test `2 + 2 <= data.len` first, and return an error if it fails
                    or add `2 + 2 <= data.len` to the function's `where`
                    or if it is always true, write `unproven assert 2 + 2 <= data.len, "reason"`
            Error E0309: cannot prove that the condition `lo <= hi` of `Span` holds
              at `Span(a, b)`: it can be false here
              help: test first that the values meet `lo <= hi`, and return an error if they do not
        "#]],
    );
}
