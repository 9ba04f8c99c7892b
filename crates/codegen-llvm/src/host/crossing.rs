//! Integers and floats as C takes them, in either direction.

use ambit_interval::Interval;
use ambit_mir::Ty;
use inkwell::attributes::{Attribute, AttributeLoc};

use crate::abi::Direction;
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::{Type, Val};
use crate::integer::{Num, width_of};
use crate::runtime::{self, CType};
use crate::unit::Unit;

/// One of C's parameters, and whether it is a signed integer.
pub(super) type CParam<'c> = (Type<'c>, bool);

/// Whether C passes it in a register.
pub(super) fn is_c_value(ty: &Ty) -> bool {
    ty.is_machine_number() && ty.range().is_none_or(|range| width_of(range) <= 64)
}

impl<'c> Unit<'c> {
    /// wasm has no narrow integers, so there all 32 bits are the host's to get right.
    pub(super) fn c_value(&self, ty: &Ty) -> CParam<'c> {
        let Ty::Int(range) = ty else { return (self.part_types(ty)[0], false) };
        let width = width_of(range).max(if self.target.is_wasm() { 32 } else { 8 });
        (self.int_type(width).into(), range.can_be_negative())
    }

    /// The attributes that C's ABI asks for on the narrow integers among a function's parameters.
    pub(super) fn param_extensions(
        &self,
        params: &[CParam<'c>],
        direction: Direction,
    ) -> Vec<(AttributeLoc, Attribute)> {
        let extension = |(index, &(ty, signed)): (u32, &CParam<'c>)| {
            Some((AttributeLoc::Param(index), self.extension(direction, ty, signed)?))
        };
        (0..).zip(params).filter_map(extension).collect()
    }
}

impl<'c> Emitter<'_, 'c> {
    /// An owned integer from the host's limbs, their number and its sign.
    pub(super) fn import_integer(&self, parts: &[Val<'c>]) -> Num<'c> {
        Num::new(
            self.runtime_result(
                runtime::INT_IMPORT,
                &[parts[0], parts[1], self.is_nonzero(parts[2])],
            ),
            &Interval::ALL,
        )
    }

    /// The limbs, which are the host's to free, their number, and the sign as one byte.
    pub(super) fn export_integer(&self, num: &Num<'c>) -> [Val<'c>; 3] {
        let (count, negative) = (self.frame.scratch(8), self.frame.scratch(4));
        let limbs = self.runtime_result(runtime::INT_EXPORT, &[num.value, count, negative]);
        let negative = self.load(self.unit.c_type(CType::I32), negative, AliasClass::Any);
        [
            limbs,
            self.load(self.unit.c_type(CType::Size), count, AliasClass::Any),
            self.resize(negative, 8, false),
        ]
    }
}
