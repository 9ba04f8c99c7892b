//! What the interval analysis knows of one number.

use std::sync::Arc;

use ambit_interval::{Interval, Number};
use smallvec::SmallVec;

use crate::limits;

/// A set of integers that is not empty: a range with a few gaps, such as `{1, 5}` or "not 0".
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ValueSet {
    pub range: Interval,
    /// In rising order, each with a member on either side. Most sets have none, and allocate nothing.
    gaps: Option<Arc<[Interval]>>,
}

/// Ranges in the order of their lower ends.
type Pieces = SmallVec<[Interval; 4]>;

impl From<Interval> for ValueSet {
    fn from(range: Interval) -> Self {
        Self { range, gaps: None }
    }
}

impl ValueSet {
    pub fn exactly(number: impl Into<Number>) -> Self {
        Interval::singleton(number).into()
    }

    pub fn nonzero() -> Self {
        Self { range: Interval::ALL, gaps: Some([Interval::singleton(0)].into()) }
    }

    /// The parts of the range that are left out.
    pub fn gaps(&self) -> &[Interval] {
        self.gaps.as_deref().unwrap_or_default()
    }

    pub fn contains(&self, number: &Number) -> bool {
        self.range.contains(number) && !self.gaps().iter().any(|gap| gap.contains(number))
    }

    pub fn can_be_zero(&self) -> bool {
        self.contains(&Number::ZERO)
    }

    /// How many members it has, if that is at most `most`.
    pub fn count(&self, most: usize) -> Option<usize> {
        let count =
            self.gaps().iter().try_fold(self.range.size()?, |all, gap| Some(all - gap.size()?));
        count?.to_usize().filter(|&count| count <= most)
    }

    /// Its members in rising order, if there are at most `most`.
    pub fn members(&self, most: usize) -> Option<Vec<Number>> {
        let mut members = Vec::with_capacity(self.count(most)?);
        for piece in self.pieces() {
            let (lo, hi) = piece.bounds()?;
            members.extend(std::iter::successors(Some(lo.clone()), |n| (n < hi).then(|| n + 1)));
        }
        Some(members)
    }

    /// With its gaps filled, but for 0.
    pub fn filled(&self) -> Self {
        let has_hole = self.range.can_be_zero() && !self.can_be_zero();
        Self { range: self.range.clone(), gaps: has_hole.then(|| [Interval::singleton(0)].into()) }
    }

    /// `None` if nothing else is left.
    pub fn without(self, number: &Number) -> Option<Self> {
        if !self.contains(number) {
            return Some(self);
        }
        self.meet_pieces(&[Interval::at_most(number - 1), Interval::at_least(number + 1)])
    }

    pub fn meet(&self, other: &Self) -> Option<Self> {
        match (&self.gaps, &other.gaps) {
            (None, None) => self.range.meet(&other.range).map(Self::from),
            _ if other.includes(self) => Some(self.clone()),
            _ if self.includes(other) => Some(other.clone()),
            _ => self.meet_pieces(&other.pieces()),
        }
    }

    pub fn join(&self, other: &Self) -> Self {
        if self.gaps.is_none() && other.gaps.is_none() && self.range.overlaps(&other.range) {
            return self.range.join(&other.range).into();
        }
        if self.includes(other) {
            return self.clone();
        }
        let mut pieces = self.pieces();
        pieces.extend(other.pieces());
        pieces.sort_by(|a, b| a.lo().cmp(&b.lo()));
        Self::around(pieces).expect("a set has a piece")
    }

    pub fn includes(&self, other: &Self) -> bool {
        let is_avoided = |gap: &Interval| {
            !gap.overlaps(&other.range) || other.gaps().iter().any(|wider| wider.includes(gap))
        };
        self.range.includes(&other.range) && self.gaps().iter().all(is_avoided)
    }

    fn pieces(&self) -> Pieces {
        let los = self.gaps().iter().map(|gap| gap.hi().map(|hi| hi + 1));
        let his = self.gaps().iter().map(|gap| gap.lo().map(|lo| lo - 1));
        let los = [self.range.lo().cloned()].into_iter().chain(los);
        let ends = los.zip(his.chain([self.range.hi().cloned()]));
        ends.map(|(lo, hi)| Interval::new(lo, hi).expect("members lie between the gaps")).collect()
    }

    fn meet_pieces(&self, others: &[Interval]) -> Option<Self> {
        let own = self.pieces();
        let both = own.iter().flat_map(|own| others.iter().filter_map(|other| own.meet(other)));
        Self::around(both.collect())
    }

    /// The union of the pieces. Of too many gaps only the one at 0 stays, which a divisor needs.
    fn around(pieces: Pieces) -> Option<Self> {
        let mut pieces = pieces.into_iter();
        let (mut range, mut gaps) = (pieces.next()?, Pieces::new());
        for piece in pieces {
            if let Some((hi, lo)) = range.hi().zip(piece.lo()) {
                gaps.extend(Interval::new(Some(hi + 1), Some(lo - 1)));
            }
            range = range.join(&piece);
        }
        if gaps.len() > limits::GAPS {
            gaps.retain(|gap| gap.can_be_zero());
        }
        Some(Self { range, gaps: (!gaps.is_empty()).then(|| gaps.into_iter().collect()) })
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
