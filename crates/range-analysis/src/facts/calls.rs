//! What a call establishes: the callee's postcondition, with the call's values in its slots.

use ambit_mir::{Inst, Point, Value};

use super::{Fact, Facts};
use crate::intervals::ValueSet;
use crate::solver::{Atom, Linear, Term, Terms};
use crate::summary::{Case, Postcondition, Summary, slot_quantity};

impl Facts<'_> {
    /// The callee's postcondition for a call, given that it returned in one of the `possible` ways.
    pub fn postconditions(
        &mut self,
        call: &Inst,
        point: Point,
        possible: impl Fn(&Case) -> bool,
    ) -> Vec<Fact> {
        let Some(callee) = self.structure.callee(point) else { return Vec::new() };
        let cases: Vec<&Case> = callee.cases.iter().filter(|case| possible(case)).collect();
        if cases.iter().all(|case| case.postcondition == Postcondition::default()) {
            return Vec::new();
        }
        let values = [&call.args[..], &call.results].concat();
        let mut ways: Vec<Vec<Fact>> = Vec::new();
        for case in &cases {
            let mut facts = self.instances(callee, &case.postcondition.constraints, &values);
            if !case.postcondition.alternatives.is_empty() {
                let alternatives = case.postcondition.alternatives.iter();
                facts.push(Fact::Either(
                    alternatives
                        .map(|constraints| self.instances(callee, constraints, &values))
                        .collect(),
                ));
            }
            if let Some(&first) = call.results.first().filter(|_| cases.len() > 1) {
                facts.extend(self.own(first).within(&case.results[0].range).map(Fact::Constraint));
            }
            ways.push(facts);
        }
        if ways.len() == 1 { ways.remove(0) } else { vec![Fact::Either(ways.into())] }
    }

    fn instances(
        &mut self,
        callee: &Summary,
        constraints: &[Linear],
        values: &[Value],
    ) -> Vec<Fact> {
        let slots = callee.terms.atoms().filter_map(|atom| match *callee.terms.term(atom) {
            Term::Slot(slot) => Some((atom, self.form(slot_quantity(slot, values)))),
            _ => None,
        });
        let slots: Vec<(Atom, Linear)> = slots.collect();
        let mut leaf = |_: &mut Terms, atom: Atom, _: &Term| {
            Some(slots.iter().find(|own| own.0 == atom)?.1.clone())
        };
        let constraints = constraints.iter().filter_map(|constraint| {
            self.terms.rebuild(constraint, Some(&callee.terms), &mut leaf)
        });
        constraints.filter(Linear::is_small).map(Fact::Constraint).collect()
    }

    /// One result of a call can rule out one of the ways in which the callee returns.
    pub(super) fn learn_return(
        &mut self,
        call: &Inst,
        result: Value,
        set: &ValueSet,
        point: Point,
    ) {
        let after = self.structure.definition_point(result);
        let at = Point { index: after.index - 1, ..after };
        let Some(position) = call.results.iter().position(|&own| own == result) else { return };
        let possible = |case: &Case| case.results[position].meet(set).is_some();
        if self.structure.callee(at).is_some_and(|callee| !callee.cases.iter().all(possible)) {
            for fact in self.postconditions(call, at, possible) {
                self.state(fact, point);
            }
        }
    }
}
