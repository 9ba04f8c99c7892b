//! Products, quotients and remainders of unsigned integers that live in registers but are wider
//! than one, as straight-line code on 64-bit limbs.
//!
//! LLVM would divide these bit by bit, and knows neither squaring nor the two carry chains of
//! `adx`. Every value here carries the largest number that it can be, so that only the limbs and
//! the correction steps that its range needs are emitted. The functions may add basic blocks.

mod constant;
mod control;
mod divide;
mod limbs;
mod multiply;
mod x86;

use ambit_interval::Number;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::types::IntType;
use inkwell::values::IntValue;

type Result<T> = std::result::Result<T, BuilderError>;

pub struct Wide<'a, 'ctx> {
    pub context: &'ctx Context,
    pub module: &'a Module<'ctx>,
    pub builder: &'a Builder<'ctx>,
    pub instructions: Instructions,
    /// The type of `size_t`.
    pub size_type: IntType<'ctx>,
}

/// What the target offers beyond LLVM's portable instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Instructions {
    Portable,
    X86_64,
    /// With `bmi2` and `adx`.
    X86_64Adx,
}

/// An unsigned integer of any LLVM width, and the most that it can be.
#[derive(Clone, Copy)]
pub struct Operand<'a, 'ctx> {
    pub value: IntValue<'ctx>,
    pub max: &'a Number,
}

/// Each result is cut or zero-extended to the type `out`.
impl<'ctx> Wide<'_, 'ctx> {
    pub fn mul(
        &self,
        a: Operand<'_, 'ctx>,
        b: Operand<'_, 'ctx>,
        out: IntType<'ctx>,
    ) -> Result<IntValue<'ctx>> {
        let count = limbs::count_for(&(a.max * b.max)).min(limbs::count_in(out));
        if count <= 2 {
            let ty = self.limbs_type(count);
            let (a, b) = (self.resize(a.value, ty)?, self.resize(b.value, ty)?);
            return self.resize(self.builder.build_int_mul(a, b, "")?, out);
        }
        let product = if a.value == b.value {
            self.square(&self.natural(a)?.limbs, count)?
        } else {
            self.product(&self.natural(a)?.limbs, &self.natural(b)?.limbs, &[], 0..count)?
        };
        self.join(&product, out)
    }

    /// The quotient and the remainder, for a divisor that is not zero.
    pub fn div_rem(
        &self,
        a: Operand<'_, 'ctx>,
        b: Operand<'_, 'ctx>,
        out: IntType<'ctx>,
    ) -> Result<(IntValue<'ctx>, IntValue<'ctx>)> {
        let (quotient, remainder) = self.divide(&self.natural(a)?.limbs, &self.natural(b)?.limbs)?;
        Ok((self.join(&quotient, out)?, self.join(&remainder, out)?))
    }

    /// The quotient by a positive constant, without dividing.
    pub fn div_constant(
        &self,
        a: Operand<'_, 'ctx>,
        divisor: &Number,
        out: IntType<'ctx>,
    ) -> Result<IntValue<'ctx>> {
        self.join(&self.constant_quotient(self.natural(a)?, divisor)?.limbs, out)
    }

    /// The remainder by a positive constant, without dividing.
    pub fn rem_constant(
        &self,
        a: Operand<'_, 'ctx>,
        modulus: &Number,
        out: IntType<'ctx>,
    ) -> Result<IntValue<'ctx>> {
        self.join(&self.constant_remainder(self.natural(a)?, modulus)?.limbs, out)
    }
}
