//! Second versions of hot functions, for newer processors.

use crate::ir_of;
use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const TARGET: &str = "--lib --target x86_64-unknown-linux-gnu";
const SUM: &str = "export fn sum(xs: [u8]) -> u64 {
    var total: u64 = 0
    for x in xs { total += x }
    total
}";

#[test]
fn a_loop_has_a_modern_version() {
    let ir = ir_of(SUM, TARGET);
    assert_has(&ir, ".modern(");
    assert_has(&ir, "x86-64-v3");
}

#[test]
fn nothing_else_has_one() {
    assert_lacks(&ir_of("export fn next(x: u8) -> u16 { x + 1 }", TARGET), "cpuid");
    for flags in ["--cpu x86-64", "--cpu znver3", "-O1", "-g"] {
        assert_lacks(&ir_of(SUM, &format!("{TARGET} {flags}")), "cpuid");
    }
    assert_lacks(&ir_of(SUM, "--lib --target x86_64-unknown-none"), "cpuid");
}

/// The emulator refuses an instruction that its processor lacks.
#[cfg(target_arch = "x86_64")]
#[test]
fn an_older_processor_takes_the_plain_version() {
    let source = "fn main(n: u32) {
        var x: wrapping u256 = 3
        var ones = 0
        for i in 0..<n { x = x * 3; ones += (i >> (n & 3)).bit_length() }
        print(x == (wrapping u256).truncate(3 ** (n + 1)))
        print(ones)
    }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    sandbox.run("ambit build a.amb -o a").success();
    let bits: u32 = (0..400_u32).map(|i| u32::BITS - i.leading_zeros()).sum();
    for cpu in ["qemu64", "Nehalem", "max"] {
        sandbox.run(&format!("qemu-x86_64 -cpu {cpu} ./a 400")).prints(&format!("true\n{bits}\n"));
    }
}
