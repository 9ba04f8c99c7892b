//! Division by one limb that is known only at run time.
//!
//! This is short division, from the top limb down: each step divides `rest:limb` by the divisor,
//! which gives a limb of the quotient and the next `rest`.

use ambit_mir::Odds;
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::natural::count_for;
use super::{Wide, largest};
use crate::handles::Val;
use crate::integer::Num;
use crate::target::Architecture;

/// Up to this many limbs, the processor's division is quicker than finding a reciprocal first.
const MOST_DIVIDED_DIRECTLY: usize = 4;

impl<'c> Wide<'_, '_, 'c> {
    /// The quotient and the remainder of `high:low`, for a divisor above `high`.
    pub fn divide_step(&self, high: Val<'c>, low: Val<'c>, divisor: Val<'c>) -> (Val<'c>, Val<'c>) {
        if self.unit.target.architecture == Architecture::X86_64 {
            return self.divide_two_limbs(high, low, divisor);
        }
        let (dividend, divisor) = (self.double_word(low, high), self.resize(divisor, 128, false));
        let part = |opcode| self.resize(self.binary(opcode, dividend, divisor), 64, false);
        (part(Opcode::UDiv), part(Opcode::URem))
    }

    /// The quotient and the remainder, where the processor divides two limbs by one.
    pub fn by_limb(&self, a: &Num<'c>, b: &Num<'c>) -> Option<[Num<'c>; 2]> {
        let is_short = count_for(largest(a)) <= MOST_DIVIDED_DIRECTLY && count_for(largest(b)) == 1;
        if !is_short || self.unit.target.architecture != Architecture::X86_64 {
            return None;
        }
        let (mut limbs, divisor) = (self.natural(a).limbs, self.natural(b).limbs[0]);
        // In a product of two remainders, and in most `a * b / c`, the top limb needs no step.
        let (top, lower) = limbs.split_last_mut()?;
        let is_large = self.icmp(IntPredicate::UGE, *top, divisor);
        let step =
            || [Opcode::UDiv, Opcode::URem].map(|opcode| self.binary(opcode, *top, divisor)).into();
        let first = self.choose_all(is_large, Odds::Unlikely, step, || vec![self.word(0), *top]);
        let mut rest;
        (*top, rest) = (first[0], first[1]);
        for limb in lower.iter_mut().rev() {
            (*limb, rest) = self.divide_two_limbs(rest, *limb, divisor);
        }
        let parts =
            [self.at_most(limbs, largest(a).clone()), self.at_most(vec![rest], largest(b) - 1)];
        Some(parts.map(|part| self.to_num(&part)))
    }
}
