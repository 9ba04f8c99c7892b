//! Choosing how to divide integers that are wider than a word. The dividend is not negative, and
//! the divisor is positive and no power of two. A result's range may be wider than it need be.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Odds};
use inkwell::values::InstructionOpcode as Opcode;

use super::FEW_LIMBS;
use crate::builder::NoWrap;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::integer::wide::{Wide, folding_point, largest};
use crate::integer::{Num, Part, width_of};
use crate::runtime;

/// By a longer divisor, GMP's inner loops are quicker than those of the runtime.
const WIDEST_FEW_DIVISOR: u32 = 576;

impl<'c> Emitter<'_, 'c> {
    pub fn divide_wide(&self, part: Part, a: &Num<'c>, b: &Num<'c>) -> Num<'c> {
        if let Some(divisor) = b.constant() {
            if let Some(result) = Wide(self).by_constant(part, a, divisor) {
                return result;
            }
            if let (Part::Remainder, Some(bit)) = (part, folding_point(largest(a), divisor)) {
                let residues = Interval::between(0, divisor - 1);
                return self.wrapped(&self.folded(a, bit, divisor), &residues);
            }
        }
        let [quotient, remainder] = self.divide_any(&[part], a, b);
        quotient.or(remainder).expect("the part was asked for")
    }

    /// The quotient and the remainder, for the price of one.
    pub fn divide_both(&self, a: &Num<'c>, b: &Num<'c>) -> [Num<'c>; 2] {
        if let Some(quotient) =
            b.constant().and_then(|divisor| Wide(self).by_constant(Part::Quotient, a, divisor))
        {
            let residues = Interval::between(0, largest(b) - 1);
            let taken =
                self.ring_pattern(Arith::Mul, &quotient, b, width_of(&residues), NoWrap::default());
            let rest = self.combined(Opcode::Sub, self.low_bits(a, taken.width), taken);
            return [quotient, Num::new(rest.value, &residues)];
        }
        let parts = self.divide_any(&[Part::Quotient, Part::Remainder], a, b);
        parts.map(|part| part.expect("both parts were asked for"))
    }

    /// A congruent number, in which the bits from `bit` on count with the remainder of `2**bit`.
    fn folded(&self, a: &Num<'c>, bit: u32, modulus: &Number) -> Num<'c> {
        let (unit, parts) = (Number::pow2(bit), [Part::Quotient, Part::Remainder]);
        let [high, low] = parts.map(|part| self.divide_flooring(part, a, &self.number(&unit)));
        let worth = self.number(unit.rem_trunc(modulus));
        self.exact(Arith::Add, &low, &self.exact(Arith::Mul, &high, &worth))
    }

    /// The quotient and the remainder, where they are wanted.
    fn divide_any(&self, wanted: &[Part], a: &Num<'c>, b: &Num<'c>) -> [Option<Num<'c>>; 2] {
        let [quotient, remainder] =
            [Part::Quotient, Part::Remainder].map(|part| wanted.contains(&part));
        let in_registers = Wide(self).by_limb(a, b).or_else(|| self.divide_double_word(a, b));
        if let Some([q, r]) = in_registers {
            return [quotient.then_some(q), remainder.then_some(r)];
        }
        if quotient && b.width() <= 64 {
            let [q, r] = self.divide_by_word(self.limb_space(a.width()), a, b);
            return [Some(q), remainder.then_some(r)];
        }
        let is_few = a.width() <= 2 * FEW_LIMBS * 64 && b.width() <= WIDEST_FEW_DIVISOR;
        let callee = match (is_few, self.has_adx()) {
            (true, true) => runtime::LIMBS_DIVIDE_FEW_MULX,
            (true, false) => runtime::LIMBS_DIVIDE_FEW,
            (false, _) => runtime::LIMBS_DIVIDE,
        };
        // A quotient is as long as the dividend, and a remainder as the divisor.
        let results = [(quotient, a), (remainder, b)].map(|(is_wanted, model)| {
            is_wanted.then(|| (self.limb_space(model.width().max(64)), model))
        });
        let addresses: [Val; 2] =
            results.map(|result| result.map_or(self.null(), |(address, _)| address));
        self.call_runtime(callee, &[addresses, self.as_limbs(a), self.as_limbs(b)].concat());
        results.map(|result| result.map(|(address, model)| self.read_like(address, model)))
    }

    /// Writes the quotient at the given address, which may be that of the dividend.
    pub fn divide_by_word(&self, quotient: Val<'c>, a: &Num<'c>, b: &Num<'c>) -> [Num<'c>; 2] {
        // The reciprocal of Möller and Granlund, "Improved division by invariant integers" (2011).
        // The runtime computes it where it is given as 0.
        let inverse = b.constant().and_then(Number::to_u64).map_or(0, |divisor| {
            (u128::MAX / u128::from(divisor << divisor.leading_zeros())) as u64
        });
        let [limbs, count] = self.as_limbs(a);
        let args = [quotient, limbs, count, self.low_bits(b, 64).value, self.word(inverse)];
        let remainder = self.unsigned(self.runtime_result(runtime::LIMBS_DIVIDE_WORD, &args));
        [self.read_like(quotient, a), remainder]
    }

    /// The limbs hold a number that is at most the model's largest, and as many as it has.
    fn read_like(&self, limbs: Val<'c>, model: &Num<'c>) -> Num<'c> {
        Num::new(self.read_limbs(limbs, model.width()).value, &Interval::between(0, largest(model)))
    }

    /// Up to 128 bits, LLVM calls a fair routine. Operands that fit a word, as most do, need none.
    fn divide_double_word(&self, a: &Num<'c>, b: &Num<'c>) -> Option<[Num<'c>; 2]> {
        if a.width().max(b.width()) > 128 {
            return None;
        }
        let divide = |width: u32| {
            let [a, b] = [a, b].map(|num| self.low_bits(num, width).value);
            let parts = [Opcode::UDiv, Opcode::URem].map(|opcode| self.binary(opcode, a, b));
            parts.map(|part| self.resize(part, 128, false)).into()
        };
        let are_words = self.all([a, b].map(|num| self.within(num, &Interval::unsigned(64))));
        let parts = self.choose_all(are_words, Odds::Unknown, || divide(64), || divide(128));
        Some([parts[0], parts[1]].map(|part| self.unsigned(part)))
    }
}
