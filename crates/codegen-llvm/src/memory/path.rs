//! Following a path from a collection to one of its parts.

use ambit_mir::{Step, Ty};

use super::{Cell, Operand, Sequence, element_of};
use crate::builder::NoWrap;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::objects::{BOX_CONTENT, EntryLayout};

/// What a path leads to.
pub(crate) enum PathEnd<'c> {
    Cell(Cell<'c>),
    /// With its owner, which is null if the elements lie in an array or are lent out.
    Slice(Sequence<'c>, Val<'c>),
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
        let mut cell = Cell::new(root.first_part(), root_ty);
        for (depth, &step) in path.iter().enumerate() {
            let collection = || if depth == 0 { root.clone() } else { self.inner(&cell, intent) };
            cell = match (step, &cell.ty) {
                (Step::Field(index), _) => self.field_of(&cell, index as usize),
                (Step::Index, Ty::Box(content)) => {
                    next();
                    Cell::new(self.offset(collection().first_part(), BOX_CONTENT), content)
                }
                (Step::Index, ty) => {
                    let element = element_of(ty);
                    Cell::new(
                        self.element_at(collection().first_part(), next(), &element),
                        &element,
                    )
                }
                (Step::Slice, ty) => {
                    let whole = collection();
                    let owner = match ty {
                        Ty::Array(..) | Ty::InoutView(_) => self.null(),
                        _ => whole.owner(),
                    };
                    let elements = self.elements(&whole, ty);
                    let run = self.slice(elements, next(), next(), &element_of(ty));
                    return PathEnd::Slice(run, owner);
                }
                (Step::Key | Step::Entry, ty) => {
                    let EntryLayout { key, value, .. } = EntryLayout::new(&self.unit.layout, ty);
                    let part = if step == Step::Key { key } else { value };
                    let entry = self.entry(collection().first_part(), ty, next());
                    Cell::new(self.offset(entry, part.offset), &part.ty)
                }
            };
        }
        PathEnd::Cell(cell)
    }

    pub fn slice(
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

    /// The collection that lies in the cell.
    fn inner(&self, cell: &Cell<'c>, intent: Intent) -> Operand<'c> {
        let collection = self.load_cell(cell);
        if intent == Intent::Read || matches!(cell.ty, Ty::Array(..)) {
            return collection;
        }
        self.unshared(&collection, &cell.ty, |fresh| self.store_leaf(cell.address, &cell.ty, fresh))
    }
}
