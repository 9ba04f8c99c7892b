//! Retaining, releasing and unsharing values of each type.

use ambit_mir::{Odds, Ty};
use inkwell::IntPredicate;
use inkwell::values::{BasicValue, FunctionValue};

use super::{Operand, Sequence, element_of};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::glue::{Change, Glue};
use crate::handles::Val;
use crate::objects::{LIST_COUNT, LIST_LAST_LENGTH};
use crate::runtime::{self, CType};

impl<'c> Emitter<'_, 'c> {
    /// A view must have an owner; [`Self::owned_view`] takes any.
    pub fn retain(&self, operand: &Operand<'c>, ty: &Ty) {
        self.change(Change::Retain, operand, ty);
    }

    pub fn release(&self, operand: &Operand<'c>, ty: &Ty) {
        self.change(Change::Release, operand, ty);
    }

    /// Shares a borrowed view's owner. If it has none, the elements are copied to a list of their own.
    pub fn owned_view(&self, view: &Operand<'c>, element: &Ty) -> Operand<'c> {
        let run = view.sequence();
        let share = || {
            self.increment(self.offset(view.owner(), LIST_COUNT), AliasClass::Count);
            vec![run.data, view.owner()]
        };
        let copy = || vec![self.copied_elements(run, element); 2];
        let parts = self.choose_all(self.is_nonzero(view.owner()), Odds::Likely, share, copy);
        Operand::Shared(Sequence { data: parts[0], ..run }, parts[1])
    }

    /// The data of a new list with these elements, which only views will own.
    pub fn copied_elements(&self, run: Sequence<'c>, element: &Ty) -> Val<'c> {
        let glue = self.glue(Glue::CopyView(element.clone()), |body| {
            let list = body.list_from(body.sequence_param(), element);
            body.note_length(list);
            body.frame.ret(&[list.data]);
        });
        self.call(glue, &[run.data, run.length])[0]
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
        self.for_each_leaf((address, ty), &|ty| self.unit.program.holds_heap(ty), &|offset, ty| {
            self.change(change, &self.load_leaf(self.offset(address, offset), ty), ty);
        });
    }

    /// The list or table, once nothing else refers to it. `replaced` runs if that is a new one.
    pub fn unshared(
        &self,
        operand: &Operand<'c>,
        ty: &Ty,
        replaced: impl FnOnce(&Operand<'c>),
    ) -> Operand<'c> {
        let at = |data: Val<'c>| match operand {
            Operand::Table(_) => Operand::Table(data),
            list => self.coerce(&Operand::Sequence(Sequence { data, ..list.sequence() }), ty),
        };
        let copy = || {
            let fresh = match (ty, &operand.parts()[..]) {
                (Ty::Table(..), parts) => self.call(self.table_unsharer(ty), parts)[0],
                (_, &[data, length, owner]) => self
                    .runtime_result(runtime::BYTES_RESERVE, &[data, length, owner, self.word(0)]),
                (_, parts) => self.call(self.list_unsharer(&element_of(ty)), parts)[0],
            };
            replaced(&at(fresh));
            fresh
        };
        at(self.choose(self.is_unique(operand), Odds::Likely, || operand.first_part(), copy))
    }

    /// Whether a list, text or table may change where it lies. Bytes must also start their list.
    pub fn is_unique(&self, operand: &Operand<'c>) -> Val<'c> {
        let count = self.load_count(self.count_address(operand), AliasClass::Count);
        let starts = match *operand {
            Operand::Shared(run, owner) => Some(self.icmp(IntPredicate::EQ, run.data, owner)),
            _ => None,
        };
        self.all(starts.into_iter().chain([self.equals(count, 1)]))
    }

    fn change(&self, change: Change, operand: &Operand<'c>, ty: &Ty) {
        if !self.unit.program.holds_heap(ty) {
            return;
        }
        let count = || match change {
            Change::Retain => self.increment(self.count_address(operand), AliasClass::Count),
            Change::Release => self.give_up(operand, ty),
        };
        match ty {
            Ty::Int(_) if operand.num().is_tagged() => {
                self.change_tagged(change, operand.first_part())
            }
            Ty::Int(_) => {}
            Ty::Array(element, _) => {
                self.change_elements(change, self.elements(operand, ty), element)
            }
            Ty::Record(_) => self.change_at(change, operand.first_part(), ty),
            Ty::Box(_) | Ty::Parts => {
                self.when(self.is_nonzero(operand.first_part()), Odds::Unknown, count)
            }
            _ => count(),
        }
    }

    fn count_address(&self, operand: &Operand<'c>) -> Val<'c> {
        match operand {
            Operand::Sequence(_) | Operand::Shared(..) => self.offset(operand.owner(), LIST_COUNT),
            _ => operand.first_part(),
        }
    }

    fn give_up(&self, operand: &Operand<'c>, ty: &Ty) {
        let element = || element_of(ty);
        match ty {
            Ty::Table(..) | Ty::Box(_) | Ty::Parts => {
                self.call(self.releaser(ty), &operand.parts())
            }
            _ if !self.unit.program.holds_heap(&element()) => {
                self.call(self.plain_list_releaser(), &[operand.owner()])
            }
            Ty::View(_) => self.call(self.releaser(ty), &[operand.owner()]),
            _ => self.call(self.list_releaser(&element()), &operand.parts()),
        };
    }

    fn plain_list_releaser(&self) -> FunctionValue<'c> {
        self.glue(Glue::ReleasePlainList, |body| {
            let data = body.params()[0];
            body.decrement(body.offset(data, LIST_COUNT), AliasClass::Count, || {
                body.call_runtime(runtime::LIST_FREE, &[data]);
            });
            body.frame.ret(&[]);
        })
    }

    pub(super) fn list_releaser(&self, element: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::ReleaseList(element.clone()), |body| {
            let list = body.sequence_param();
            body.note_length(list);
            body.decrement(body.offset(list.data, LIST_COUNT), AliasClass::Count, || {
                body.destroy(list, &Ty::List(element.clone().into()));
            });
            body.frame.ret(&[]);
        })
    }

    /// Leaves the length in the header, for a view that may become the last owner.
    fn note_length(&self, list: Sequence<'c>) {
        let count = self.load_count(self.offset(list.data, LIST_COUNT), AliasClass::Count);
        self.when(self.is_nonzero(count), Odds::Unknown, || {
            let length = self.resize(list.length, 64, false);
            self.store(self.offset(list.data, LIST_LAST_LENGTH), length, AliasClass::Capacity);
        });
    }

    /// For a table, a box, an error's parts, or a view's owner.
    fn releaser(&self, ty: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::Release(ty.clone()), |body| {
            let data = body.params()[0];
            if let Ty::View(element) = ty {
                body.decrement(body.offset(data, LIST_COUNT), AliasClass::Count, || {
                    let (address, word) = (body.offset(data, LIST_LAST_LENGTH), CType::I64);
                    let length = body.load(body.unit.c_type(word), address, AliasClass::Capacity);
                    let length = body.resize(length, body.unit.address_bits(), false);
                    body.destroy(Sequence { data, length }, &Ty::List(element.clone()));
                });
            } else {
                let object = Sequence { data, length: body.size(1) };
                body.decrement(data, AliasClass::Count, || body.destroy(object, ty));
            }
            body.frame.ret(&[]);
        })
    }

    /// Frees an object that has lost its last owner. The length matters only for a list.
    fn destroy(&self, object: Sequence<'c>, ty: &Ty) {
        if !self.unit.program.can_nest_deeply(ty) {
            return self.destroy_now(object, ty);
        }
        let destructor = self.glue(Glue::Destroy(ty.clone()), |body| {
            body.destroy_now(body.sequence_param(), ty);
            body.frame.ret(&[]);
        });
        self.call_runtime(
            runtime::DROP,
            &[function_address(destructor), object.data, object.length],
        );
    }

    fn destroy_now(&self, object: Sequence<'c>, ty: &Ty) {
        let free = match ty {
            Ty::Table(..) => {
                self.change_entries(Change::Release, object.data, ty);
                runtime::TABLE_FREE
            }
            Ty::Box(_) | Ty::Parts => return self.free_box(object.data, ty),
            _ => {
                self.change_elements(Change::Release, object, &element_of(ty));
                runtime::LIST_FREE
            }
        };
        self.call_runtime(free, &[object.data]);
    }

    fn list_unsharer(&self, element: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::UnshareList(element.clone()), |body| {
            let list = body.sequence_param();
            let copy = body.reserve(list, list.length, element);
            body.change_elements(Change::Retain, Sequence { data: copy, ..list }, element);
            body.frame.ret(&[copy]);
        })
    }

    fn table_unsharer(&self, ty: &Ty) -> FunctionValue<'c> {
        self.glue(Glue::UnshareTable(ty.clone()), |body| {
            let table = body.params()[0];
            body.ensure_indexed(table, ty);
            let copy = body.runtime_result(runtime::TABLE_UNSHARE, &[table]);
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

pub(super) fn function_address(function: FunctionValue<'_>) -> Val<'_> {
    function.as_global_value().as_basic_value_enum()
}
