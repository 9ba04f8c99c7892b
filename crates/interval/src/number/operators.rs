//! Arithmetic on numbers: in an `i128` where that does not overflow, else in GMP.

use std::ops::{
    Add, AddAssign, BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Mul, MulAssign,
    Neg, Not, Shl, Shr, Sub, SubAssign,
};

use rug::Integer;
use rug::ops::{DivRounding, Pow, RemRounding};

use super::Number;

impl Number {
    #[inline]
    fn combine(
        &self,
        other: &Number,
        small: impl FnOnce(i128, i128) -> Option<i128>,
        large: impl FnOnce(&Integer, &Integer) -> Integer,
    ) -> Number {
        if let (Some(a), Some(b)) = (self.to_i128(), other.to_i128())
            && let Some(result) = small(a, b)
        {
            return Number::new(result);
        }
        self.combine_large(other, large)
    }

    /// Out of line, so that what is left of an operator is small enough to inline.
    #[inline(never)]
    fn combine_large(
        &self,
        other: &Number,
        large: impl FnOnce(&Integer, &Integer) -> Integer,
    ) -> Number {
        large(self.lent().get(), other.lent().get()).into()
    }

    /// `(a * b + c * d) / divisor`, which must be a whole number. It is one step of a pivot.
    #[inline]
    pub fn exact_ratio([a, b, c, d]: [&Number; 4], divisor: &Number) -> Number {
        let small = || {
            let left = product(a.to_i128()?, b.to_i128()?)?;
            left.checked_add(product(c.to_i128()?, d.to_i128()?)?)?.checked_div(divisor.to_i128()?)
        };
        small().map_or_else(|| Self::large_exact_ratio([a, b, c, d], divisor), Number::new)
    }

    #[inline(never)]
    fn large_exact_ratio(factors: [&Number; 4], divisor: &Number) -> Number {
        let [mut a, mut b, mut c, mut d] = factors.map(Number::lent);
        let mut sum = Integer::from(a.get() * b.get());
        sum += c.get() * d.get();
        sum.div_exact(divisor.lent().get()).into()
    }

    /// `self += a * b`, which is most of what linear algebra does.
    #[inline]
    pub fn add_product(&mut self, a: &Number, b: &Number) {
        let sum = |sum: i128| sum.checked_add(product(a.to_i128()?, b.to_i128()?)?);
        match self.to_i128().and_then(sum) {
            Some(sum) => *self = Number::new(sum),
            None => self.add_large_product(a, b),
        }
    }

    #[inline(never)]
    fn add_large_product(&mut self, a: &Number, b: &Number) {
        let mut sum = self.to_rug();
        sum += a.lent().get() * b.lent().get();
        *self = sum.into();
    }

    pub fn pow(&self, exponent: u32) -> Number {
        match self.to_i128().and_then(|base| base.checked_pow(exponent)) {
            Some(power) => Number::new(power),
            None => Integer::from((&*self.as_rug()).pow(exponent)).into(),
        }
    }

    /// `self ** exponent` for `exponent >= 0`, or `None` if that takes more than `max_bits` bits.
    /// A result far over the limit is refused before any work.
    pub fn pow_within(&self, exponent: &Number, max_bits: u64) -> Option<Number> {
        if self.bit_length() <= 1 && exponent.is_positive() {
            return Some(if exponent.is_odd() { self.clone() } else { self.abs() });
        }
        let exponent = exponent.to_u32()?;
        if exponent > 0 && self.log2() * f64::from(exponent) > max_bits as f64 + 1.0 {
            return None;
        }
        Some(self.pow(exponent)).filter(|power| power.bit_length() <= max_bits)
    }

    /// `self << count` for `count >= 0`, or `None` if that takes more than `max_bits` bits.
    pub fn shl_within(&self, count: &Number, max_bits: u64) -> Option<Number> {
        if self.is_zero() {
            return Some(Number::ZERO);
        }
        let count = count.to_u32()?;
        (self.bit_length() + u64::from(count) <= max_bits).then(|| self << count)
    }

    /// `self >> count` for any `count >= 0`, however large.
    pub fn shr_by(&self, count: &Number) -> Number {
        self.shr_wide(count.to_u64().unwrap_or(u64::MAX))
    }

    pub(super) fn shr_wide(&self, count: u64) -> Number {
        match u32::try_from(count) {
            Ok(count) => self >> count,
            Err(_) => Number::from(self.signum().min(0)),
        }
    }

    /// The logarithm of the magnitude, good to about fifteen digits.
    pub fn log2(&self) -> f64 {
        let dropped = self.bit_length().saturating_sub(64);
        self.shr_wide(dropped).to_f64().abs().log2() + dropped as f64
    }
}

/// Testing a product of words for overflow would cost more than computing it.
#[inline]
fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

macro_rules! division {
    ($($(#[$doc:meta])* $name:ident = $rounding:ident::$method:ident;)*) => {
        impl Number {$(
            $(#[$doc])*
            ///
            /// # Panics
            /// If the divisor is 0.
            #[inline]
            pub fn $name(&self, divisor: &Number) -> Number {
                self.combine(
                    divisor,
                    |a, b| (a != i128::MIN && b != i128::MIN).then(|| $rounding::$method(a, b)),
                    |a, b| Integer::from($rounding::$method(a, b)),
                )
            }
        )*}
    };
}

division! {
    /// The quotient that leaves a remainder that is not negative.
    div_euclid = DivRounding::div_euc;
    /// The remainder in `0..<abs(divisor)`.
    rem_euclid = RemRounding::rem_euc;
    /// The quotient rounded toward zero.
    div_trunc = DivRounding::div_trunc;
    /// The remainder with the sign of the dividend.
    rem_trunc = RemRounding::rem_trunc;
    /// The quotient rounded down.
    div_floor = DivRounding::div_floor;
    /// The remainder with the sign of the divisor.
    mod_floor = RemRounding::rem_floor;
    /// The quotient rounded up.
    div_ceil = DivRounding::div_ceil;
}

/// The left side is a number or a reference to one; the right side is anything that converts.
macro_rules! operator {
    ($($trait:ident::$method:ident, $assign_trait:ident::$assign:ident, $small:expr;)*) => {$(
        impl<T: Into<Number>> $trait<T> for &Number {
            type Output = Number;
            #[inline]
            fn $method(self, other: T) -> Number {
                self.combine(&other.into(), $small, |a, b| Integer::from(a.$method(b)))
            }
        }

        impl<T: Into<Number>> $trait<T> for Number {
            type Output = Number;
            #[inline]
            fn $method(self, other: T) -> Number {
                (&self).$method(other)
            }
        }

        impl<T: Into<Number>> $assign_trait<T> for Number {
            #[inline]
            fn $assign(&mut self, other: T) {
                *self = (&*self).$method(other);
            }
        }
    )*};
}

operator! {
    Add::add, AddAssign::add_assign, i128::checked_add;
    Sub::sub, SubAssign::sub_assign, i128::checked_sub;
    Mul::mul, MulAssign::mul_assign, product;
    BitAnd::bitand, BitAndAssign::bitand_assign, |a, b| Some(a & b);
    BitOr::bitor, BitOrAssign::bitor_assign, |a, b| Some(a | b);
    BitXor::bitxor, BitXorAssign::bitxor_assign, |a, b| Some(a ^ b);
}

impl Neg for &Number {
    type Output = Number;
    #[inline]
    fn neg(self) -> Number {
        Number::ZERO - self
    }
}

impl Neg for Number {
    type Output = Number;
    fn neg(self) -> Number {
        -&self
    }
}

impl Not for &Number {
    type Output = Number;
    fn not(self) -> Number {
        Number::MINUS_ONE - self
    }
}

impl Not for Number {
    type Output = Number;
    fn not(self) -> Number {
        !&self
    }
}

impl Shl<u32> for &Number {
    type Output = Number;
    fn shl(self, count: u32) -> Number {
        match self.to_i128() {
            Some(small) if self.bit_length() + u64::from(count) < 128 => {
                Number::new(small << count)
            }
            _ => Integer::from(&*self.as_rug() << count).into(),
        }
    }
}

impl Shl<u32> for Number {
    type Output = Number;
    fn shl(self, count: u32) -> Number {
        &self << count
    }
}

impl Shr<u32> for &Number {
    type Output = Number;
    fn shr(self, count: u32) -> Number {
        match self.to_i128() {
            Some(small) => Number::new(small >> count.min(127)),
            None => Integer::from(&*self.as_rug() >> count).into(),
        }
    }
}

impl Shr<u32> for Number {
    type Output = Number;
    fn shr(self, count: u32) -> Number {
        &self >> count
    }
}
