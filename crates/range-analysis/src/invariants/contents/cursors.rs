//! Guesses about the element at one index.
//!
//! ```text
//! if xs[mid] <= key { lo = mid }               xs[lo] <= key
//! if x > top { top = x; best = i }             top == xs[best]
//! for j in … { row[j] /= row[pivot] … }        row[pivot] stays what it was
//! ```

use ambit_mir::Point;

use super::Guess;
use super::demands::Demand;
use super::families::{Families, Kind};
use crate::invariants::candidates::stated_by;
use crate::invariants::{Inference, Loop};
use crate::limits;
use crate::solver::{Linear, Measure, Term};
use crate::structure::Quantity;

impl Inference<'_, '_> {
    pub(super) fn guess_cursors(
        &mut self,
        lp: &Loop,
        families: &Families,
        demands: &[Demand],
    ) -> Vec<Guess> {
        let mut guesses = self.guess_from_choices(lp, families);
        // What an element holds may make the loop end whenever it has changed a variable.
        for variable in &lp.variables {
            if matches!(variable.quantity, Quantity::Own(value) if families.tested.contains(&value))
            {
                guesses.extend(self.change_of(lp, &variable.atom.into()).map(Guess::Equation));
            }
        }
        let start = Point::start(lp.header).rank(&self.structure.cfg);
        let cfg = &self.structure.cfg;
        for read in families.uses(Kind::Read).filter(|read| read.point.rank(cfg) > start) {
            if read.index.atoms().all(|atom| self.is_fixed(lp, atom)) {
                for version in families.changed_by(self.structure, lp, read.family) {
                    let element = self.facts.content(version, &Measure::Element, &read.index);
                    guesses.extend(self.change_of(lp, &element).map(Guess::Equation));
                }
            }
        }
        for demand in demands.iter().filter(|demand| demand.check.rank(cfg) > start) {
            let ways = demand.exceptions.iter().chain([&demand.constraint]);
            let ways =
                ways.map(|way| self.at_header(lp, families, way)).collect::<Option<Vec<_>>>();
            let is_new = |ways: &Vec<Linear>| {
                ways.len() > 1
                    && ways.iter().all(|way| way.atoms().any(|atom| !self.is_fixed(lp, atom)))
                    || ways.iter().any(|way| self.names_changing_element(lp, way))
            };
            guesses.extend(ways.filter(is_new).map(Guess::Any));
        }
        guesses
    }

    /// What a sum has gained since the loop was entered.
    pub(super) fn change_of(&mut self, lp: &Loop, sum: &Linear) -> Option<Linear> {
        Some(sum - &self.after_edge(lp.header, sum, lp.preheader)?)
    }

    fn names_changing_element(&self, lp: &Loop, sum: &Linear) -> bool {
        sum.atoms().any(|atom| {
            matches!(self.facts.terms.term(atom), Term::Content(..)) && !self.is_fixed(lp, atom)
        })
    }

    /// A variable that is set to the index of a read keeps what was found out about that element.
    fn guess_from_choices(&mut self, lp: &Loop, families: &Families) -> Vec<Guess> {
        let variables = lp.variables.iter().filter(|own| matches!(own.quantity, Quantity::Own(_)));
        let assigned: Vec<(Linear, Vec<Linear>)> =
            variables.map(|own| (own.atom.into(), self.assigned(lp, own))).collect();
        let cfg = &self.structure.cfg;
        let mut guesses = Vec::new();
        for read in families.uses(Kind::Read).filter(|read| cfg.contains(lp.id, read.point.block)) {
            let Some(found) = self.facts.own(read.value).as_atom() else { continue };
            let Some(version) = self.version_at(lp, families, read.collection) else { continue };
            let tests = self.facts.index.naming(found).take(limits::TESTS_OF_READ);
            let tests: Vec<Linear> =
                tests.flat_map(|id| stated_by(&self.facts.index[id])).collect();
            for (variable, values) in &assigned {
                let is_set = |value: &&Linear| {
                    *value != variable && (&read.index - value).as_constant().is_some()
                };
                let Some(value) = values.iter().find(is_set) else { continue };
                let index = variable + &(&read.index - value);
                let element = self.facts.content(version, &Measure::Element, &index);
                for test in &tests {
                    let Some(factor) = test.factor(found) else { continue };
                    let rest = test.add_multiple(&found.into(), &-factor);
                    if rest.atoms().all(|atom| self.is_at_header(lp, atom)) {
                        let kept = rest.add_multiple(&element, factor);
                        guesses
                            .extend([kept.clone(), kept.plus(1)].map(|own| Guess::Any(vec![own])));
                    }
                }
                for (other, _) in assigned.iter().filter(|(_, all)| all.contains(&found.into())) {
                    guesses.push(Guess::Equation(other - &element));
                }
            }
        }
        guesses
    }
}
