//! Quotients and remainders.

use super::{End, corners, join_all};
use crate::{Interval, Number};

type Division = fn(&Number, &Number) -> Number;

impl Interval {
    /// `self / divisor`.
    pub fn div_euclid(&self, divisor: &Interval) -> Option<Interval> {
        self.quotient(divisor, Number::div_euclid)
    }

    pub fn div_trunc(&self, divisor: &Interval) -> Option<Interval> {
        self.quotient(divisor, Number::div_trunc)
    }

    pub fn div_floor(&self, divisor: &Interval) -> Option<Interval> {
        self.quotient(divisor, Number::div_floor)
    }

    pub fn div_ceil(&self, divisor: &Interval) -> Option<Interval> {
        self.quotient(divisor, Number::div_ceil)
    }

    /// `self mod divisor`, by the language's rule: from 0 to below the divisor's magnitude, cut
    /// to the top of a dividend that is never negative.
    pub fn rem_euclid(&self, divisor: &Interval) -> Option<Interval> {
        self.remainder(divisor, Number::rem_euclid, |part| self.residues(part))
    }

    /// `(self - 1) mod divisor + 1`.
    pub fn mod1(&self, divisor: &Interval) -> Option<Interval> {
        let one = Interval::singleton(1);
        Some(self.sub(&one).rem_euclid(divisor)?.add(&one))
    }

    /// The rule of `mod`, for each sign that the dividend can have.
    pub fn rem_trunc(&self, divisor: &Interval) -> Option<Interval> {
        self.remainder(divisor, Number::rem_trunc, |part| {
            let side = |dividend: &Interval| match dividend.meet(&Interval::NON_NEGATIVE) {
                Some(dividend) => dividend.residues(part),
                None => Interval::singleton(0),
            };
            side(self).join(&side(&self.mirrored()).mirrored())
        })
    }

    /// The rule of `mod`, for each sign that the divisor can have.
    pub fn mod_floor(&self, divisor: &Interval) -> Option<Interval> {
        self.remainder(divisor, Number::mod_floor, |part| {
            if part.can_be_positive() {
                self.residues(part)
            } else {
                self.mirrored().residues(part).mirrored()
            }
        })
    }

    /// Every rounding is monotonic in each operand while the divisor keeps its sign.
    fn quotient(&self, divisor: &Interval, divide: Division) -> Option<Interval> {
        let corner = |a: &End, b: &End| match (a, b) {
            (End::At(a), End::At(b)) => End::At(divide(a, b)),
            // All divisors larger than the dividend give the same quotient.
            (End::At(a), _) => End::At(divide(a, &((a.abs() + 1) * b.signum()))),
            _ => End::far(a.signum() * b.signum()),
        };
        let quotients = divisor.nonzero_parts().map(|part| corners(self, &part, corner));
        Some(join_all(quotients)?.limited(&[self, divisor]))
    }

    fn remainder(
        &self,
        divisor: &Interval,
        exact: Division,
        rule: impl Fn(&Interval) -> Interval,
    ) -> Option<Interval> {
        if let Some((a, b)) = self.singletons(divisor) {
            return (!b.is_zero()).then(|| Interval::singleton(exact(a, b)));
        }
        Some(join_all(divisor.nonzero_parts().map(|part| rule(&part)))?.limited(&[self, divisor]))
    }

    fn residues(&self, divisor: &Interval) -> Interval {
        let below_divisor = divisor.magnitude().map(|magnitude| magnitude - 1);
        let dividend = self.hi().filter(|_| !self.can_be_negative()).cloned();
        Interval::ordered(Some(Number::ZERO), below_divisor.into_iter().chain(dividend).min())
    }

    fn nonzero_parts(&self) -> impl Iterator<Item = Interval> {
        [self.meet(&Interval::NEGATIVE), self.meet(&Interval::POSITIVE)].into_iter().flatten()
    }
}
