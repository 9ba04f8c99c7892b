//! What the optimised IR must look like for code to be fast.

use crate::sandbox::{Sandbox, assert_has, assert_lacks};

/// AVX2, AVX-512, NEON and wasm's SIMD.
const MACHINES: [&str; 4] = [
    "--target x86_64-unknown-linux-gnu --cpu x86-64-v3",
    "--target x86_64-unknown-linux-gnu --cpu znver4",
    "--target aarch64-unknown-linux-gnu",
    "--target wasm32",
];

fn kernel(name: &str, machine: &str) -> String {
    let line = format!("ambit build {name}.amb --emit llvm-ir -o - {machine}");
    Sandbox::copy_of("benches/kernels").run(&line).success()
}

fn library(source: &str) -> String {
    library_for(source, MACHINES[0])
}

fn library_for(source: &str, machine: &str) -> String {
    let line = format!("ambit build --lib a.amb --emit llvm-ir -o - {machine}");
    Sandbox::with(&[("a.amb", source)]).run(&line).success()
}

/// The basic blocks that do all of these operations on vectors.
fn vector_blocks<'a>(ir: &'a str, operations: &[&str]) -> Vec<&'a str> {
    let does = |block: &str, operation: &str| {
        block.lines().any(|line| line.contains(&format!("= {operation} ")) && line.contains(" x i"))
    };
    let blocks = ir.split("\n\n");
    blocks.filter(|block| operations.iter().all(|operation| does(block, operation))).collect()
}

/// Whether the block jumps back to its own start, so that no step of it can leave for a trap.
fn is_whole_loop(block: &str) -> bool {
    let (label, _) = block.split_once(':').unwrap();
    block.lines().last().unwrap().split([' ', ',']).any(|word| word == format!("%{label}"))
}

#[test]
fn the_product_of_matrices_is_vectorised_and_has_no_check() {
    for machine in MACHINES {
        let ir = kernel("matmul", machine);
        assert!(!vector_blocks(&ir, &["load", "mul"]).is_empty(), "{machine}:\n{ir}");
        // A check would have a site with its line.
        for line in 9..=13 {
            assert_lacks(&ir, &format!("matmul.amb:{line}:"));
        }
    }
}

#[test]
fn the_sums_of_a_variance_are_vectorised_and_have_no_check() {
    for machine in MACHINES {
        let ir = kernel("stats", machine);
        let blocks = vector_blocks(&ir, &["load", "mul", "add"]);
        assert!(!blocks.is_empty(), "{machine}:\n{ir}");
        for block in blocks {
            assert!(is_whole_loop(block), "{machine}:\n{block}");
            assert_lacks(block, "overflow");
            assert_lacks(block, "@amb");
        }
    }
}

#[test]
fn a_sum_that_can_overflow_is_vectorised() {
    for machine in MACHINES.into_iter().chain(["--target x86_64-unknown-linux-gnu"]) {
        for ty in ["i64", "i32", "u64", "u32"] {
            let ir = library_for(
                &format!(
                    "export fn total(xs: [{ty}]) -> {ty} {{
                        var sum: {ty} = 0
                        for x in xs {{ sum += x }}
                        sum
                    }}"
                ),
                machine,
            );
            let loops = vector_blocks(&ir, &["load", "add"]);
            let is_all_vectors = |block: &&str| is_whole_loop(block) && !block.contains("load i");
            assert!(loops.iter().any(is_all_vectors), "{ty} {machine}:\n{ir}");
        }
    }
}

#[test]
fn a_checked_sum_in_strides_is_vectorised_unless_the_stride_varies() {
    let is_vectorised = |stride: &str| {
        let ir = library(&format!(
            "export fn total(xs: [i32]) -> i32 {{
                var sum: i32 = 0
                var i = 0
                while i + 1 < xs.len {{ sum += xs[i] - xs[i + 1]; i += {stride} }}
                sum
            }}"
        ));
        !vector_blocks(&ir, &["load", "add"]).is_empty()
    };
    assert!(is_vectorised("2"));
    assert!(!is_vectorised("1 + (xs[i] & 1)"));
}

#[test]
fn variables_that_hand_their_values_on_take_turns_only_in_a_cycle() {
    let rotations = |fed: &str| {
        let ir = library(&format!(
            "type Word = wrapping u32
            export fn mix(xs: [Word]) -> Word {{
                var a: Word = 1; var b: Word = 2; var c: Word = 3; var d: Word = 4; var sum: Word = 0
                for x in xs {{
                    if x == d {{ break }}
                    sum = sum.rotate_left(5) + (a ^ b ^ c) + d
                    d = c; c = b; b = a; a = {fed}
                }}
                sum
            }}"
        ));
        ir.matches("call i32 @llvm.fshl").count()
    };
    assert!(rotations("sum + x") >= 4);
    assert!(rotations("x") < 4);
}

#[test]
fn a_checked_sum_of_words_tests_the_overflow_flag() {
    let ir = library("export fn sum(a: i64, b: i64) -> i64 { a + b }");
    let body = ir.split("define ").find(|function| function.contains("@sum(")).unwrap();
    assert_has(body, "llvm.sadd.with.overflow.i64");
    assert_lacks(body, "i128");
}

#[test]
fn wrapping_and_saturating_arithmetic_stays_in_its_own_lanes() {
    let ir = library(
        "export fn mix(xs: inout [saturating u8], ys: [saturating u8]) {
            for i in 0..<xs.len.min(ys.len) { xs[i] += ys[i] }
        }
        export fn hash(xs: inout [wrapping u16]) { for i in 0..<xs.len { xs[i] = xs[i] * 31 + 7 } }",
    );
    assert_has(&ir, "llvm.uadd.sat.v32i8");
    assert_has(&ir, "mul <16 x i16>");
}

#[test]
fn a_large_array_changes_in_place() {
    let ir = library(
        "fn shift(xs: inout [u32; 5000], n: u8) {
            for i in 0..<5000 { if xs[i] > n { xs[i] -= n } else if xs[i] == 0 { return } }
        }
        export fn twice(xs: inout [u32; 5000], n: u8) { while xs[7] > 300 { shift(&xs, n) } }",
    );
    assert_lacks(&ir, "memcpy");
    assert_lacks(&ir, "[20000 x i8]");
}

#[test]
fn a_function_too_large_to_optimise_still_computes_and_traps() {
    let step = "    sum += x\n    big += x\n    if sum mod 2 == 0 { cells[x mod 4] += 1 }\n";
    let source = format!(
        "fn main(x: i64) {{
    var sum: i64 = 0
    var big = x * x * x
    var cells: [u16; 4] = [0; 4]
{}    print(\"{{sum}} {{big}} {{cells}}\")
}}",
        step.repeat(2200)
    );
    let sandbox = Sandbox::with(&[("a.amb", &source)]);
    assert_has(&sandbox.run("ambit build -O0 a.amb --emit llvm-ir -o -").success(), "optnone");
    sandbox.run("ambit build -O0 a.amb").prints("");
    sandbox.run("./a 10000001").prints("22000002200 1000000300022030002201 [0, 1100, 0, 0]\n");
    let overflow = "a.amb:8:5: overflow: 9223372036854775808 does not fit i64";
    sandbox.run("./a 4611686018427387904").fails(70, overflow);
}

#[test]
fn gdb_shows_structs_and_collections_and_finds_inlined_functions() {
    let source = "struct Point { x: i8, tags: [u16; 2] }
fn show(p: Point, name: Text) {
    var xs = List(u32)()
    for i in 0..<3 { xs.push(i * 10) }
    let huge = keep(Int(p.x)) ** 100
    print(\"{name} {xs} {huge mod 7}\")
}
fn main(name: Text) { show(Point(-4, [1, 2]), name) }
";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    let debug = |level: &str, steps: &[&str]| {
        sandbox.run(&format!("ambit build -g {level} a.amb")).prints("");
        let steps = Vec::from_iter(steps.iter().flat_map(|step| ["-ex", step]));
        sandbox.run_with("gdb --batch --nx ./a", &steps).success()
    };
    let prints = ["p p.x", "p p.tags", "p name.data", "p *xs.data@xs.len", "p huge"];
    let session = debug("-O0", &[&["break a.amb:6", "run hi"], &prints[..]].concat());
    for part in ["$1 = -4\n", "{1, 2}\n", "\"hi", "$4 = {0, 10, 20}\n", "$5 = large\n"] {
        assert_has(&session, part);
    }
    assert_has(&debug("-O3", &["break show", "run hi"]), "show (");
}
