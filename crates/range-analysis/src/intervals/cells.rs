//! The contents of a small collection, with a set for each position.

use std::rc::Rc;

use ambit_interval::Number;
use ambit_mir::{Constant, Step};

use super::ValueSet;
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cells {
    Unknown,
    Integer(ValueSet),
    /// The elements of a collection, which may have fewer, or the fields of a record.
    Parts(Rc<[Cells]>),
}

impl Cells {
    pub fn of_constant(constant: &Constant) -> Self {
        Self::limited(constant, &mut { limits::CELLS })
    }

    fn limited(constant: &Constant, room: &mut usize) -> Self {
        match constant {
            Constant::Int(number) => Self::Integer(ValueSet::exactly(number)),
            Constant::Items(items) if items.len() <= *room => {
                *room -= items.len();
                Self::Parts(items.iter().map(|item| Self::limited(item, room)).collect())
            }
            Constant::Repeat(item, count) => Self::limited(item, room).repeated(&(*count).into()),
            _ => Self::Unknown,
        }
    }

    /// A collection of at most `count` copies.
    pub fn repeated(self, count: &Number) -> Self {
        match count.to_usize().filter(|&count| count.saturating_mul(self.size()) <= limits::CELLS) {
            Some(count) => Self::Parts(std::iter::repeat_n(self, count).collect()),
            None => Self::Unknown,
        }
    }

    /// A list of exactly `length` elements, with one more.
    pub fn pushed(&self, length: usize, element: Self) -> Self {
        match self {
            Self::Parts(parts) if length <= parts.len() && self.size() < limits::CELLS => {
                Self::Parts(parts[..length].iter().cloned().chain([element]).collect())
            }
            _ => Self::Unknown,
        }
    }

    /// About how many cells it has, going by its first part.
    pub fn size(&self) -> usize {
        match self {
            Self::Parts(parts) => parts.first().map_or(1, |first| parts.len() * first.size()),
            Self::Unknown | Self::Integer(_) => 1,
        }
    }

    pub fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Self::Integer(a.join(b)),
            (Self::Parts(a), Self::Parts(b)) if Rc::ptr_eq(a, b) => self.clone(),
            (Self::Parts(a), Self::Parts(b)) => {
                let longer = if a.len() > b.len() { &a[b.len()..] } else { &b[a.len()..] };
                let common = a.iter().zip(b.iter()).map(|(a, b)| a.join(b));
                Self::Parts(common.chain(longer.iter().cloned()).collect())
            }
            _ => Self::Unknown,
        }
    }

    /// What a read can find. `operands` has the sets of the path's indexes and bounds.
    pub fn load(&self, path: &[Step], operands: &[ValueSet]) -> Self {
        let Some((&step, rest)) = path.split_first() else { return self.clone() };
        let Self::Parts(parts) = self else { return Self::Unknown };
        let (own, later) = operands.split_at(step.arity());
        let found = match step {
            Step::Field(field) => parts.get(field as usize).map(|part| part.load(rest, later)),
            Step::Index => positions(&own[0], parts.len())
                .map(|at| parts[at].load(rest, later))
                .reduce(|all, one| all.join(&one)),
            Step::Slice => {
                let start = own[0].range.as_singleton().and_then(Number::to_usize);
                start.and_then(|start| parts.get(start..)).map(|view| Self::Parts(view.into()))
            }
            Step::Key | Step::Entry => None,
        };
        found.unwrap_or(Self::Unknown)
    }

    /// The contents after a store. Where the index has several values, each cell may keep its own.
    pub fn store(&self, path: &[Step], operands: &[ValueSet], value: &Self) -> Self {
        match (self, path) {
            (_, []) => value.clone(),
            (Self::Parts(old), [Step::Index, rest @ ..]) => {
                let (index, mut parts) = (&operands[0], old.to_vec());
                let is_certain = index.range.as_singleton().is_some();
                for at in positions(index, old.len()) {
                    let new = old[at].store(rest, &operands[1..], value);
                    parts[at] = if is_certain { new } else { new.join(&old[at]) };
                }
                Self::Parts(parts.into())
            }
            _ => Self::Unknown,
        }
    }
}

/// The members of an index that lie below `length`.
fn positions(index: &ValueSet, length: usize) -> impl Iterator<Item = usize> {
    let first = index.range.lo().and_then(Number::to_usize).unwrap_or(0);
    let last = index.range.hi().and_then(Number::to_usize).unwrap_or(usize::MAX);
    (first..length.min(last.saturating_add(1))).filter(|&at| index.contains(&at.into()))
}
