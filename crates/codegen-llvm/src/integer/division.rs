//! Division of bounded integers. Signs are taken off first, so the lowest value divided by -1 is
//! no special case, and a constant divisor gets the cheaper unsigned reciprocal.
//!
//! The dividend's range makes that reciprocal shorter than LLVM's, which must serve a whole machine
//! type: for `x` in `0...255`, `x / 10` is `x * 205 >> 11`, in 16 bits. See Granlund and Montgomery,
//! "Division by invariant integers using multiplication" (1994).

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Odds};
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, Pattern, exact_range, fits_signed, width_of};
use crate::builder::NoWrap;
use crate::emit::Emitter;
use crate::handles::Val;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Quotient,
    Remainder,
}

impl From<Arith> for Part {
    fn from(op: Arith) -> Self {
        if matches!(op, Arith::Div | Arith::DivTrunc) { Self::Quotient } else { Self::Remainder }
    }
}

impl Part {
    /// For a dividend that is not negative, and a positive divisor.
    pub(super) fn range(self, a: &Num, b: &Num) -> Interval {
        let ((lo, hi), (least, largest)) = (bounds(a), bounds(b));
        match self {
            Self::Quotient => Interval::between(lo.div_floor(largest), hi.div_floor(least)),
            Self::Remainder => Interval::between(0, hi.clone().min(largest - 1)),
        }
    }
}

impl<'c> Emitter<'_, 'c> {
    /// Takes the signs off, has `unsigned` divide, and puts them back.
    pub(super) fn divide_through(
        &self,
        op: Arith,
        a: &Num<'c>,
        b: &Num<'c>,
        range: &Interval,
        unsigned: impl Fn(Part, &Num<'c>, &Num<'c>) -> Num<'c>,
    ) -> Num<'c> {
        let (part, divisor) = (Part::from(op), self.divisor(b));
        let (result, negative) = match op {
            Arith::Div => (self.flooring(part, a, &divisor, unsigned), self.is_negative(b)),
            Arith::Mod => (self.flooring(part, a, &divisor, unsigned), self.truth(false)),
            Arith::DivTrunc => (
                unsigned(part, &self.magnitude(a), &divisor),
                self.binary(Opcode::Xor, self.is_negative(a), self.is_negative(b)),
            ),
            _ => (unsigned(part, &self.magnitude(a), &divisor), self.is_negative(a)),
        };
        self.with_sign(negative, &result, range)
    }

    pub(super) fn divide_euclidean(
        &self,
        part: Part,
        a: &Num<'c>,
        b: &Num<'c>,
        range: &Interval,
    ) -> Num<'c> {
        self.word_first(a, b, range, |a| {
            let result = self.divide_flooring(part, a, &self.divisor(b));
            match part {
                Part::Quotient => self.with_sign(self.is_negative(b), &result, range),
                Part::Remainder => self.convert(&result, range),
            }
        })
    }

    pub(super) fn divide_truncating(
        &self,
        part: Part,
        a: &Num<'c>,
        b: &Num<'c>,
        range: &Interval,
    ) -> Num<'c> {
        self.word_first(a, b, range, |a| self.truncated(part, a, b, range))
    }

    /// The product in `amount * rate / 1000` may take two words, but mostly fits one, and then its
    /// division takes a third of the time. With only a few bits more than a word, the test would be
    /// hard to predict on numbers that fill their range.
    fn word_first(
        &self,
        a: &Num<'c>,
        b: &Num<'c>,
        range: &Interval,
        divide: impl Fn(&Num<'c>) -> Num<'c>,
    ) -> Num<'c> {
        let word = if a.is_signed() { Interval::signed(64) } else { Interval::unsigned(64) };
        let is_small =
            |divisor: &Number| divisor.bit_length() <= 32 && divisor.exact_log2().is_none();
        let pays = b.constant().is_some_and(is_small)
            && a.range.bits().is_some_and(|bits| (68..=128).contains(&bits))
            && a.range.contains(&Number::ZERO)
            && range.is_bounded();
        if !pays {
            return divide(a);
        }
        let in_word = || divide(&self.known_within(a, &word));
        self.choose_num(self.within(a, &word), Odds::Likely, range, in_word, || divide(a))
    }

    fn truncated(&self, part: Part, a: &Num<'c>, b: &Num<'c>, range: &Interval) -> Num<'c> {
        let width = width_of(&a.range.join(&b.range));
        let negation_fits =
            fits_signed(&a.range.neg(), width) || !b.range.contains(&Number::MINUS_ONE);
        if (a.is_signed() || b.is_signed()) && (8..=64).contains(&width) && negation_fits {
            let opcode = if part == Part::Quotient { Opcode::SDiv } else { Opcode::SRem };
            let result =
                self.binary(opcode, self.low_bits(a, width).value, self.low_bits(b, width).value);
            return self.convert(&self.signed(result), range);
        }
        let op = if part == Part::Quotient { Arith::DivTrunc } else { Arith::RemTrunc };
        self.divide_through(op, a, b, range, |part, a, b| self.divide_unsigned(part, a, b))
    }

    /// The magnitude of an integer that is not zero.
    fn divisor(&self, num: &Num<'c>) -> Num<'c> {
        self.known_within(&self.magnitude(num), &Interval::POSITIVE)
    }

    fn with_sign(&self, negative: Val<'c>, num: &Num<'c>, range: &Interval) -> Num<'c> {
        if negative == self.truth(false) {
            return self.convert(num, range);
        }
        Num::new(self.negated_if(negative, self.low_bits(num, width_of(range))).value, range)
    }

    /// By a positive divisor.
    pub fn divide_flooring(&self, part: Part, a: &Num<'c>, b: &Num<'c>) -> Num<'c> {
        let ((lo, hi), (_, largest)) = (bounds(a), bounds(b));
        let residues = Interval::between(0, largest - 1);
        if let Some(bits) = b.constant().and_then(Number::exact_log2) {
            let (op, operand, range) = match part {
                Part::Quotient => (
                    Arith::Shr,
                    bits.into(),
                    Interval::between(lo.div_floor(largest), hi.div_floor(largest)),
                ),
                Part::Remainder => (Arith::And, largest - 1, residues),
            };
            return self.arith(op, &[a.clone(), self.number(operand)], &range, 0);
        }
        if let Some(result) = a.is_signed().then(|| self.divide_shifted(part, a, b)).flatten() {
            return result;
        }
        self.flooring(part, a, b, |part, a, b| self.divide_unsigned(part, a, b))
    }

    fn flooring(
        &self,
        part: Part,
        a: &Num<'c>,
        b: &Num<'c>,
        unsigned: impl Fn(Part, &Num<'c>, &Num<'c>) -> Num<'c>,
    ) -> Num<'c> {
        if !a.is_signed() {
            return unsigned(part, a, b);
        }
        let ((lo, hi), residues) = (bounds(a), Interval::between(0, bounds(b).1 - 1));
        // For a negative `a`, the quotient is the complement of that of `a`'s complement.
        let negative = self.is_negative(a);
        let flipped = self.complemented_if(negative, a.pattern());
        let flipped = self.narrowed(flipped, &Interval::between(0, hi.clone().max(!lo)));
        let result = unsigned(part, &flipped, b);
        if part == Part::Quotient {
            let quotient = self.complemented_if(negative, self.low_bits(&result, a.width()));
            return Num::new(quotient.value, &a.range.join(&Interval::singleton(0)));
        }
        let width = width_of(&residues);
        let remainder = self.complemented_if(negative, self.low_bits(&result, width));
        let lift = self.selected(
            negative,
            self.low_bits(b, width),
            self.constant_pattern(&Number::ZERO, width),
        );
        Num::new(self.combined(Opcode::Add, remainder, lift).value, &residues)
    }

    /// Adds a multiple of a constant divisor that makes the dividend positive, if that has room.
    fn divide_shifted(&self, part: Part, a: &Num<'c>, b: &Num<'c>) -> Option<Num<'c>> {
        let divisor = b.constant()?;
        let steps = -bounds(a).0.div_floor(divisor);
        let lift = self.number(&steps * divisor);
        exact_range(Arith::Add, &a.range, &lift.range)
            .filter(|raised| width_of(raised) <= a.width().max(32))?;
        let result = self.divide_unsigned(part, &self.exact(Arith::Add, a, &lift), b);
        Some(match part {
            Part::Quotient => self.exact(Arith::Sub, &result, &self.number(steps)),
            Part::Remainder => result,
        })
    }

    fn complemented_if(&self, condition: Val<'c>, pattern: Pattern<'c>) -> Pattern<'c> {
        self.combined(
            Opcode::Xor,
            pattern,
            self.resized(self.register(condition), pattern.width, true),
        )
    }

    /// The dividend is not negative, and the divisor is positive.
    fn divide_unsigned(&self, part: Part, a: &Num<'c>, b: &Num<'c>) -> Num<'c> {
        if part == Part::Remainder && bounds(a).1 < bounds(b).0 {
            return a.clone();
        }
        let range = part.range(a, b);
        if let Some(number) = range.as_singleton() {
            return self.number(number);
        }
        if let Some(quotient) = b.constant().and_then(|divisor| self.short_reciprocal(a, divisor)) {
            return match part {
                Part::Quotient => self.convert(&quotient, &range),
                Part::Remainder => {
                    self.ring(Arith::Sub, a, &self.exact(Arith::Mul, &quotient, b), &range)
                }
            };
        }
        let width = a.width().max(b.width()).max(8);
        if width > 64 {
            return self.convert(&self.divide_wide(part, a, b), &range);
        }
        let opcode = if part == Part::Quotient { Opcode::UDiv } else { Opcode::URem };
        let result =
            self.binary(opcode, self.low_bits(a, width).value, self.low_bits(b, width).value);
        self.narrowed(self.register(result), &range)
    }

    /// The quotient by a plain product and a shift, if the dividend's range leaves room for the
    /// product in its own width. Otherwise it takes the high half of a product, which is slow in
    /// vectors.
    fn short_reciprocal(&self, a: &Num<'c>, divisor: &Number) -> Option<Num<'c>> {
        let width =
            Some(self.working_width(a.width().max(16), &[a])).filter(|&width| width <= 64)?;
        let with_twos = |twos: u32| {
            Some((twos, reciprocal(&(bounds(a).1 >> twos), &(divisor >> twos), width)?))
        };
        // Factors of two can be shifted out of both first.
        let (twos, (factor, shift)) =
            with_twos(0).or_else(|| with_twos(divisor.trailing_zeros()? as u32))?;
        let dividend = self.shift(Opcode::LShr, self.low_bits(a, width).value, twos);
        let no_wrap = NoWrap { signed: false, unsigned: true };
        let product = self.without_wrap(self.mul(dividend, self.int(width, factor)), no_wrap);
        let quotients = Interval::between(0, bounds(a).1.div_floor(divisor));
        Some(self.narrowed(self.register(self.shift(Opcode::LShr, product, shift)), &quotients))
    }
}

/// The smallest `(factor, shift)` with `x * factor >> shift == x / divisor` for each `x` in
/// `0...largest`, if the product fits the width.
///
/// With `factor * divisor == 2**shift + excess`, the estimate is too high by
/// `x * excess / (divisor * 2**shift)`. That is harmless while it stays below `1 / divisor`.
fn reciprocal(largest: &Number, divisor: &Number, width: u32) -> Option<(Number, u32)> {
    let exact = |shift: u32| {
        let scale = Number::pow2(shift);
        let factor = scale.div_ceil(divisor);
        ((&factor * divisor - &scale) * largest < scale).then_some((factor, shift))
    };
    let (factor, shift) = (0..width.min(64)).find_map(exact)?;
    ((&factor * largest).bit_length() <= u64::from(width)).then_some((factor, shift))
}

fn bounds<'n>(num: &'n Num) -> (&'n Number, &'n Number) {
    num.range.bounds().expect("the integer is bounded")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_reciprocal_gives_every_quotient() {
        let mut found = 0;
        for divisor in 1..200_u64 {
            for largest in [1, 7, 100, 255, 256, 1000, 4095] {
                let Some((factor, shift)) = reciprocal(&largest.into(), &divisor.into(), 20) else {
                    continue;
                };
                let factor = factor.to_u64().unwrap();
                assert!(largest * factor < 1 << 20);
                assert!((0..=largest).all(|x: u64| (x * factor) >> shift == x / divisor));
                found += 1;
            }
        }
        assert!(found > 1000);
        assert_eq!(reciprocal(&u32::MAX.into(), &7.into(), 32), None);
    }
}
