//! Compares the meaning that each operation is given with Rust's own arithmetic.

use std::process::Command;

use ambit_interval::Interval;
use ambit_mir::{Arith, BitsOp};

use crate::Script;
use crate::arithmetic::Operand;
use crate::problem::Problem;
use crate::term::{Term, all, int};

const SMALL: [i128; 11] = [-9, -4, -1, 0, 1, 2, 3, 4, 6, 8, 13];
const BYTES: [i128; 7] = [0, 1, 2, 0x50, 0x0F, 0xAA, 0xFF];
const WORDS: [i128; 7] = [0, 1, 0x0100, 0x0FF0, 0x8000, 0xA5A5, 0xFFFF];
const MODULUS: i128 = 7;

fn is_prime(n: i128) -> bool {
    n > 1 && (2..n).all(|divisor| n % divisor != 0)
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// `None` outside the operation's domain. One with a single operand takes `a`.
fn expected(op: Arith, a: i128, b: i128) -> Option<i128> {
    let (natural, count) = (u32::try_from(a).ok(), u32::try_from(b).ok());
    let factorial = |n: u32| (1..=i128::from(n)).product::<i128>();
    Some(match op {
        Arith::Add => a + b,
        Arith::Sub => a - b,
        Arith::Mul => a * b,
        Arith::Div => a.checked_div_euclid(b)?,
        Arith::Mod => a.checked_rem_euclid(b)?,
        Arith::DivTrunc => a.checked_div(b)?,
        Arith::RemTrunc => a.checked_rem(b)?,
        Arith::And => a & b,
        Arith::Or => a | b,
        Arith::Xor => a ^ b,
        Arith::Shl => a << count?,
        Arith::Shr => a >> count?,
        Arith::Pow => a.pow(count?),
        Arith::Min => a.min(b),
        Arith::Max => a.max(b),
        Arith::Abs => a.abs(),
        Arith::Sqrt => a.checked_isqrt()?,
        Arith::BitLength => a.abs().checked_ilog2().map_or(0, |log| log + 1).into(),
        Arith::Gcd => gcd(a, b),
        Arith::Lcm => (a * b).abs().checked_div(gcd(a, b)).unwrap_or(0),
        Arith::Factorial => factorial(natural?),
        Arith::Choose => match natural?.checked_sub(count?) {
            Some(rest) => factorial(natural?) / factorial(count?) / factorial(rest),
            None => 0,
        },
        Arith::PowMod => a.pow(count?).rem_euclid(MODULUS),
        Arith::InverseMod if b < 1 => return None,
        Arith::InverseMod => (0..b).find(|x| (a * x - 1) % b == 0).unwrap_or(-1),
        Arith::NextPrime => (a + 1..).find(|&n| is_prime(n))?,
        Arith::PrevPrime => (2..a).rfind(|&n| is_prime(n))?,
        Arith::IsPrime => is_prime(a).into(),
    })
}

/// What is known of an operand beside its value, which decides how the operation is written.
#[derive(Clone, Copy, Debug)]
enum Known {
    Value,
    Range,
    Nothing,
}

fn operand(value: i128, among: &[i128], known: Known) -> Operand {
    let range = match known {
        Known::Value => Interval::singleton(value),
        Known::Range => Interval::between(among[0], among[among.len() - 1]),
        Known::Nothing => Interval::ALL,
    };
    Operand { term: int(value), range }
}

#[derive(Default)]
struct Questions {
    script: Script,
    answers: Vec<&'static str>,
}

impl Questions {
    /// The right results must be possible, and the only ones unless the operation is abstracted.
    fn ask(&mut self, label: &str, are_right: impl Fn(&mut Problem) -> Term) {
        for is_denied in [false, true] {
            let mut problem = Problem::default();
            let right = are_right(&mut problem);
            if !is_denied || problem.abstracted.is_empty() {
                problem.assert(&if is_denied { !right } else { right });
                self.script.push(format!("{label}, denied: {is_denied}"), problem);
                self.answers.push(if is_denied { "unsat" } else { "sat" });
            }
        }
    }

    fn ask_arith(&mut self, op: Arith, values: &[i128], known: [Known; 2]) {
        use Arith::*;
        let is_unary =
            matches!(op, Abs | Sqrt | BitLength | Factorial | NextPrime | PrevPrime | IsPrime);
        for &a in values {
            self.ask(&format!("{op:?} of {a} and {values:?}, {known:?}"), |problem| {
                all(values[..if is_unary { 1 } else { values.len() }].iter().filter_map(|&b| {
                    let right = expected(op, a, b)?;
                    let mut operands = vec![operand(a, values, known[0])];
                    operands.extend((!is_unary).then(|| operand(b, values, known[1])));
                    operands.extend((op == PowMod).then(|| operand(MODULUS, &[], Known::Value)));
                    Some(problem.arith(op, &operands).is(right))
                }))
            });
        }
    }

    fn check(self) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, self.script.to_string()).unwrap();
        let output = Command::new("z3").arg("-smt2").arg(file.path()).output();
        let said = String::from_utf8(output.expect("z3 is installed").stdout).unwrap();
        let lines: Vec<&str> = said.lines().collect();
        assert_eq!(lines.len(), 2 * self.answers.len(), "{said}");
        for (pair, expected) in lines.chunks(2).zip(self.answers) {
            assert_eq!(pair[1], expected, "{}", pair[0]);
        }
    }
}

#[test]
fn arithmetic_has_its_meaning() {
    use Arith::*;
    let mut questions = Questions::default();
    for op in [
        Add, Sub, Mul, Div, Mod, DivTrunc, RemTrunc, And, Or, Xor, Shl, Shr, Pow, Min, Max, Abs,
        Sqrt, BitLength, Gcd, Lcm, Factorial, Choose, PowMod, InverseMod, NextPrime, PrevPrime,
        IsPrime,
    ] {
        questions.ask_arith(op, &SMALL, [Known::Range; 2]);
    }
    for op in [And, Shl, Shr, Pow] {
        questions.ask_arith(op, &SMALL, [Known::Range, Known::Value]);
        questions.ask_arith(op, &SMALL, [Known::Value, Known::Range]);
    }
    for op in [Xor, BitLength] {
        questions.ask_arith(op, &SMALL, [Known::Nothing; 2]);
    }
    for values in [BYTES, WORDS] {
        questions.ask_arith(Xor, &values, [Known::Range; 2]);
        questions.ask_arith(Or, &values, [Known::Nothing, Known::Range]);
    }
    questions.check();
}

#[test]
fn counts_of_bits_have_their_meaning() {
    let mut questions = Questions::default();
    for (width, patterns) in [(8, BYTES), (16, WORDS)] {
        for pattern in patterns {
            for (op, right) in [
                (BitsOp::CountOnes, pattern.count_ones()),
                (BitsOp::LeadingZeros, pattern.leading_zeros() - (i128::BITS - width)),
                (BitsOp::TrailingZeros, pattern.trailing_zeros().min(width)),
                (BitsOp::ReverseBits, (pattern as u32).reverse_bits() >> (u32::BITS - width)),
            ] {
                questions.ask(&format!("{op:?} of {pattern} in {width} bits"), |problem| {
                    problem.bits(op, width, &[operand(pattern, &patterns, Known::Range)]).is(right)
                });
            }
        }
    }
    questions.check();
}
