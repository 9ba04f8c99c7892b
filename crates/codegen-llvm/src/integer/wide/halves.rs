//! Rows of a product for WebAssembly, which has neither the high half of a product nor a carry flag.
//!
//! In digits of 32 bits, `a * b + sum + carry` always fits a word, whose high half is the next carry.

use inkwell::values::InstructionOpcode as Opcode;

use super::Wide;
use super::natural::{LIMB_BITS, Limb};
use crate::handles::Val;

const DIGIT_BITS: u32 = LIMB_BITS / 2;

impl<'c> Wide<'_, '_, 'c> {
    /// `addend + factor * multiplier`, which has one limb more. The addend is as long as the factor.
    pub(super) fn row_by_halves(
        &self,
        addend: &[Limb<'c>],
        factor: &[Limb<'c>],
        multiplier: Limb<'c>,
    ) -> Vec<Limb<'c>> {
        let [mut sum, factor] = [addend, factor]
            .map(|limbs| Vec::from_iter(limbs.iter().flat_map(|&limb| self.digits(limb))));
        for (first, digit) in self.digits(multiplier).into_iter().enumerate() {
            let mut carry = self.word(0);
            for (own, &other) in sum[first..].iter_mut().zip(&factor) {
                [*own, carry] =
                    self.digits(self.add(self.add(self.mul(other, digit), *own), carry));
            }
            sum.push(carry);
        }
        let limb = |two: &[Val<'c>]| self.or(two[0], self.shift(Opcode::Shl, two[1], DIGIT_BITS));
        sum.chunks(2).map(limb).collect()
    }

    /// The low and the high half, each in a word.
    fn digits(&self, limb: Limb<'c>) -> [Val<'c>; 2] {
        [self.and(limb, self.word(u32::MAX)), self.shift(Opcode::LShr, limb, DIGIT_BITS)]
    }
}
