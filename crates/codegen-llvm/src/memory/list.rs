//! Making, growing and shortening lists.

use ambit_mir::{Odds, Ty};
use inkwell::IntPredicate;

use super::{Leaves, Sequence};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::glue::Change;
use crate::handles::Val;
use crate::objects::LIST_CAPACITY;
use crate::runtime::{self, CType};

impl<'c> Emitter<'_, 'c> {
    /// A list whose elements are yet to be written.
    pub fn new_list(&self, length: Val<'c>, element: &Ty) -> Sequence<'c> {
        if length == self.like(length, 0) {
            return Sequence { data: self.unit.empty_list(), length: self.size(0) };
        }
        let data = self.runtime_result(runtime::LIST_NEW, &[length, self.element_size(element)]);
        Sequence { data, length: self.resize(length, self.unit.address_bits(), false) }
    }

    /// A list of so many elements whose bits are all zero.
    pub fn zeroed_list(&self, length: Val<'c>, element: &Ty) -> Sequence<'c> {
        let data =
            self.runtime_result(runtime::LIST_NEW_ZEROED, &[length, self.element_size(element)]);
        Sequence { data, length: self.resize(length, self.unit.address_bits(), false) }
    }

    /// Writes a copy of one borrowed value into each element.
    pub fn repeat_into(&self, elements: Sequence<'c>, element: &Ty, leaves: impl Leaves<'c>) {
        if self.unit.layout.size(element) == 0 {
            return;
        }
        self.for_each(elements.length, |index| {
            self.store_leaves(self.element_at(elements.data, index, element), element, leaves);
        });
        self.change_elements(Change::Retain, elements, element);
    }

    pub fn list_from(&self, source: Sequence<'c>, element: &Ty) -> Sequence<'c> {
        let list = self.new_list(source.length, element);
        let bytes = self.mul(source.length, self.element_size(element));
        self.copy(list.data, source.data, bytes, self.unit.layout.alignment(element));
        self.change_elements(Change::Retain, list, element);
        list
    }

    /// The list has no other owner.
    pub fn push(&self, list: Sequence<'c>, element: &Ty, leaves: impl Leaves<'c>) -> Sequence<'c> {
        let used = self.resize(list.length, 64, false);
        let grow = || self.reserve(list, self.successor(used), element);
        let data = self.choose(
            self.icmp(IntPredicate::ULT, used, self.capacity(list)),
            Odds::Likely,
            || list.data,
            grow,
        );
        self.store_leaves(self.element_at(data, list.length, element), element, leaves);
        Sequence { data, length: self.successor(list.length) }
    }

    /// The list has no other owner. The new length is a 64-bit word.
    pub fn lengthen(&self, list: Sequence<'c>, length: Val<'c>, element: &Ty) -> Sequence<'c> {
        let has_room = self.icmp(IntPredicate::ULE, length, self.capacity(list));
        let grow = || self.reserve(list, length, element);
        let data = self.choose(has_room, Odds::Likely, || list.data, grow);
        Sequence { data, length: self.resize(length, self.unit.address_bits(), false) }
    }

    pub fn capacity(&self, list: Sequence<'c>) -> Val<'c> {
        let address = self.offset(list.data, LIST_CAPACITY);
        self.load(self.unit.c_type(CType::I64), address, AliasClass::Capacity)
    }

    /// The list has no other owner.
    pub fn truncate(&self, list: Sequence<'c>, length: Val<'c>, element: &Ty) -> Sequence<'c> {
        self.change_elements(
            Change::Release,
            self.slice(list, length, list.length, element),
            element,
        );
        Sequence { length, ..list }
    }

    pub(super) fn reserve(&self, list: Sequence<'c>, needed: Val<'c>, element: &Ty) -> Val<'c> {
        self.runtime_result(
            runtime::LIST_RESERVE,
            &[list.data, list.length, needed, self.element_size(element)],
        )
    }

    fn element_size(&self, element: &Ty) -> Val<'c> {
        self.size(self.unit.layout.size(element))
    }
}
