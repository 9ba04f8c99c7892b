//! Integers of any range.
//!
//! A bounded integer is a [`Pattern`] of its storage width: an LLVM integer up to
//! [`REGISTER_BITS`], and above that the address of limbs that never change. An integer with an
//! open end is a tagged word. A tagged result is owned unless a method says otherwise.
//!
//! A *limb* is one 64-bit digit. `limbs` works on those in memory, and `wide` on a few in registers.

mod arith;
mod bits;
mod compare;
mod convert;
mod division;
mod fit;
mod float;
mod lanes;
mod limbs;
mod methods;
mod overflow;
mod pattern;
mod reciprocal;
mod tagged;
mod wide;

use ambit_interval::{Interval, Number};

pub(crate) use arith::exact_range;
pub(crate) use division::Part;
pub(crate) use limbs::FEW_LIMBS;
pub(crate) use pattern::Pattern;
pub(crate) use reciprocal::{Reach, Reciprocal};
pub(crate) use wide::{Modulus, Wide};

use crate::emit::Emitter;
use crate::handles::Val;
pub(crate) use crate::objects::SMALL;

/// The widest integer that is kept in registers.
pub(crate) const REGISTER_BITS: u32 = 576;

/// An integer that is known to lie in the range, which decides how it is represented.
#[derive(Clone, Debug)]
pub(crate) struct Num<'c> {
    pub value: Val<'c>,
    pub range: Interval,
}

impl<'c> Num<'c> {
    pub fn new(value: Val<'c>, range: &Interval) -> Self {
        Self { value, range: range.clone() }
    }

    pub fn is_tagged(&self) -> bool {
        !self.range.is_bounded()
    }

    pub fn is_signed(&self) -> bool {
        self.range.can_be_negative()
    }

    pub fn is_in_memory(&self) -> bool {
        lies_in_memory(&self.range)
    }

    pub fn constant(&self) -> Option<&Number> {
        self.range.as_singleton()
    }

    pub fn width(&self) -> u32 {
        width_of(&self.range)
    }

    pub fn pattern(&self) -> Pattern<'c> {
        Pattern { value: self.value, width: self.width() }
    }
}

/// The width of the pattern, or of the tagged word.
pub(crate) fn width_of(range: &Interval) -> u32 {
    range.storage_bits().unwrap_or(64)
}

pub(crate) fn lies_in_memory(range: &Interval) -> bool {
    width_of(range) > REGISTER_BITS
}

pub(crate) fn fits_signed(range: &Interval, width: u32) -> bool {
    range.signed_bits().is_some_and(|bits| bits <= width)
}

pub(crate) fn fits_unsigned(range: &Interval, width: u32) -> bool {
    !range.can_be_negative() && range.bits().is_some_and(|bits| bits <= width)
}

/// The part of a range that lies in a domain. If there is none, the code never runs.
pub(crate) fn restricted(range: &Interval, domain: &Interval) -> Interval {
    range.meet(domain).unwrap_or_else(|| Interval::singleton(domain.saturate(&Number::ZERO)))
}

impl<'c> Emitter<'_, 'c> {
    pub fn number(&self, number: impl Into<Number>) -> Num<'c> {
        let number = number.into();
        self.number_in(&number, &Interval::singleton(&number))
    }

    /// A constant, represented as the range demands.
    pub fn number_in(&self, number: &Number, range: &Interval) -> Num<'c> {
        let value = match range.is_bounded() {
            true => self.constant_pattern(number, width_of(range)).value,
            false => self.tagged_constant(number),
        };
        Num::new(value, range)
    }

    /// The value of a register, read as unsigned.
    pub fn unsigned(&self, value: Val<'c>) -> Num<'c> {
        Num { value, range: Interval::unsigned(self.width(value)) }
    }

    /// The value of a register, read as signed.
    pub fn signed(&self, value: Val<'c>) -> Num<'c> {
        Num { value, range: Interval::signed(self.width(value)) }
    }
}
