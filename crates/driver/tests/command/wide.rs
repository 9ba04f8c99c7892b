//! Arithmetic on wide types against the same arithmetic on `Int`, which GMP does. The widths and
//! constants lie on each side of every point where the code generator changes its method.

use std::fmt::Write;

use crate::sandbox::Sandbox;

const PRELUDE: &str = include_str!("fixtures/wide.amb");
const ROUNDS: usize = 300;

/// Each with its number of bits.
const MODULI: &[(&str, u32)] = &[
    ("3", 2),
    ("1_000_000_000", 30),
    ("2 ** 61 - 1", 61),
    ("10 ** 19", 64),
    ("2 ** 64 - 2 ** 32 + 1", 64),
    ("2 ** 64 + 1", 65),
    ("2 ** 127 - 1", 127),
    ("2 ** 130 - 5", 130),
    ("3 ** 120", 191),
    ("0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47", 254),
    ("2 ** 255 - 19", 255),
    ("2 ** 256 - 2 ** 32 - 977", 256),
    ("2 ** 256 - 2 ** 224 + 2 ** 192 + 2 ** 96 - 1", 256),
    ("7 ** 135 * 6", 382),
    ("2 ** 448 - 2 ** 224 - 1", 448),
    ("2 ** 521 - 1", 521),
    ("5 ** 248", 576),
    ("2 ** 607 - 1", 607),
    ("3 ** 646", 1024),
    ("2 ** 4096 - 2549", 4096),
];

#[derive(Default)]
struct Program {
    functions: String,
    count: usize,
}

impl Program {
    /// `typed` has `a` and `b` of the given types, and `exact` has them as `Int`s. Values of `a`
    /// cluster around multiples of `divisor`.
    fn compare(&mut self, types: [&str; 2], divisor: &str, typed: &str, exact: &str) {
        let ([a, b], index) = (types, self.count);
        let label = format!("{typed} for {a} and {b}");
        write!(
            self.functions,
            "type A{index} = {a}
            type B{index} = {b}
            fn typed{index}(a: A{index}, b: B{index}) -> Int {{ {typed} }}
            fn check{index}(state: inout State) {{
                let b = keep(operand(&state, B{index}.min, B{index}.max))
                let a = keep(dividend(&state, A{index}.min, A{index}.max, {divisor}))
                if {divisor} == 0 {{ return }}
                let found = typed{index}(keep(A{index}(a)), keep(B{index}(b)))
                if found != {exact} {{ print(\"{label}: {{a:x}}, {{b:x}} gave {{found:x}}\") }}
            }}\n"
        )
        .unwrap();
        self.count += 1;
    }

    fn same(&mut self, types: [&str; 2], divisor: &str, expression: &str) {
        self.compare(types, divisor, expression, &format!("({expression})"));
    }

    /// With and without `adx`, unoptimised, and on the portable path.
    fn check(self) {
        let calls: String =
            (0..self.count).map(|index| format!("check{index}(&state)\n")).collect();
        let main = format!(
            "fn main() {{ var state: State = 1; for _ in 0..<{ROUNDS} {{ {calls} }}; print(\"done\") }}"
        );
        let sandbox = Sandbox::with(&[("wide.amb", &[PRELUDE, &self.functions, &main].concat())]);
        sandbox.run("ambit build wide.amb -O1 -o baseline").success();
        sandbox.run("./baseline").prints("done\n");
        for options in ["-O3", "-O0", "-O1 --target wasm32"] {
            sandbox.run(&format!("ambit run {options} wide.amb")).prints("done\n");
        }
    }
}

#[test]
fn products_agree_with_int() {
    let mut program = Program::default();
    for ty in ["u65", "u128", "u192", "i256", "u320", "u576", "u577", "i640"] {
        program.same([ty, ty], "1", "a * b");
        program.same([ty, "u1"], "1", "a * a");
        let (wrapping, wrap) =
            (format!("wrapping {ty}"), |exact| format!("{ty}.truncate({exact})"));
        program.compare([&wrapping; 2], "1", "a * b", &wrap("a * b"));
        program.compare([&wrapping; 2], "1", "a * a", &wrap("a * a"));
    }
    for types in [["u64", "i129"], ["u1152", "u256"], ["u1153", "u64"], ["i200", "u448"]] {
        program.same(types, "1", "a * b");
        program.compare(types, "1", "u2048.truncate(a * b)", "a * b mod 2 ** 2048");
        program.same(types, "1", "a * (2 ** 200 + 7)");
    }
    program.check();
}

#[test]
fn arithmetic_modulo_a_constant_agrees_with_int() {
    let mut program = Program::default();
    for (modulus, _) in MODULI {
        let field = format!("wrapping integer(0..<{modulus})");
        for expression in ["a * b", "(a + b) * (a - b) - b * b"] {
            program.compare(
                [&field; 2],
                "1",
                expression,
                &format!("({expression}) mod ({modulus})"),
            );
        }
    }
    program.check();
}

#[test]
fn division_by_a_constant_agrees_with_int() {
    let mut program = Program::default();
    for (index, (modulus, bits)) in MODULI.iter().enumerate() {
        let divisor = format!("({modulus})");
        let longer = [bits + 1, bits + 64, 3 * bits, bits + 500][index % 4].max(65);
        for ty in
            [format!("u{}", (2 * bits).max(128)), format!("{}{longer}", ["u", "u", "i"][index % 3])]
        {
            program.same([&ty, "u1"], &divisor, &format!("a / {divisor}"));
            program.same([&ty, "u1"], &divisor, &format!("a mod {divisor}"));
        }
        let both = format!("a mod {divisor} + a / {divisor} * 3");
        program.same([&format!("u{longer}"), "u1"], &divisor, &both);
    }
    program.check();
}

#[test]
fn division_by_a_variable_agrees_with_int() {
    let mut program = Program::default();
    let shapes = [
        ["u65", "u8"],
        ["u128", "u64"],
        ["u128", "u128"],
        ["u64", "u128"],
        ["i128", "i64"],
        ["u256", "u64"],
        ["u257", "u32"],
        ["u512", "u256"],
        ["u256", "u512"],
        ["i1024", "i576"],
        ["u2048", "u577"],
        ["u4096", "u64"],
    ];
    for types in shapes {
        for expression in
            ["a / b", "a mod b", "a / b * 3 + a mod b", "a.rem_trunc(b) - a.div_trunc(b)"]
        {
            program.same(types, "b", expression);
        }
    }
    program.check();
}
