//! Every operation on Ints against rug, with each way to own and share the operands.

use rug::Integer;
use rug::ops::{DivRounding, Pow, RemRounding};

use crate::calculator::{Cases, int, limbs, read, word};
use crate::patterns::Patterns;

const ROUNDS: usize = 400;

struct Operations {
    cases: Cases,
    patterns: Patterns,
}

impl Operations {
    fn check(seed: u64, round: impl Fn(&mut Self, [Integer; 3])) {
        let mut this = Operations { cases: Cases::default(), patterns: Patterns(seed) };
        for _ in 0..ROUNDS {
            let values = [(); 3].map(|()| this.patterns.int());
            // Now and then two operands are one number.
            let picks =
                [[0, 1, 2], [0, 1, 2], [0, 1, 2], [0, 1, 2], [0, 0, 2], [0, 1, 0], [0, 1, 1]];
            let operands = this.patterns.pick(&picks).map(|index| values[index].clone());
            round(&mut this, operands);
        }
        this.cases.check();
    }

    fn expect(&mut self, name: &str, operands: &[&Integer], result: Integer) {
        let (owned, is_kept) = (self.patterns.below(1 << operands.len()), self.patterns.flag());
        let mut words: Vec<_> = operands.iter().map(|operand| int(operand)).collect();
        words.push(word(owned | usize::from(is_kept) << 3));
        let mut shown = vec![result.to_string()];
        for (index, operand) in operands.iter().enumerate() {
            let references = usize::from(owned >> index & 1 == 0) + usize::from(is_kept);
            shown.extend(vec![operand.to_string(); references]);
        }
        self.cases.add(&format!("int_{name}"), &[&words.join(" ")], &[&shown.join(" ")]);
    }
}

#[test]
fn sums_and_products() {
    Operations::check(1, |operations, [a, b, c]| {
        operations.expect("neg", &[&a], -a.clone());
        operations.expect("abs", &[&a], a.clone().abs());
        operations.expect("add", &[&a, &b], a.clone() + &b);
        operations.expect("sub", &[&a, &b], a.clone() - &b);
        operations.expect("mul", &[&a, &b], a.clone() * &b);
        operations.expect("addmul", &[&a, &b, &c], a.clone() + &b * &c);
        operations.expect("submul", &[&a, &b, &c], a.clone() - &b * &c);
    });
}

#[test]
fn quotients_and_remainders() {
    Operations::check(2, |operations, [a, b, c]| {
        let multiple = a.clone() * &b;
        for a in [a, multiple.clone() - 1, multiple + c].iter().filter(|_| b != 0) {
            operations.expect("div", &[a, &b], a.clone().div_euc(&b));
            operations.expect("mod", &[a, &b], a.clone().rem_euc(&b));
            operations.expect("div_trunc", &[a, &b], a.clone().div_trunc(&b));
            operations.expect("rem_trunc", &[a, &b], a.clone().rem_trunc(&b));
            operations.expect("div_floor", &[a, &b], a.clone().div_floor(&b));
            operations.expect("div_ceil", &[a, &b], a.clone().div_ceil(&b));
        }
    });
}

#[test]
fn bits() {
    Operations::check(3, |operations, [a, b, _]| {
        operations.expect("and", &[&a, &b], a.clone() & &b);
        operations.expect("or", &[&a, &b], a.clone() | &b);
        operations.expect("xor", &[&a, &b], a.clone() ^ &b);
        let count = operations.patterns.below(200);
        operations.expect("shl", &[&a, &count.into()], a.clone() << count);
        operations.expect("shr", &[&a, &count.into()], a.clone() >> count);
        let any_count = b.abs();
        let shifted = a.clone() >> any_count.to_u16().map_or(1 << 16, u32::from);
        operations.expect("shr", &[&a, &any_count], shifted);

        let (count, is_signed) = (operations.patterns.count(12), operations.patterns.flag());
        let results = [word(read(&a, count, is_signed) == a), limbs(&a, count)];
        let operands = [int(&a), word(is_signed), word(count)];
        operations.cases.add("sized_from_int", &[&operands.join(" ")], &[&results.join(" ")]);
    });
}

#[test]
fn number_theory() {
    Operations::check(4, |operations, [a, b, c]| {
        let (n, k) = (operations.patterns.below(70) as u32, operations.patterns.below(12) as u32);
        let (natural, modulus) = (b.clone().abs(), c.abs() + 1);
        operations.expect("sqrt", &[&natural], natural.clone().sqrt());
        operations.expect("gcd", &[&a, &b], a.clone().gcd(&b));
        operations.expect("lcm", &[&a, &b], a.clone().lcm(&b));
        operations.expect("pow", &[&a, &k.into()], a.clone().pow(k));
        let small: Integer = Integer::from(k) - 5;
        operations.expect("pow", &[&small, &n.into()], small.clone().pow(n));
        operations.expect("factorial", &[&n.into()], Integer::factorial(n).into());
        operations.expect("choose", &[&natural, &k.into()], natural.clone().binomial(k));
        let power = a.clone().pow_mod(&natural, &modulus).unwrap();
        operations.expect("pow_mod", &[&a, &natural, &modulus], power);
        let inverse = a.clone().invert(&modulus).unwrap_or((-1).into());
        operations.expect("inverse_mod", &[&a, &modulus], inverse);

        let short = natural.keep_bits(70) + 3_u32;
        operations.expect("next_prime", &[&short], short.clone().next_prime());
        operations.expect("prev_prime", &[&short], short.clone().prev_prime());
    });
}
