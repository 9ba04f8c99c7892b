//! The limits of what compiles, with 4 GB of memory: a clear refusal past each, and a program below.

use crate::sandbox::{Outcome, Sandbox, ambit, assert_lacks, finish};

fn capped(sandbox: &Sandbox, arguments: &str) -> Outcome {
    finish(sandbox.command("prlimit --as=4000000000").arg(ambit()).args(arguments.split(' ')))
}

#[track_caller]
fn refused(source: &str, reason: &str) {
    let sandbox = Sandbox::with(&[("a.amb", source), ("b.amb", "import a\n")]);
    let report = capped(&sandbox, "check --const-steps 1000000 a.amb").fails(1, reason).stderr;
    assert_lacks(&report, "compiler bug");
    assert!(report.len() < 10_000, "the report has {} bytes", report.len());
}

#[track_caller]
fn prints(source: &str, expected: &str) {
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    for way in ["-O0", "-O3", "--interpret"] {
        capped(&sandbox, &format!("run {way} a.amb")).prints(expected);
    }
}

#[test]
fn huge_numbers_and_types_are_refused() {
    refused("const A = 9 ** 9 ** 9 ** 9", "2**24 bits");
    refused("fn main() { print(1 << (1 << 40)) }", "2**24 bits");
    refused("const A = Int(100_000_000).factorial()", "2**24 bits");
    refused("type T = u65537", "65536");
    refused("type T = integer(0...2 ** 70_000)", "65536");
}

#[test]
fn huge_arrays_are_refused() {
    refused("fn f(a: [u8; 10 ** 30]) {}", "an array cannot have");
    refused("fn main() { let a = [[[0; 1 << 20]; 1 << 20]; 1 << 20] }", "too large");
    refused("const A = [0; 1 << 40]", "too large");
    refused("const A = List(u8)(1 << 40, 0)", "budget");
}

#[test]
fn endless_constants_are_refused() {
    refused("fn spin() -> u8 { while true {} }\nconst A = spin()", "steps");
    refused("fn deep(n: Int) -> Int { deep(n + 1) + 1 }\nconst A = deep(0)", "deep");
    refused(
        "fn grow() -> Text { var t = \"a\"; while true { t = t + t } }\nconst A = grow()",
        "grow",
    );
}

#[test]
fn cycles_are_refused() {
    refused("const A = B + 1\nconst B = A", "itself");
    refused("const A = f()\nfn f() -> Int { A }", "itself");
    refused("type A = [B; 2]\ntype B = List(A)", "itself");
    refused("struct A { b: B }\nstruct B { a: [A; 1] }", "itself");
    refused("import b", "cycle");
}

#[test]
fn deep_nesting_is_refused() {
    refused(&format!("const A = {}1{}", "(".repeat(100_000), ")".repeat(100_000)), "256");
    refused(&format!("fn main() {}", "{".repeat(100_000)), "256");
    let aliases: String = (0..10_000).map(|n| format!("type T{} = [T{n}; 1]\n", n + 1)).collect();
    refused(&format!("type T0 = u8\n{aliases}"), "256");
}

#[test]
fn a_file_past_64_mib_is_refused() {
    refused(&" ".repeat((64 << 20) + 1), "64 MiB");
}

#[test]
fn the_deepest_nesting_runs() {
    let (open, close) = ("if n > 0 { ".repeat(254), " }".repeat(254));
    prints(&format!("fn main(n: u8 = 7) {{ {open}print(n){close} }}"), "7\n");
}

#[test]
fn a_sum_of_100_000_terms_runs() {
    prints(&format!("fn main(n: u8 = 3) {{ print(n{}) }}", " + n".repeat(99_999)), "300000\n");
}

#[test]
fn a_chain_of_10_000_branches_runs() {
    let branches: String =
        (0..10_000).map(|n| format!("if n == {n} {{ print({}) }} else ", n * n)).collect();
    prints(&format!("fn main(n: u32 = 9999) {{ {branches}{{}} }}"), "99980001\n");
}

#[test]
fn a_table_of_a_million_elements_runs() {
    let elements: String = (0..1_000_000).map(|n| format!("{n}, ")).collect();
    let main = "fn main() { var sum = 0; for x in TABLE { sum += x }; print(sum) }";
    prints(&format!("const TABLE = [{elements}]\n{main}"), "499999500000\n");
}

#[test]
fn a_literal_of_100_000_digits_runs() {
    let source = format!("fn main(n: u8 = 1) {{ print({} + n) }}", "9".repeat(100_000));
    prints(&source, &format!("1{}\n", "0".repeat(100_000)));
}

#[test]
fn a_chain_of_10_000_constants_runs() {
    let constants: String = (0..10_000).map(|n| format!("const C{n} = C{} + 1\n", n + 1)).collect();
    prints(&format!("{constants}const C10000 = 0\nfn main() {{ print(C0) }}"), "10000\n");
}
