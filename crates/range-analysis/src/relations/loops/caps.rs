//! Turns a loop's relations into ranges for the first layer.

use ambit_interval::{Interval, Number};

use super::Loop;
use crate::algebra::{Floor, Linear};
use crate::intervals::declared;
use crate::relations::Relations;
use crate::relations::aim::Aim;
use crate::relations::interest::Interest;
use crate::shape::Quantity;

impl Relations<'_> {
    /// Outer loops must have had their turn.
    pub(in crate::relations) fn cap_parameters(&mut self, lp: &Loop, interest: &Interest) {
        let shape = self.shape;
        // The range of a `for` is as good as it gets.
        let counter = self.counted_range(lp).next().map(|[_, counter]| Quantity::Own(counter));
        for (_, quantity) in shape.parameters(lp.header) {
            if !interest.contains(quantity) || Some(quantity) == counter {
                continue;
            }
            // The first layer gives up at the end of a type or of a word; any other end it has derived.
            let is_round = |end: Option<&Number>| {
                end.is_some_and(|end| {
                    (end.abs() + u8::from(!end.is_negative())).exact_log2() >= Some(31)
                })
            };
            let (known, typed) = (self.bounds_of(quantity), declared(shape.function, quantity));
            let form = self.form(quantity);
            let hi = (known.hi() == typed.hi() || is_round(known.hi()))
                .then(|| self.floor_above(lp, &-&form, known.hi().map(|hi| -hi)));
            let hi = hi.flatten().map(|least| -least);
            // A ceiling says nothing of how low the elements go.
            let lo = (matches!(quantity, Quantity::Own(_))
                && (known.lo() == typed.lo() || is_round(known.lo())))
            .then(|| self.floor_above(lp, &form, known.lo().cloned()));
            if let Some(range) = Interval::new(lo.flatten(), hi) {
                self.cap(quantity, &range);
            }
        }
        if let Some(most) = self.terms.bounds(lp.repeats).hi() {
            self.most_repeats.insert(lp.header, most.clone());
        }
    }

    /// A lower bound of a sum at the header, unless its start is already as low as the one known.
    fn floor_above(&mut self, lp: &Loop, sum: &Linear, known: Option<Number>) -> Option<Number> {
        let known = known.map_or(Floor::Unknown, Floor::At);
        let aim = Aim { useful: known.clone(), ..Aim::BEST };
        let first = self.lowest_after(lp, sum, &Linear::default(), lp.preheader, aim.clone());
        if first <= known {
            return None;
        }
        self.lowest_back(lp, sum, &Linear::default(), aim.up_to(&first)).min(first).number()
    }
}
