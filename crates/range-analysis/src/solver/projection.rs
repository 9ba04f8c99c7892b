//! What the facts at a point say of some atoms alone, and which constraints follow from others.

use std::collections::VecDeque;

use ambit_mir::Point;

use super::search::{Case, Search, ways};
use super::{Atom, Linear, LowerBound, Simplex, Solver, Term, Terms, eliminate};
use crate::facts::{Fact, Facts};
use crate::limits;

impl Solver {
    /// Sets of constraints, one of which holds at the point if `assumed` does. All their leaves pass
    /// `keep`. Facts are gathered around the atoms of `assumed`, and around `atoms`.
    pub fn project(
        &mut self,
        facts: &mut Facts,
        assumed: &[Fact],
        atoms: &[Atom],
        point: Point,
        keep: impl Fn(&Term) -> bool,
    ) -> Vec<Vec<Linear>> {
        let cases = self.with_steps(facts, usize::MAX, |search| {
            let mut case = Case::at(point, limits::HIGH_BUDGET);
            assumed.iter().for_each(|fact| search.assume(&mut case, fact));
            atoms.iter().for_each(|&atom| search.add_atom(&mut case, atom));
            search.split(case, &keep)
        });
        let is_kept = |atom| facts.terms.all_leaves(atom, &keep);
        let projected = |case: &Case| {
            eliminate(case.simplex.constraints().cloned().collect(), &facts.terms, is_kept)
        };
        cases.iter().map(projected).collect()
    }

    /// Drops each constraint that follows from `given` and from shorter ones.
    pub fn irredundant(
        &mut self,
        terms: &Terms,
        mut constraints: Vec<Linear>,
        given: &[Linear],
    ) -> Vec<Linear> {
        constraints.sort_by_key(|own| (own.terms().len(), own.constant.bit_length()));
        let mut simplex = simplex_of(terms, given);
        constraints
            .retain(|own| !self.implies(terms, &mut simplex, own) && simplex.add_constraint(own));
        constraints
    }

    /// Keeps the constraints that follow from `given`.
    pub fn retain_implied(
        &mut self,
        terms: &Terms,
        constraints: &mut Vec<Linear>,
        given: &[Linear],
    ) {
        let mut simplex = simplex_of(terms, given);
        constraints.retain(|own| given.contains(own) || self.implies(terms, &mut simplex, own));
    }

    fn implies(&mut self, terms: &Terms, simplex: &mut Simplex, constraint: &Linear) -> bool {
        constraint.atoms().for_each(|atom| simplex.add_atom(atom, terms.bounds(atom)));
        simplex.minimise(constraint, &mut self.steps).is_some_and(|least| least >= LowerBound::ZERO)
    }
}

fn simplex_of(terms: &Terms, constraints: &[Linear]) -> Simplex {
    let mut simplex = Simplex::new();
    for constraint in constraints {
        constraint.atoms().for_each(|atom| simplex.add_atom(atom, terms.bounds(atom)));
        simplex.add_constraint(constraint);
    }
    simplex
}

impl Search<'_, '_> {
    /// Splits a case by its nearest disjunctions, and drops the parts that are impossible.
    fn split(&mut self, case: Case, keep: &impl Fn(&Term) -> bool) -> Vec<Case> {
        let (mut pending, mut done) = (VecDeque::from([case]), Vec::new());
        let mut splits = 0..2 * limits::CASES_PER_EXIT;
        while let Some(mut case) = pending.pop_front() {
            while self.gather(&mut case) {}
            let least = case.simplex.minimise(&Linear::default(), &mut self.steps);
            if least == Some(LowerBound::Impossible) {
                continue;
            }
            let room = limits::CASES_PER_EXIT - pending.len() - done.len();
            // A disjunction about kept atoms alone defines a term, which its user can split again.
            let would_be_lost = |choice: &Fact| {
                let mut lost = matches!(choice, Fact::Paths(..));
                choice.each_atom(&mut |atom| lost |= !self.facts.terms.all_leaves(atom, keep));
                lost
            };
            match case.take_choice(|_, choice| ways(choice) <= room && would_be_lost(choice)) {
                Some(choice) if splits.next().is_some() => {
                    pending.extend((0..ways(&choice)).map(|way| self.branch(&case, &choice, way)));
                }
                _ => done.push(case),
            }
        }
        done
    }
}
