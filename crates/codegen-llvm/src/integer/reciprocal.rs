//! Division by a word that is known only at run time, through a reciprocal that was found before.
//!
//! ```text
//! m = (2**64 - 1) / d;  …  q = a * m >> 64;  r = a - q * d;  if r >= d { q += 1; r -= d }
//! ```
//!
//! The estimate is at most 1 too low. A dividend of two words takes the method of Möller and
//! Granlund, "Improved division by invariant integers" (2011).

use ambit_interval::Interval;
use ambit_mir::{Arith, Odds};
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::wide::Wide;
use super::{Num, Part, fits_unsigned};
use crate::emit::Emitter;
use crate::handles::Val;

/// For a dividend of so many bits, an estimate that rounds up is wrong at most once in 256 times.
const ROOMY: u32 = 56;

/// For dividends and divisors whose magnitudes have up to so many bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Reach {
    HalfWord,
    Word,
    /// The divisor still has only one word.
    TwoWords,
}

#[derive(Clone, Copy)]
pub(crate) struct Reciprocal<'c> {
    /// The magnitude of the divisor, in 32 bits for [`Reach::HalfWord`] and otherwise in 64.
    divisor: Val<'c>,
    /// The largest number of that width, over the divisor.
    factor: Val<'c>,
    long: Option<Normalised<'c>>,
}

/// A divisor that is shifted until its top bit is set.
#[derive(Clone, Copy)]
struct Normalised<'c> {
    shift: Val<'c>,
    divisor: Val<'c>,
    /// `(2**128 - 1) / divisor - 2**64`
    inverse: Val<'c>,
}

impl Reach {
    pub fn of(dividend: &Interval, divisor: &Interval) -> Option<Self> {
        let bits = |range: &Interval| Some(range.magnitude()?.bit_length());
        match (bits(dividend)?, bits(divisor)?) {
            (..=32, ..=32) => Some(Self::HalfWord),
            (..=64, ..=64) => Some(Self::Word),
            (..=128, ..=64) => Some(Self::TwoWords),
            _ => None,
        }
    }
}

impl<'c> Emitter<'_, 'c> {
    /// The divisor is any bounded integer. If it is 0 or out of reach, the result must not be used.
    pub fn reciprocal(&self, divisor: &Num<'c>, reach: Reach) -> Reciprocal<'c> {
        let width = if reach == Reach::HalfWord { 32 } else { 64 };
        let low = self.low_bits(&self.magnitude(divisor), width).value;
        let divisor = self.intrinsic("llvm.umax", &[low, self.int(width, 1)]);
        let long = (reach == Reach::TwoWords).then(|| {
            let shift = self.intrinsic("llvm.ctlz", &[divisor, self.truth(true)]);
            let divisor = self.binary(Opcode::Shl, divisor, shift);
            let (inverse, _) = Wide(self).divide_step(self.not(divisor), self.word(-1), divisor);
            Normalised { shift, divisor, inverse }
        });
        let factor = self.binary(Opcode::UDiv, self.int(width, -1), divisor);
        Reciprocal { divisor, factor, long }
    }

    /// A quotient or a remainder of any kind, by the divisor that the reciprocal was made of.
    pub fn divide_by_reciprocal(
        &self,
        op: Arith,
        [a, b]: [&Num<'c>; 2],
        reciprocal: &Reciprocal<'c>,
        range: &Interval,
    ) -> Num<'c> {
        self.divide_through(op, a, b, range, |part, a, b| {
            let [quotient, remainder] = match reciprocal.long {
                Some(long) => self.divide_long(self.low_bits(a, 128).value, reciprocal, &long),
                None if self.width(reciprocal.divisor) == 64 && fits_unsigned(&a.range, ROOMY) => {
                    self.divide_roomy(self.low_bits(a, 64).value, reciprocal)
                }
                None => {
                    let width = self.width(reciprocal.divisor);
                    self.divide_short(self.low_bits(a, width).value, reciprocal)
                }
            };
            let result = if part == Part::Quotient { quotient } else { remainder };
            self.narrowed(self.register(result), &part.range(a, b))
        })
    }

    fn divide_short(&self, a: Val<'c>, reciprocal: &Reciprocal<'c>) -> [Val<'c>; 2] {
        let (width, divisor) = (self.width(a), reciprocal.divisor);
        let [_, estimate] = self.halves(self.full_product(a, reciprocal.factor));
        let rest = self.sub(a, self.mul(estimate, divisor));
        let is_low = self.icmp(IntPredicate::UGE, rest, divisor);
        [
            self.add(estimate, self.resize(is_low, width, false)),
            self.intrinsic("llvm.umin", &[rest, self.sub(rest, divisor)]),
        ]
    }

    /// Leaves the correction to a branch, so that nothing waits for it. An estimate that is too
    /// high makes the rest wrap round, and a divisor of 1 makes the estimate 0.
    fn divide_roomy(&self, a: Val<'c>, reciprocal: &Reciprocal<'c>) -> [Val<'c>; 2] {
        let (divisor, above) = (reciprocal.divisor, self.add(reciprocal.factor, self.word(1)));
        let [_, estimate] = self.halves(self.full_product(a, above));
        let rest = self.sub(a, self.mul(estimate, divisor));
        let divide =
            || [Opcode::UDiv, Opcode::URem].map(|part| self.binary(part, a, divisor)).into();
        let is_wrong = self.icmp(IntPredicate::UGE, rest, divisor);
        let parts = self.choose_all(is_wrong, Odds::Unlikely, divide, || vec![estimate, rest]);
        [parts[0], parts[1]]
    }

    fn divide_long(
        &self,
        a: Val<'c>,
        reciprocal: &Reciprocal<'c>,
        long: &Normalised<'c>,
    ) -> [Val<'c>; 2] {
        let [low, high] = self.halves(a);
        let in_word = || {
            let [quotient, remainder] = self.divide_short(low, reciprocal);
            vec![quotient, self.word(0), remainder]
        };
        let in_two = || {
            let is_large = self.icmp(IntPredicate::UGE, high, reciprocal.divisor);
            let first = || self.divide_short(high, reciprocal).into();
            let top = self.choose_all(is_large, Odds::Unlikely, first, || vec![self.word(0), high]);
            let [quotient, remainder] = self.divide_normalised(top[1], low, long);
            vec![quotient, top[0], remainder]
        };
        // With a larger divisor, whether the dividend fits a word is often hard to predict.
        let excess = self.or(high, self.shift(Opcode::LShr, reciprocal.divisor, 32));
        let parts = self.choose_all(self.equals(excess, 0), Odds::Unknown, in_word, in_two);
        [self.double_word(parts[0], parts[1]), parts[2]]
    }

    /// Divides `high:low`, for a `high` below the divisor.
    fn divide_normalised(&self, high: Val<'c>, low: Val<'c>, by: &Normalised<'c>) -> [Val<'c>; 2] {
        let high = self.intrinsic("llvm.fshl", &[high, low, by.shift]);
        let low = self.binary(Opcode::Shl, low, by.shift);
        let next = self.double_word(low, self.add(high, self.word(1)));
        let [fraction, estimate] = self.halves(self.add(self.full_product(by.inverse, high), next));
        let rest = self.sub(low, self.mul(estimate, by.divisor));
        let is_high = self.icmp(IntPredicate::UGT, rest, fraction);
        let quotient = self.sub(estimate, self.resize(is_high, 64, false));
        let rest = self.select_evenly(is_high, self.add(rest, by.divisor), rest);
        let raised = || vec![self.add(quotient, self.word(1)), self.sub(rest, by.divisor)];
        let is_low = self.icmp(IntPredicate::UGE, rest, by.divisor);
        let parts = self.choose_all(is_low, Odds::Unlikely, raised, || vec![quotient, rest]);
        [parts[0], self.binary(Opcode::LShr, parts[1], by.shift)]
    }

    fn full_product(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        let width = 2 * self.width(a);
        self.mul(self.resize(a, width, false), self.resize(b, width, false))
    }
}
