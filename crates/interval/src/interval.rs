//! A range of integers, and the questions that types ask of one.

use std::fmt;

use crate::Number;

/// The integers from `lo` to `hi`, both included. It is never empty; a missing end is no bound.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Interval {
    lo: Option<Number>,
    hi: Option<Number>,
}

/// The shape of a range that is exactly that of `uN` or `iN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Whole {
    pub bits: u32,
    pub signed: bool,
}

impl Interval {
    pub const ALL: Interval = Interval { lo: None, hi: None };
    pub const NON_NEGATIVE: Interval = Interval { lo: Some(Number::ZERO), hi: None };
    pub const POSITIVE: Interval = Interval { lo: Some(Number::ONE), hi: None };
    pub const NEGATIVE: Interval = Interval { lo: None, hi: Some(Number::MINUS_ONE) };

    /// `None` if the range would be empty.
    pub fn new(lo: Option<Number>, hi: Option<Number>) -> Option<Interval> {
        match (&lo, &hi) {
            (Some(lo), Some(hi)) if lo > hi => None,
            _ => Some(Interval { lo, hi }),
        }
    }

    /// # Panics
    /// If `lo > hi`. [`Interval::new`] is for ends that are not known to be in order.
    pub fn between(lo: impl Into<Number>, hi: impl Into<Number>) -> Interval {
        Interval::ordered(Some(lo.into()), Some(hi.into()))
    }

    pub(crate) fn ordered(lo: Option<Number>, hi: Option<Number>) -> Interval {
        Interval::new(lo, hi).expect("the ends of an interval are in order")
    }

    pub fn singleton(value: impl Into<Number>) -> Interval {
        let value = value.into();
        Interval { lo: Some(value.clone()), hi: Some(value) }
    }

    pub fn at_least(lo: impl Into<Number>) -> Interval {
        Interval { lo: Some(lo.into()), hi: None }
    }

    pub fn at_most(hi: impl Into<Number>) -> Interval {
        Interval { lo: None, hi: Some(hi.into()) }
    }

    /// The range of `uN`.
    pub fn unsigned(bits: u32) -> Interval {
        Interval::between(0, Number::mask(bits))
    }

    /// The range of `iN`, for `bits >= 1`.
    pub fn signed(bits: u32) -> Interval {
        let hi = Number::mask(bits - 1);
        Interval::between(!&hi, hi)
    }

    #[inline]
    pub fn lo(&self) -> Option<&Number> {
        self.lo.as_ref()
    }

    #[inline]
    pub fn hi(&self) -> Option<&Number> {
        self.hi.as_ref()
    }

    /// Both ends, if there are both.
    #[inline]
    pub fn bounds(&self) -> Option<(&Number, &Number)> {
        self.lo().zip(self.hi())
    }

    pub fn is_bounded(&self) -> bool {
        self.bounds().is_some()
    }

    pub fn as_singleton(&self) -> Option<&Number> {
        self.bounds().and_then(|(lo, hi)| (lo == hi).then_some(lo))
    }

    pub fn can_be_negative(&self) -> bool {
        self.lo().is_none_or(Number::is_negative)
    }

    pub fn can_be_positive(&self) -> bool {
        self.hi().is_none_or(Number::is_positive)
    }

    pub fn can_be_zero(&self) -> bool {
        self.contains(&Number::ZERO)
    }

    #[inline]
    pub fn contains(&self, value: &Number) -> bool {
        self.lo().is_none_or(|lo| lo <= value) && self.hi().is_none_or(|hi| value <= hi)
    }

    /// Whether every value of `other` is in `self`.
    pub fn includes(&self, other: &Interval) -> bool {
        self.lo().is_none_or(|lo| other.lo().is_some_and(|inner| lo <= inner))
            && self.hi().is_none_or(|hi| other.hi().is_some_and(|inner| inner <= hi))
    }

    pub fn overlaps(&self, other: &Interval) -> bool {
        self.meet(other).is_some()
    }

    /// The values in both, if there are any.
    pub fn meet(&self, other: &Interval) -> Option<Interval> {
        let lo = self.lo().into_iter().chain(other.lo()).max();
        let hi = self.hi().into_iter().chain(other.hi()).min();
        Interval::new(lo.cloned(), hi.cloned())
    }

    /// The smallest interval around both.
    pub fn join(&self, other: &Interval) -> Interval {
        Interval {
            lo: self.lo().zip(other.lo()).map(|(a, b)| a.min(b).clone()),
            hi: self.hi().zip(other.hi()).map(|(a, b)| a.max(b).clone()),
        }
    }

    /// How many values there are.
    pub fn size(&self) -> Option<Number> {
        self.bounds().map(|(lo, hi)| hi - lo + 1)
    }

    /// The largest absolute value.
    pub fn magnitude(&self) -> Option<Number> {
        self.bounds().map(|(lo, hi)| lo.abs().max(hi.abs()))
    }

    /// The fewest bits (at least 1) that hold every value: in two's complement if one can be
    /// negative, else unsigned.
    pub fn bits(&self) -> Option<u32> {
        if self.can_be_negative() {
            return self.signed_bits();
        }
        self.hi()?.bit_length().max(1).try_into().ok()
    }

    /// The fewest bits that hold every value in two's complement.
    pub fn signed_bits(&self) -> Option<u32> {
        let (lo, hi) = self.bounds()?;
        lo.signed_bits().max(hi.signed_bits()).try_into().ok()
    }

    /// The smallest of 1, 8, 16, 32, 64 or a multiple of 64 bits that holds every value.
    pub fn storage_bits(&self) -> Option<u32> {
        match self.bits()? {
            1 => Some(1),
            bits @ ..=64 => Some(bits.next_power_of_two().max(8)),
            bits => bits.checked_next_multiple_of(64),
        }
    }

    /// The width and sign, if this is the range of some `uN` or `iN`.
    pub fn whole(&self) -> Option<Whole> {
        let (lo, hi) = self.bounds()?;
        let value_bits = u32::try_from((hi + 1).exact_log2()?).ok()?;
        if lo.is_zero() {
            return (value_bits > 0).then_some(Whole { bits: value_bits, signed: false });
        }
        (*lo == !hi).then_some(Whole { bits: value_bits + 1, signed: true })
    }

    /// `lo + (value - lo) mod size`.
    ///
    /// # Panics
    /// If the value is outside and the interval is not bounded.
    pub fn wrap(&self, value: &Number) -> Number {
        if self.contains(value) {
            return value.clone();
        }
        let (lo, hi) = self.bounds().expect("only a bounded interval wraps");
        (value - lo).rem_euclid(&(hi - lo + 1)) + lo
    }

    /// The value of the interval that is nearest to `value`.
    pub fn saturate(&self, value: &Number) -> Number {
        let raised = self.lo().map_or(value, |lo| lo.max(value));
        self.hi().map_or(raised, |hi| hi.min(raised)).clone()
    }
}

impl From<Whole> for Interval {
    fn from(Whole { bits, signed }: Whole) -> Interval {
        if signed { Interval::signed(bits) } else { Interval::unsigned(bits) }
    }
}

/// `lo...hi`, without the ends that are missing.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lo().map_or(Ok(()), |lo| write!(f, "{lo}"))?;
        f.write_str("...")?;
        self.hi().map_or(Ok(()), |hi| write!(f, "{hi}"))
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
