//! The range of the integers inside a collection: around all that was ever stored there.

use ambit_interval::Interval;
use ambit_mir::{Bulk, Constant, Inst, Op, Operands, Point, Store, Value};

use crate::limits;
use smallvec::{SmallVec, smallvec};

use super::{Pass, ValueSet, join_all};
use crate::structure::{Quantity, innermost};

/// The operands whose integers make up those of an instruction's result; `None` for any other source.
pub(crate) fn sources(inst: &Inst) -> Option<SmallVec<[Value; 2]>> {
    Some(match (&inst.op, inst.view()) {
        (_, Operands::Elements(all) | Operands::Repeat { element: all, .. }) => all.into(),
        (_, Operands::Store(Store { to, value })) if to.path.is_empty() => smallvec![value],
        (_, Operands::Store(Store { to, value }) | Operands::Restore(Store { to, value })) => {
            [to.root, value].into()
        }
        (_, Operands::Push { list, element }) => [list].iter().chain(element).copied().collect(),
        (Op::Bulk(Bulk::Rearranged), _) => smallvec![*inst.args.last()?],
        (Op::Bulk(Bulk::Extend | Bulk::CopyFrom), _) => [inst.subject(), *inst.args.last()?].into(),
        (
            Op::Bulk(Bulk::Reserve | Bulk::ExtendWithin | Bulk::CopyWithin)
            | Op::Get(_)
            | Op::Take(_)
            | Op::Truncate
            | Op::ToList
            | Op::Copy
            | Op::Unshare
            | Op::Cast,
            _,
        ) => {
            smallvec![inst.subject()]
        }
        _ => return None,
    })
}

impl Pass<'_> {
    /// The integers inside the result at `position`; `None` if it has none.
    pub(super) fn elements(&self, inst: &Inst, position: usize, point: Point) -> Option<ValueSet> {
        let stored = |value: Value| match self.structure.is_integer(value) {
            true => self.ranges.at(self.structure, value, point),
            false => self.inside(value),
        };
        let quantity = Quantity::Elements(inst.results[position]);
        match &inst.op {
            // A constant can be long, and stays the same from one visit to the next.
            Op::Data(constant) => {
                self.ranges.defined.get(quantity).cloned().or_else(|| integers(constant))
            }
            Op::Call(_) => self.returned(point, position, quantity),
            _ => match sources(inst) {
                Some(sources) => join_all(sources.into_iter().map(stored)),
                None => Some(Interval::ALL.into()),
            },
        }
    }

    /// The entries of a constant table that a read can find, if they are few.
    pub(super) fn looked_up(&self, get: &Inst, point: Point) -> Option<ValueSet> {
        let read = get.as_load()?;
        let Op::Data(table) = &self.structure.inst(read.root)?.op else { return None };
        let Constant::Items(entries) = &**table else { return None };
        let index = self.ranges.at(self.structure, read.index()?, point)?;
        let (lo, hi) = index.range.bounds()?;
        let entries = entries
            .get(lo.to_usize()?..=hi.to_usize()?)
            .filter(|some| some.len() <= limits::TABLE_ENTRIES)?;
        join_all(entries.iter().map(integers))
    }

    /// The integers that can be read from a collection.
    pub(super) fn inside(&self, collection: Value) -> Option<ValueSet> {
        match innermost(self.structure.function.ty(collection)) {
            Some(_) => self.ranges.defined.get(Quantity::Elements(collection)).cloned(),
            None => Some(Interval::ALL.into()),
        }
    }
}

fn integers(constant: &Constant) -> Option<ValueSet> {
    match constant {
        Constant::Int(number) => Some(ValueSet::exactly(number)),
        Constant::Items(items) => join_all(items.iter().map(integers)),
        Constant::Repeat(item, _) => integers(item),
        Constant::Float(_) | Constant::Text(_) | Constant::Table(_) | Constant::Parts(..) => {
            Some(Interval::ALL.into())
        }
    }
}
