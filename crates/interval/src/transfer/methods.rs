//! The integer methods, and fitting into a range.

use super::hull;
use crate::{Interval, Number};

impl Interval {
    pub fn abs(&self) -> Interval {
        self.magnitudes().limited(&[self])
    }

    pub fn min(&self, other: &Interval) -> Interval {
        let ([a_lo, a_hi], [b_lo, b_hi]) = (self.ends(), other.ends());
        hull([a_lo.min(b_lo), a_hi.min(b_hi)]).limited(&[self, other])
    }

    pub fn max(&self, other: &Interval) -> Interval {
        let ([a_lo, a_hi], [b_lo, b_hi]) = (self.ends(), other.ends());
        hull([a_lo.max(b_lo), a_hi.max(b_hi)]).limited(&[self, other])
    }

    /// `self.clamped(lo, hi)`, over the limits that are in order.
    pub fn clamped(&self, lo: &Interval, hi: &Interval) -> Option<Interval> {
        let span = Interval::new(lo.lo().cloned(), hi.hi().cloned())?;
        Some(self.max(&lo.meet(&span)?).min(&hi.meet(&span)?))
    }

    /// The values that `self <=> other` can have.
    pub fn compare(&self, other: &Interval) -> Interval {
        let ([a_lo, a_hi], [b_lo, b_hi]) = (self.ends(), other.ends());
        Interval::between(a_lo.cmp(&b_hi) as i8, a_hi.cmp(&b_lo) as i8)
    }

    pub fn sqrt(&self) -> Option<Interval> {
        let domain = self.meet(&Interval::NON_NEGATIVE)?;
        let roots = Interval::ordered(
            domain.lo().and_then(Number::sqrt),
            domain.hi().and_then(Number::sqrt),
        );
        Some(roots.limited(&[self]))
    }

    pub fn bit_length(&self) -> Interval {
        let length = |end: Option<&Number>| end.map(|end| end.bit_length().into());
        let magnitudes = self.magnitudes();
        Interval::ordered(length(magnitudes.lo()), length(magnitudes.hi()))
    }

    /// By the language's rule: from 0 to the larger magnitude.
    pub fn gcd(&self, other: &Interval) -> Interval {
        self.magnitudes().max(&other.magnitudes()).down_to_zero()
    }

    /// By the language's rule: from 0 to the product of the magnitudes.
    pub fn lcm(&self, other: &Interval) -> Interval {
        self.magnitudes().mul(&other.magnitudes()).down_to_zero()
    }

    /// By the language's rule: from 1.
    pub fn factorial(&self) -> Option<Interval> {
        self.overlaps(&Interval::NON_NEGATIVE).then_some(Interval::POSITIVE)
    }

    /// By the language's rule: from 0.
    pub fn choose(&self, k: &Interval) -> Option<Interval> {
        let defined = self.overlaps(&Interval::NON_NEGATIVE) && k.overlaps(&Interval::NON_NEGATIVE);
        defined.then_some(Interval::NON_NEGATIVE)
    }

    /// The results of `pow_mod` and `inverse_mod` with this modulus: from 0 to below its top.
    pub fn residues_of_modulus(&self) -> Option<Interval> {
        Interval::new(Some(Number::ZERO), self.hi().map(|hi| hi - 1))
            .map(|residues| residues.capped())
    }

    /// By the language's rule: from 2.
    pub fn next_prime(&self) -> Interval {
        Interval::at_least(2)
    }

    /// By the language's rule: from 2 to below the top.
    pub fn prev_prime(&self) -> Option<Interval> {
        Interval::new(Some(2.into()), self.hi().map(|hi| hi - 1)).map(|primes| primes.capped())
    }

    /// The values after wrapping into `target`, which is bounded.
    pub fn wrapped_into(&self, target: &Interval) -> Interval {
        if target.includes(self) {
            return self.clone();
        }
        // Fewer values than the target has stay in one piece unless they pass its top.
        let shorter = self.bounds().filter(|_| self.size() < target.size());
        let piece = shorter
            .and_then(|(lo, hi)| Interval::new(Some(target.wrap(lo)), Some(target.wrap(hi))));
        piece.unwrap_or_else(|| target.clone())
    }

    /// The values after clamping to `target`.
    pub fn saturated_into(&self, target: &Interval) -> Interval {
        let end = |own: Option<&Number>, limit: Option<&Number>| {
            own.or(limit).map(|end| target.saturate(end))
        };
        Interval::ordered(end(self.lo(), target.lo()), end(self.hi(), target.hi()))
    }

    fn magnitudes(&self) -> Interval {
        Interval::ordered(Some(self.saturate(&Number::ZERO).abs()), self.magnitude())
    }

    fn down_to_zero(&self) -> Interval {
        Interval::ordered(Some(Number::ZERO), self.hi().cloned()).capped()
    }
}
