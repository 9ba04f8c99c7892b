//! Choosing between narrow and 32-bit arithmetic.
//!
//! Narrow data is best computed with in narrow lanes. But a small value that comes from a 32-bit
//! one gains nothing by that: each change of width in a vector costs a shuffle. So for
//! `x: u32`, `(x >> 24) + 1` is computed in 32 bits, although 16 would hold it.

use inkwell::llvm_sys::core::{LLVMGetNSW, LLVMGetNUW};
use inkwell::values::{AsValueRef, BasicValue, InstructionOpcode as Opcode};

use super::Num;
use crate::emit::Emitter;
use crate::handles::Val;

const LANE: u32 = 32;

impl<'c> Emitter<'_, 'c> {
    /// The width in which to compute a result that needs `least` bits.
    pub(super) fn working_width(&self, least: u32, operands: &[&Num<'c>]) -> u32 {
        let has_lane = |num: &&Num<'c>| {
            num.constant().is_none() && (num.width() == LANE || self.in_lane(num).is_some())
        };
        if (8..LANE).contains(&least) && operands.iter().any(has_lane) { LANE } else { least }
    }

    /// The 32-bit register that a narrower integer was cut from without loss.
    pub(super) fn in_lane(&self, num: &Num<'c>) -> Option<Val<'c>> {
        let cut = num.value.as_instruction_value().filter(|it| it.get_opcode() == Opcode::Trunc)?;
        let flag = if num.is_signed() { LLVMGetNSW } else { LLVMGetNUW };
        // SAFETY: a `trunc` has these flags. The safe getters leave it out.
        let is_lossless = unsafe { flag(cut.as_value_ref()) } != 0;
        cut.get_operand(0)?.value().filter(|&source| is_lossless && self.width(source) == LANE)
    }
}
