//! Powers and number theory on machine integers, without GMP.

use ambit_interval::{Interval, Number};
use ambit_mir::Arith;
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, Part, fits_signed, fits_unsigned, width_of};
use crate::emit::Emitter;
use crate::handles::Val;
use crate::runtime::{self, RuntimeFunction};

impl<'c> Emitter<'_, 'c> {
    /// Squares and multiplies modulo the result's width, which holds the exact power.
    pub(super) fn power(&self, base: &Num<'c>, exponent: &Num<'c>, range: &Interval) -> Num<'c> {
        let base = self.low_bits(base, width_of(range)).value;
        // Past the width, the base is 0, 1 or -1, and only the exponent's parity counts.
        let capped = self.capped_word(exponent, 1 << 16);
        let parity = self.resize(self.low_bits(exponent, 1).value, 64, false);
        let step = |[power, square, rest]: [Val<'c>; 3]| {
            let factor = self.select(self.resize(rest, 1, false), square, self.like(square, 1));
            [self.mul(power, factor), self.mul(square, square), self.shift(Opcode::LShr, rest, 1)]
        };
        let start = [self.like(base, 1), base, self.or(capped, parity)];
        let [power, ..] = self.iterate(start, |[_, _, rest]| self.is_nonzero(rest), step);
        Num::new(power, range)
    }

    /// A method of bounded integers, or `None` if they are too wide for the runtime functions on words.
    pub(super) fn method(&self, op: Arith, args: &[Num<'c>]) -> Option<Num<'c>> {
        let (a, b) = (&args[0], &args[args.len() - 1]);
        if op == Arith::BitLength {
            return Some(self.unsigned(self.significant_bits(self.magnitude(a).pattern())));
        }
        if !args.iter().all(|arg| fits_signed(&arg.range, 64) || fits_unsigned(&arg.range, 64)) {
            return None;
        }
        let modulus = || self.known_within(b, &Interval::POSITIVE);
        let residue = || self.divide_flooring(Part::Remainder, a, &modulus());
        let not_below_zero = || self.saturated(a, &Interval::NON_NEGATIVE);
        Some(match op {
            Arith::Sqrt => self.on_words(runtime::WORD_SQRT, &[a]),
            Arith::Gcd => {
                self.on_words(runtime::WORD_GCD, &[&self.magnitude(a), &self.magnitude(b)])
            }
            Arith::Lcm => self.least_common_multiple(&self.magnitude(a), &self.magnitude(b)),
            Arith::PowMod => self.on_words(runtime::WORD_POW_MOD, &[&residue(), &args[1], b]),
            Arith::InverseMod => {
                let inverse = self.on_words(runtime::WORD_INVERSE_MOD, &[&residue(), b]);
                let outcomes = Interval::between(-1, u64::MAX - 1);
                self.select_num(
                    self.equals(inverse.value, -1),
                    &self.number(-1),
                    &inverse,
                    &outcomes,
                )
            }
            Arith::IsPrime => self.on_words(runtime::WORD_IS_PRIME, &[&not_below_zero()]),
            Arith::PrevPrime => self.on_words(runtime::WORD_PREV_PRIME, &[a]),
            Arith::NextPrime if fits_signed(&a.range, 64) => {
                self.on_words(runtime::WORD_NEXT_PRIME, &[&not_below_zero()])
            }
            Arith::Factorial if a.range.hi() <= Some(&Number::new(20)) => self.factorial(a),
            _ => return None,
        })
    }

    fn on_words(&self, callee: &RuntimeFunction, args: &[&Num<'c>]) -> Num<'c> {
        let words: Vec<Val> = args.iter().map(|arg| self.low_bits(arg, 64).value).collect();
        self.unsigned(self.runtime_result(callee, &words))
    }

    fn least_common_multiple(&self, a: &Num<'c>, b: &Num<'c>) -> Num<'c> {
        let divisor =
            self.saturated(&self.on_words(runtime::WORD_GCD, &[a, b]), &Interval::POSITIVE);
        self.exact(Arith::Mul, &self.divide_flooring(Part::Quotient, a, &divisor), b)
    }

    fn factorial(&self, num: &Num<'c>) -> Num<'c> {
        let [product, _] = self.iterate(
            [self.word(1), self.low_bits(num, 64).value],
            |[_, factor]| self.icmp(IntPredicate::UGT, factor, self.word(1)),
            |[product, factor]| [self.mul(product, factor), self.sub(factor, self.word(1))],
        );
        self.unsigned(product)
    }
}
