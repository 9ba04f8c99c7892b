//! Numbers as lists of limbs, and the operations on them that take linear time.

use std::num::NonZeroU32;

use ambit_interval::Number;
use inkwell::IntPredicate;
use inkwell::types::IntType;
use inkwell::values::IntValue;

use super::{Instructions, Operand, Result, Wide};

pub const LIMB_BITS: u32 = 64;

/// An `i64`. In a list, the least significant comes first, and zeros are implied past the end.
pub type Limb<'ctx> = IntValue<'ctx>;

/// A number with just the limbs that its largest value needs.
#[derive(Clone)]
pub struct Natural<'ctx> {
    pub limbs: Vec<Limb<'ctx>>,
    pub max: Number,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sum {
    Add,
    Subtract,
}

pub fn bits_of(number: &Number) -> u32 {
    u32::try_from(number.bit_length()).expect("a number in registers is short")
}

/// At least one.
pub fn count_for(max: &Number) -> usize {
    bits_of(max).div_ceil(LIMB_BITS).max(1) as usize
}

pub fn count_in(ty: IntType) -> usize {
    ty.get_bit_width().div_ceil(LIMB_BITS) as usize
}

pub fn bits_in(count: usize) -> u32 {
    count as u32 * LIMB_BITS
}

impl<'ctx> Wide<'_, 'ctx> {
    pub(super) fn natural(&self, operand: Operand<'_, 'ctx>) -> Result<Natural<'ctx>> {
        let limbs = self.split(operand.value, count_for(operand.max))?;
        Ok(Natural { limbs, max: operand.max.clone() })
    }

    pub(super) fn constant(&self, number: &Number) -> Natural<'ctx> {
        let limbs = number.to_limbs(count_for(number)).into_iter().map(|limb| self.limb(limb));
        Natural { limbs: limbs.collect(), max: number.clone() }
    }

    /// For limbs whose value is known to be at most `max`.
    pub(super) fn at_most(&self, mut limbs: Vec<Limb<'ctx>>, max: Number) -> Natural<'ctx> {
        limbs.resize(count_for(&max), self.limb(0));
        Natural { limbs, max }
    }

    pub(super) fn plus(&self, a: &Natural<'ctx>, b: &Natural<'ctx>) -> Result<Natural<'ctx>> {
        let max = &a.max + &b.max;
        Ok(Natural { limbs: self.add(&a.limbs, &b.limbs, count_for(&max))?, max })
    }

    pub(super) fn high_bits(&self, a: &Natural<'ctx>, from: u32) -> Result<Natural<'ctx>> {
        let kept = a.limbs.get((from / LIMB_BITS) as usize..).unwrap_or_default();
        let ty = self.limbs_type(kept.len().max(1));
        let shift = ty.const_int((from % LIMB_BITS).into(), false);
        let value = self.builder.build_right_shift(self.join(kept, ty)?, shift, false, "")?;
        self.natural(Operand { value, max: &(&a.max >> from) })
    }

    pub(super) fn low_bits(&self, a: &Natural<'ctx>, below: u32) -> Result<Natural<'ctx>> {
        let mask = self.constant(&Number::mask(below));
        let pairs = a.limbs.iter().zip(mask.limbs);
        let limbs = pairs.map(|(&limb, mask)| self.builder.build_and(limb, mask, ""));
        Ok(self.at_most(limbs.collect::<Result<_>>()?, mask.max.min(a.max.clone())))
    }

    /// The low `count` limbs of the sum.
    pub(super) fn add(
        &self,
        a: &[Limb<'ctx>],
        b: &[Limb<'ctx>],
        count: usize,
    ) -> Result<Vec<Limb<'ctx>>> {
        Ok(self.sum(Sum::Add, a, b, count)?.0)
    }

    /// The low `count` limbs of the sum or difference, and whether there is a carry or borrow.
    pub(super) fn sum(
        &self,
        sum: Sum,
        a: &[Limb<'ctx>],
        b: &[Limb<'ctx>],
        count: usize,
    ) -> Result<(Vec<Limb<'ctx>>, IntValue<'ctx>)> {
        if self.instructions >= Instructions::X86_64 && count > 2 {
            return self.carry_chain(sum, a, b, count);
        }
        let ty = self.limbs_type(count);
        let (a, b) = (self.join(a, ty)?, self.join(b, ty)?);
        let result = match sum {
            Sum::Add => self.builder.build_int_add(a, b, "")?,
            Sum::Subtract => self.builder.build_int_sub(a, b, "")?,
        };
        let (lower, higher) = if sum == Sum::Add { (result, a) } else { (a, b) };
        let carry = self.builder.build_int_compare(IntPredicate::ULT, lower, higher, "")?;
        Ok((self.split(result, count)?, carry))
    }

    pub(super) fn split(&self, value: IntValue<'ctx>, count: usize) -> Result<Vec<Limb<'ctx>>> {
        let ty = self.limbs_type(count);
        let value = self.resize(value, ty)?;
        let limb = |index| {
            let shift = ty.const_int(bits_in(index).into(), false);
            let shifted = self.builder.build_right_shift(value, shift, false, "")?;
            self.resize(shifted, self.context.i64_type())
        };
        (0..count).map(limb).collect()
    }

    pub(super) fn join(&self, limbs: &[Limb<'ctx>], ty: IntType<'ctx>) -> Result<IntValue<'ctx>> {
        let mut value = ty.const_zero();
        for (index, &limb) in limbs.iter().take(count_in(ty)).enumerate() {
            let shift = ty.const_int(bits_in(index).into(), false);
            let placed = self.builder.build_left_shift(self.resize(limb, ty)?, shift, "")?;
            value = self.builder.build_or(value, placed, "")?;
        }
        Ok(value)
    }

    pub(super) fn resize(&self, value: IntValue<'ctx>, ty: IntType<'ctx>) -> Result<IntValue<'ctx>> {
        self.builder.build_int_cast_sign_flag(value, ty, false, "")
    }

    pub(super) fn limb(&self, value: u64) -> Limb<'ctx> {
        self.context.i64_type().const_int(value, false)
    }

    pub(super) fn limb_at(&self, limbs: &[Limb<'ctx>], index: usize) -> Limb<'ctx> {
        limbs.get(index).copied().unwrap_or(self.limb(0))
    }

    pub(super) fn limbs_type(&self, count: usize) -> IntType<'ctx> {
        let bits = NonZeroU32::new(bits_in(count)).expect("a number has a limb");
        self.context.custom_width_int_type(bits).expect("LLVM's limit is far higher")
    }
}
