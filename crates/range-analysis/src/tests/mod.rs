//! Compares each pure rule with plain arithmetic, over all small cases.

mod intervals;
mod lemmas;
mod solver;
mod theory;

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, CompareOp, Test};

use crate::solver::{Atom, Linear, Term, Terms};

const COMPARISONS: [CompareOp; 6] =
    [CompareOp::Eq, CompareOp::Ne, CompareOp::Lt, CompareOp::Le, CompareOp::Gt, CompareOp::Ge];

/// All but `PowMod`, which has three operands.
const OPERATIONS: [Arith; 26] = {
    use Arith::*;
    [
        Add, Sub, Mul, Div, Mod, DivTrunc, RemTrunc, And, Or, Xor, Shl, Shr, Pow, Min, Max, Abs,
        Sqrt, BitLength, Gcd, Lcm, NextPrime, PrevPrime, IsPrime, Factorial, Choose, InverseMod,
    ]
};

fn is_unary(op: Arith) -> bool {
    use Arith::*;
    matches!(op, Abs | Sqrt | BitLength | NextPrime | PrevPrime | IsPrime | Factorial)
}

/// `None` outside the domain.
fn exact(op: Arith, a: i64, b: i64) -> Option<i64> {
    let is_prime = |n: &i64| *n > 1 && (2..*n).all(|divisor| n % divisor != 0);
    let gcd = || (1..=a.abs().max(b.abs())).rev().find(|d| a % d == 0 && b % d == 0).unwrap_or(0);
    let count = || u32::try_from(b).ok();
    match op {
        Arith::Add => Some(a + b),
        Arith::Sub => Some(a - b),
        Arith::Mul => Some(a * b),
        Arith::Div => a.checked_div_euclid(b),
        Arith::Mod => a.checked_rem_euclid(b),
        Arith::DivTrunc => a.checked_div(b),
        Arith::RemTrunc => a.checked_rem(b),
        Arith::And => Some(a & b),
        Arith::Or => Some(a | b),
        Arith::Xor => Some(a ^ b),
        Arith::Shl => Some(a << count()?),
        Arith::Shr => Some(a >> count()?),
        Arith::Pow => a.checked_pow(count()?),
        Arith::Min => Some(a.min(b)),
        Arith::Max => Some(a.max(b)),
        Arith::Abs => Some(a.abs()),
        Arith::Sqrt => a.checked_isqrt(),
        Arith::BitLength => Some((64 - a.abs().leading_zeros()).into()),
        Arith::Gcd => Some(gcd()),
        Arith::Lcm => Some((a * b).abs() / gcd().max(1)),
        Arith::NextPrime => (a + 1..).find(is_prime),
        Arith::PrevPrime => (2..a).rev().find(is_prime),
        Arith::IsPrime => Some(is_prime(&a).into()),
        Arith::Factorial => (a >= 0).then(|| (1..=a).product()),
        Arith::Choose => {
            (a >= 0 && b >= 0).then(|| (0..b).fold(1, |ways, k| ways * (a - k) / (k + 1)))
        }
        Arith::InverseMod => (b > 0).then(|| (0..b).find(|x| (a * x - 1) % b == 0).unwrap_or(-1)),
        Arith::PowMod => unreachable!("it is not among the operations"),
    }
}

fn compare(op: CompareOp, a: i64, b: i64) -> bool {
    [a == b, a != b, a < b, a <= b, a > b, a >= b][op as usize]
}

fn tests() -> [Test; 6] {
    let within = [Interval::between(-1, 1), Interval::NON_NEGATIVE].map(Test::Within);
    let [bounded, open] = within;
    [bounded, open, Test::NonZero, Test::Ordered, Test::Index, Test::Slice]
}

fn passes(test: &Test, operands: &[i64]) -> bool {
    match (test, operands) {
        (Test::Within(range), &[x]) => range.contains(&x.into()),
        (Test::NonZero, &[x]) => x != 0,
        (Test::Ordered, &[a, b]) => a <= b,
        (Test::Index, &[index, len]) => 0 <= index && index < len,
        (Test::Slice, &[start, end, len]) => 0 <= start && start <= end && end <= len,
        _ => unreachable!("each test has its own number of operands"),
    }
}

/// Every way to take one item from each list.
fn choices<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |chosen, list| {
        let longer = |start: &Vec<T>| {
            list.iter()
                .map(|item| [&start[..], std::slice::from_ref(item)].concat())
                .collect::<Vec<_>>()
        };
        chosen.iter().flat_map(longer).collect()
    })
}

/// Terms whose first atoms are free variables with these bounds.
fn variables<const N: usize>(bounds: [Interval; N]) -> (Terms, [Linear; N]) {
    let mut terms = Terms::default();
    let sums =
        std::array::from_fn(|at| terms.intern(Term::Slot(at), |_| bounds[at].clone()).into());
    (terms, sums)
}

fn small(number: &Number) -> i64 {
    number.to_i64().expect("the tests use small numbers")
}

fn value_of(terms: &Terms, sum: &Linear, point: &[i64]) -> i64 {
    let term = |(atom, factor): &(Atom, Number)| small(factor) * atom_value(terms, *atom, point);
    small(&sum.constant) + sum.terms().iter().map(term).sum::<i64>()
}

fn atom_value(terms: &Terms, atom: Atom, point: &[i64]) -> i64 {
    let value = |sum| value_of(terms, sum, point);
    match terms.term(atom) {
        Term::Slot(at) => point[*at],
        Term::Quotient(dividend, divisor) => value(dividend).div_euclid(small(divisor)),
        Term::Ratio(dividend, divisor) => {
            value(dividend).checked_div_euclid(value(divisor)).unwrap_or(0)
        }
        Term::Min(a, b) => value(a).min(value(b)),
        Term::Product(factors) => {
            factors.iter().map(|&factor| atom_value(terms, factor, point)).product()
        }
        Term::Applied(Arith::Pow, _, exponent) if value(exponent) < 0 => 0,
        Term::Applied(op, a, b) => exact(*op, value(a), value(b)).expect("it is total"),
        Term::Quantity(_) | Term::Iterations(_) | Term::Position(_) | Term::Content(..) => {
            unreachable!("the tests have no function")
        }
    }
}
