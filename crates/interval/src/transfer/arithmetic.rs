//! Sums, products, powers and shifts.

use super::{End, bit_budget, corners, hull};
use crate::{Interval, Number};

impl Interval {
    pub fn add(&self, other: &Interval) -> Interval {
        let sum = |a: Option<&Number>, b: Option<&Number>| Some(a? + b?);
        Interval::ordered(sum(self.lo(), other.lo()), sum(self.hi(), other.hi()))
            .limited(&[self, other])
    }

    pub fn sub(&self, other: &Interval) -> Interval {
        self.add(&other.mirrored())
    }

    pub fn neg(&self) -> Interval {
        self.mirrored().limited(&[self])
    }

    pub(super) fn mirrored(&self) -> Interval {
        Interval::ordered(self.hi().map(|hi| -hi), self.lo().map(|lo| -lo))
    }

    pub fn mul(&self, other: &Interval) -> Interval {
        let product = |a: &End, b: &End| match (a, b) {
            (End::At(a), End::At(b)) => End::At(a * b),
            _ => End::far(a.signum() * b.signum()),
        };
        corners(self, other, product).limited(&[self, other])
    }

    /// `self ** exponent`.
    ///
    /// For one exponent the extremes are at the ends of the base or at 0. For one base they are
    /// among the first two and the last two exponents, as a negative base alternates in sign.
    pub fn pow(&self, exponent: &Interval) -> Option<Interval> {
        let budget = bit_budget(&[self, exponent]);
        let counts = exponent.meet(&Interval::NON_NEGATIVE)?;
        let first = counts.lo()?;
        // Past the budget only the parity of an exponent matters.
        let last = counts.hi().cloned().unwrap_or_else(|| first + budget + 2);
        let mut exponents = vec![first.clone(), first + 1, &last - 1, last];
        exponents.retain(|exponent| counts.contains(exponent));
        exponents.sort();
        exponents.dedup();

        let mut bases = self.ends().to_vec();
        bases.extend(self.can_be_zero().then_some(End::At(Number::ZERO)));
        bases.dedup();

        let powers =
            bases.iter().flat_map(|base| exponents.iter().map(move |n| power(base, n, budget)));
        Some(hull(powers).limited(&[self, exponent]))
    }

    /// `self << count`.
    pub fn shl(&self, count: &Interval) -> Option<Interval> {
        let budget = bit_budget(&[self, count]);
        let shifted = |value: &End, count: &End| {
            let exact =
                value.number().zip(count.number()).and_then(|(a, n)| a.shl_within(n, budget));
            exact.map_or(End::far(value.signum()), End::At)
        };
        Some(corners(self, &count.meet(&Interval::NON_NEGATIVE)?, shifted).limited(&[self, count]))
    }

    /// `self >> count`.
    pub fn shr(&self, count: &Interval) -> Option<Interval> {
        let shifted = |value: &End, count: &End| match (value, count) {
            (End::At(value), End::At(count)) => End::At(value.shr_by(count)),
            (End::At(value), _) => End::At(value.signum().min(0).into()),
            _ => value.clone(),
        };
        Some(corners(self, &count.meet(&Interval::NON_NEGATIVE)?, shifted).limited(&[self, count]))
    }
}

fn power(base: &End, exponent: &Number, budget: u64) -> End {
    if exponent.is_zero() {
        return End::At(Number::ONE);
    }
    let sign = if exponent.is_odd() { base.signum() } else { 1 };
    base.number().and_then(|base| base.pow_within(exponent, budget)).map_or(End::far(sign), End::At)
}
