//! Whether the patterns of a `match` cover its subject, and whether each can match.
//!
//! Patterns do not nest, so it is enough to keep the set of values that are still uncovered, and to
//! subtract each pattern from it. For a `u8`:
//!
//! ```text
//! pattern    uncovered afterwards
//! 10...19    0...9, 20...255
//! 15         0...9, 20...255      it took nothing, so it can never match
//! 20...      0...9                what is left at the end is missing
//! ```
//!
//! This is the case of one column in Maranget, "Warnings for pattern matching" (2007), whose
//! algorithm patterns that nest would need.

use std::collections::BTreeMap;
use std::ops::Bound;

use ambit_interval::{Interval, Number};
use rustc_hash::FxHashSet;

use crate::tree::Pattern;
use crate::ty::Ty;
use crate::value::Value;

/// Intervals that do not overlap, by their lower ends.
type Ranges = BTreeMap<Option<Number>, Interval>;

/// The values that no pattern has taken yet.
pub(super) enum Uncovered {
    Ranges(Ranges),
    /// Of a type whose values cannot be listed, such as `Text`.
    AllBut(FxHashSet<Value>),
}

impl Uncovered {
    pub fn all_of(ty: &Ty) -> Self {
        ty.range().map_or_else(
            || Self::AllBut(FxHashSet::default()),
            |range| Self::Ranges([(range.lo().cloned(), range)].into()),
        )
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Ranges(ranges) if ranges.is_empty())
    }

    /// Removes what the pattern matches, and says whether that was anything.
    pub fn take(&mut self, pattern: &Pattern) -> bool {
        match (&mut *self, pattern) {
            (Self::Ranges(ranges), Pattern::Within(taken)) => subtract(ranges, taken),
            (Self::AllBut(values), Pattern::Equal(value)) => values.insert(value.clone()),
            (Self::AllBut(values), Pattern::Error(error, _)) => values.insert((*error).into()),
            _ => !std::mem::replace(self, Self::Ranges(Ranges::new())).is_empty(),
        }
    }
}

fn subtract(ranges: &mut Ranges, taken: &Interval) -> bool {
    let last_start = taken.hi().map_or(Bound::Unbounded, |hi| Bound::Included(Some(hi.clone())));
    let downward = ranges.range((Bound::Unbounded, last_start)).rev().map(|(_, range)| range);
    let hit: Vec<_> = downward.take_while(|range| range.overlaps(taken)).cloned().collect();
    for range in &hit {
        ranges.remove(&range.lo().cloned());
        let below = taken.lo().and_then(|lo| range.meet(&Interval::at_most(lo - 1)));
        let above = taken.hi().and_then(|hi| range.meet(&Interval::at_least(hi + 1)));
        ranges.extend(below.into_iter().chain(above).map(|rest| (rest.lo().cloned(), rest)));
    }
    !hit.is_empty()
}
