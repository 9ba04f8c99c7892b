//! Narrow integers cross to and from C as clang passes them.

use crate::ir_of;
use crate::sandbox::{Sandbox, assert_has, assert_lacks, repository};

/// Those whose ABI demands an extension of both sides.
const STRICT: [&str; 8] = [
    "riscv64-unknown-linux-gnu",
    "s390x-unknown-linux-gnu",
    "powerpc64-unknown-linux-gnu",
    "powerpc64le-unknown-linux-gnu",
    "loongarch64-unknown-linux-gnu",
    "mips64-unknown-linux-gnuabi64",
    "sparcv9-unknown-linux-gnu",
    "arm64-apple-macosx14",
];

const LIBRARY: &str = "
extern fn take(a: i8, b: u8, c: i16, d: u16, e: i32, f: u32, g: Bool, h: i64) -> u32
extern fn small(x: [u8], y: f32, z: inout u8) -> i8
export fn give(a: i8, b: u8, c: i16, d: u16, e: i32, f: u32, g: Bool, h: i64) -> i64 {
    var z: u8 = b
    take(a, b, c, d, e, f, g, h) + small([b], 1.0, &z)
}";

const TWIN: &str = "
#include <stdint.h>
#include <stddef.h>
#define PARAMS int8_t a, uint8_t b, int16_t c, uint16_t d, int32_t e, uint32_t f, _Bool g, int64_t h
uint32_t take(PARAMS);
int8_t small(const uint8_t *x, size_t count, float y, uint8_t *z);
int32_t give(PARAMS, int64_t *out) { return take(a, b, c, d, e, f, g, h) + small(0, 0, 1, &b); }
";

fn clang_ir(source: &str, triple: &str) -> String {
    let line = format!("clang-22 --target={triple} -ffreestanding -S -emit-llvm -o - a.c -I");
    Sandbox::with(&[("a.c", source)]).run_with(&line, &[repository("runtime-c")]).success()
}

/// The extension of the result and of each parameter, on the first line that starts like this and
/// names the function. One of a 64-bit integer changes nothing, and is left out.
fn extensions(ir: &str, kind: &str, function: &str) -> Vec<&'static str> {
    let name = format!("@{function}(");
    let line = ir.lines().find(|line| line.contains(kind) && line.contains(&name));
    let (result, params) =
        line.unwrap_or_else(|| panic!("no {name} in:\n{ir}")).split_once(&name).unwrap();
    let extension = |part: &str| {
        let found = ["signext", "zeroext"].into_iter().find(|word| part.contains(word));
        found.filter(|_| !part.contains("i64")).unwrap_or("none")
    };
    [result].into_iter().chain(params.split(',')).map(extension).collect()
}

#[test]
fn imports_and_exports_are_extended_as_clang_does_it() {
    for triple in STRICT {
        let (own, twin) =
            (ir_of(LIBRARY, &format!("--lib -O0 --target {triple}")), clang_ir(TWIN, triple));
        for (kind, name) in [("call", "take"), ("call", "small"), ("define", "give")] {
            assert_eq!(
                extensions(&own, kind, name),
                extensions(&twin, kind, name),
                "{triple} {name}"
            );
        }
        let status = extensions(&twin, "define", "give")[0];
        assert_eq!(extensions(&own, "define", "amb.give.guarded")[0], status, "{triple}");
        let program = ir_of("fn main() {}", &format!("-O0 --target {triple}"));
        assert_eq!(extensions(&program, "define", "ambit_main")[0], status, "{triple}");
    }
}

#[test]
fn calls_of_the_runtime_are_extended_as_its_header_asks() {
    let source = "
fn main(n: Int, wide: i1024, small: u64, x: f64, text: Text) {
    var seen = Table(u32, Int)()
    seen[1] = n * n + n.abs() + n.pow_mod(3, 7) + wide
    print(\"{seen} {wide >> small} {small} {x:.2} {f64(wide)} {text < \"a\"} {text.codepoints()}\")
    print(\"{n.is_prime()} {small.is_prime()} {wide < keep(wide)} {read_line()}\")
    exit(3)
}";
    for triple in STRICT {
        let own = ir_of(source, &format!("-O0 --target {triple}"));
        let declared = own.lines().filter(|line| line.starts_with("declare"));
        let names = Vec::from_iter(
            declared.filter_map(|line| Some(line.split_once("@ambit_")?.1.split_once('(')?.0)),
        );
        assert!(names.len() > 25, "{names:?}");
        let all = Vec::from_iter(names.iter().map(|name| format!("ambit_{name}")));
        let twin =
            clang_ir(&format!("#include <ambit.h>\nvoid *all[] = {{{}}};", all.join(",")), triple);
        for name in all {
            let [own, twin] = [&own, &twin].map(|ir| extensions(ir, "declare", &name));
            assert_eq!(own, twin, "{triple} {name}");
        }
    }
}

#[test]
fn an_export_trusts_no_upper_bits_that_the_abi_leaves_open() {
    for triple in ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"] {
        let own = ir_of(LIBRARY, &format!("--lib -O0 --target {triple}"));
        assert!(extensions(&own, "define", "give").iter().all(|&own| own == "none"), "{own}");
        let narrow = ["signext", "zeroext", "signext", "zeroext", "none", "none", "zeroext"];
        assert_eq!(extensions(&own, "call", "take")[1..8], narrow);
    }
}

#[test]
fn a_truncated_argument_is_extended_in_machine_code() {
    let assembly = |ty: &str, triple: &str| {
        let source = format!(
            "extern fn take(x: {ty})\nexport fn give(x: i64, y: i64) {{ take({ty}.truncate(x ^ y)) }}"
        );
        let line = format!("ambit build --lib a.amb --emit asm -o - --target {triple}");
        Sandbox::with(&[("a.amb", &source)]).run(&line).success()
    };
    assert_has(&assembly("i64", STRICT[0]), "xor\t");
    for ty in ["i32", "u32"] {
        // Either loads its operands with their sign, or extends the result.
        let code = assembly(ty, STRICT[0]);
        assert!(code.contains("sext.w") || code.contains("lw\t"), "{code}");
    }
    assert_has(&assembly("i32", STRICT[1]), "\tlgfr");
    let unsigned = assembly("u32", STRICT[1]);
    assert!(unsigned.contains("\tllgf") || unsigned.contains("\trisbg"), "{unsigned}");
    assert_lacks(&assembly("i64", STRICT[1]), "gfr");
}

#[test]
fn linux_on_riscv64_and_loongarch64_gets_floats_in_float_registers() {
    let source = "export fn sum(a: f64, b: f64) -> f64 { a + b }";
    for triple in [STRICT[0], STRICT[4]] {
        let line = format!("ambit build --lib a.amb --emit asm -o - --target {triple}");
        let code = Sandbox::with(&[("a.amb", source)]).run(&line).success();
        let sum = code.lines().find(|line| line.contains("fadd.d")).expect(&code);
        assert!(sum.contains("fa0") && sum.contains("fa1"), "{code}");
    }
}
