//! Which answers to a question matter.

use crate::algebra::Floor;

/// The search for a lower bound stops once the answer is `enough`, or cannot become `useful`.
#[derive(Clone)]
pub(super) struct Aim {
    pub useful: Floor,
    pub enough: Floor,
}

impl Aim {
    /// The higher the better.
    pub const BEST: Self = Self { useful: Floor::Unknown, enough: Floor::Impossible };
    pub const NOT_NEGATIVE: Self = Self { useful: Floor::ZERO, enough: Floor::ZERO };

    /// Whether a better answer is a real step toward a useful one. From far away, a small one is not.
    pub fn is_progress(&self, before: &Floor, after: &Floor) -> bool {
        const NEAR_BITS: u64 = 16;
        let (Floor::At(useful), Floor::At(before), Floor::At(after)) =
            (&self.useful, before, after)
        else {
            return after > before;
        };
        let left = useful - after;
        after > before
            && (left.is_negative()
                || left.bit_length() <= (after - before).bit_length() + NEAR_BITS)
    }

    /// For one more of several cases, where the answer is the least of theirs.
    pub fn up_to(&self, least: &Floor) -> Self {
        Self { useful: self.useful.clone(), enough: self.enough.clone().min(least.clone()) }
    }
}
