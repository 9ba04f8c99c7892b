//! Roots, divisors and primes.

use rug::Integer;
use rug::integer::IsPrime;

use super::Number;

/// With this many rounds GMP runs the Baillie-PSW test and nothing more.
const BAILLIE_PSW_ROUNDS: u32 = 24;

impl Number {
    /// The square root rounded down; `None` for a negative number.
    pub fn sqrt(&self) -> Option<Number> {
        match self.to_i128() {
            Some(small) => small.checked_isqrt().map(Number::new),
            None => self.is_positive().then(|| self.to_rug().sqrt().into()),
        }
    }

    /// The greatest common divisor, which is never negative.
    pub fn gcd(&self, other: &Number) -> Number {
        let small = |number: &Number| number.to_i64().map(i64::unsigned_abs);
        let (Some(mut a), Some(mut b)) = (small(self), small(other)) else {
            return self.to_rug().gcd(&other.as_rug()).into();
        };
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a.into()
    }

    /// The least common multiple, which is never negative.
    pub fn lcm(&self, other: &Number) -> Number {
        self.to_rug().lcm(&other.as_rug()).into()
    }

    /// `self ** exponent mod modulus`; `None` unless `exponent >= 0` and `modulus >= 1`.
    pub fn pow_mod(&self, exponent: &Number, modulus: &Number) -> Option<Number> {
        if exponent.is_negative() || !modulus.is_positive() {
            return None;
        }
        self.to_rug().pow_mod(&exponent.as_rug(), &modulus.as_rug()).ok().map(Number::from)
    }

    /// The inverse in `0..<modulus`, if `modulus >= 1` and there is one.
    pub fn inverse_mod(&self, modulus: &Number) -> Option<Number> {
        if !modulus.is_positive() {
            return None;
        }
        self.to_rug().invert(&modulus.as_rug()).ok().map(Number::from)
    }

    /// Certain below `2 ** 64`, and by the Baillie-PSW test above.
    pub fn is_prime(&self) -> bool {
        self.is_positive() && self.as_rug().is_probably_prime(BAILLIE_PSW_ROUNDS) != IsPrime::No
    }

    pub fn factorial(n: u32) -> Number {
        Integer::from(Integer::factorial(n)).into()
    }

    /// The number of ways to choose `k` of `self` things.
    pub fn choose(&self, k: u32) -> Number {
        self.to_rug().binomial(k).into()
    }
}
