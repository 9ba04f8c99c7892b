//! The range of the integers inside a collection: around all that was ever stored there.

use ambit_interval::Interval;
use ambit_mir::{Constant, Inst, Op, Point, Step, Value};

use super::{Known, Pass, join_all};
use crate::shape::{Quantity, innermost};

/// The operands whose integers make up those of an instruction's result; `None` for any other source.
pub(crate) fn sources(inst: &Inst) -> Option<smallvec::SmallVec<[Value; 2]>> {
    let args = &inst.args;
    Some(match inst.op {
        Op::Elements => args[..].into(),
        Op::Repeat => args[1..].into(),
        Op::Set(ref path) if path.is_empty() => args[1..].into(),
        Op::Set(_) | Op::Restore(_) | Op::Push => [args[0], args[args.len() - 1]].into(),
        Op::Get(_)
        | Op::Take(_)
        | Op::Truncate
        | Op::ToList
        | Op::Copy
        | Op::Unshare
        | Op::Cast => args[..1].into(),
        _ => return None,
    })
}

impl Pass<'_> {
    /// The integers inside the result at `position`; `None` if it has none.
    pub(super) fn elements(&self, inst: &Inst, position: usize, place: Point) -> Option<Known> {
        let stored = |value: Value| match self.shape.is_integer(value) {
            true => self.ranges.at(self.shape, value, place),
            false => self.inside(value),
        };
        let quantity = Quantity::Elements(inst.results[position]);
        match &inst.op {
            // A constant can be long, and stays the same from one visit to the next.
            Op::Data(constant) => {
                self.ranges.defined.get(quantity).cloned().or_else(|| integers(constant))
            }
            Op::Call(_) => self.returned(place, position, quantity),
            _ => match sources(inst) {
                Some(sources) => join_all(sources.into_iter().map(stored)),
                None => Some(Interval::ALL.into()),
            },
        }
    }

    /// The entries of a constant table that a read can find, if they are few.
    pub(super) fn looked_up(&self, get: &Inst, place: Point) -> Option<Known> {
        const MOST_ENTRIES: usize = 64;
        let (Op::Get(path), Op::Data(table)) = (&get.op, &self.shape.inst(get.args[0])?.op) else {
            return None;
        };
        let (Constant::Items(entries), [Step::Index]) = (&**table, &path[..]) else { return None };
        let index = self.ranges.at(self.shape, get.args[1], place)?;
        let (lo, hi) = index.range.bounds()?;
        let entries = entries
            .get(lo.to_usize()?..=hi.to_usize()?)
            .filter(|some| some.len() <= MOST_ENTRIES)?;
        join_all(entries.iter().map(integers))
    }

    /// The integers that can be read from a collection.
    pub(super) fn inside(&self, collection: Value) -> Option<Known> {
        match innermost(self.shape.function.ty(collection)) {
            Some(_) => self.ranges.defined.get(Quantity::Elements(collection)).cloned(),
            None => Some(Interval::ALL.into()),
        }
    }
}

fn integers(constant: &Constant) -> Option<Known> {
    match constant {
        Constant::Int(number) => Some(Known::exactly(number)),
        Constant::Items(items) => join_all(items.iter().map(integers)),
        Constant::Repeat(item, _) => integers(item),
        Constant::Float(_) | Constant::Text(_) | Constant::Table(_) => Some(Interval::ALL.into()),
    }
}
