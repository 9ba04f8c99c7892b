//! The types of ghosts, and where a field lies among an element's leaves.

use ambit_interval::Interval;
use ambit_mir::{Path, Record, Step, Ty, Value};

use super::{Excess, Ghost};
use crate::Functions;

#[derive(Clone, Copy)]
pub(super) struct Shapes<'a>(pub &'a dyn Functions);

/// The path into a column: without the fields, and with a table's slots as indexes.
pub(super) fn indexes(path: &[Step]) -> Path {
    let kept = |step: &Step| match step {
        Step::Field(_) => None,
        Step::Index | Step::Key | Step::Entry => Some(Step::Index),
        Step::Slice => Some(Step::Slice),
    };
    path.iter().filter_map(kept).collect()
}

impl Shapes<'_> {
    fn fields(self, record: &Record) -> Vec<Ty> {
        record.fields(|instance| self.0.fields(instance))
    }

    /// `None` for a step into a text.
    pub fn step(self, ty: &Ty, step: Step) -> Option<Ty> {
        ty.after(step, |record, index| self.fields(record).swap_remove(index))
    }

    /// The range of the integers at the end of the path, if integers are there.
    pub fn integers(self, collection: &Ty, path: &[Step]) -> Option<Interval> {
        path.iter().try_fold(collection.clone(), |ty, &step| self.step(&ty, step))?.range().cloned()
    }

    pub fn ghost_ty(self, collection: &Ty, ghost: &Ghost) -> Ty {
        let range =
            |path| self.integers(collection, path).expect("a ghost's path leads to integers");
        let list = |element: Ty| Ty::List(element.into());
        match ghost {
            Ghost::Column(path) => {
                indexes(path).iter().fold(Ty::Int(range(path)), |inner, _| list(inner))
            }
            Ghost::Lengths(path) => indexes(path).iter().fold(Ty::length(), |inner, _| list(inner)),
            Ghost::Hidden(ty, path) => self.ghost_ty(ty, &Ghost::Column(path.clone())),
            Ghost::Pair(op, a, b) => {
                list(Ty::int(op.range(&[&range(a), &range(b)]).unwrap_or(Interval::ALL)))
            }
            Ghost::Excess(kind, path) => indexes(path)
                .iter()
                .fold(self.excess_ty(collection, *kind, path), |own, _| list(own)),
            Ghost::Total(path) => {
                Ty::int(range(path).mul(Ty::length().range().expect("a length is an integer")))
            }
        }
    }

    pub fn excess_ty(self, collection: &Ty, kind: Excess, path: &[Step]) -> Ty {
        let range = self.integers(collection, path).expect("a ghost's path leads to integers");
        let length = Ty::length().range().expect("a length is an integer").clone();
        Ty::int(match kind {
            Excess::OverIndex => indexes(path).iter().fold(range, |rest, _| rest.sub(&length)),
            Excess::Negated => Interval::singleton(0).sub(&range),
        })
    }

    pub fn leaf_count(self, ty: &Ty) -> usize {
        match ty {
            Ty::Record(record) => {
                self.fields(record).iter().map(|field| self.leaf_count(field)).sum()
            }
            _ => 1,
        }
    }

    /// Follows the fields at the start of the path among the leaves of a value. Gives the leaf that
    /// they lead to, and the rest of the path.
    pub fn leaf<'p>(self, ty: &Ty, leaves: &[Value], path: &'p [Step]) -> (Value, &'p [Step]) {
        let (Ty::Record(record), [Step::Field(index), rest @ ..]) = (ty, path) else {
            return (leaves[0], path);
        };
        let fields = self.fields(record);
        let (before, own) = fields.split_at(*index as usize);
        let skipped: usize = before.iter().map(|field| self.leaf_count(field)).sum();
        self.leaf(&own[0], &leaves[skipped..], rest)
    }
}
