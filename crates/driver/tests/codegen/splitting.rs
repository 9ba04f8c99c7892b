//! Functions that are too large to optimise are split into parts.

use crate::ir_of;
use crate::sandbox::{Sandbox, assert_has, assert_lacks};

/// `limit` is computed before the loop and tested in its header, which a later part jumps back to.
fn long_loop(steps: usize) -> String {
    format!(
        "fn main(n: u8, x: i64) {{
    let limit = keep(n) * 3
    var sum: i64 = 0
    var big = Int(x) << 70
    var i = 0
    while i < limit {{
        i += 1
{}    }}
    print(\"{{sum}} {{big}}\")
}}",
        "        sum += x\n        if sum mod 2 == 0 { big += i }\n".repeat(steps)
    )
}

#[test]
fn a_loop_that_spans_many_parts_keeps_its_values() {
    let source = long_loop(2200);
    let sandbox = Sandbox::with(&[("a.amb", &source)]);
    sandbox.run("ambit build -O0 a.amb").prints("");
    assert_has(&sandbox.run("nm a").success(), "amb.main.20");
    // The sum is even after 1,100 steps of each round, and the rounds are 1 + 2 + 3.
    sandbox.run("./a 1 1").prints(&format!("6600 {}\n", (1_u128 << 70) + 6600));
}

#[test]
fn a_function_of_a_few_hundred_lines_stays_whole() {
    let ir = ir_of(&long_loop(200), "-O0");
    assert_lacks(&ir, "optnone");
    assert_lacks(&ir, "amb.main.0");
}
