//! Floats, and conversions between them and integers.

use ambit_interval::Interval;
use ambit_mir::{CompareOp, FloatOp, FloatTy, Odds};
use inkwell::FloatPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, SMALL, width_of};
use crate::emit::{Emitter, Val, built};
use crate::routines;

impl<'c> Emitter<'_, 'c> {
    pub fn float(&self, value: f64, ty: FloatTy) -> Val<'c> {
        self.unit.float_type(ty).into_float_type().const_float(value).into()
    }

    pub fn float_ty(&self, value: Val<'c>) -> FloatTy {
        if value.get_type() == self.unit.float_type(FloatTy::F32) {
            FloatTy::F32
        } else {
            FloatTy::F64
        }
    }

    pub fn float_arith(&self, op: FloatOp, args: &[Val<'c>]) -> Val<'c> {
        match op {
            FloatOp::Add => self.binary(Opcode::FAdd, args[0], args[1]),
            FloatOp::Sub => self.binary(Opcode::FSub, args[0], args[1]),
            FloatOp::Mul => self.binary(Opcode::FMul, args[0], args[1]),
            FloatOp::Div => self.binary(Opcode::FDiv, args[0], args[1]),
            FloatOp::Neg => {
                built(self.builder.build_float_neg(args[0].into_float_value(), "")).into()
            }
            FloatOp::Sqrt => self.intrinsic("llvm.sqrt", args),
            FloatOp::Abs => self.intrinsic("llvm.fabs", args),
            FloatOp::Floor => self.intrinsic("llvm.floor", args),
        }
    }

    pub fn compare_floats(&self, op: CompareOp, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        let predicate = match op {
            CompareOp::Eq => FloatPredicate::OEQ,
            CompareOp::Ne => FloatPredicate::UNE,
            CompareOp::Lt => FloatPredicate::OLT,
            CompareOp::Le => FloatPredicate::OLE,
            CompareOp::Gt => FloatPredicate::OGT,
            CompareOp::Ge => FloatPredicate::OGE,
        };
        built(self.builder.build_float_compare(
            predicate,
            a.into_float_value(),
            b.into_float_value(),
            "",
        ))
        .into()
    }

    pub fn resize_float(&self, value: Val<'c>, ty: FloatTy) -> Val<'c> {
        match ty {
            _ if self.float_ty(value) == ty => value,
            FloatTy::F32 => self.cast(Opcode::FPTrunc, value, self.unit.float_type(ty)),
            FloatTy::F64 => self.cast(Opcode::FPExt, value, self.unit.float_type(ty)),
        }
    }

    pub fn nearest_float(&self, num: &Num<'c>, ty: FloatTy) -> Val<'c> {
        let (of_tagged, of_limbs) = match ty {
            FloatTy::F32 => (routines::INT_TO_F32, routines::LIMBS_TO_F32),
            FloatTy::F64 => (routines::INT_TO_F64, routines::LIMBS_TO_F64),
        };
        if num.is_tagged() {
            let small = || self.nearest_float(&self.convert(num, &SMALL), ty);
            return self.choose(self.is_small(num.value), Odds::Likely, small, || {
                self.ask(of_tagged, &[num.value])
            });
        }
        if num.width() > 64 {
            let [limbs, count] = self.as_limbs(num);
            return self.ask(of_limbs, &[limbs, count, self.truth(num.is_signed())]);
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
            let large = || Num::new(self.ask(routines::INT_FROM_F64, &[double()]), range);
            return self.choose_num(is_small, Odds::Likely, range, small, large);
        }
        if width_of(range) > 64 {
            let pattern = self.written_limbs(width_of(range), |limbs, count| {
                self.run(routines::LIMBS_FROM_F64, &[limbs, count, double()]);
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
