//! Arithmetic on wide types against the same arithmetic on `Int`, which GMP does. The widths and
//! constants lie on each side of every point where the code generator changes its method.

use std::fmt::Write;

use crate::sandbox::Sandbox;

const PRELUDE: &str = include_str!("fixtures/wide.amb");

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

/// In an expression, `a` and `b` are the operands and `m` is a constant.
#[derive(Default)]
struct Program {
    cases: String,
    typed: String,
    exact: Vec<String>,
}

impl Program {
    /// `typed` has operands of the given types, and `exact` has `Int`s.
    fn compare(&mut self, [a, b]: [&str; 2], m: &str, typed: &str, exact: &str) {
        let known = self.exact.iter().position(|known| known == exact);
        let form = known.unwrap_or(self.exact.len());
        self.exact.extend(known.is_none().then(|| exact.to_owned()));
        let (index, label) = (self.cases.lines().count(), format!("{typed} for {a}, {b}, {m}"));
        let ranges = format!("({a}).min, ({a}).max, ({b}).min, ({b}).max");
        writeln!(self.cases, "Case(\"{label}\", {form}, {ranges}, {m}),").unwrap();
        let operands = format!("let a = ({a}).truncate(x); let b = ({b}).truncate(y)");
        writeln!(self.typed, "{index} => {{ const m = {m}; {operands}; {typed} }},").unwrap();
    }

    /// With and without `adx`, unoptimised, and on the portable path.
    fn check(self) {
        let Program { cases, typed, exact } = self;
        let exact: String = (0..).zip(exact).map(|(form, e)| format!("{form} => {e},\n")).collect();
        let source = format!(
            "{PRELUDE}
            const CASES = [{cases}]
            fn typed(index: u8, x: Int, y: Int) -> Int {{ match index {{ {typed} _ => 0 }} }}
            fn exact(form: u8, a: Int, b: Int, m: Int) -> Int {{ match form {{ {exact} _ => 0 }} }}"
        );
        let sandbox = Sandbox::with(&[("wide.amb", &source)]);
        sandbox.run("ambit build wide.amb -O0 -o baseline").success();
        sandbox.run("./baseline").prints("done\n");
        for options in ["-O3", "-O0 --target wasm32"] {
            sandbox.run(&format!("ambit run {options} wide.amb")).prints("done\n");
        }
    }
}

#[test]
fn products_agree_with_int() {
    let mut program = Program::default();
    for (sign, bits) in [("u", 65), ("u", 192), ("i", 256), ("u", 576), ("u", 577), ("i", 640)] {
        let (exact, size) = (format!("{sign}{bits}"), format!("2 ** {bits}"));
        let wrapping = format!("wrapping {exact}");
        let offset = if sign == "i" { "m / 2" } else { "0" };
        for product in ["a * b", "a * a"] {
            program.compare([&exact; 2], "1", product, product);
            let wrapped = format!("({product} + {offset}) mod m - {offset}");
            program.compare([&wrapping; 2], &size, product, &wrapped);
        }
    }
    for types in [["u64", "i129"], ["u1152", "u256"], ["u1153", "u64"], ["i200", "u448"]] {
        program.compare(types, "1", "a * b", "a * b");
        program.compare(types, "2 ** 2048", "u2048.truncate(a * b)", "a * b mod m");
        program.compare(types, "2 ** 200 + 7", "a * m", "a * m");
    }
    program.check();
}

#[test]
fn arithmetic_modulo_a_constant_agrees_with_int() {
    let mut program = Program::default();
    for (modulus, _) in MODULI {
        let field = format!("wrapping integer(0..<{modulus})");
        program.compare([&field; 2], modulus, "a * b", "a * b mod m");
        program.compare([&field; 2], modulus, "(a + b) ** 2 - a", "((a + b) ** 2 - a) mod m");
    }
    program.check();
}

#[test]
fn division_by_a_constant_agrees_with_int() {
    let mut program = Program::default();
    for (index, (modulus, bits)) in MODULI.iter().enumerate() {
        let double = format!("u{}", (2 * bits).max(128));
        let longer = [bits + 1, bits + 64, 3 * bits, bits + 500][index % 4].max(65);
        let other = format!("{}{longer}", ["u", "u", "i"][index % 3]);
        let both = "a mod m + a / m * 3";
        for (ty, expression) in [(&double, both), (&other, "a / m"), (&other, "a mod m")] {
            program.compare([ty, "u1"], modulus, expression, expression);
        }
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
        ["u256", "u128"],
        ["u384", "u192"],
        ["u256", "u256"],
        ["u512", "u256"],
        ["u256", "u512"],
        ["i1024", "i576"],
        ["u2048", "u577"],
        ["u4096", "u64"],
    ];
    for types in shapes {
        for expression in ["a / b", "a mod b", "a.rem_trunc(b) - a.div_trunc(b) * 3"] {
            program.compare(types, "0", expression, expression);
        }
    }
    program.check();
}
