//! Arithmetic on floats.

use ambit_mir::{CompareOp, FloatOp, FloatTy};
use inkwell::FloatPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::Builder;
use crate::handles::{Val, built};

impl<'c> Builder<'_, 'c> {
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
            FloatOp::Neg => built(self.raw.build_float_neg(args[0].into_float_value(), "")).into(),
            FloatOp::Sqrt => self.intrinsic("llvm.sqrt", args),
            FloatOp::Abs => self.intrinsic("llvm.fabs", args),
            FloatOp::Floor => self.intrinsic("llvm.floor", args),
            FloatOp::Ceil => self.intrinsic("llvm.ceil", args),
            FloatOp::Round => self.intrinsic("llvm.rint", args),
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
        built(self.raw.build_float_compare(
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
}
