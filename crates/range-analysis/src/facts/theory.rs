//! The lemmas of number theory: what an operation says of its result by way of powers, quotients and
//! products. They bring many atoms, so only the nonlinear search takes them. All are pure.
//!
//! ```text
//! n = x.bit_length()      |x| < 2**n <= 2 * |x| + 1
//! g = a.gcd(b)            a == g * (a / g),  b == g * (b / g)
//! ```

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, BitsOp};

use super::Fact;
use super::lemmas::{at_most, below, by_sign, given};
use crate::limits;
use crate::solver::{Linear, Terms};

/// `value` is `base ** exponent`, or 0 for a negative exponent.
#[derive(Clone)]
pub(crate) struct Power {
    pub value: Linear,
    pub base: Linear,
    pub exponent: Linear,
}

fn equal(a: &Linear, b: &Linear) -> Fact {
    Fact::Equation(a - b)
}

fn less_one(sum: &Linear) -> Linear {
    sum.clone().plus(-1)
}

/// That `product` is `a * b`, unless that is too long to write.
fn is_product(terms: &mut Terms, product: &Linear, a: &Linear, b: &Linear) -> Option<Fact> {
    Some(equal(product, &terms.long_product(a, b)?))
}

/// It says that both are 0 if the divisor is.
fn divides(terms: &mut Terms, divisor: &Linear, multiple: &Linear) -> Option<Fact> {
    let cofactor = terms.ratio(multiple, divisor);
    is_product(terms, multiple, &cofactor, divisor)
}

fn magnitude(terms: &mut Terms, x: &Linear) -> Linear {
    if terms.is_evident(x) { x.clone() } else { terms.max(x, &-x) }
}

fn power_of_two(terms: &mut Terms, exponent: &Linear) -> Linear {
    terms.power(&Linear::number(2), exponent)
}

/// Of the result of an operation whose operands lie in its domain.
pub(crate) fn of_arith(
    terms: &mut Terms,
    op: Arith,
    result: &Linear,
    operands: &[Linear],
) -> Vec<Fact> {
    let (a, b) = (&operands[0], &operands[operands.len() - 1]);
    match op {
        Arith::Mul => is_product(terms, result, a, b).into_iter().collect(),
        Arith::Div => vec![equal(result, &terms.ratio(a, b))],
        Arith::Mod => remainder(terms, result, a, b),
        Arith::RemTrunc => {
            vec![by_sign(a, remainder(terms, result, a, b), remainder(terms, &-result, &-a, b))]
        }
        // It is a power itself.
        Arith::Shl if a.as_constant() == Some(&Number::ONE) => Vec::new(),
        Arith::Shl => {
            let unit = power_of_two(terms, b);
            is_product(terms, result, a, &unit).into_iter().collect()
        }
        Arith::Shr => {
            let unit = power_of_two(terms, b);
            vec![equal(result, &terms.ratio(a, &unit))]
        }
        Arith::Sqrt => {
            let next = result.clone().plus(1);
            terms.product(&next, &next).iter().map(|square| below(a, square)).collect()
        }
        Arith::BitLength => bit_length(terms, result, a),
        Arith::Gcd => {
            let mut facts = vec![equal(result, &terms.applied(op, a, b))];
            for x in [a, b] {
                facts.extend(divides(terms, result, x));
                facts.extend(unless_zero(terms, x, |size| {
                    vec![Fact::Constraint(less_one(result)), at_most(result, size)]
                }));
            }
            facts
        }
        Arith::Lcm => lcm(terms, result, a, b),
        Arith::InverseMod => inverse(terms, result, a, b),
        Arith::IsPrime => vec![equal(result, &terms.applied(op, a, a))],
        Arith::Factorial => vec![at_most(a, result)],
        Arith::Choose => {
            let some = vec![Fact::Constraint(less_one(result))];
            vec![
                at_most(result, &power_of_two(terms, a)),
                by_sign(&(a - b), some, vec![Fact::Equation(result.clone())]),
            ]
        }
        _ => Vec::new(),
    }
}

/// Of a count of the bits of an unsigned pattern.
pub(crate) fn of_bits(
    terms: &mut Terms,
    op: BitsOp,
    width: u32,
    result: &Linear,
    x: &Linear,
) -> Vec<Fact> {
    match op {
        BitsOp::LeadingZeros => bit_length(terms, &(-result).plus(width), x),
        BitsOp::CountOnes => vec![at_most(&less_one(&power_of_two(terms, result)), x)],
        BitsOp::TrailingZeros => {
            let unit = power_of_two(terms, result);
            let rest = terms.ratio(x, &unit);
            let is_odd = Fact::Equation(less_one(&terms.remainder(&rest, &2.into())));
            let mut facts = vec![is_odd, at_most(&unit, x)];
            facts.extend(divides(terms, &unit, x));
            vec![by_sign(&less_one(x), facts, vec![equal(result, &Linear::number(width))])]
        }
        BitsOp::RotateLeft | BitsOp::RotateRight | BitsOp::SwapBytes | BitsOp::ReverseBits => {
            Vec::new()
        }
    }
}

/// That `result` is `dividend mod divisor`, for a divisor that is not 0.
pub(crate) fn remainder(
    terms: &mut Terms,
    result: &Linear,
    dividend: &Linear,
    divisor: &Linear,
) -> Vec<Fact> {
    let quotient = terms.ratio(dividend, divisor);
    is_product(terms, &(dividend - result), &quotient, divisor).into_iter().collect()
}

/// Of a Euclidean quotient, for either sign of its divisor.
pub(crate) fn of_ratio(
    terms: &mut Terms,
    quotient: &Linear,
    dividend: &Linear,
    divisor: &Linear,
) -> Vec<Fact> {
    let Some(multiple) = terms.long_product(quotient, divisor) else { return Vec::new() };
    let rest = dividend - &multiple;
    unless_zero(terms, divisor, |size| vec![Fact::Constraint(rest.clone()), below(&rest, size)])
}

/// Facts about the magnitude of a sum, which hold unless it is 0.
fn unless_zero(terms: &Terms, sum: &Linear, facts: impl Fn(&Linear) -> Vec<Fact>) -> Vec<Fact> {
    let sides = [sum.clone(), -sum].into_iter().filter(|side| !terms.is_evident(&-side));
    sides.flat_map(|side| given(terms, &less_one(&side), facts(&side))).collect()
}

fn bit_length(terms: &mut Terms, length: &Linear, x: &Linear) -> Vec<Fact> {
    let (size, unit) = (magnitude(terms, x), power_of_two(terms, length));
    let twice = size.times(&2.into());
    let mut facts = vec![below(&size, &unit), at_most(&less_one(&unit), &twice)];
    facts.extend(given(terms, &less_one(&size), vec![at_most(&unit, &twice)]));
    facts
}

fn lcm(terms: &mut Terms, result: &Linear, a: &Linear, b: &Linear) -> Vec<Fact> {
    let (size_a, size_b) = (magnitude(terms, a), magnitude(terms, b));
    let mut facts: Vec<Fact> =
        terms.long_product(&size_a, &size_b).iter().map(|both| at_most(result, both)).collect();
    for (x, size, other) in [(a, &size_a, &size_b), (b, &size_b, &size_a)] {
        facts.extend(divides(terms, x, result));
        facts.extend(given(terms, &less_one(other), vec![at_most(size, result)]));
    }
    facts
}

/// There is no inverse exactly when `x` and the modulus have a prime factor in common.
fn inverse(terms: &mut Terms, result: &Linear, x: &Linear, modulus: &Linear) -> Vec<Fact> {
    let common = terms.applied(Arith::Gcd, x, modulus);
    let mut none = vec![Fact::Constraint(common.clone().plus(-2))];
    match modulus.as_constant() {
        Some(modulus) => none.extend(prime_factors(modulus).map(|primes| {
            let is_multiple = |prime| vec![Fact::Equation(terms.remainder(x, prime))];
            Fact::Either(primes.iter().map(is_multiple).collect())
        })),
        None => {
            let (is_prime, is_multiple) =
                (terms.applied(Arith::IsPrime, modulus, modulus), divides(terms, modulus, x));
            none.extend(given(terms, &less_one(&is_prime), is_multiple.into_iter().collect()));
        }
    }
    vec![by_sign(result, vec![Fact::Equation(less_one(&common))], none)]
}

/// `None` unless all of them but one are small.
fn prime_factors(number: &Number) -> Option<Vec<Number>> {
    if !number.is_positive() || number.bit_length() > limits::FACTORED_BITS {
        return None;
    }
    let (mut rest, mut primes) = (number.clone(), Vec::new());
    for divisor in (2..=limits::TRIAL_DIVISOR).map(Number::from) {
        while rest.mod_floor(&divisor).is_zero() {
            rest = rest.div_floor(&divisor);
            primes.push(divisor.clone());
        }
    }
    primes.dedup();
    if rest != Number::ONE {
        primes.push(Some(rest).filter(Number::is_prime)?);
    }
    Some(primes)
}

pub(crate) fn of_power(terms: &mut Terms, Power { value, base, exponent }: &Power) -> Vec<Fact> {
    let (mut natural, mut positive) = (Vec::new(), Vec::new());
    natural.extend(given(terms, &less_one(base), vec![Fact::Constraint(less_one(value))]));
    natural.extend(given(terms, &base.clone().plus(-2), vec![below(exponent, value)]));
    positive.extend(given(terms, base, vec![at_most(base, value)]));
    if let Some(base) = base.as_constant().filter(|base| base.is_positive()) {
        positive.push(Fact::Equation(terms.remainder(value, base)));
    }
    if Interval::POSITIVE.includes(&terms.range(exponent)) {
        natural.extend(positive);
    } else {
        let one = Fact::Equation(less_one(value));
        natural.push(by_sign(&less_one(exponent), positive, vec![one]));
    }
    if terms.is_evident(exponent) {
        natural
    } else {
        vec![by_sign(exponent, natural, vec![Fact::Equation(value.clone())])]
    }
}

/// A power rises with its exponent, and with its base.
pub(crate) fn of_two_powers(terms: &mut Terms, a: &Power, b: &Power) -> Vec<Fact> {
    let same = vec![equal(&a.value, &b.value)];
    if a.base == b.base {
        let ordered = |terms: &mut Terms, low: &Power, high: &Power| {
            let mut facts = vec![below(&low.exponent, &high.exponent)];
            let mut rising = Vec::from_iter(
                terms.product(&low.value, &low.base).map(|next| at_most(&next, &high.value)),
            );
            if low.base.as_constant().is_none() {
                rising.push(at_most(&low.value, &high.value));
            }
            facts.extend(given(terms, &less_one(&low.base), rising));
            facts
        };
        return match (&b.exponent - &a.exponent).as_constant() {
            Some(gap) if gap.is_zero() => same,
            Some(gap) => {
                let (low, high) = if gap.is_positive() { (a, b) } else { (b, a) };
                [ordered(terms, low, high), of_multiple(terms, high, low)].concat()
            }
            None => {
                let same = [same, vec![equal(&a.exponent, &b.exponent)]].concat();
                vec![Fact::either([ordered(terms, a, b), ordered(terms, b, a), same])]
            }
        };
    }
    if a.exponent != b.exponent {
        return Vec::new();
    }
    let ordered = |low: &Power, high: &Power| {
        let rising = given(terms, &low.base, vec![at_most(&low.value, &high.value)]);
        given(terms, &(&high.base - &low.base), rising)
    };
    [ordered(a, b), ordered(b, a)].concat()
}

/// For two powers of one base: the first is a multiple of the second, if its exponent is no lower.
pub(crate) fn of_multiple(terms: &mut Terms, high: &Power, low: &Power) -> Vec<Fact> {
    let gap = &high.exponent - &low.exponent;
    let cofactor = terms.power(&low.base, &gap);
    let facts = is_product(terms, &high.value, &low.value, &cofactor).into_iter().collect();
    given(terms, &gap, given(terms, &low.exponent, facts))
}

/// For two powers of one base: their product has the sum of their exponents.
pub(crate) fn of_product(terms: &mut Terms, a: &Power, b: &Power) -> Vec<Fact> {
    let both = terms.power(&a.base, &(&a.exponent + &b.exponent));
    let facts = is_product(terms, &both, &a.value, &b.value).into_iter().collect();
    given(terms, &a.exponent, given(terms, &b.exponent, facts))
}
