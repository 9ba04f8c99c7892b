//! Integers that no primitive type holds. They convert, compare, print and parse; for arithmetic,
//! the features `ruint` and `num-bigint` convert them to the types of those crates.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::str::FromStr;

use crate::convert::{take, Arena, Lend, Run, Take};

/// An integer from 0 to below 2<sup>64 N</sup>, as its limbs, least significant first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Unsigned<const N: usize>(pub [u64; N]);

/// An integer of 64 N bits in two's complement, as its limbs, least significant first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Signed<const N: usize>(pub [u64; N]);

/// An integer of any size.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Int {
    /// Never set for 0.
    is_negative: bool,
    /// Its last limb is not 0.
    magnitude: Cow<'static, [u64]>,
}

/// Why a conversion failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntegerError {
    /// The type does not hold the number.
    OutOfRange,
    /// The text is not digits in decimal, or in hexadecimal after `0x`, with an optional sign.
    NotANumber,
}

impl fmt::Display for IntegerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            IntegerError::OutOfRange => "the number is out of the type's range",
            IntegerError::NotANumber => "the text is not a number",
        })
    }
}

impl std::error::Error for IntegerError {}

impl Int {
    /// From a sign and the limbs of the magnitude, least significant first.
    pub fn from_limbs(is_negative: bool, magnitude: impl Into<Vec<u64>>) -> Int {
        let mut magnitude = magnitude.into();
        while magnitude.last() == Some(&0) {
            magnitude.pop();
        }
        Int { is_negative: is_negative && !magnitude.is_empty(), magnitude: magnitude.into() }
    }

    pub(crate) const fn constant(is_negative: bool, magnitude: &'static [u64]) -> Int {
        Int { is_negative, magnitude: Cow::Borrowed(magnitude) }
    }

    /// Whether it is below 0.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    /// The limbs of its absolute value, least significant first. 0 has none.
    pub fn magnitude(&self) -> &[u64] {
        &self.magnitude
    }

    /// The magnitude in exactly `N` limbs.
    fn padded<const N: usize>(&self) -> Result<[u64; N], IntegerError> {
        let mut limbs = [0; N];
        let low = limbs.get_mut(..self.magnitude.len()).ok_or(IntegerError::OutOfRange)?;
        low.copy_from_slice(&self.magnitude);
        Ok(limbs)
    }
}

fn negated<const N: usize>(limbs: [u64; N]) -> [u64; N] {
    let mut carry = true;
    limbs.map(|limb| {
        let sum;
        (sum, carry) = (!limb).overflowing_add(carry.into());
        sum
    })
}

/// The low limbs of a primitive, and then `fill`.
fn extended<const N: usize>(low: u128, fill: u64) -> [u64; N] {
    const { assert!(N > 2, "a primitive type holds integers of up to 128 bits") };
    let mut limbs = [fill; N];
    limbs[..2].copy_from_slice(&[low as u64, (low >> 64) as u64]);
    limbs
}

impl<const N: usize> Signed<N> {
    /// Whether it is below 0.
    pub fn is_negative(&self) -> bool {
        self.0.last().is_some_and(|top| top >> 63 == 1)
    }
}

impl From<&Int> for Int {
    fn from(value: &Int) -> Int {
        value.clone()
    }
}

impl<const N: usize> From<Unsigned<N>> for Int {
    fn from(value: Unsigned<N>) -> Int {
        Int::from_limbs(false, value.0)
    }
}

impl<const N: usize> From<Signed<N>> for Int {
    fn from(value: Signed<N>) -> Int {
        let is_negative = value.is_negative();
        Int::from_limbs(is_negative, if is_negative { negated(value.0) } else { value.0 })
    }
}

impl<const N: usize> TryFrom<Int> for Unsigned<N> {
    type Error = IntegerError;

    fn try_from(value: Int) -> Result<Self, IntegerError> {
        if value.is_negative {
            return Err(IntegerError::OutOfRange);
        }
        value.padded().map(Unsigned)
    }
}

impl<const N: usize> TryFrom<Int> for Signed<N> {
    type Error = IntegerError;

    fn try_from(value: Int) -> Result<Self, IntegerError> {
        let limbs = value.padded()?;
        let signed = Signed(if value.is_negative { negated(limbs) } else { limbs });
        let fits = signed.is_negative() == value.is_negative;
        fits.then_some(signed).ok_or(IntegerError::OutOfRange)
    }
}

macro_rules! from_unsigned {
    ($($ty:ty),*) => {$(
        impl From<$ty> for Int {
            fn from(value: $ty) -> Int {
                Unsigned::<3>::from(value).into()
            }
        }

        impl<const N: usize> From<$ty> for Unsigned<N> {
            fn from(value: $ty) -> Self {
                Unsigned(extended(value as u128, 0))
            }
        }

        impl<const N: usize> From<$ty> for Signed<N> {
            fn from(value: $ty) -> Self {
                Signed(extended(value as u128, 0))
            }
        }
    )*};
}

macro_rules! from_signed {
    ($($ty:ty),*) => {$(
        impl From<$ty> for Int {
            fn from(value: $ty) -> Int {
                Signed::<3>::from(value).into()
            }
        }

        impl<const N: usize> From<$ty> for Signed<N> {
            fn from(value: $ty) -> Self {
                Signed(extended(value as u128, if value < 0 { u64::MAX } else { 0 }))
            }
        }

        impl<const N: usize> TryFrom<$ty> for Unsigned<N> {
            type Error = IntegerError;

            fn try_from(value: $ty) -> Result<Self, IntegerError> {
                Int::from(value).try_into()
            }
        }
    )*};
}

macro_rules! to_primitives {
    ($($ty:ty),*) => {$(
        impl TryFrom<&Int> for $ty {
            type Error = IntegerError;

            fn try_from(value: &Int) -> Result<$ty, IntegerError> {
                let magnitude = value.padded().map(|[low, high]| (u128::from(high) << 64) | u128::from(low))?;
                let fitted = if value.is_negative {
                    0i128.checked_sub_unsigned(magnitude).and_then(narrowed)
                } else {
                    narrowed(magnitude)
                };
                fitted.ok_or(IntegerError::OutOfRange)
            }
        }

        impl TryFrom<Int> for $ty {
            type Error = IntegerError;

            fn try_from(value: Int) -> Result<$ty, IntegerError> {
                (&value).try_into()
            }
        }

        impl<const N: usize> TryFrom<Unsigned<N>> for $ty {
            type Error = IntegerError;

            fn try_from(value: Unsigned<N>) -> Result<$ty, IntegerError> {
                Int::from(value).try_into()
            }
        }

        impl<const N: usize> TryFrom<Signed<N>> for $ty {
            type Error = IntegerError;

            fn try_from(value: Signed<N>) -> Result<$ty, IntegerError> {
                Int::from(value).try_into()
            }
        }
    )*};
}

fn narrowed<T>(value: impl TryInto<T>) -> Option<T> {
    value.try_into().ok()
}

from_unsigned!(u8, u16, u32, u64, u128, usize);
from_signed!(i8, i16, i32, i64, i128, isize);
to_primitives!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

impl Ord for Int {
    fn cmp(&self, other: &Int) -> Ordering {
        let (a, b) = (self.magnitude(), other.magnitude());
        let by_size = a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()));
        let by_sign = other.is_negative.cmp(&self.is_negative);
        by_sign.then(if self.is_negative { by_size.reverse() } else { by_size })
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The most decimal digits that a limb holds, whatever they are.
const DIGITS_IN_A_LIMB: usize = 19;

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const BASE: u128 = 10u128.pow(DIGITS_IN_A_LIMB as u32);
        let (mut rest, mut groups) = (self.magnitude.to_vec(), Vec::new());
        while !rest.is_empty() {
            let mut remainder = 0;
            for limb in rest.iter_mut().rev() {
                let dividend = (remainder << 64) | u128::from(*limb);
                (*limb, remainder) = ((dividend / BASE) as u64, dividend % BASE);
            }
            groups.push(remainder);
            if rest.last() == Some(&0) {
                rest.pop();
            }
        }
        let mut digits = groups.pop().unwrap_or(0).to_string();
        groups.iter().rev().try_for_each(|group| write!(digits, "{group:0DIGITS_IN_A_LIMB$}"))?;
        f.pad_integral(!self.is_negative, "", &digits)
    }
}

/// A negative number has a minus sign.
impl fmt::LowerHex for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut limbs = self.magnitude.iter().rev();
        let mut digits = format!("{:x}", limbs.next().unwrap_or(&0));
        limbs.try_for_each(|limb| write!(digits, "{limb:016x}"))?;
        f.pad_integral(!self.is_negative, "0x", &digits)
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Int {
    type Err = IntegerError;

    fn from_str(text: &str) -> Result<Int, IntegerError> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (digits, radix) = unsigned.strip_prefix("0x").map_or((unsigned, 10), |rest| (rest, 16));
        if digits.is_empty() {
            return Err(IntegerError::NotANumber);
        }
        let mut magnitude = Vec::new();
        // A limb holds 15 digits of either radix.
        for group in digits.as_bytes().chunks(15) {
            let scale = u128::from(radix).pow(group.len() as u32);
            let mut carry = 0;
            for &byte in group {
                let digit = char::from(byte).to_digit(radix).ok_or(IntegerError::NotANumber)?;
                carry = carry * u128::from(radix) + u128::from(digit);
            }
            for limb in &mut magnitude {
                let sum = u128::from(*limb) * scale + carry;
                (*limb, carry) = (sum as u64, sum >> 64);
            }
            magnitude.extend((carry != 0).then_some(carry as u64));
        }
        Ok(Int::from_limbs(text.starts_with('-'), magnitude))
    }
}

macro_rules! fixed_widths {
    ($($name:ident: $top:ty),*) => {$(
        impl<const N: usize> Default for $name<N> {
            fn default() -> Self {
                $name([0; N])
            }
        }

        impl<const N: usize> From<[u64; N]> for $name<N> {
            fn from(limbs: [u64; N]) -> Self {
                $name(limbs)
            }
        }

        impl<const N: usize> From<$name<N>> for [u64; N] {
            fn from(value: $name<N>) -> Self {
                value.0
            }
        }

        impl<const N: usize> Ord for $name<N> {
            fn cmp(&self, other: &Self) -> Ordering {
                let top = |value: &Self| value.0.last().map(|&limb| limb as $top);
                top(self).cmp(&top(other)).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
            }
        }

        impl<const N: usize> PartialOrd for $name<N> {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl<const N: usize> fmt::Display for $name<N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&Int::from(*self), f)
            }
        }

        impl<const N: usize> fmt::LowerHex for $name<N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::LowerHex::fmt(&Int::from(*self), f)
            }
        }

        impl<const N: usize> fmt::Debug for $name<N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }

        impl<const N: usize> FromStr for $name<N> {
            type Err = IntegerError;

            fn from_str(text: &str) -> Result<Self, IntegerError> {
                text.parse::<Int>()?.try_into()
            }
        }

        // SAFETY: it is its limbs.
        unsafe impl<const N: usize> Lend for $name<N> {
            type Raw = [u64; N];
            const IN_PLACE: bool = true;

            #[inline]
            fn lend(&self, _: &mut Arena) -> [u64; N] {
                self.0
            }
        }

        impl<const N: usize> Take for $name<N> {
            #[inline]
            unsafe fn take(raw: &[u64; N]) -> Self {
                $name(*raw)
            }
        }
    )*};
}

fixed_widths!(Unsigned: u64, Signed: i64);

/// The library's form of an `Int`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Limbs {
    pub(crate) run: Run,
    pub(crate) is_negative: bool,
}

impl Limbs {
    pub(crate) const ZERO: Limbs = Limbs { run: Run::EMPTY, is_negative: false };
}

// SAFETY: `Limbs` has the address, the count and the sign, in that order.
unsafe impl Lend for Int {
    type Raw = Limbs;

    #[inline]
    fn lend(&self, _: &mut Arena) -> Limbs {
        Limbs { run: Run::of(&self.magnitude), is_negative: self.is_negative }
    }
}

impl Take for Int {
    #[inline]
    unsafe fn take(raw: &Limbs) -> Int {
        Int::from_limbs(raw.is_negative, take::<Vec<u64>>(&raw.run))
    }
}

#[cfg(feature = "ruint")]
mod with_ruint {
    use ruint::Uint;

    use super::{Int, IntegerError, Unsigned};

    impl<const BITS: usize, const N: usize> From<Uint<BITS, N>> for Unsigned<N> {
        fn from(value: Uint<BITS, N>) -> Self {
            Unsigned(value.into_limbs())
        }
    }

    impl<const BITS: usize, const N: usize> From<Uint<BITS, N>> for Int {
        fn from(value: Uint<BITS, N>) -> Int {
            Int::from_limbs(false, value.into_limbs())
        }
    }

    impl<const BITS: usize, const N: usize> TryFrom<Int> for Uint<BITS, N> {
        type Error = IntegerError;

        fn try_from(value: Int) -> Result<Self, IntegerError> {
            let limbs = Unsigned::<N>::try_from(value)?.0;
            Uint::checked_from_limbs_slice(&limbs).ok_or(IntegerError::OutOfRange)
        }
    }

    macro_rules! whole_limbs {
        ($($count:literal),*) => {$(
            impl From<Unsigned<$count>> for Uint<{ 64 * $count }, $count> {
                fn from(value: Unsigned<$count>) -> Self {
                    Uint::from_limbs(value.0)
                }
            }
        )*};
    }

    whole_limbs!(3, 4, 5, 6, 7, 8, 12, 16, 32, 48, 64);
}

#[cfg(feature = "num-bigint")]
mod with_num_bigint {
    use num_bigint::{BigInt, BigUint, Sign};

    use super::{Int, IntegerError, Signed, Unsigned};

    fn unsigned(limbs: &[u64]) -> BigUint {
        BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
    }

    impl From<&BigInt> for Int {
        fn from(value: &BigInt) -> Int {
            Int::from_limbs(value.sign() == Sign::Minus, value.magnitude().to_u64_digits())
        }
    }

    impl From<&BigUint> for Int {
        fn from(value: &BigUint) -> Int {
            Int::from_limbs(false, value.to_u64_digits())
        }
    }

    impl From<Int> for BigInt {
        fn from(value: Int) -> BigInt {
            let sign = if value.is_negative() { Sign::Minus } else { Sign::Plus };
            BigInt::from_biguint(sign, unsigned(value.magnitude()))
        }
    }

    impl TryFrom<Int> for BigUint {
        type Error = IntegerError;

        fn try_from(value: Int) -> Result<BigUint, IntegerError> {
            let fits = !value.is_negative();
            fits.then(|| unsigned(value.magnitude())).ok_or(IntegerError::OutOfRange)
        }
    }

    impl<const N: usize> From<Unsigned<N>> for BigUint {
        fn from(value: Unsigned<N>) -> BigUint {
            unsigned(&value.0)
        }
    }

    macro_rules! through_int {
        ($($fixed:ident: $($big:ty),*;)*) => {$(
            impl<const N: usize> From<$fixed<N>> for BigInt {
                fn from(value: $fixed<N>) -> BigInt {
                    Int::from(value).into()
                }
            }

            $(impl<const N: usize> TryFrom<$big> for $fixed<N> {
                type Error = IntegerError;

                fn try_from(value: $big) -> Result<Self, IntegerError> {
                    Int::from(value).try_into()
                }
            })*
        )*};
    }

    through_int! {
        Unsigned: BigInt, &BigInt, BigUint, &BigUint;
        Signed: BigInt, &BigInt, BigUint, &BigUint;
    }

    impl From<BigInt> for Int {
        fn from(value: BigInt) -> Int {
            Int::from(&value)
        }
    }

    impl From<BigUint> for Int {
        fn from(value: BigUint) -> Int {
            Int::from(&value)
        }
    }
}
