//! Carries facts across the blocks where paths meet, for a thorough analysis.
//!
//! A question about a merge's parameter is otherwise taken path by path, which is exponential in a
//! run of merges, such as a run of inlined calls. So what holds of a value on one path is proposed
//! for the parameter that it is passed to, and kept if it holds on all paths: the *weak join* of
//! Sankaranarayanan, Colón, Sipma and Manna ("Efficient Strongly Relational Polyhedral Analysis", 2006).
//!
//! ```text
//! // at <= len
//! if at < len { at += 1 }       // the new `at` is a parameter of the merge, and again at <= len
//! ```

use ambit_interval::Number;
use ambit_mir::{Block, Point};

use super::candidates::{Candidate, Candidates};
use super::{Inference, Relevance};
use crate::facts::Fact;
use crate::limits::{self, Limit};
use crate::solver::{Atom, Goal, Linear, LowerBound, Term};
use crate::structure::Quantity;

/// A parameter, and what one path passes to it.
struct Passed {
    param: Atom,
    given: Linear,
    is_ceiling: bool,
    /// The earlier versions of the same variable in that.
    versions: Vec<Atom>,
}

impl Inference<'_, '_> {
    /// The facts on the forward edges to a block, restated of its relevant parameters.
    pub(super) fn carried_to(&mut self, block: Block, relevance: &Relevance) -> Vec<Candidate> {
        let cfg = &self.structure.cfg;
        let sources: Vec<Block> =
            self.facts.sources(block).filter(|&from| !cfg.is_back_edge(from, block)).collect();
        let mut found = Vec::new();
        for &from in sources.iter().take(limits::MERGE_PATHS) {
            let passed = self.passed_by(from, block, relevance);
            for constraint in self.known_of(&passed, self.structure.end(from)) {
                let whole = restated(&constraint, &passed);
                found.extend([
                    renamed(&whole, &passed, |own| own.is_ceiling),
                    renamed(&constraint, &passed, |_| true),
                ]);
            }
        }
        let is_param = |atom| self.is_own_leaf(block, self.facts.terms.term(atom));
        // That a ceiling is high says nothing of any element.
        let raises_ceiling = |&(atom, ref factor): &(Atom, Number)| {
            factor.is_positive()
                && is_param(atom)
                && matches!(self.facts.terms.term(atom), Term::Quantity(Quantity::Elements(_)))
        };
        let is_useful = |constraint: &Linear| {
            constraint.terms().len() <= limits::CARRIED_TERMS
                && constraint.atoms().any(is_param)
                && !constraint.terms().iter().any(raises_ceiling)
                && constraint.atoms().all(|atom| self.facts.exists_at(atom, Point::start(block)))
        };
        found.retain(is_useful);
        found.sort_by_key(|constraint| constraint.terms().len());
        let mut candidates = Candidates::new(self.effort);
        for constraint in found {
            candidates.add(constraint.without_constant(), &[0], false);
            candidates.add(constraint, &[0], false);
        }
        let mut candidates = candidates.into_vec();
        let most = limits::CARRIED_PER_PARAMETER * self.structure.parameters(block).count();
        self.structure.limits_hit.truncate(Limit::Candidates, &mut candidates, most);
        candidates
    }

    /// Restates of each element that is read what is known of its collection's ceiling. The ceiling
    /// is often a maximum, and a question about a product has no steps left to take that apart.
    pub(crate) fn find_element_facts(&mut self, blocks: &[Block], relevance: &Relevance) {
        let structure = self.structure;
        for (point, inst) in
            structure.insts(blocks).filter(|_| self.effort.is_thorough()).collect::<Vec<_>>()
        {
            let Some(read) = inst.as_load().filter(|_| structure.is_integer(inst.result())) else {
                continue;
            };
            let (ceiling, point) = (Quantity::Elements(read.root), point.next());
            let element = self.facts.own(inst.result()).as_atom();
            let Some(element) =
                element.filter(|_| relevance.contains(ceiling) && self.facts.ranges.reaches(point))
            else {
                continue;
            };
            let passed = [self.passed(element, ceiling)];
            let mut bounds: Vec<Linear> = self
                .known_of(&passed, point)
                .iter()
                .map(|own| renamed(own, &passed, |_| true))
                .collect();
            bounds.retain(|own| {
                own.factor(element).is_some_and(Number::is_negative)
                    && own.terms().len() <= limits::CARRIED_TERMS
                    && own.atoms().all(|atom| {
                        self.facts.terms.term(atom).is_leaf() && self.facts.exists_at(atom, point)
                    })
            });
            for bound in bounds.into_iter().take(limits::CARRIED_PER_PARAMETER) {
                if self.solver.lowest(self.facts, &bound, point, Goal::NOT_NEGATIVE)
                    >= LowerBound::ZERO
                {
                    self.facts.state(Fact::Constraint(bound), point);
                }
            }
        }
    }

    fn passed_by(&mut self, from: Block, block: Block, relevance: &Relevance) -> Vec<Passed> {
        let structure = self.structure;
        let passed = |(index, quantity): (usize, Quantity)| {
            let param = self.facts.form(quantity).as_atom()?;
            Some(self.passed(param, quantity.of(structure.passed(from, index))))
        };
        structure
            .parameters(block)
            .filter(|&(_, own)| relevance.contains(own))
            .filter_map(passed)
            .collect()
    }

    fn passed(&mut self, param: Atom, quantity: Quantity) -> Passed {
        let (given, is_ceiling) = (
            self.facts.form(quantity).without_constant(),
            matches!(quantity, Quantity::Elements(_)),
        );
        let (terms, mut versions) = (&self.facts.terms, Vec::new());
        let mut note = |leaf: &Term| {
            let is_version = match *leaf {
                Term::Quantity(Quantity::Elements(_)) => is_ceiling,
                Term::Quantity(Quantity::Own(value)) => {
                    !is_ceiling && self.structure.inst(value).is_none()
                }
                _ => false,
            };
            versions.extend(terms.find(leaf).filter(|_| is_version));
            true
        };
        given.atoms().for_each(|atom| _ = terms.all_leaves(atom, &mut note));
        Passed { param, given, is_ceiling, versions }
    }

    /// The constraints at a point that speak of what is passed.
    fn known_of(&mut self, passed: &[Passed], point: Point) -> Vec<Linear> {
        let mut ids = Vec::new();
        for atom in
            passed.iter().flat_map(|own| own.given.atoms().chain(own.versions.iter().copied()))
        {
            ids.extend_from_slice(self.facts.definitions(atom));
            ids.extend(self.facts.index.about(&self.structure.cfg, atom, point));
        }
        ids.sort();
        ids.dedup();
        let stated = ids.into_iter().rev().flat_map(|id| Fact::constraints(&self.facts.index[id]));
        // Two parameters that are given the same may stay the same.
        let twins = passed.iter().enumerate().flat_map(|(at, a)| {
            let same = passed[..at].iter().filter(move |b| b.given == a.given);
            same.flat_map(move |b| {
                Fact::Equation(&Linear::from(a.param) - &b.param.into()).constraints()
            })
        });
        stated.chain(twins).collect()
    }
}

/// With each parameter in the place of the whole sum that it is given.
fn restated(constraint: &Linear, passed: &[Passed]) -> Linear {
    passed.iter().filter(|own| !own.is_ceiling).fold(constraint.clone(), |constraint, own| {
        let unit = own.given.terms().iter().rfind(|(_, factor)| factor.abs() == 1.into());
        match unit.and_then(|(atom, sign)| Some(constraint.factor(*atom)? * sign)) {
            Some(factor) => {
                constraint.add_multiple(&(&Linear::from(own.param) - &own.given), &factor)
            }
            None => constraint,
        }
    })
}

/// With each chosen parameter in the place of its earlier versions.
fn renamed(constraint: &Linear, passed: &[Passed], is_chosen: fn(&Passed) -> bool) -> Linear {
    // A value that is passed as it is belongs to that parameter, whatever else is computed from it.
    let owner = |atom: Atom| {
        let owners = passed.iter().filter(|own| is_chosen(own) && own.versions.contains(&atom));
        owners.min_by_key(|own| own.given.terms().len())
    };
    constraint.replace(|atom| owner(atom).map_or(atom, |own| own.param).into())
}
