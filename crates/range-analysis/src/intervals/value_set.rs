//! What the interval analysis knows of one number.

use ambit_interval::{Interval, Number};

/// A set of integers that is not empty: a range, possibly without its zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ValueSet {
    pub range: Interval,
    /// Only ever set while 0 lies strictly inside the range.
    hole: bool,
}

impl From<Interval> for ValueSet {
    fn from(range: Interval) -> Self {
        Self { range, hole: false }
    }
}

impl ValueSet {
    pub const NONZERO: Self = Self { range: Interval::ALL, hole: true };

    pub fn exactly(number: impl Into<Number>) -> Self {
        Interval::singleton(number).into()
    }

    pub fn can_be_zero(&self) -> bool {
        !self.hole && self.range.can_be_zero()
    }

    /// `None` if nothing else is left.
    pub fn without(self, number: &Number) -> Option<Self> {
        let (lo, hi) = (self.range.lo(), self.range.hi());
        if lo == Some(number) {
            self.meet(&Interval::at_least(number + 1).into())
        } else if hi == Some(number) {
            self.meet(&Interval::at_most(number - 1).into())
        } else {
            let hole = self.hole || number.is_zero() && self.range.can_be_zero();
            Some(Self { hole, ..self })
        }
    }

    pub fn meet(&self, other: &Self) -> Option<Self> {
        let both = Self::from(self.range.meet(&other.range)?);
        if self.hole || other.hole { both.without(&Number::ZERO) } else { Some(both) }
    }

    pub fn join(&self, other: &Self) -> Self {
        let range = self.range.join(&other.range);
        let hole = !self.can_be_zero() && !other.can_be_zero() && range.can_be_zero();
        Self { range, hole }
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.range.includes(&other.range) && !(self.hole && other.can_be_zero())
    }
}

/// The union of sets, where `None` is the empty one.
pub(crate) fn join_all(sets: impl IntoIterator<Item = Option<ValueSet>>) -> Option<ValueSet> {
    sets.into_iter().flatten().reduce(|all, set| all.join(&set))
}

/// Whether the first set holds the second, where `None` is the empty one.
pub(crate) fn covers(outer: &Option<ValueSet>, inner: &Option<ValueSet>) -> bool {
    inner.as_ref().is_none_or(|inner| outer.as_ref().is_some_and(|outer| outer.includes(inner)))
}
