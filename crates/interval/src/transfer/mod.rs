//! Transfer functions: the interval of an operation's results, from those of its operands.
//!
//! Each gives the smallest such interval, unless its comment names the language's coarser rule.
//! Operand values that trap are left out, and `None` means that all of them do.
//!
//! Operands that each hold one value give a result of one value, unless that is longer than
//! [`MAX_CONSTANT_BITS`]. Any other result loses an end that would take it past
//! [`MAX_TYPE_BITS`], and no end much longer than that is ever computed.

mod arithmetic;
mod bitwise;
mod division;
mod methods;

use crate::{Interval, MAX_CONSTANT_BITS, MAX_TYPE_BITS, Number};

/// The longest end that a result of several values keeps. Only an end on the side of zero can be
/// longer than a type, as the lower end of `2 ** n` is for `n >= 70000`.
const MAX_END_BITS: u64 = 4 * MAX_TYPE_BITS as u64;

/// A point of the number line, or what lies beyond all that is computed on either side.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Below,
    At(Number),
    Above,
}

impl End {
    /// The far end on the side of `sign`, or 0.
    fn far(sign: i32) -> End {
        match sign {
            ..0 => End::Below,
            0 => End::At(Number::ZERO),
            1.. => End::Above,
        }
    }

    fn signum(&self) -> i32 {
        match self {
            End::Below => -1,
            End::At(number) => number.signum(),
            End::Above => 1,
        }
    }

    fn number(&self) -> Option<&Number> {
        match self {
            End::At(number) => Some(number),
            End::Below | End::Above => None,
        }
    }
}

/// The smallest interval around the points, of which there is at least one.
fn hull(points: impl IntoIterator<Item = End>) -> Interval {
    let (lo, hi) = points
        .into_iter()
        .fold((End::Above, End::Below), |(lo, hi), point| (lo.min(point.clone()), hi.max(point)));
    let beyond_types = || Number::pow2(MAX_TYPE_BITS);
    match (lo, hi) {
        (End::Above, _) => Interval::at_least(beyond_types()),
        (_, End::Below) => Interval::at_most(-beyond_types()),
        (lo, hi) => Interval::ordered(lo.number().cloned(), hi.number().cloned()),
    }
}

/// The hull of a function's values at the four corners, which is its range if it is monotonic in
/// each operand for any fixed value of the other.
fn corners(a: &Interval, b: &Interval, function: impl Fn(&End, &End) -> End) -> Interval {
    let ([a_lo, a_hi], [b_lo, b_hi]) = (a.ends(), b.ends());
    let pairs = [(&a_lo, &b_lo), (&a_lo, &b_hi), (&a_hi, &b_lo), (&a_hi, &b_hi)];
    hull(pairs.map(|(x, y)| function(x, y)))
}

fn join_all(parts: impl IntoIterator<Item = Interval>) -> Option<Interval> {
    parts.into_iter().reduce(|all, part| all.join(&part))
}

/// The longest number worth computing for a result of these operands.
fn bit_budget(operands: &[&Interval]) -> u64 {
    let constant = operands.iter().all(|operand| operand.as_singleton().is_some());
    if constant { MAX_CONSTANT_BITS } else { MAX_END_BITS }
}

impl Interval {
    fn ends(&self) -> [End; 2] {
        [
            self.lo().cloned().map_or(End::Below, End::At),
            self.hi().cloned().map_or(End::Above, End::At),
        ]
    }

    fn singletons<'a>(&'a self, other: &'a Interval) -> Option<(&'a Number, &'a Number)> {
        self.as_singleton().zip(other.as_singleton())
    }

    /// Applies the limits on size to a result of `operands`.
    fn limited(self, operands: &[&Interval]) -> Interval {
        let longest = self.lo().into_iter().chain(self.hi()).map(Number::bit_length).max();
        if longest < Some(MAX_TYPE_BITS.into()) {
            return self;
        }
        let constant = bit_budget(operands) == MAX_CONSTANT_BITS && self.as_singleton().is_some();
        if constant && longest <= Some(MAX_CONSTANT_BITS) {
            return self;
        }
        self.capped()
    }

    /// Drops each end that would take a type past [`MAX_TYPE_BITS`].
    pub fn capped(&self) -> Interval {
        let most = u64::from(MAX_TYPE_BITS);
        let most_in_hi = most - u64::from(self.can_be_negative());
        let lo = self.lo().filter(|lo| !lo.is_negative() || lo.signed_bits() <= most);
        let hi = self.hi().filter(|hi| hi.is_negative() || hi.bit_length() <= most_in_hi);
        let shorten = |end: &Number| match end.bit_length() {
            ..=MAX_END_BITS => end.clone(),
            _ => Number::pow2(MAX_TYPE_BITS) * end.signum(),
        };
        Interval::ordered(lo.map(shorten), hi.map(shorten))
    }
}
