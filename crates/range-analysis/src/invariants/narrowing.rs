//! Turns a loop's relations into ranges for the interval analysis.

use ambit_interval::{Interval, Number};
use ambit_mir::Value;

use super::Inference;
use super::Loop;
use super::Relevance;
use crate::intervals::declared;
use crate::solver::Goal;
use crate::solver::{Linear, LowerBound, Term};
use crate::structure::Quantity;

impl Inference<'_, '_> {
    /// Outer loops must have had their turn.
    pub(crate) fn narrow_parameters(&mut self, lp: &Loop, relevance: &Relevance) {
        let structure = self.structure;
        // The range of a `for` is as good as it gets.
        let counter = self.counted_range(lp).next().map(|[_, counter]| Quantity::Own(counter));
        for (_, quantity) in structure.parameters(lp.header) {
            if !relevance.contains(quantity) || Some(quantity) == counter {
                continue;
            }
            // The interval analysis gives up at the end of a type or of a word; any other end it has derived.
            let is_round = |end: Option<&Number>| {
                end.is_some_and(|end| {
                    (end.abs() + u8::from(!end.is_negative())).exact_log2() >= Some(31)
                })
            };
            let (known, typed) =
                (self.facts.bounds_of(quantity), declared(structure.function, quantity));
            let form = self.facts.form(quantity);
            let hi = (known.hi() == typed.hi() || is_round(known.hi()))
                .then(|| self.bound_above(lp, &-&form, known.hi().map(|hi| -hi)));
            let hi = hi.flatten().map(|least| -least);
            // A ceiling says nothing of how low the elements go.
            let lo = (matches!(quantity, Quantity::Own(_))
                && (known.lo() == typed.lo() || is_round(known.lo())))
            .then(|| self.bound_above(lp, &form, known.lo().cloned()));
            if let Some(range) = Interval::new(lo.flatten(), hi) {
                self.narrow(quantity, &range);
            }
        }
        if let Some(most) = self.facts.terms.bounds(lp.iterations).hi() {
            self.found.max_iterations.insert(lp.header, most.clone());
        }
    }

    /// A lower bound of a sum at the header, unless its start is already as low as the one known.
    fn bound_above(&mut self, lp: &Loop, sum: &Linear, known: Option<Number>) -> Option<Number> {
        let known = known.map_or(LowerBound::Unknown, LowerBound::At);
        let goal = Goal { useful: known.clone(), ..Goal::BEST };
        let first =
            self.lowest_after(lp.header, sum, &Linear::default(), lp.preheader, goal.clone());
        if first <= known {
            return None;
        }
        self.lowest_back(lp, sum, &Linear::default(), goal.up_to(&first)).min(first).number()
    }

    /// Bounds a sum of several atoms where it is defined; the interval analysis cannot see them cancel.
    pub(crate) fn narrow_value(&mut self, value: Value) {
        let value = self.structure.leader(value);
        if self.facts.own(value).terms().len() > 1 {
            self.narrow_at_definition(value);
        }
    }

    pub(super) fn narrow_at_definition(&mut self, value: Value) {
        let (form, point) = (self.facts.own(value), self.structure.definition_point(value));
        if self.facts.ranges.reaches(point) {
            let mut lowest = |sum| self.solver.lowest(self.facts, sum, point, Goal::BEST).number();
            let negated = -&form;
            if let Some(range) = Interval::new(lowest(&form), lowest(&negated).map(|own| -own)) {
                self.narrow(Quantity::Own(value), &range);
            }
        }
    }

    fn narrow(&mut self, quantity: Quantity, range: &Interval) {
        if range.includes(&self.facts.bounds_of(quantity)) {
            return;
        }
        if let Some(atom) = self.facts.terms.find(&Term::Quantity(quantity)) {
            self.facts.terms.narrow(atom, range);
        }
        self.found.narrowed.push((quantity, range.clone()));
    }
}
