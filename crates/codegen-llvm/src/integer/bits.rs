//! The methods that work on a bit pattern.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, BitsOp};
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, Pattern, width_of};
use crate::emit::Emitter;
use crate::handles::Val;

impl<'c> Emitter<'_, 'c> {
    /// The first operand is an unsigned pattern of so many bits.
    pub fn bits(&self, op: BitsOp, bits: u32, args: &[Num<'c>]) -> Num<'c> {
        let patterns = Interval::unsigned(bits);
        let pattern = self.low_bits(&args[0], width_of(&patterns));
        let count =
            |count: Val<'c>| self.convert(&self.unsigned(count), &Interval::between(0, bits));
        let result = match op {
            BitsOp::CountOnes => return count(self.count_ones(pattern)),
            BitsOp::LeadingZeros => {
                return count(self.sub(self.word(bits), self.significant_bits(pattern)));
            }
            BitsOp::TrailingZeros => {
                return count(
                    self.intrinsic("llvm.umin", &[self.trailing_zeros(pattern), self.word(bits)]),
                );
            }
            BitsOp::SwapBytes if bits == 8 => pattern,
            BitsOp::SwapBytes => self.reversed("llvm.bswap", pattern, bits),
            BitsOp::ReverseBits => self.reversed("llvm.bitreverse", pattern, bits),
            BitsOp::RotateLeft | BitsOp::RotateRight => self.rotated(op, pattern, bits, &args[1]),
        };
        Num::new(result.value, &patterns)
    }

    /// The position after the highest bit that is set, as a word.
    pub(super) fn significant_bits(&self, pattern: Pattern<'c>) -> Val<'c> {
        let of_register =
            |value: Val<'c>| self.sub(self.word(self.width(value)), self.zeros("llvm.ctlz", value));
        if !pattern.is_in_memory() {
            return of_register(pattern.value);
        }
        self.fold_limbs(pattern, self.word(0), |so_far, start, limb| {
            self.select(self.is_nonzero(limb), self.add(start, of_register(limb)), so_far)
        })
    }

    fn trailing_zeros(&self, pattern: Pattern<'c>) -> Val<'c> {
        if !pattern.is_in_memory() {
            return self.zeros("llvm.cttz", pattern.value);
        }
        self.fold_limbs(pattern, self.word(0), |so_far, start, limb| {
            let all_zero = self.icmp(inkwell::IntPredicate::EQ, so_far, start);
            self.select(all_zero, self.add(start, self.zeros("llvm.cttz", limb)), so_far)
        })
    }

    fn zeros(&self, intrinsic: &str, value: Val<'c>) -> Val<'c> {
        self.resize(self.intrinsic(intrinsic, &[value, self.truth(false)]), 64, false)
    }

    fn count_ones(&self, pattern: Pattern<'c>) -> Val<'c> {
        let of_register =
            |value: Val<'c>| self.resize(self.intrinsic("llvm.ctpop", &[value]), 64, false);
        if !pattern.is_in_memory() {
            return of_register(pattern.value);
        }
        self.fold_limbs(pattern, self.word(0), |so_far, _, limb| {
            self.add(so_far, of_register(limb))
        })
    }

    fn reversed(&self, intrinsic: &str, pattern: Pattern<'c>, bits: u32) -> Pattern<'c> {
        let reversed = match pattern.is_in_memory() {
            true => self.reversed_limbs(intrinsic, pattern),
            false => self.register(self.intrinsic(intrinsic, &[pattern.value])),
        };
        self.shifted(Opcode::LShr, reversed, self.word(pattern.width - bits))
    }

    fn rotated(&self, op: BitsOp, pattern: Pattern<'c>, bits: u32, count: &Num<'c>) -> Pattern<'c> {
        let count = self.known_within(count, &Interval::between(0, bits - 1));
        let (intrinsic, forward, backward) = match op {
            BitsOp::RotateLeft => ("llvm.fshl", Opcode::Shl, Opcode::LShr),
            _ => ("llvm.fshr", Opcode::LShr, Opcode::Shl),
        };
        if bits == pattern.width && bits <= 128 {
            let count = self.low_bits(&count, bits).value;
            return self
                .register(self.intrinsic(intrinsic, &[pattern.value, pattern.value, count]));
        }
        // Two shifts, as one by the whole width would be poison.
        let rest = self.exact(Arith::Sub, &self.number(bits - 1), &count);
        let around =
            self.shifted(backward, self.shifted(backward, pattern, rest.value), self.word(1));
        let rotated =
            self.combined(Opcode::Or, self.shifted(forward, pattern, count.value), around);
        self.combined(
            Opcode::And,
            rotated,
            self.constant_pattern(&Number::mask(bits), pattern.width),
        )
    }
}
