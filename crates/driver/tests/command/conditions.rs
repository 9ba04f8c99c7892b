//! `where` and `unproven assert` at a library's boundary, in reports, and in the generated code.

use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const SPANS: &str = r#"struct Divisor { d: u8 } where d != 0
struct Share { total: u8, by: [Divisor; 2] } where total / by[1].d >= 1
extern fn supply(d: u8) -> Divisor where d < 100
extern fn spoil(shares: inout [Share], d: u8)

fn pick(xs: [u8], i: u8) -> u8 {
    unproven assert i < xs.len, "a search gave it"
    xs[i]
}
export proven fn at(xs: [u8], i: u8) -> u8 { pick(xs, i) }
export proven fn gap(lo: u8, hi: u8) -> u8 where lo <= hi { hi - lo }
export proven fn halve(shares: inout [Share]) {
    for i in 0..<shares.len { shares[i].by[0].d = 255 / shares[i].by[0].d }
}
export fn supplied(d: u8) -> u8 { 100 / supply(d).d }
export fn spoilt(d: u8) -> u8 {
    var shares = [Share(9, [Divisor(1); 2])]
    spoil(&shares, d)
    9 / shares[0].by[1].d
}
"#;

const C_HOST: &str = r#"#include <stdio.h>
#include "spans.h"

void supply(uint8_t d, spans_Divisor *out) { out->d = d; }
void spoil(spans_Share *shares, size_t shares_len, uint8_t d) { shares[shares_len - 1].by[1].d = d; }

static uint8_t out;
static void show(int32_t status) {
    if (status == 0) printf("%d\n", out); else printf("%d %s\n", (int)status, spans_last_error());
}

int main(void) {
    spans_Share shares[2] = {{9, {{1}, {9}}}, {9, {{1}, {1}}}};
    show(gap(2, 5, &out));
    show(gap(5, 2, &out));
    shares[1].by[1].d = 0;
    show(halve(shares, 2));
    shares[1].by[1].d = 10;
    show(halve(shares, 2));
    show(supplied(50, &out));
    show(supplied(0, &out));
    show(supplied(100, &out));
    show(spoilt(3, &out));
    show(spoilt(0, &out));
    show(spoilt(10, &out));
    return 0;
}
"#;

#[test]
fn what_the_host_gives_is_tested_from_the_inside_out() {
    let sandbox = Sandbox::with(&[("spans.amb", SPANS), ("host.c", C_HOST)]);
    for options in ["-O0", "-O3", "--keep-checks", "-g"] {
        sandbox.run(&format!("ambit build --lib spans.amb -o out {options}")).prints("");
        sandbox.run("cc -Wall -Wextra -Werror -Iout host.c out/libspans.a -o host").prints("");
        sandbox.run("./host").prints(
            "3
-1 spans.amb:11:50: condition failed: gap needs lo <= hi, but lo = 5, hi = 2
-1 spans.amb:12:24: condition failed: Divisor needs d != 0, but d = 0 (in shares)
-1 spans.amb:12:24: condition failed: Share needs total / by[1].d >= 1, but total = 9, by = [Divisor(d=1), Divisor(d=10)] (in shares)
2
-1 spans.amb:15:41: condition failed: Divisor needs d != 0, but d = 0
-1 spans.amb:15:41: condition failed: supply needs d < 100, but d = 100
3
-1 spans.amb:18:5: condition failed: Divisor needs d != 0, but d = 0
-1 spans.amb:18:5: condition failed: Share needs total / by[1].d >= 1, but total = 9, by = [Divisor(d=1), Divisor(d=10)]
",
        );
    }
}

#[test]
fn the_header_and_the_declarations_show_conditions_and_unproven_asserts() {
    let sandbox = Sandbox::with(&[("spans.amb", SPANS)]);
    sandbox.run("ambit build --lib spans.amb -o out").prints("");
    sandbox.run("ambit build --lib spans.amb -o out --target wasm32").prints("");
    for file in ["out/spans.h", "out/spans.d.ts"] {
        let text = sandbox.text(file);
        assert_has(&text, "Requires `lo <= hi`.");
        assert_has(&text, "Its fields must meet `d != 0`.");
        assert_eq!(text.matches("spans.amb:7: `i < xs.len`, because a search gave it").count(), 1);
    }
}

#[test]
fn unproven_asserts_are_listed_and_can_be_denied() {
    let source =
        "proven fn f(n: u8) -> u8 {\n    unproven assert n > 0, \"it counts\"\n    9 / n\n}";
    let sandbox = Sandbox::with(&[("a.amb", "import b"), ("b.amb", source)]);
    sandbox.run("ambit check a.amb").prints("");
    for flag in ["--deny-unproven", "--deny-checks"] {
        sandbox.run(&format!("ambit check a.amb {flag}")).fails(1, "E0310");
    }
    let listing = sandbox.run("ambit explain a.amb").success();
    assert_has(&listing, "b.amb:2: unproven assert in `f`: `n > 0`, because it counts");
    assert_has(&listing, "b.amb: 2 checks: 1 proved, 1 kept");
    let json = sandbox.run("ambit explain b.amb --json").success();
    assert_has(&json, r#""condition":"n > 0","reason":"it counts""#);
}

#[test]
fn a_condition_that_is_only_known_leaves_no_code() {
    let source = "fn is_sorted(xs: [u8]) -> Bool {
            for i in 1..<xs.len { if xs[i - 1] > xs[i] { return false } }
            true
        }
        struct Set { items: List(u8), at: usize, n: Int }
            where is_sorted(items) and at < items.len and (n * n > 9 or items[0] == 1)
        fn current(sets: [Set], i: usize) -> u8 where i < sets.len { sets[i].items[sets[i].at] }
        fn main() {
            let sets = keep(List(Set)())
            if sets.len > 0 { print(current(sets, 0)) }
        }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    for level in ["-O0", "-O3"] {
        sandbox.run(&format!("ambit build a.amb --emit mir {level} -o a.mir")).prints("");
        let code = sandbox.text("a.mir");
        assert_has(&code, "Get([Index");
        for part in ["is_sorted", "Assumption", "Mul", "Check", "trap", "unreachable"] {
            assert_lacks(&code, part);
        }
    }
}
