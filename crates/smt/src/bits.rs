//! The meaning of the operations on an integer's bits, in two's complement without end.

use ambit_interval::{Interval, Number};
use ambit_mir::BitsOp;

use crate::arithmetic::Operand;
use crate::problem::Problem;
use crate::term::{Term, all, any, int, sum};

/// The most bits that are spelled out one by one. Many more leave a solver for integers lost.
const SPELLED_BITS: u32 = 8;
/// The most bits for which each length is a case.
const LENGTHS: u32 = 1024;

impl Problem {
    /// `a | b` and `a ^ b` are `a + b` less this, once and twice.
    pub fn and(&mut self, left: &Operand, right: &Operand) -> Term {
        for (operand, mask) in [(left, right), (right, left)] {
            if let Some(mask) = mask.as_constant() {
                return self.masked(&operand.term, mask);
            }
        }
        let (a, b) = (&left.term, &right.term);
        self.defined("and", &[a, b], |this, and| {
            let mut facts = [bounds_of_and(and, a, b), bounds_of_and(and, b, a)].concat();
            // Neither `a | b` nor `a ^ b` is wider than its operands.
            let (or, xor) = (&(a + b) - and, &(a + b) - &(&int(2) * and));
            let both = left.range.join(&right.range);
            let unsigned = width(&both).map(Interval::unsigned);
            for word in unsigned.into_iter().chain(both.signed_bits().map(Interval::signed)) {
                let stay = all([and, &or, &xor].map(|result| result.within(&word)));
                facts.push(all([a.within(&word), b.within(&word)]).implies(&stay));
            }
            let by_width = [(left, b), (right, a)].into_iter();
            let by_width =
                by_width.filter_map(|(own, other)| Some((width(&own.range)?, own, other)));
            match by_width.min_by_key(|&(bits, ..)| bits) {
                Some((bits, narrow, other)) => {
                    let fits = narrow.term.within(&Interval::unsigned(bits));
                    facts.push(fits.implies(&this.and_in_word(and, &narrow.term, other, bits)));
                }
                None => drop(this.abstracted.insert("bitwise operations")),
            }
            facts
        })
    }

    /// What `and` is, where `narrow` has only so many bits.
    fn and_in_word(&mut self, and: &Term, narrow: &Term, other: &Term, bits: u32) -> Term {
        let low = self.remainder(other, &int(Number::pow2(bits)));
        if bits > SPELLED_BITS {
            self.abstracted.insert("bitwise operations");
            return and.at_most(&low);
        }
        let pairs = self.low_bits(narrow, bits).into_iter().zip(self.low_bits(other, bits));
        let both = pairs.zip(0..).map(|((own, other), index)| {
            all([own, other]).choose(&int(Number::pow2(index)), &int(0))
        });
        all([and.at_most(&low), and.equals(&sum(both))])
    }

    /// Whether each of the lowest `count` bits is set. They are taken off from the top, which leaves
    /// the solver nothing to guess.
    fn low_bits(&mut self, a: &Term, count: u32) -> Vec<Term> {
        let mut rest = self.remainder(a, &int(Number::pow2(count)));
        let mut bits = Vec::new();
        for weight in (0..count).rev().map(|index| int(Number::pow2(index))) {
            let is_set = weight.at_most(&rest);
            let lower = is_set.choose(&(&rest - &weight), &rest);
            rest = self.defined("low_bits", &[&lower], |_, own| vec![own.equals(&lower)]);
            bits.insert(0, is_set);
        }
        bits
    }

    /// Each run of ones in the mask keeps what lies between two powers of 2.
    fn masked(&mut self, a: &Term, mask: &Number) -> Term {
        if mask.is_negative() {
            return a - &self.masked(a, &!mask);
        }
        let mut parts = Vec::new();
        for index in 1..=mask.bit_length() {
            if mask.bit(index) != mask.bit(index - 1) {
                let below = self.remainder(a, &int(Number::pow2(index as u32)));
                parts.push(if mask.bit(index) { -&below } else { below });
            }
        }
        sum(parts)
    }

    pub fn bit_length(&mut self, operand: &Operand) -> Term {
        let bits = operand.range.magnitude().map(|most| most.bit_length());
        let bits = bits.and_then(|bits| u32::try_from(bits).ok()).filter(|&bits| bits <= LENGTHS);
        self.abstracted.extend(bits.is_none().then_some("bit_length"));
        let magnitude = operand.term.abs();
        self.defined("bit_length", &[&operand.term], |_, length| {
            let exceeds = |n| magnitude.at_least(Number::pow2(n)).equals(&length.at_least(n + 1));
            (0..=bits.unwrap_or(u64::BITS)).map(exceeds).chain([length.at_least(0)]).collect()
        })
    }

    /// The first operand is a pattern of `width` bits.
    pub fn bits(&mut self, op: BitsOp, width: u32, operands: &[Operand]) -> Term {
        let a = &operands[0].term;
        match op {
            BitsOp::LeadingZeros => &int(width) - &self.bit_length(&operands[0]),
            BitsOp::CountOnes if width <= SPELLED_BITS => {
                sum(self.low_bits(a, width).iter().map(Term::as_bit))
            }
            BitsOp::CountOnes => {
                let length = self.bit_length(&operands[0]);
                self.partly("count_ones", &[a], |count| {
                    vec![(!a.is(0)).as_bit().at_most(count), count.at_most(&length)]
                })
            }
            BitsOp::TrailingZeros => self.trailing_zeros(&operands[0], width),
            BitsOp::RotateLeft | BitsOp::RotateRight | BitsOp::SwapBytes | BitsOp::ReverseBits => {
                self.abstracted.insert("permutations of bits");
                let result = self.fresh("permuted");
                self.assert(&result.is(0).equals(&a.is(0)));
                result
            }
        }
    }

    fn trailing_zeros(&mut self, pattern: &Operand, width: u32) -> Term {
        let a = &pattern.term;
        self.defined("trailing_zeros", &[a, &int(width)], |this, zeros| {
            let count = Operand { term: zeros.clone(), range: Interval::between(0, width) };
            let odd = &(&int(2) * &this.fresh("half")) + &int(1);
            let mut facts =
                this.by_cases("trailing_zeros", &count, LENGTHS, |n| match n == width {
                    true => any([a.is(0), !a.within(&Interval::unsigned(width))]),
                    false => a.equals(&(&int(Number::pow2(n)) * &odd)),
                });
            facts.push(zeros.within(&count.range));
            facts
        })
    }
}

/// How many bits the numbers of a range take, if none is negative.
fn width(range: &Interval) -> Option<u32> {
    range.bits().filter(|_| !range.can_be_negative())
}

/// `a & b` has only bits of `a`, and `a | b` has them all.
fn bounds_of_and(and: &Term, a: &Term, b: &Term) -> Vec<Term> {
    let or = &(a + b) - and;
    let of_natural = all([and.at_least(0), and.at_most(a)]);
    let of_negative = all([or.below(&int(0)), a.at_most(&or), and.at_most(b)]);
    vec![
        a.at_least(0).choose(&of_natural, &of_negative),
        a.equals(b).implies(&and.equals(a)),
        all([(a + b).is(0), !a.is(0)]).implies(&and.at_least(1)),
    ]
}
