//! And, or and xor on infinitely sign-extended two's complement.
//!
//! Operands are split by sign. Within one sign, all values share the bits above the highest one in
//! which the two ends differ; that bit and those below it are *free*. Each bound is then found in
//! a few passes over the ends, with no loop over single bits.

use super::join_all;
use crate::{Interval, Number};

impl Interval {
    /// `~self`.
    pub fn bit_not(&self) -> Interval {
        self.inverted().limited(&[self])
    }

    pub fn bit_and(&self, other: &Interval) -> Interval {
        bitwise(self, other, |a, b| (min_and(a, b), !min_or(&a.not(), &b.not())))
    }

    pub fn bit_or(&self, other: &Interval) -> Interval {
        bitwise(self, other, |a, b| (min_or(a, b), max_or(a, b)))
    }

    pub fn bit_xor(&self, other: &Interval) -> Interval {
        bitwise(self, other, |a, b| (min_xor(a, b), !min_xor(a, &b.not())))
    }

    /// `self &^ other`.
    pub fn bit_and_not(&self, other: &Interval) -> Interval {
        self.bit_and(&other.inverted())
    }

    fn inverted(&self) -> Interval {
        Interval::ordered(self.hi().map(|hi| !hi), self.lo().map(|lo| !lo))
    }
}

/// A missing end stands in as a number two bits longer than every given end. Those two bits act
/// as all higher ones would, so a bound that reaches into them is no bound.
fn bitwise(a: &Interval, b: &Interval, bounds: fn(&Part, &Part) -> (Number, Number)) -> Interval {
    let ends = [a.lo(), a.hi(), b.lo(), b.hi()];
    let width = ends.into_iter().flatten().map(Number::signed_bits).max().unwrap_or(1);
    let far = mask(width + 1);
    let given = |end: Number| (end.signed_bits() <= width).then_some(end);
    let results = parts(a, &far).flat_map(|a| parts(b, &far).map(move |b| bounds(&a, &b)));
    let all = join_all(results.map(|(lo, hi)| Interval::ordered(given(lo), given(hi))));
    all.expect("an interval has a part").limited(&[a, b])
}

fn parts(interval: &Interval, far: &Number) -> impl Iterator<Item = Part> {
    let halves = [Interval::NEGATIVE, Interval::NON_NEGATIVE].into_iter();
    halves.filter_map(move |half| interval.meet(&half)).map(move |part| Part {
        lo: part.lo().cloned().unwrap_or_else(|| !far),
        hi: part.hi().unwrap_or(far).clone(),
    })
}

/// A bounded interval whose values have one sign.
struct Part {
    lo: Number,
    hi: Number,
}

impl Part {
    fn not(&self) -> Part {
        Part { lo: !&self.hi, hi: !&self.lo }
    }

    fn free_bits(&self) -> Number {
        smear(&(&self.lo ^ &self.hi))
    }
}

/// Setting a free bit of one lower end lets all its lower bits be cleared, and costs nothing if
/// the other lower end has that bit. The highest such bit clears the most.
fn min_or(a: &Part, b: &Part) -> Number {
    let in_a = !&a.lo & &b.lo & a.free_bits();
    let in_b = &a.lo & !&b.lo & b.free_bits();
    if in_a > in_b { (&a.lo & !smear(&in_a)) | &b.lo } else { (&b.lo & !smear(&in_b)) | &a.lo }
}

/// Where both upper ends have a bit that is free in either, one can give it up for all lower bits.
fn max_or(a: &Part, b: &Part) -> Number {
    let spare = &a.hi & &b.hi & (a.free_bits() | b.free_bits());
    &a.hi | &b.hi | smear(&spare)
}

fn min_and(a: &Part, b: &Part) -> Number {
    !max_or(&a.not(), &b.not())
}

/// `a ^ b` is `a & ~b | ~a & b`, and one pair of values makes both halves smallest.
fn min_xor(a: &Part, b: &Part) -> Number {
    min_and(a, &b.not()) | min_and(&a.not(), b)
}

/// Sets every bit below the highest set one of a number that is not negative.
fn smear(number: &Number) -> Number {
    mask(number.bit_length())
}

fn mask(bits: u64) -> Number {
    Number::mask(bits.try_into().expect("the ends of an interval are of limited size"))
}
