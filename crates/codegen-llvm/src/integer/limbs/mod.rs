//! Bit patterns as limbs in memory: those too wide for registers, and those that the runtime reads.
//!
//! A result lies in scratch memory of its own and is never changed, so a narrower pattern may share
//! the limbs of a wider one.

mod division;

use ambit_interval::Number;
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::integer::wide::Wide;
use crate::integer::{Num, Pattern, REGISTER_BITS};
use crate::runtime::{self, CType};

/// Up to this many limbs, the runtime prints and parses without GMP; it divides twice as many.
pub(crate) const FEW_LIMBS: u32 = 16;

impl<'c> Emitter<'_, 'c> {
    /// The address of a bounded integer's limbs, and their number.
    pub fn as_limbs(&self, num: &Num<'c>) -> [Val<'c>; 2] {
        let width = num.width().max(64);
        let address = match num.constant() {
            Some(number) => self.unit.constant_limbs(number, width),
            None if num.is_in_memory() => num.value,
            None => {
                let limbs = self.limb_space(width);
                self.store_register(limbs, self.low_bits(num, width).value, AliasClass::Any);
                limbs
            }
        };
        [address, self.limb_count(width)]
    }

    /// The pattern that `write` leaves in the limbs, whose address and number it is given.
    pub fn written_limbs(&self, width: u32, write: impl FnOnce(Val<'c>, Val<'c>)) -> Pattern<'c> {
        let limbs = self.limb_space(width);
        write(limbs, self.limb_count(width));
        self.read_limbs(limbs, width)
    }

    /// The low bits of some limbs.
    pub fn read_limbs(&self, limbs: Val<'c>, width: u32) -> Pattern<'c> {
        if width > REGISTER_BITS {
            return Pattern { value: limbs, width };
        }
        self.register(self.resize(
            self.load_register(limbs, width.max(64), AliasClass::Any),
            width,
            false,
        ))
    }

    /// The pattern, copied if it lies in memory. The result of a `select` or a `phi` needs this:
    /// the copies at a jump find out which overlap by comparing addresses at compile time.
    pub fn own_limbs(&self, pattern: Pattern<'c>) -> Pattern<'c> {
        if !pattern.is_in_memory() {
            return pattern;
        }
        self.written_limbs(pattern.width, |limbs, _| self.copy_limbs(limbs, pattern))
    }

    pub fn copy_limbs(&self, to: Val<'c>, from: Pattern<'c>) {
        self.copy(to, from.value, self.size(from.width / 8), self.unit.layout.scalar_alignment(8));
    }

    /// To a width that lies in memory.
    pub fn extended_limbs(&self, pattern: Pattern<'c>, width: u32, signed: bool) -> Pattern<'c> {
        let low = self.resized(pattern, pattern.width.max(64), signed);
        self.written_limbs(width, |limbs, _| {
            match low.is_in_memory() {
                true => self.copy_limbs(limbs, low),
                false => self.store_register(limbs, low.value, AliasClass::Any),
            }
            let negative = if signed { self.has_sign(low) } else { self.truth(false) };
            let rest = self.size((width - low.width) / 8);
            self.fill(self.offset(limbs, low.width / 8), self.resize(negative, 8, true), rest);
        })
    }

    pub fn top_limb(&self, pattern: Pattern<'c>) -> Val<'c> {
        self.limb(pattern.value, self.size(pattern.width / 64 - 1))
    }

    pub fn combined_limbs(&self, opcode: Opcode, a: Pattern<'c>, b: Pattern<'c>) -> Pattern<'c> {
        self.written_limbs(a.width, |out, count| match opcode {
            Opcode::Add => {
                _ = self.call_runtime(runtime::LIMBS_ADD, &[out, a.value, b.value, count])
            }
            Opcode::Sub => {
                _ = self.call_runtime(runtime::LIMBS_SUB, &[out, a.value, b.value, count])
            }
            _ => self.for_each(count, |index| {
                let limb =
                    self.binary(opcode, self.limb(a.value, index), self.limb(b.value, index));
                self.store(self.indexed(out, index, 8), limb, AliasClass::Any);
            }),
        })
    }

    pub fn shifted_limbs(
        &self,
        opcode: Opcode,
        pattern: Pattern<'c>,
        shift: Val<'c>,
    ) -> Pattern<'c> {
        self.written_limbs(pattern.width, |out, count| {
            let signed = self.truth(opcode == Opcode::AShr);
            match opcode {
                Opcode::Shl => {
                    self.call_runtime(runtime::LIMBS_SHL, &[out, pattern.value, count, shift])
                }
                _ => self
                    .call_runtime(runtime::LIMBS_SHR, &[out, pattern.value, count, shift, signed]),
            };
        })
    }

    pub fn compared_limbs(
        &self,
        predicate: IntPredicate,
        a: Pattern<'c>,
        b: Pattern<'c>,
    ) -> Val<'c> {
        use IntPredicate::*;
        // Unequal numbers mostly differ in their lowest limb, whereas their high limbs may all be zero.
        let is_zero = |pattern: Pattern| {
            pattern.value == self.unit.constant_limbs(&Number::ZERO, pattern.width)
        };
        let predicate = match predicate {
            UGT if is_zero(b) => NE,
            ULT if is_zero(a) => NE,
            other => other,
        };
        if let EQ | NE = predicate {
            let equal = self.runtime_result(
                runtime::LIMBS_EQUAL,
                &[a.value, b.value, self.limb_count(a.width)],
            );
            return self.icmp(predicate, equal, self.like(equal, 1));
        }
        let of_order = match predicate {
            ULT => SLT,
            ULE => SLE,
            UGT => SGT,
            UGE => SGE,
            other => other,
        };
        let signed = self.truth(of_order == predicate);
        let order = self.runtime_result(
            runtime::LIMBS_COMPARE,
            &[a.value, b.value, self.limb_count(a.width), signed],
        );
        self.icmp(of_order, order, self.like(order, 0))
    }

    /// The low bits of the product of two integers that are not negative.
    pub fn multiply_limbs(&self, a: &Num<'c>, b: &Num<'c>, width: u32) -> Pattern<'c> {
        if let Some(product) = Wide(self).product(a, b, width) {
            return product;
        }
        let ([a, a_count], [b, b_count]) = (self.as_limbs(a), self.as_limbs(b));
        self.written_limbs(width, |out, count| {
            self.call_runtime(runtime::LIMBS_MUL, &[out, count, a, a_count, b, b_count]);
        })
    }

    /// Reverses the order of the limbs, and applies the intrinsic to each.
    pub fn reversed_limbs(&self, intrinsic: &str, pattern: Pattern<'c>) -> Pattern<'c> {
        let last = self.size(pattern.width / 64 - 1);
        self.written_limbs(pattern.width, |out, count| {
            self.for_each(count, |index| {
                let limb =
                    self.intrinsic(intrinsic, &[self.limb(pattern.value, self.sub(last, index))]);
                self.store(self.indexed(out, index, 8), limb, AliasClass::Any);
            });
        })
    }

    /// From the lowest limb up; `step` gets the value so far, the limb's first bit, and the limb.
    pub fn fold_limbs(
        &self,
        pattern: Pattern<'c>,
        start: Val<'c>,
        step: impl FnOnce(Val<'c>, Val<'c>, Val<'c>) -> Val<'c>,
    ) -> Val<'c> {
        let next = |[so_far, index]: [Val<'c>; 2]| {
            let first_bit = self.mul(self.resize(index, 64, false), self.word(64));
            [step(so_far, first_bit, self.limb(pattern.value, index)), self.successor(index)]
        };
        let count = self.limb_count(pattern.width);
        self.iterate(
            [start, self.size(0)],
            |[_, index]| self.icmp(IntPredicate::ULT, index, count),
            next,
        )[0]
    }

    pub fn limb(&self, limbs: Val<'c>, index: Val<'c>) -> Val<'c> {
        self.load(self.unit.c_type(CType::I64), self.indexed(limbs, index, 8), AliasClass::Any)
    }

    fn limb_space(&self, width: u32) -> Val<'c> {
        self.frame.scratch((width / 8).into())
    }

    fn limb_count(&self, width: u32) -> Val<'c> {
        self.size(width / 64)
    }
}
