//! How values cross between Ambit and C, in either direction, and how they are checked.

use ambit_interval::{Interval, Number, Whole};
use ambit_mir::{Foreign, ForeignParam, Odds, Record, Ty};
use inkwell::IntPredicate;
use inkwell::attributes::{Attribute, AttributeLoc};

use crate::abi::Direction;
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::{Type, Val};
use crate::integer::{Num, REGISTER_BITS, width_of};
use crate::memory::Sequence;
use crate::runtime::{self, CType};
use crate::unit::Unit;

/// Ends a block where an integer lies outside its range. It is given the integer, its name,
/// and the range in words.
pub(super) type Refuse<'a, 'c> = dyn Fn(&Num<'c>, &str, &str) + 'a;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Crossing {
    Value,
    Address,
    /// The address of the elements, and their number.
    View,
    /// The address of the magnitude's limbs, their number, and whether it is negative.
    Unbounded,
}

impl Crossing {
    pub fn of(ty: &Ty) -> Self {
        match ty {
            _ if ty.is_tagged() => Self::Unbounded,
            Ty::Int(range) if width_of(range) <= 64 => Self::Value,
            Ty::Float(_) => Self::Value,
            Ty::View(_) | Ty::InoutView(_) => Self::View,
            _ => Self::Address,
        }
    }

    pub fn of_param(param: &ForeignParam) -> Self {
        match Self::of(&param.ty) {
            Self::Value if param.inout => Self::Address,
            other => other,
        }
    }

    /// How many addresses it takes to receive a result.
    pub fn destinations(result: &Ty) -> usize {
        match result {
            Ty::Record(Record::Unit) => 0,
            _ if result.is_tagged() => 3,
            _ => 1,
        }
    }
}

impl<'c> Unit<'c> {
    pub(super) fn c_params(&self, param: &ForeignParam) -> Vec<Type<'c>> {
        let [address, size] = [CType::Ptr, CType::Size].map(|ty| self.c_type(ty));
        match Crossing::of_param(param) {
            Crossing::Value => vec![self.c_value(&param.ty)],
            Crossing::Address => vec![address],
            Crossing::View => vec![address, size],
            Crossing::Unbounded => vec![address, size, self.c_value(&Ty::bool())],
        }
    }

    /// The attributes that C's ABI asks for on the narrow integers among a function's parameters.
    pub(super) fn param_extensions(
        &self,
        signature: &Foreign,
        direction: Direction,
    ) -> Vec<(AttributeLoc, Attribute)> {
        let types = signature.params.iter().flat_map(|param| {
            self.c_params(param).into_iter().map(|ty| (ty, is_signed_in_c(&param.ty)))
        });
        let extension = |(index, (ty, signed))| {
            Some((AttributeLoc::Param(index), self.extension(direction, ty, signed)?))
        };
        (0..).zip(types).filter_map(extension).collect()
    }

    /// wasm has no narrow integers, so there all 32 bits are the host's to get right.
    pub(super) fn c_value(&self, ty: &Ty) -> Type<'c> {
        match ty {
            Ty::Int(range) => self
                .int_type(width_of(range).max(if self.target.is_wasm() { 32 } else { 8 }))
                .into(),
            _ => self.part_types(ty)[0],
        }
    }

    /// Whether every pattern of bits is a value of the type.
    fn needs_no_check(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Int(range) => *range == storable(range, width_of(range).max(8)),
            Ty::Array(element, _) => self.needs_no_check(element),
            Ty::Record(record) => {
                self.layout.record(record).fields.iter().all(|field| self.needs_no_check(&field.ty))
            }
            _ => true,
        }
    }
}

impl<'c> Emitter<'_, 'c> {
    /// An integer as the host gave it, which may lie outside the range.
    pub(super) fn unchecked(&self, value: Val<'c>, range: &Interval) -> Num<'c> {
        Num::new(value, &storable(range, self.width(value)))
    }

    /// The same for an integer in the host's memory.
    fn unchecked_at(&self, address: Val<'c>, range: &Interval) -> Num<'c> {
        let width = width_of(range).max(8);
        let value = if width > REGISTER_BITS {
            address
        } else {
            self.load_register(address, width, AliasClass::Any)
        };
        Num::new(value, &storable(range, width))
    }

    /// Checks each integer of a value in the host's memory.
    pub(super) fn check_at(&self, address: Val<'c>, ty: &Ty, name: &str, refuse: &Refuse<'_, 'c>) {
        match ty {
            _ if self.unit.needs_no_check(ty) => {}
            Ty::Int(range) => self.check(&self.unchecked_at(address, range), range, name, refuse),
            Ty::Array(element, count) => {
                self.check_elements(
                    Sequence { data: address, length: self.size(*count) },
                    element,
                    name,
                    refuse,
                );
            }
            Ty::Record(record @ Record::Struct(instance)) => {
                let names = self.unit.program.structs[instance].fields.iter().map(|(name, _)| name);
                for (field, own) in self.unit.layout.record(record).fields.iter().zip(names) {
                    self.check_at(
                        self.offset(address, field.offset),
                        &field.ty,
                        &format!("{name}.{own}"),
                        refuse,
                    );
                }
            }
            _ => unreachable!("the checker lets no other type cross"),
        }
    }

    pub(super) fn check(
        &self,
        num: &Num<'c>,
        range: &Interval,
        name: &str,
        refuse: &Refuse<'_, 'c>,
    ) {
        self.ensure(self.within(num, range), || refuse(num, name, &describe(range)));
    }

    pub(super) fn check_elements(
        &self,
        elements: Sequence<'c>,
        element: &Ty,
        name: &str,
        refuse: &Refuse<'_, 'c>,
    ) {
        if self.unit.needs_no_check(element) {
            return;
        }
        let at = |index: Val<'c>| self.element_at(elements.data, index, element);
        let one_by_one = || {
            self.for_each(elements.length, |index| {
                self.check_at(at(index), element, &format!("{name}[]"), refuse)
            })
        };
        let Some(range) = element.range() else { return one_by_one() };
        // A first look has no early exit, so that it can be vectorised.
        let step = |[so_far, index]: [Val<'c>; 2]| {
            [
                self.and(so_far, self.within(&self.unchecked_at(at(index), range), range)),
                self.successor(index),
            ]
        };
        let goes_on =
            |[_, index]: [Val<'c>; 2]| self.icmp(IntPredicate::ULT, index, elements.length);
        let [all_fit, _] = self.iterate([self.truth(true), self.size(0)], goes_on, step);
        self.when(self.not(all_fit), Odds::Unlikely, one_by_one);
    }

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

/// An integer with an open end crosses as its magnitude, and so is not.
pub(super) fn is_signed_in_c(ty: &Ty) -> bool {
    ty.range().is_some_and(|range| range.is_bounded() && range.can_be_negative())
}

/// What so many bits can hold, with the sign that the range's storage has.
fn storable(range: &Interval, bits: u32) -> Interval {
    Whole { bits, signed: range.can_be_negative() }.into()
}

/// A range for a message, with long ends given by their size.
fn describe(range: &Interval) -> String {
    let end = |end: Option<&Number>| match end {
        Some(end) if end.bit_length() > 128 => {
            format!("{}({} bits)", if end.is_negative() { "-" } else { "" }, end.bit_length())
        }
        Some(end) => end.to_string(),
        None => String::new(),
    };
    match range.whole() {
        Some(Whole { bits, signed }) if bits > 64 => {
            format!("{}{bits}", if signed { 'i' } else { 'u' })
        }
        _ => format!("{}...{}", end(range.lo()), end(range.hi())),
    }
}
