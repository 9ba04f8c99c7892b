//! Relations across calls: what a function promises of its parameters and results, and its callers' use of that.

use ambit_interval::Interval;
use ambit_mir::{Inst, Point, Value};

use super::Relations;
use super::facts::Fact;
use super::search::{self, Patience, ways};
use crate::algebra::{Atom, Floor, Linear, Simplex, Term, Terms, eliminate};
use crate::shape::Quantity;
use crate::summary::{Case, Exit, Promise, Summary};

/// How many alternatives one exit is split into.
const MOST_LEAVES: usize = 4;
/// How many a case keeps apart.
const MOST_ALTERNATIVES: usize = 8;
const MOST_ROWS: usize = 12;

/// The slots of a summary are each parameter and then each result: first its number, then its ceiling.
fn slot(position: usize, quantity: Quantity) -> Term {
    Term::Slot(2 * position + usize::from(matches!(quantity, Quantity::Elements(_))))
}

fn slot_quantity(slot: usize, values: &[Value]) -> Quantity {
    let value = values[slot / 2];
    if slot.is_multiple_of(2) { Quantity::Own(value) } else { Quantity::Elements(value) }
}

impl Relations<'_> {
    /// What the callee promises of a call, given that it returned in one of the possible ways.
    pub(super) fn promises(
        &mut self,
        call: &Inst,
        place: Point,
        possible: impl Fn(&Case) -> bool,
    ) -> Vec<Fact> {
        let Some(callee) = self.shape.callee(place) else { return Vec::new() };
        let cases: Vec<&Case> = callee.cases.iter().filter(|case| possible(case)).collect();
        if cases.iter().all(|case| case.promise == Promise::default()) {
            return Vec::new();
        }
        let values = [&call.args[..], &call.results].concat();
        let mut ways: Vec<Vec<Fact>> = Vec::new();
        for case in &cases {
            let mut facts = self.instances(callee, &case.promise.rows, &values);
            if !case.promise.alternatives.is_empty() {
                let alternatives = case.promise.alternatives.iter();
                facts.push(Fact::Either(
                    alternatives.map(|rows| self.instances(callee, rows, &values)).collect(),
                ));
            }
            if let Some(&first) = call.results.first().filter(|_| cases.len() > 1) {
                facts.extend(self.own(first).within(&case.results[0].range).map(Fact::Row));
            }
            ways.push(facts);
        }
        if ways.len() == 1 { ways.remove(0) } else { vec![Fact::Either(ways.into())] }
    }

    fn instances(&mut self, callee: &Summary, rows: &[Linear], values: &[Value]) -> Vec<Fact> {
        let slots = callee.terms.atoms().filter_map(|atom| match *callee.terms.term(atom) {
            Term::Slot(slot) => Some((atom, self.form(slot_quantity(slot, values)))),
            _ => None,
        });
        let slots: Vec<(Atom, Linear)> = slots.collect();
        let mut leaf = |_: &mut Terms, atom: Atom, _: &Term| {
            Some(slots.iter().find(|own| own.0 == atom)?.1.clone())
        };
        let rows =
            rows.iter().filter_map(|row| self.terms.rebuild(row, Some(&callee.terms), &mut leaf));
        rows.filter(Linear::is_small).map(Fact::Row).collect()
    }

    /// Adds to each case of the summary what holds at its group of exits.
    pub(super) fn summarise(&mut self, summary: &mut Summary, groups: &[Vec<Exit>]) {
        for (case, exits) in summary.cases.iter_mut().zip(groups) {
            let alternatives: Vec<Vec<Linear>> =
                exits.iter().flat_map(|exit| self.alternatives(exit)).collect();
            let mut promise = self.combined(alternatives);
            for rows in promise.alternatives.iter_mut().chain([&mut promise.rows]) {
                *rows =
                    rows.iter().filter_map(|row| self.export(row, &mut summary.terms)).collect();
            }
            case.promise = promise;
        }
    }

    /// Sets of rows of the parameters and the result slots, one of which holds at the exit.
    fn alternatives(&mut self, exit: &Exit) -> Vec<Vec<Linear>> {
        let shape = self.shape;
        let mut case = search::Case::at(shape.end(exit.block), Patience::HIGH);
        let params = shape.function.params();
        for (position, &value) in exit.values.iter().enumerate() {
            for quantity in shape.quantities(value) {
                let form = self.form(quantity);
                let term = slot(params.len() + position, quantity);
                let result = Linear::from(self.terms.intern(term, |_| Interval::ALL));
                match quantity {
                    Quantity::Own(_) => self.assume(&mut case, &Fact::Zero(&result - &form)),
                    // The caller's ceiling of a result is the least one.
                    Quantity::Elements(_) if self.is_worth_a_ceiling(&form) => {
                        self.assume(&mut case, &Fact::Row(&form - &result));
                    }
                    Quantity::Elements(_) => {}
                }
            }
        }
        for &param in
            params.iter().filter(|&&param| shape.quantities(param).next().is_some()).take(8)
        {
            self.own(param).atoms().for_each(|atom| self.add_atom(&mut case, atom));
        }
        let leaves = self.leaves(case);
        let keep = |atom| self.terms.all_leaves(atom, |term| self.is_interface(term));
        leaves
            .iter()
            .map(|case| eliminate(case.rows.rows().cloned().collect(), &self.terms, keep))
            .collect()
    }

    fn is_worth_a_ceiling(&self, form: &Linear) -> bool {
        form.atoms().any(|atom| self.terms.bounds(atom).hi().is_none_or(|hi| hi.bit_length() > 8))
    }

    fn is_interface(&self, term: &Term) -> bool {
        match *term {
            Term::Slot(_) => true,
            Term::Quantity(Quantity::Own(value)) => {
                self.shape.birth(value) == Point::start(self.shape.function.entry)
            }
            _ => false,
        }
    }

    /// Splits a case by its nearest disjunctions, and drops the parts that are impossible.
    fn leaves(&mut self, case: search::Case) -> Vec<search::Case> {
        let (mut pending, mut leaves) = (std::collections::VecDeque::from([case]), Vec::new());
        let mut splits = 0..2 * MOST_LEAVES;
        while let Some(mut case) = pending.pop_front() {
            while self.gather(&mut case) {}
            if case.rows.minimise(&Linear::default(), &mut self.fuel) == Some(Floor::Impossible) {
                continue;
            }
            let room = MOST_LEAVES - pending.len() - leaves.len();
            // The caller takes a term of the parameters apart by itself.
            let is_local = |choice: &Fact| {
                let mut local = matches!(choice, Fact::Paths(..));
                choice.each_atom(&mut |atom| {
                    local |= !self.terms.all_leaves(atom, |term| self.is_interface(term))
                });
                local
            };
            match case.take_choice(|_, choice| ways(choice) <= room && is_local(choice)) {
                Some(choice) if splits.next().is_some() => {
                    pending.extend((0..ways(&choice)).map(|way| self.branch(&case, &choice, way)));
                }
                _ => leaves.push(case),
            }
        }
        leaves
    }

    /// The rows that all alternatives imply, and what each says beyond those if there are few.
    fn combined(&mut self, mut alternatives: Vec<Vec<Linear>>) -> Promise {
        for rows in &mut alternatives {
            *rows = self.essential(std::mem::take(rows), &[]);
        }
        alternatives.sort();
        alternatives.dedup();
        if let [only] = &mut alternatives[..] {
            return Promise { rows: std::mem::take(only), alternatives: Vec::new() };
        }
        let mut rows = alternatives.concat();
        rows.sort();
        rows.dedup();
        for given in &alternatives {
            let mut solver = self.solver(given);
            rows.retain(|row| given.contains(row) || self.implies(&mut solver, row));
        }
        let rows = self.essential(rows, &[]);
        if alternatives.len() > MOST_ALTERNATIVES {
            alternatives.clear();
        }
        let mut alternatives: Vec<Vec<Linear>> =
            alternatives.into_iter().map(|own| self.essential(own, &rows)).collect();
        if alternatives.iter().any(Vec::is_empty) {
            alternatives.clear();
        }
        Promise { rows, alternatives }
    }

    /// Drops each row that follows from `given` and from shorter ones.
    fn essential(&mut self, mut rows: Vec<Linear>, given: &[Linear]) -> Vec<Linear> {
        rows.sort_by_key(|row| (row.terms().len(), row.constant.bit_length()));
        let mut solver = self.solver(given);
        rows.retain(|row| !self.implies(&mut solver, row) && solver.add_row(row));
        rows.truncate(MOST_ROWS);
        rows
    }

    fn solver(&self, rows: &[Linear]) -> Simplex {
        let mut solver = Simplex::new();
        for row in rows {
            row.atoms().for_each(|atom| solver.add_atom(atom, self.terms.bounds(atom)));
            solver.add_row(row);
        }
        solver
    }

    fn implies(&mut self, solver: &mut Simplex, row: &Linear) -> bool {
        row.atoms().for_each(|atom| solver.add_atom(atom, self.terms.bounds(atom)));
        solver.minimise(row, &mut self.fuel).is_some_and(|floor| floor >= Floor::ZERO)
    }

    fn export(&self, row: &Linear, target: &mut Terms) -> Option<Linear> {
        target.rebuild(row, Some(&self.terms), &mut |target, _, term| {
            let term = match *term {
                Term::Quantity(quantity) => {
                    slot(self.shape.parameter_of(quantity.value()).1, quantity)
                }
                _ => term.clone(),
            };
            Some(target.intern(term, |_| Interval::ALL).into())
        })
    }
}
