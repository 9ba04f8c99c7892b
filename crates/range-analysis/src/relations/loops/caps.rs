//! Turns a loop's relations into ranges for the first layer.

use ambit_interval::Interval;

use super::Loop;
use crate::algebra::{Floor, Linear};
use crate::relations::Relations;
use crate::relations::interest::Interest;
use crate::shape::Quantity;

impl Relations<'_> {
    /// Outer loops must have had their turn.
    pub(in crate::relations) fn cap_parameters(&mut self, lp: &Loop, interest: &Interest) {
        let shape = self.shape;
        for (index, quantity) in
            shape.parameters(lp.header).filter(|(_, own)| interest.contains(*own))
        {
            let known = self.bounds_of(quantity);
            let start = self.form(quantity.of(shape.passed(lp.preheader, index)));
            let mut least = |sign: i32, known: Option<Floor>| {
                let known = known.unwrap_or(Floor::Unknown);
                let start = start.times(&sign.into());
                let first = self.lowest(&start, shape.end(lp.preheader), Floor::Impossible);
                if first <= known {
                    return None;
                }
                let given = |this: &mut Self, latch| {
                    Some(this.form(quantity.of(shape.passed(latch, index))).times(&sign.into()))
                };
                self.lowest_at_latches(lp, &first, given).min(first).number()
            };
            let hi = least(-1, known.hi().map(|hi| Floor::At(-hi))).map(|least| -least);
            // A ceiling says nothing of how low the elements go.
            let lo = matches!(quantity, Quantity::Own(_))
                .then(|| least(1, known.lo().cloned().map(Floor::At)));
            if let Some(range) = Interval::new(lo.flatten(), hi) {
                self.cap(quantity, &range);
            }
        }
        let header = lp.header;
        let most = self.terms.range(&Linear::from(lp.repeats)).hi().cloned();
        self.most_repeats.extend(most.map(|most| (header, most)));
    }
}
