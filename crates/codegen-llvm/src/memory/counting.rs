//! Retaining, releasing and unsharing values of each type.

use ambit_mir::{Odds, Ty};
use inkwell::values::FunctionValue;

use super::{Operand, Sequence, element_of};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::glue::{Change, Glue};
use crate::handles::Val;
use crate::objects::LIST_COUNT;
use crate::runtime;

impl<'c> Emitter<'_, 'c> {
    pub fn retain(&self, operand: &Operand<'c>, ty: &Ty) {
        self.change(Change::Retain, operand, ty);
    }

    pub fn release(&self, operand: &Operand<'c>, ty: &Ty) {
        self.change(Change::Release, operand, ty);
    }

    pub fn change_elements(&self, change: Change, elements: Sequence<'c>, element: &Ty) {
        if self.unit.program.holds_heap(element) && self.unit.layout.size(element) > 0 {
            let glue = self.glue(Glue::Elements(change, element.clone()), |body| {
                let Sequence { data, length } = body.sequence_param();
                body.for_each(length, |index| {
                    body.change_at(change, body.element_at(data, index, element), element);
                });
                body.frame.ret(&[]);
            });
            self.call(glue, &[elements.data, elements.length]);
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
                Ty::Table(..) => self.table_unsharer(ty),
                _ => self.list_unsharer(&element_of(ty)),
            };
            let fresh = self.call(glue, &operand.parts())[0];
            replaced(fresh);
            fresh
        };
        let count = self.load_count(self.count_address(operand), AliasClass::Count);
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
            (Change::Retain, _) => self.increment(self.count_address(operand), AliasClass::Count),
            (Change::Release, Ty::Table(..)) => {
                _ = self.call(self.table_releaser(ty), &operand.parts())
            }
            (Change::Release, _) => {
                _ = self.call(self.list_releaser(&element_of(ty)), &operand.parts())
            }
        }
    }

    fn count_address(&self, operand: &Operand<'c>) -> Val<'c> {
        match operand {
            Operand::Sequence(list) => self.offset(list.data, LIST_COUNT),
            _ => operand.first_part(),
        }
    }

    fn list_releaser(&self, element: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::ReleaseList(element.clone()), |body| {
            let list = body.sequence_param();
            body.decrement(body.offset(list.data, LIST_COUNT), AliasClass::Count, || {
                body.change_elements(Change::Release, list, element);
                body.call_runtime(runtime::LIST_FREE, &[list.data]);
            });
            body.frame.ret(&[]);
        })
    }

    fn list_unsharer(&self, element: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::UnshareList(element.clone()), |body| {
            let list = body.sequence_param();
            let copy = body.reserve(list, list.length, element);
            body.change_elements(Change::Retain, Sequence { data: copy, ..list }, element);
            body.frame.ret(&[copy]);
        })
    }

    fn table_releaser(&self, ty: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::ReleaseTable(ty.clone()), |body| {
            let table = body.params()[0];
            body.decrement(table, AliasClass::Count, || {
                body.change_entries(Change::Release, table, ty);
                body.call_runtime(runtime::TABLE_FREE, &[table]);
            });
            body.frame.ret(&[]);
        })
    }

    fn table_unsharer(&self, ty: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::UnshareTable(ty.clone()), |body| {
            let copy = body.runtime_result(runtime::TABLE_UNSHARE, &body.params());
            body.change_entries(Change::Retain, copy, ty);
            body.frame.ret(&[copy]);
        })
    }

    /// What glue for a list or for elements is given.
    fn sequence_param(&self) -> Sequence<'c> {
        let params = self.params();
        Sequence { data: params[0], length: params[1] }
    }
}
