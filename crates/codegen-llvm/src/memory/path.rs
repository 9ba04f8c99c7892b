//! Following a path from a collection to one of its parts.

use ambit_mir::{Step, Ty};

use super::table::key_and_value;
use super::{Operand, Sequence, element_of};
use crate::builder::{AliasClass, NoWrap};
use crate::emit::Emitter;
use crate::handles::Val;
use crate::objects::{self, ENTRY_KEY};

/// What a path leads to.
pub(crate) enum PathEnd<'c> {
    /// A value of this type lies at the address.
    Address(Val<'c>, Ty),
    View(Sequence<'c>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Intent {
    Read,
    /// Each list and table below the root is given a single owner on the way.
    Change,
}

impl<'c> Emitter<'_, 'c> {
    /// `positions` holds the operands of the steps, each as wide as an address.
    pub fn follow(
        &self,
        (root, root_ty): (&Operand<'c>, &Ty),
        path: &[Step],
        positions: &[Val<'c>],
        intent: Intent,
    ) -> PathEnd<'c> {
        let mut positions = positions.iter().copied();
        let mut next = || positions.next().expect("each step has its operands");
        let (mut address, mut ty) = (root.first_part(), root_ty.clone());
        for (depth, &step) in path.iter().enumerate() {
            let collection =
                || if depth == 0 { root.clone() } else { self.inner(address, &ty, intent) };
            (address, ty) = match (step, &ty) {
                (Step::Field(index), Ty::Record(record)) => {
                    let field = self.unit.layout.record(record).fields[index as usize].clone();
                    (self.offset(address, field.offset), field.ty)
                }
                (Step::Field(_), _) => unreachable!("only a record has fields"),
                (Step::Index, _) => {
                    let element = element_of(&ty);
                    (self.element_at(collection().first_part(), next(), &element), element)
                }
                (Step::Slice, _) => {
                    return PathEnd::View(self.slice(
                        self.elements(&collection(), &ty),
                        next(),
                        next(),
                        &element_of(&ty),
                    ));
                }
                (Step::Key | Step::Entry, _) => {
                    let (key, value) = key_and_value(&ty);
                    let (offset, part) = if step == Step::Key {
                        (ENTRY_KEY, key)
                    } else {
                        (objects::entry_value(&self.unit.layout, key), value)
                    };
                    (
                        self.offset(self.entry(collection().first_part(), &ty, next()), offset),
                        part.clone(),
                    )
                }
            };
        }
        PathEnd::Address(address, ty)
    }

    pub(super) fn slice(
        &self,
        elements: Sequence<'c>,
        start: Val<'c>,
        end: Val<'c>,
        element: &Ty,
    ) -> Sequence<'c> {
        let length =
            self.without_wrap(self.sub(end, start), NoWrap { signed: true, unsigned: true });
        Sequence { data: self.element_at(elements.data, start, element), length }
    }

    /// The collection that lies at the address.
    fn inner(&self, address: Val<'c>, ty: &Ty, intent: Intent) -> Operand<'c> {
        let collection = self.load_leaf(address, ty);
        if intent == Intent::Read || matches!(ty, Ty::Array(..)) {
            return collection;
        }
        let data =
            self.unshared(&collection, ty, |fresh| self.store(address, fresh, AliasClass::Handle));
        match collection {
            Operand::Sequence(list) => Operand::Sequence(Sequence { data, ..list }),
            _ => Operand::Table(data),
        }
    }
}
