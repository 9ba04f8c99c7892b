//! Conversions between integers and floats.

use ambit_interval::Interval;
use ambit_mir::{CompareOp, FloatTy, Odds};
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, SMALL, width_of};
use crate::emit::Emitter;
use crate::handles::Val;
use crate::runtime;

impl<'c> Emitter<'_, 'c> {
    pub fn nearest_float(&self, num: &Num<'c>, ty: FloatTy) -> Val<'c> {
        let (of_tagged, of_limbs) = match ty {
            FloatTy::F32 => (runtime::INT_TO_F32, runtime::LIMBS_TO_F32),
            FloatTy::F64 => (runtime::INT_TO_F64, runtime::LIMBS_TO_F64),
        };
        if num.is_tagged() {
            let small = || self.nearest_float(&self.convert(num, &SMALL), ty);
            return self.choose(self.is_small(num.value), Odds::Likely, small, || {
                self.runtime_result(of_tagged, &[num.value])
            });
        }
        if num.width() > 64 {
            let [limbs, count] = self.as_limbs(num);
            return self.runtime_result(of_limbs, &[limbs, count, self.truth(num.is_signed())]);
        }
        // Processors convert signed integers best.
        let width = width_of(&num.range.join(&Interval::signed(32)));
        match width <= 64 {
            true => {
                self.cast(Opcode::SIToFP, self.low_bits(num, width).value, self.unit.float_type(ty))
            }
            false => self.cast(Opcode::UIToFP, num.value, self.unit.float_type(ty)),
        }
    }

    /// The float is finite, and its integer part lies in the range.
    pub fn integer_part(&self, float: Val<'c>, range: &Interval) -> Num<'c> {
        let double = || self.resize_float(float, FloatTy::F64);
        if !range.is_bounded() {
            let size = self.intrinsic("llvm.fabs", &[double()]);
            let is_small =
                self.compare_floats(CompareOp::Lt, size, self.float(2_f64.powi(62), FloatTy::F64));
            let small = || self.convert(&self.integer_part(float, &SMALL), range);
            let large = || Num::new(self.runtime_result(runtime::INT_FROM_F64, &[double()]), range);
            return self.choose_num(is_small, Odds::Likely, range, small, large);
        }
        if width_of(range) > 64 {
            let pattern = self.written_limbs(width_of(range), |limbs, count| {
                self.call_runtime(runtime::LIMBS_FROM_F64, &[limbs, count, double()]);
            });
            return Num::new(pattern.value, range);
        }
        let (opcode, width) = match width_of(&range.join(&Interval::signed(32))) {
            width @ ..=64 => (Opcode::FPToSI, width),
            _ => (Opcode::FPToUI, 64),
        };
        self.narrowed(
            self.register(self.cast(opcode, float, self.unit.int_type(width).into())),
            range,
        )
    }
}
