//! Reference counts.

use ambit_mir::{Odds, Ty};

use super::{Operand, Sequence, element_of};
use crate::emit::{Emitter, Region, Val};
use crate::glue::Glue;
use crate::layout::LIST_COUNT;
use crate::routines::{self, C};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    Retain,
    Release,
}

impl<'c> Emitter<'_, 'c> {
    pub fn retain(&self, operand: &Operand<'c>, ty: &Ty) {
        self.change(Change::Retain, operand, ty);
    }

    pub fn release(&self, operand: &Operand<'c>, ty: &Ty) {
        self.change(Change::Release, operand, ty);
    }

    pub fn retain_tagged(&self, tagged: Val<'c>) {
        self.change_tagged(Change::Retain, tagged);
    }

    pub fn release_tagged(&self, tagged: Val<'c>) {
        self.change_tagged(Change::Release, tagged);
    }

    pub fn change_elements(&self, change: Change, elements: Sequence<'c>, element: &Ty) {
        if self.unit.program.holds_heap(element) && self.unit.layout.size(element) > 0 {
            self.call(
                self.glue(Glue::Elements(change, element.clone())),
                &[elements.data, elements.length],
            );
        }
    }

    /// Retains or releases all that a value in memory holds.
    pub fn change_at(&self, change: Change, address: Val<'c>, ty: &Ty) {
        for leaf in self.unit.layout.leaves(ty) {
            if self.unit.program.holds_heap(&leaf.ty) {
                self.change(
                    change,
                    &self.load_leaf(self.offset(address, leaf.offset), &leaf.ty),
                    &leaf.ty,
                );
            }
        }
    }

    /// The address of a list's or a table's data, once nothing else refers to it. `replaced` runs
    /// if that is a new one.
    pub fn unshared(
        &self,
        operand: &Operand<'c>,
        ty: &Ty,
        replaced: impl FnOnce(Val<'c>),
    ) -> Val<'c> {
        let copy = || {
            let glue = match ty {
                Ty::Table(..) => Glue::UnshareTable(ty.clone()),
                _ => Glue::UnshareList(element_of(ty)),
            };
            let fresh = self.call(self.glue(glue), &operand.parts())[0];
            replaced(fresh);
            fresh
        };
        let count = self.count(self.count_address(operand), Region::Count);
        self.choose(self.equals(count, 1), Odds::Likely, || operand.first_part(), copy)
    }

    fn change(&self, change: Change, operand: &Operand<'c>, ty: &Ty) {
        if !self.unit.program.holds_heap(ty) {
            return;
        }
        match (change, ty) {
            (_, Ty::Int(_)) if operand.num().is_tagged() => {
                self.change_tagged(change, operand.first_part())
            }
            (_, Ty::Int(_)) => {}
            (_, Ty::Array(element, _)) => {
                self.change_elements(change, self.elements(operand, ty), element)
            }
            (Change::Retain, _) => self.increment(self.count_address(operand), Region::Count),
            (Change::Release, Ty::Table(..)) => {
                _ = self.call(self.glue(Glue::ReleaseTable(ty.clone())), &operand.parts())
            }
            (Change::Release, _) => {
                _ = self.call(self.glue(Glue::ReleaseList(element_of(ty))), &operand.parts())
            }
        }
    }

    fn change_tagged(&self, change: Change, tagged: Val<'c>) {
        self.when(self.not(self.is_small(tagged)), Odds::Unlikely, || {
            self.confine_call(
                self.call_site(self.glue(Glue::Number(change)), &[tagged]),
                Region::Number,
            );
        });
    }

    fn count_address(&self, operand: &Operand<'c>) -> Val<'c> {
        match operand {
            Operand::Sequence(list) => self.offset(list.data, LIST_COUNT),
            _ => operand.first_part(),
        }
    }

    fn count(&self, address: Val<'c>, region: Region) -> Val<'c> {
        self.load(self.unit.c_type(C::I64), address, region)
    }

    /// A count of 0 marks a constant, which may not be writable.
    fn add_to_count(&self, address: Val<'c>, count: Val<'c>, step: i8, region: Region) {
        self.when(self.is_nonzero(count), Odds::Unknown, || {
            self.store(address, self.add(count, self.word(step)), region);
        });
    }

    fn increment(&self, address: Val<'c>, region: Region) {
        self.add_to_count(address, self.count(address, region), 1, region);
    }

    fn decrement(&self, address: Val<'c>, region: Region, free: impl FnOnce()) {
        let count = self.count(address, region);
        self.when(self.equals(count, 1), Odds::Unknown, free);
        let others = self.select(self.equals(count, 1), self.word(0), count);
        self.add_to_count(address, others, -1, region);
    }

    /// The body of a function that counts references, but for its return.
    pub fn write_counting(&self, glue: &Glue) -> Option<Val<'c>> {
        let params = self.params();
        let first = params[0];
        let list = || Sequence { data: first, length: params[1] };
        match glue {
            Glue::Number(Change::Retain) => {
                self.increment(self.number_object(first), Region::Number)
            }
            Glue::Number(Change::Release) => {
                self.decrement(self.number_object(first), Region::Number, || {
                    self.run(routines::INT_FREE, &[first]);
                })
            }
            Glue::Elements(change, element) => self.for_each(list().length, |index| {
                self.change_at(*change, self.element_at(first, index, element), element);
            }),
            Glue::ReleaseList(element) => {
                self.decrement(self.offset(first, LIST_COUNT), Region::Count, || {
                    self.change_elements(Change::Release, list(), element);
                    self.run(routines::LIST_FREE, &[first]);
                })
            }
            Glue::UnshareList(element) => {
                let copy = self.reserve(list(), list().length, element);
                self.change_elements(Change::Retain, Sequence { data: copy, ..list() }, element);
                return Some(copy);
            }
            Glue::ReleaseTable(ty) => self.decrement(first, Region::Count, || {
                self.change_entries(Change::Release, first, ty);
                self.run(routines::TABLE_FREE, &[first]);
            }),
            Glue::UnshareTable(ty) => {
                let copy = self.ask(routines::TABLE_UNSHARE, &[first]);
                self.change_entries(Change::Retain, copy, ty);
                return Some(copy);
            }
            Glue::Overflow(..) | Glue::Checked(..) => unreachable!("this counts nothing"),
        }
        None
    }
}
