//! A lower or an upper bound of a value over all the iterations of a loop, and arithmetic on
//! bounds.
//!
//! A bound is *tight* if some iteration can be expected to reach it. That is only a guide to which
//! guards are likely to hold: every bound is true.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Value};
use smallvec::SmallVec;

use super::term::Term;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Lo,
    Hi,
}

#[derive(Clone)]
pub(super) struct Bound {
    pub term: Term,
    /// The loop variables that it takes to be at one of their ends. `None` if the value is not
    /// expected to come near the bound, as when it rests only on the type of something loaded.
    extremes: Option<SmallVec<[(Value, Side); 4]>>,
}

impl Side {
    pub(super) fn other(self) -> Self {
        if self == Self::Lo { Self::Hi } else { Self::Lo }
    }

    pub(super) fn of(self, range: &Interval) -> Option<&Number> {
        if self == Self::Lo { range.lo() } else { range.hi() }
    }

    /// Picks the weaker of two bounds.
    pub(super) fn outer(self) -> Arith {
        if self == Self::Lo { Arith::Min } else { Arith::Max }
    }

    pub(super) fn inner(self) -> Arith {
        self.other().outer()
    }
}

impl Bound {
    pub(super) fn exact(term: Term) -> Self {
        Self { term, extremes: Some(SmallVec::new()) }
    }

    pub(super) fn constant(number: impl Into<Number>) -> Self {
        Self::exact(Term::constant(number))
    }

    pub(super) fn loosened(self) -> Self {
        Self { extremes: None, ..self }
    }

    /// Notes that the bound is reached when the variable is at that end.
    pub(super) fn reached_at(mut self, variable: Value, side: Side) -> Self {
        if let Some(extremes) = &mut self.extremes {
            extremes.push((variable, side));
        }
        self
    }

    /// Whether some iteration can be expected to reach it. No iteration has a variable at both its
    /// ends.
    pub(super) fn is_tight(&self) -> bool {
        self.extremes.as_ref().is_some_and(|extremes| {
            extremes.iter().all(|&(variable, side)| !extremes.contains(&(variable, side.other())))
        })
    }

    pub(super) fn arith(&self, op: Arith, other: &Self) -> Option<Self> {
        let both = self.extremes.as_ref().zip(other.extremes.as_ref());
        let extremes = both.map(|(own, others)| {
            own.iter()
                .chain(others.iter().filter(|extreme| !own.contains(extreme)))
                .copied()
                .collect()
        });
        Some(Self { term: self.term.arith(op, &other.term)?, extremes })
    }

    pub(super) fn arith_by(&self, op: Arith, number: impl Into<Number>) -> Option<Self> {
        self.arith(op, &Self::constant(number))
    }

    /// One end of a product, from both ends of each factor. The first of each is on that side.
    pub(super) fn product(side: Side, a: [&Self; 2], b: [&Self; 2]) -> Option<Self> {
        let mut bound = a[0].arith(Arith::Mul, b[0])?;
        for (a, b) in [(a[0], b[1]), (a[1], b[0]), (a[1], b[1])] {
            bound.term = bound.term.arith(side.outer(), &a.term.arith(Arith::Mul, &b.term)?)?;
        }
        Some(bound)
    }
}
