//! Every routine on limbs and words, against rug.

use rug::Integer;
use rug::integer::IsPrime;

use crate::calculator::{Cases, limbs, read, word};
use crate::patterns::Patterns;

const ROUNDS: usize = 2000;

/// The calculator runs such a routine twice: into new limbs, and over its first operand.
fn add_overwriting(cases: &mut Cases, routine: &str, operands: &[&str], results: &[&str]) {
    cases.add(routine, operands, &results.repeat(2));
}

#[test]
fn sums_and_comparisons() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(1));
    for _ in 0..ROUNDS {
        let count = patterns.count(70);
        let a = patterns.number(count);
        let b = match patterns.below(4) {
            0 => read(&(!a.clone() + patterns.below(3)), count, false),
            1 => read(
                &(a.clone() + (Integer::from(patterns.limb()) << patterns.below(64 * count))),
                count,
                false,
            ),
            _ => patterns.number(count),
        };
        let (x, y) = (limbs(&a, count), limbs(&b, count));
        let (sum, difference) = (a.clone() + &b, a.clone() - &b);
        let carry = word(sum.clone() >> (64 * count));
        add_overwriting(&mut cases, "add", &[&x, &y], &[&carry, &limbs(&sum, count)]);
        add_overwriting(&mut cases, "sub", &[&x, &y], &[&word(a < b), &limbs(&difference, count)]);
        add_overwriting(&mut cases, "negate", &[&x], &[&limbs(&-a.clone(), count)]);

        let is_signed = patterns.flag();
        let order = read(&a, count, is_signed).cmp(&read(&b, count, is_signed));
        cases.add("equal", &[&x, &y], &[&word(a == b)]);
        cases.add("compare", &[&x, &y, &word(is_signed)], &[&word(order as i8 + 1)]);
    }
    cases.check();
}

#[test]
fn shifts_and_resizing() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(2));
    for _ in 0..ROUNDS {
        let (count, is_signed) = (patterns.count(70), patterns.flag());
        let a = read(&patterns.number(count), count, is_signed);
        let choices =
            [patterns.below(64), patterns.below(64 * count + 70), 64 * patterns.below(count + 2)];
        let shift =
            if patterns.below(20) == 0 { patterns.limb() } else { patterns.pick(&choices) as u64 };
        let enough = shift.min(64 * count as u64) as u32;
        let (x, signed) = (limbs(&a, count), word(is_signed));
        let (left, right) =
            (limbs(&(a.clone() << enough), count), limbs(&(a.clone() >> enough), count));
        add_overwriting(&mut cases, "shl", &[&x, &word(shift)], &[&left]);
        add_overwriting(&mut cases, "shr", &[&x, &word(shift), &signed], &[&right]);

        let wanted = patterns.count(70);
        cases.add("sized_resize", &[&x, &signed, &word(wanted)], &[&limbs(&a, wanted)]);
    }
    cases.check();
}

#[test]
fn products() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(3));
    for round in 0..ROUNDS {
        let most = if round % 50 == 0 { 1024 } else { 60 };
        let a_count = patterns.count(most);
        let b_count = if patterns.flag() { a_count } else { patterns.count(most) };
        let (a, b) = (patterns.number(a_count), patterns.number(b_count));
        let (x, y) = (limbs(&a, a_count), limbs(&b, b_count));
        let (product, square) = (a.clone() * &b, a.square());
        add_overwriting(&mut cases, "mul_low", &[&x, &y], &[&limbs(&product, a_count)]);
        add_overwriting(&mut cases, "square_low", &[&x], &[&limbs(&square, a_count)]);
        for wanted in [a_count + b_count, 1 + patterns.below(a_count + b_count + 2)] {
            cases.add("sized_mul", &[&x, &y, &word(wanted)], &[&limbs(&product, wanted)]);
            cases.add("sized_square", &[&x, &word(wanted)], &[&limbs(&square, wanted)]);
        }
    }
    cases.check();
}

/// A dividend that is built from its quotient and remainder. Quotient limbs of all ones or zeros,
/// with a remainder at either end of its range, are what make an estimate need each correction.
fn dividend(patterns: &mut Patterns, divisor: &Integer, count: usize) -> Integer {
    let room = (count + 1).saturating_sub(divisor.significant_digits::<u64>());
    let quotient_count = room.saturating_sub(patterns.below(2));
    let multiple = patterns.number(quotient_count) * divisor;
    let dividend = match patterns.below(5) {
        0 => multiple,
        1 => multiple - 1,
        2 => multiple + divisor - 1,
        3 => multiple + patterns.number(count) % divisor,
        _ => patterns.number(count),
    };
    read(&dividend, count, false)
}

#[test]
fn quotients_and_remainders() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(4));
    for round in 0..10 * ROUNDS {
        let (routine, most) = match round % 400 {
            0 => ("divide", 1024),
            1..100 => ("divide", 60),
            100..250 => ("best_divide_few", 32),
            _ => ("divide_few", 32),
        };
        let a_count = patterns.count(most);
        let b_count = patterns.count(most.min(a_count + 1));
        let b = patterns.number(b_count).max(Integer::from(1));
        let a = dividend(&mut patterns, &b, a_count);
        let (quotient, remainder) = a.clone().div_rem(b.clone());
        let (q, r) = (limbs(&quotient, a_count), limbs(&remainder, b_count));
        let operands = [limbs(&a, a_count), limbs(&b, b_count)];
        add_overwriting(&mut cases, routine, &[&operands[0], &operands[1]], &[&q, &r, &r, &q]);
    }
    cases.check();
}

#[test]
fn quotients_by_a_word() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(7));
    for _ in 0..3 * ROUNDS {
        let (count, divisor) = (patterns.count(70), patterns.limb().max(1));
        let a = dividend(&mut patterns, &divisor.into(), count);
        let inverse = u128::MAX / u128::from(divisor << divisor.leading_zeros());
        let operands = [limbs(&a, count), word(divisor), word(patterns.pick(&[0, inverse]))];
        let (quotient, remainder) = a.div_rem(divisor.into());
        let results = [word(remainder), limbs(&quotient, count)];
        add_overwriting(&mut cases, "divide_word", &[&operands.join(" ")], &[&results.join(" ")]);
    }
    cases.check();
}

#[test]
fn conversions_with_floats() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(5));
    for _ in 0..ROUNDS {
        let (count, is_signed) = (patterns.count(18), patterns.flag());
        let a = read(&patterns.number(count), count, is_signed);
        // Rust reads decimal digits to the nearest float.
        let (wide, narrow): (f64, f32) =
            (a.to_string().parse().unwrap(), a.to_string().parse().unwrap());
        let floats = [word(wide.to_bits()), word(narrow.to_bits())];
        cases.add("to_float", &[&limbs(&a, count), &word(is_signed)], &[&floats[0], &floats[1]]);

        let bits = patterns.limb();
        if let Some(whole) = Integer::from_f64(f64::from_bits(bits)) {
            cases.add("sized_from_f64", &[&word(bits), &word(17)], &[&limbs(&whole, 17)]);
        }
    }
    cases.check();
}

#[test]
fn number_theory_on_words() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(6));
    // The least numbers that pass Miller and Rabin's test for the first one to nine primes.
    let impostors = [
        2047,
        1373653,
        25326001,
        3215031751,
        2152302898747,
        3474749660383,
        341550071728321,
        3825123056546413051_u64,
    ];
    for candidate in (0..2000).chain(impostors).chain((0..ROUNDS).map(|_| patterns.limb() | 1)) {
        let is_prime = Integer::from(candidate).is_probably_prime(40) != IsPrime::No;
        cases.add("word_is_prime", &[&word(candidate)], &[&word(is_prime)]);
    }
    for _ in 0..ROUNDS {
        let (a, b, modulus) = (patterns.limb(), patterns.limb(), patterns.limb().max(1));
        let near_square = (a >> 32).pow(2).wrapping_sub(b % 2);
        for x in [a, near_square] {
            cases.add("word_sqrt", &[&word(x)], &[&word(x.isqrt())]);
        }
        let (x, y, m) = (word(a), word(b), word(modulus));
        let [a, b, modulus] = [a, b, modulus].map(Integer::from);
        cases.add("word_gcd", &[&x, &y], &[&word(a.clone().gcd(&b))]);
        cases.add(
            "word_pow_mod",
            &[&x, &y, &m],
            &[&word(a.clone().pow_mod(&b, &modulus).unwrap())],
        );
        cases.add(
            "word_inverse_mod",
            &[&x, &m],
            &[&word(a.invert(&modulus).unwrap_or((-1).into()))],
        );
    }
    cases.check();
}
