//! The ranges and reasons that `ambit explain` shows, and how much is analysed again after an edit.

use std::fmt::Write;
use std::sync::{Arc, Mutex};

use ambit_hir::Database;
use ambit_proofs::{Demand, diagnostics, explain};
use expect_test::{Expect, expect};

/// Explains the last item.
fn check(source: &str, expected: Expect) {
    let (db, file) = crate::open(source);
    let explanation = explain(&db, *file.items(&db).last().unwrap()).unwrap();
    let mut text = String::new();
    for variable in &explanation.variables {
        writeln!(text, "{}: {} in {}", variable.name, variable.range, variable.machine).unwrap();
    }
    for check in &explanation.checks {
        writeln!(text, "{:?}: {}: {}", check.verdict, check.claim, check.reason).unwrap();
    }
    expected.assert_eq(&text);
}

#[test]
fn a_dot_product_fits_32_bits() {
    check(
        "type Weight = integer(-1000...1000)
fn dot(a: [Weight; 128], b: [Weight; 128]) -> i32 {
    var sum = 0
    for k in 0..<128 { sum += a[k] * b[k] }
    sum
}",
        expect![[r#"
            sum: -128000000...128000000 in i32
            k: 0...127 in u8
            Proved: the index `k` is in bounds: `k` is 0...127
            Proved: the index `k` is in bounds: `k` is 0...127
            Proved: `sum` fits i32: `sum` is -128000000...128000000
        "#]],
    );
}

#[test]
fn cursors_are_bounded_by_a_length() {
    check(
        "fn count(text: [u8]) -> Int {
    var at = 0
    var words = 0
    while at < text.len {
        if text[at] == b' ' { words += 1 }
        at += 1
    }
    words
}",
        expect![[r#"
            at: 0...281474976710656 in u64
            words: 0...281474976710657 in u64
            Proved: the index `at` is in bounds: it follows from what is known here, such as `at < text.len`
        "#]],
    );
}

#[test]
fn what_grows_without_a_bound_stays_an_int() {
    check(
        "fn f(n: u32, d: i8) -> Int {\n var power = 1\n for _ in 0..<n { power *= 3 }\n power / d\n}",
        expect![[r#"
        n: 0...4294967295 in u32
        d: -128...127 in i8
        power: 1... in Int
        Kept: the divisor `d` is not 0: the divisor is -128...127, which includes 0
    "#]],
    );
}

#[test]
fn a_private_function_is_judged_by_its_calls() {
    check(
        "fn main(x: u8) { print(share(x, 3) ^ share(7, x)) }\nfn share(a: u16, b: u8) -> u8 { a / b }",
        expect![[r#"
            a: 0...65535 in u16
            b: 0...255 in u8
            Kept: the divisor `b` is not 0: the divisor is 0...255, which includes 0
            Proved: `a / b` fits u8: it holds in every call of `share` that can run
        "#]],
    );
}

#[test]
fn each_use_of_a_variable_has_the_range_of_its_place() {
    let source = "fn f(x: u8) -> u8 { if x < 10 { x } else { x } }";
    let (db, file) = crate::open(source);
    let explanation = explain(&db, file.items(&db)[0]).unwrap();
    let uses = explanation.expressions.iter().filter(|own| &source[own.span.range()] == "x");
    assert_eq!(
        uses.map(|own| own.range.to_string()).collect::<Vec<_>>(),
        ["0...255", "0...9", "10...255"]
    );
}

#[test]
fn a_caller_is_analysed_again_only_if_the_summary_has_changed() {
    let executed = Arc::new(Mutex::new(Vec::<String>::new()));
    let log = executed.clone();
    let mut db = Database::observed(move |query| log.lock().unwrap().push(query));
    let mut analyses = |helper: &str| {
        let source =
            format!("fn half(x: u8) -> Int {{ {helper} }}\nproven fn f(x: u8) -> u7 {{ half(x) }}");
        let file = db.set_file("edit.amb".as_ref(), source);
        assert_eq!(diagnostics(&db, file, Demand::Declared), []);
        executed.lock().unwrap().drain(..).filter(|query| query.starts_with("outcome")).count()
    };
    assert_eq!(analyses("x / 2"), 2);
    assert_eq!(analyses("x >> 1"), 1);
    assert_eq!(analyses("x / 3"), 2);
}
