//! The rules about loops, products and calls, which need a whole function, at small widths.
//!
//! Each `«a¦b»` of a family is filled in every way. Each member that is proved then runs on the
//! evaluator with every argument, and must not trap.

use ambit_proofs::{Demand, diagnostics};

/// Calls `f` with each list of up to three `u2`s and each two numbers.
const ALL_CALLS: &str = "
fn all_calls() -> Bool {
    for len in 0...3 { for digits in 0..<4 ** len {
        var xs = List(u2)()
        for i in 0..<len { xs.push(digits >> 2 * i & 3) }
        for a in 0...7 { for b in 0...3 { _ = f(xs, a, b) } }
    } }
    true
}
const PASSES = all_calls()";

fn members(family: &str) -> Vec<String> {
    let Some((before, rest)) = family.split_once('«') else { return vec![family.into()] };
    let (choices, after) = rest.split_once('»').unwrap();
    let ends = members(after);
    let fill = |choice| ends.iter().map(move |end| format!("{before}{choice}{end}"));
    choices.split('¦').flat_map(fill).collect()
}

/// `family` is the body of a function of `xs: [u2]`, `a: u3` and `b: u2`, and any further items.
#[track_caller]
fn sweep(family: &str, items: &str) {
    let family = format!("proven fn f(xs: [u2], a: u3, b: u2) -> Int {{\n{family}\n}}\n{items}");
    let (mut proved, mut refused) = (0, 0);
    for source in members(&family) {
        let (db, file) = crate::open(&source);
        if diagnostics(&db, file, Demand::Declared).iter().any(|found| found.is_error()) {
            refused += 1;
        } else {
            let (db, file) = crate::open(&format!("{source}{ALL_CALLS}"));
            let mut mistakes = ambit_types::file_diagnostics(&db, file).into_iter();
            let mistake = mistakes.find(|found| found.is_error()).map(|found| found.message);
            assert_eq!(mistake, None, "in\n{source}");
            proved += 1;
        }
    }
    assert!(proved > 0 && refused > 0, "{proved} were proved and {refused} refused");
}

#[test]
fn constant_rates() {
    sweep(
        "var n = «0¦1»
        for i in «0¦1»«..<¦...»a { if i > b { n += «1¦2» } else { n -= «0¦1» } }
        assert n «<=¦<¦>=» «a¦2 * a¦-a»
        n",
        "",
    );
}

#[test]
fn quadratic_rates() {
    sweep(
        "var low = «0¦1»
        var high = 0
        for _ in 0«..<¦...»a { low += «b¦1»; high += low }
        assert high <= «27¦28¦35¦36¦83¦84¦108¦115»
        high",
        "",
    );
}

#[test]
fn strides() {
    sweep(
        "var at = «0¦1»
        for y in 0..<a { for x in 0«..<¦...»b { assert at + x «<¦<=» a * b }; at += b + «0¦1¦-1» }
        at",
        "",
    );
}

#[test]
fn cursors() {
    sweep(
        "var lo = 0
        var hi = xs.len - «0¦1»
        while lo «<¦<=» hi {
            let middle = (lo + hi + «0¦1») / 2
            if xs[middle] < b { lo = middle + 1 } else { hi = middle - 1 }
        }
        assert lo <= xs.len - «0¦1»
        lo",
        "",
    );
}

#[test]
fn products() {
    sweep(
        "let c = xs.len
        if «a¦b» «>¦>=¦<» «c¦b + 1» { return 0 }
        assert «a * b¦a * a¦b * b» «<¦<=» «c * b¦c * c¦a * c»
        0",
        "",
    );
}

#[test]
fn growth_by_a_factor() {
    sweep(
        "var rest = a
        var count = 0
        var value = 0
        while rest > «0¦1» {
            if count == 2 and b > «0¦1» { break }
            value |= b << count
            rest /= «2¦3»
            count += 1
        }
        assert «count <= 1¦count <= 2¦value <= 3¦value <= 6¦value <= 7»
        value",
        "",
    );
}

#[test]
fn cleared_bits() {
    sweep(
        "var rest = a - «0¦4»
        var count = 0
        while «rest != 0¦rest > 0¦b < 9» and count < 6 {
            rest = «rest & (rest - 1)¦(rest - 1) & rest¦rest & (rest + 1)¦rest & (b - 1)»
            count += 1
        }
        assert count <= «1¦2¦3»
        count",
        "",
    );
}

#[test]
fn a_sum_beside_its_count() {
    sweep(
        "var sum = «0¦1»
        var count = 0
        for x in xs { if x != b { sum += x - 2; count += 1 } }
        assert «sum <= count¦sum < count¦sum <= 0¦sum >= -2 * count¦sum >= -count»
        sum",
        "",
    );
}

#[test]
fn tested_elements() {
    sweep(
        "for i in «0¦1»..<xs.len - «0¦1» { if xs[i] «>¦>=» a { «return 0¦break¦continue» } }
        for x in xs { assert x «<¦<=» a }
        0",
        "",
    );
}

#[test]
fn running_extremes() {
    sweep(
        "var top: Int = b
        «for x in xs {¦for i in 1..<xs.len { let x = xs[i];¦var i = 0; while i < xs.len { let x = xs[i]; i += 1;»
            «¦if x == a { break };¦if x == a { continue };»
            «top = top.max(x)¦if x < top { top = x }¦top = x¦if x > top { top = x - 1 }»
        }
        for x in xs { assert x «<¦<=¦>=» top }
        top",
        "",
    );
}

#[test]
fn stored_elements() {
    sweep(
        "var found = List(Int)()
        for i in 0..<xs.len { if xs[i] > b { found.push(i + «0¦1¦-1») } }
        var sum = 0
        for at in found { sum += xs[at - «0¦1»] }
        sum",
        "",
    );
}

#[test]
fn summaries() {
    sweep(
        "let at = next(xs, a) ?? return 0
        xs[at - «0¦1¦2»]",
        "fn next(xs: [u2], from: u3) -> result(Int) {
            if from + «0¦1» «>¦>=» xs.len { return end_of_input }
            from + «0¦1»
        }",
    );
}

#[test]
fn an_element_and_its_sum() {
    sweep(
        "var sum = «0¦-1»
        for i in «0¦1»..<xs.len { «sum += xs[i]¦sum += xs[i] - 1¦if xs[i] != b { sum += xs[i] }¦sum += xs[i]; if sum > a { break }» }
        for x in xs { assert x «<=¦<» sum }
        sum",
        "",
    );
}

#[test]
fn loops_that_are_run() {
    sweep(
        "var cells: [Int; 4] = [1; 4]
        for i in 1«..<¦...»3 { «¦if i > b { break }; »cells[«i¦b»] = cells[i - 1] + cells[«0¦i - 1»] }
        assert cells[«2¦3¦b»] «<= 4¦>= 2»
        0",
        "",
    );
}

#[test]
fn tables_by_enumeration() {
    sweep(
        "var at: u2 = b
        var last = «0¦LOW[b]»
        for x in xs { assert «LOW[at]¦last» «<¦<=» HIGH[«at¦x¦b»]; last = LOW[at]; at = «x¦at» }
        0",
        "const LOW = [0, 5, 9, 3]\nconst HIGH = [0, 6, 10, 4]",
    );
}

#[test]
fn small_sets() {
    sweep(
        "if a == «2¦3» or a > 5 { return 0 }
        var state = if b > 1 { a } else { 9 }
        for x in xs { if x == 1 { state = «3¦7¦state + 1» } }
        assert state != «2¦3¦7¦8»
        0",
        "",
    );
}

#[test]
fn powers_and_divisors() {
    sweep(
        "let n = xs.len.min(3)
        if «b > n¦b >= a» { return 0 }
        assert «a * 3**b / 3**n¦a * b / n.max(1)¦a.gcd(b)¦1 << a.bit_length()¦a >> b << n» «<¦<=» «a¦2 * a + 1»
        0",
        "",
    );
}
