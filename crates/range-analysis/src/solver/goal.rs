//! Which answers to a question matter.

use super::LowerBound;
use crate::limits;

/// The search for a lower bound stops once the answer is `enough`, or cannot become `useful`.
#[derive(Clone)]
pub(crate) struct Goal {
    pub useful: LowerBound,
    pub enough: LowerBound,
}

impl Goal {
    /// The higher the better.
    pub const BEST: Self = Self { useful: LowerBound::Unknown, enough: LowerBound::Impossible };
    pub const NOT_NEGATIVE: Self = Self { useful: LowerBound::ZERO, enough: LowerBound::ZERO };

    /// Whether a better answer is a real step toward a useful one. From far away, a small one is not.
    pub fn is_progress(&self, before: &LowerBound, after: &LowerBound) -> bool {
        let (LowerBound::At(useful), LowerBound::At(before), LowerBound::At(after)) =
            (&self.useful, before, after)
        else {
            return after > before;
        };
        let left = useful - after;
        after > before
            && (left.is_negative()
                || left.bit_length() <= (after - before).bit_length() + limits::PROGRESS_BITS)
    }

    /// For one more of several cases, where the answer is the least of theirs.
    pub fn up_to(&self, least: &LowerBound) -> Self {
        Self { useful: self.useful.clone(), enough: self.enough.clone().min(least.clone()) }
    }
}
