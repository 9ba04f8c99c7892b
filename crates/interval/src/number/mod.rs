//! An exact integer that is cheap to clone.

mod operators;
mod theory;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use rug::Integer;
use rug::integer::{MiniInteger, Order};

/// An integer of any size, which allocates nothing while it fits an `i128`.
///
/// There is no `/` or `%`: each division is a method that names its rounding. Operations set no
/// limit on size, so a caller bounds the counts that it gives to `<<` and [`Number::pow`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// `Large` never holds a value that fits `Small`, so the derived equality and hash are right.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(Inline),
    Large(Arc<Integer>),
}

/// An `i128` aligned like a pointer, which saves a quarter of a `Number`'s size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, packed(8))]
struct Inline(i128);

/// A number as GMP reads it, without an allocation.
enum Lent<'a> {
    Small(MiniInteger),
    Large(&'a Integer),
}

impl Lent<'_> {
    fn get(&mut self) -> &Integer {
        match self {
            Lent::Small(small) => small.borrow_excl(),
            Lent::Large(large) => large,
        }
    }
}

impl Number {
    pub const ZERO: Number = Number::new(0);
    pub const ONE: Number = Number::new(1);
    pub const MINUS_ONE: Number = Number::new(-1);

    #[inline]
    pub const fn new(value: i128) -> Number {
        Number(Repr::Small(Inline(value)))
    }

    /// `2 ** exponent`.
    pub fn pow2(exponent: u32) -> Number {
        Number::ONE << exponent
    }

    /// `2 ** bits - 1`.
    pub fn mask(bits: u32) -> Number {
        Number::pow2(bits) - 1
    }

    /// Reads digits of a radix from 2 to 36, and nothing else: no sign, prefix or separator.
    pub fn from_digits(digits: &str, radix: u32) -> Option<Number> {
        if !(2..=36).contains(&radix) || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return None;
        }
        Integer::from_str_radix(digits, radix as i32).ok().map(Number::from)
    }

    /// Rounds toward zero; `None` for a NaN or an infinity.
    pub fn from_f64(value: f64) -> Option<Number> {
        Integer::from_f64(value).map(Number::from)
    }

    #[inline]
    pub fn to_i128(&self) -> Option<i128> {
        match self.0 {
            Repr::Small(Inline(value)) => Some(value),
            Repr::Large(_) => None,
        }
    }

    pub fn to_u128(&self) -> Option<u128> {
        match &self.0 {
            Repr::Small(small) => { small.0 }.try_into().ok(),
            Repr::Large(large) => large.to_u128(),
        }
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        self.to_i128()?.try_into().ok()
    }

    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        self.to_i128()?.try_into().ok()
    }

    #[inline]
    pub fn to_u32(&self) -> Option<u32> {
        self.to_i128()?.try_into().ok()
    }

    #[inline]
    pub fn to_usize(&self) -> Option<usize> {
        self.to_i128()?.try_into().ok()
    }

    pub fn to_rug(&self) -> Integer {
        self.as_rug().into_owned()
    }

    /// The value for GMP, without a copy if it is large.
    pub fn as_rug(&self) -> Cow<'_, Integer> {
        match &self.0 {
            Repr::Small(small) => Cow::Owned(Integer::from(small.0)),
            Repr::Large(large) => Cow::Borrowed(large),
        }
    }

    fn lent(&self) -> Lent<'_> {
        match &self.0 {
            Repr::Small(small) => Lent::Small(MiniInteger::from(small.0)),
            Repr::Large(large) => Lent::Large(large),
        }
    }

    /// The nearest `f64`, with ties to even; an infinity if the number is too large.
    pub fn to_f64(&self) -> f64 {
        let (head, scale) = self.sticky_head();
        head as f64 * 2f64.powi(scale)
    }

    /// The nearest `f32`, with ties to even; an infinity if the number is too large.
    pub fn to_f32(&self) -> f32 {
        let (head, scale) = self.sticky_head();
        head as f32 * 2f32.powi(scale)
    }

    /// The leading bits and their scale. The lowest is set if any dropped bit was, so the head
    /// rounds as the whole number would.
    fn sticky_head(&self) -> (i128, i32) {
        if let Some(small) = self.to_i128() {
            return (small, 0);
        }
        let dropped = self.bit_length() - 100;
        let sticky = self.trailing_zeros().is_some_and(|zeros| zeros < dropped);
        let head = self.shr_wide(dropped).to_i128().expect("100 bits fit") | i128::from(sticky);
        (head, dropped.min(2000) as i32)
    }

    /// The low `count` limbs of the two's complement form, least significant first.
    pub fn to_limbs(&self, count: usize) -> Vec<u64> {
        let bits = u32::try_from(count * 64).expect("a limb count within the size limit");
        let mut limbs = self.wrap_unsigned(bits).as_rug().to_digits(Order::Lsf);
        limbs.resize(count, 0);
        limbs
    }

    /// Lower-case digits in a radix from 2 to 36, after a minus sign if negative.
    pub fn to_string_radix(&self, radix: u32) -> String {
        self.as_rug().to_string_radix(radix as i32)
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i32 {
        match &self.0 {
            Repr::Small(small) => { small.0 }.signum() as i32,
            Repr::Large(large) => large.cmp0() as i32,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.signum() == 0
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.signum() > 0
    }

    pub fn is_odd(&self) -> bool {
        self.bit(0)
    }

    pub fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of bits in the magnitude; 0 for 0.
    #[inline]
    pub fn bit_length(&self) -> u64 {
        match &self.0 {
            Repr::Small(small) => u64::from(128 - { small.0 }.unsigned_abs().leading_zeros()),
            Repr::Large(large) => large.significant_digits::<bool>() as u64,
        }
    }

    /// The number of bits in the two's complement form, the sign included.
    pub fn signed_bits(&self) -> u64 {
        1 + if self.is_negative() { (!self).bit_length() } else { self.bit_length() }
    }

    /// A bit of the infinitely sign-extended two's complement form.
    pub fn bit(&self, index: u64) -> bool {
        match (&self.0, u32::try_from(index)) {
            (Repr::Small(small), _) => (small.0 >> index.min(127)) & 1 == 1,
            (Repr::Large(large), Ok(index)) => large.get_bit(index),
            (Repr::Large(_), Err(_)) => self.is_negative(),
        }
    }

    /// `None` for 0.
    pub fn trailing_zeros(&self) -> Option<u64> {
        match &self.0 {
            Repr::Small(Inline(0)) => None,
            Repr::Small(small) => Some({ small.0 }.trailing_zeros().into()),
            Repr::Large(large) => large.find_one(0).map(u64::from),
        }
    }

    /// `None` for a negative number, which has infinitely many.
    pub fn count_ones(&self) -> Option<u64> {
        match self.to_u128() {
            Some(small) => Some(small.count_ones().into()),
            None => self.as_rug().count_ones().map(u64::from),
        }
    }

    /// The `k` for which this is `2 ** k`, if there is one.
    pub fn exact_log2(&self) -> Option<u64> {
        self.trailing_zeros().filter(|&zeros| self.is_positive() && zeros + 1 == self.bit_length())
    }

    /// The low `bits` bits, read as unsigned.
    pub fn wrap_unsigned(&self, bits: u32) -> Number {
        match self.to_i128() {
            Some(small) if bits < 127 => Number::new(small & ((1 << bits) - 1)),
            _ => Integer::from(self.as_rug().keep_bits_ref(bits)).into(),
        }
    }

    /// The low `bits` bits, read as two's complement.
    pub fn wrap_signed(&self, bits: u32) -> Number {
        match self.to_i128() {
            Some(small) if (1..=128).contains(&bits) => {
                Number::new(small << (128 - bits) >> (128 - bits))
            }
            _ => Integer::from(self.as_rug().keep_signed_bits_ref(bits)).into(),
        }
    }
}

impl Default for Number {
    fn default() -> Number {
        Number::ZERO
    }
}

impl From<Integer> for Number {
    fn from(value: Integer) -> Number {
        match value.to_i128() {
            Some(small) => Number::new(small),
            None => Number(Repr::Large(Arc::new(value))),
        }
    }
}

impl From<&Integer> for Number {
    fn from(value: &Integer) -> Number {
        value.to_i128().map_or_else(|| value.clone().into(), Number::new)
    }
}

impl From<&Number> for Number {
    #[inline]
    fn from(value: &Number) -> Number {
        value.clone()
    }
}

impl From<u128> for Number {
    fn from(value: u128) -> Number {
        i128::try_from(value).map_or_else(|_| Integer::from(value).into(), Number::new)
    }
}

macro_rules! from_primitive {
    ($($primitive:ty)*) => {$(
        impl From<$primitive> for Number {
            #[inline]
            fn from(value: $primitive) -> Number {
                Number::new(value as i128)
            }
        }
    )*};
}
from_primitive!(bool u8 u16 u32 u64 usize i8 i16 i32 i64 i128 isize);

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => { a.0 }.cmp(&{ b.0 }),
            (Repr::Large(a), Repr::Large(b)) => a.cmp(b),
            (Repr::Large(a), Repr::Small(_)) => a.cmp0(),
            (Repr::Small(_), Repr::Large(b)) => b.cmp0().reverse(),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => fmt::Display::fmt(&{ small.0 }, f),
            Repr::Large(large) => fmt::Display::fmt(large, f),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
