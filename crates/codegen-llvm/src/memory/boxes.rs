//! Boxes: a reference count, and then the content. An empty one is null.
//!
//! An error's parts are a box of two addresses: a list's data, and the function that releases it.

use ambit_mir::{Odds, Ty};

use super::counting::function_address;
use super::{Leaves, Operand, Sequence, element_of};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::glue::Change;
use crate::handles::Val;
use crate::objects::BOX_CONTENT;
use crate::runtime;

impl<'c> Emitter<'_, 'c> {
    /// Takes over the leaves.
    pub fn boxed(&self, content: &Ty, leaves: impl Leaves<'c>) -> Val<'c> {
        let fresh = self.new_box(&Ty::Box(content.clone().into()));
        self.store_leaves(self.offset(fresh, BOX_CONTENT), content, leaves);
        fresh
    }

    /// Takes over a list of one element.
    pub fn hide(&self, list: &Operand<'c>, ty: &Ty) -> Operand<'c> {
        let fresh = self.new_box(&Ty::Parts);
        let release = function_address(self.list_releaser(&element_of(ty)));
        for (address, value) in self.hidden(fresh).into_iter().zip([list.first_part(), release]) {
            self.store(address, value, AliasClass::Handle);
        }
        Operand::Box(fresh)
    }

    /// Borrows the list that was hidden, or an empty one.
    pub fn reveal(&self, parts: Val<'c>) -> Operand<'c> {
        let full = || vec![self.load_hidden(parts)[0], self.size(1)];
        let empty = || vec![self.unit.empty_list(), self.size(0)];
        let list = self.choose_all(self.is_nonzero(parts), Odds::Likely, full, empty);
        Operand::Sequence(Sequence { data: list[0], length: list[1] })
    }

    /// Releases the content too.
    pub(super) fn free_box(&self, full: Val<'c>, ty: &Ty) {
        if let Ty::Box(content) = ty {
            self.change_at(Change::Release, self.offset(full, BOX_CONTENT), content);
        } else {
            let [data, release] = self.load_hidden(full);
            self.call_runtime(runtime::DROP, &[release, data, self.size(1)]);
        }
        self.call_runtime(runtime::BOX_FREE, &[full, self.box_size(ty)]);
    }

    fn box_size(&self, ty: &Ty) -> Val<'c> {
        let hidden = 2 * self.unit.target.address_bytes;
        let content = ty.element().map_or(hidden, |content| self.unit.layout.size(content));
        self.size(BOX_CONTENT + content.next_multiple_of(8))
    }

    fn new_box(&self, ty: &Ty) -> Val<'c> {
        let fresh = self.runtime_result(runtime::BOX_NEW, &[self.box_size(ty)]);
        self.store(fresh, self.word(1), AliasClass::Count);
        fresh
    }

    fn hidden(&self, parts: Val<'c>) -> [Val<'c>; 2] {
        [0, self.unit.target.address_bytes].map(|offset| self.offset(parts, BOX_CONTENT + offset))
    }

    fn load_hidden(&self, parts: Val<'c>) -> [Val<'c>; 2] {
        self.hidden(parts).map(|address| self.load_handle(address))
    }
}
