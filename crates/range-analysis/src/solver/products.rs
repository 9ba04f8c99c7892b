//! Reasons about products by one rule: the product of two sums that are not negative is not negative.
//!
//! From `height - y - 1 >= 0` and `width >= 0` it gets `y * width + width <= height * width`. Only
//! products that the current solution breaks are added, as in incremental linearisation (Cimatti,
//! Griggio, Irfan, Roveri and Sebastiani, 2018).

use ambit_interval::Number;

use super::search::{Case, Search};
use super::{Atom, Linear, Term};
use crate::facts::Fact;
use crate::limits;

impl Search<'_, '_> {
    /// Adds products of constraints that the current solution breaks. Tells whether there were any.
    pub(super) fn refine_products(&mut self, case: &mut Case) -> bool {
        let mut lemmas: Vec<Linear> = Vec::new();
        for product in self.wrong_products(case) {
            for (a, b) in self.constraint_pairs(case, product) {
                self.steps = self.steps.saturating_sub(8);
                let lemma = self.facts.terms.product(&a, &b);
                lemmas.extend(lemma.filter(|lemma| self.is_broken(case, lemma)));
            }
        }
        let unknown = |lemma: &Linear| {
            lemma.atoms().filter(|atom| !case.simplex.atoms().contains(atom)).count()
        };
        lemmas.sort_by_cached_key(|lemma| (unknown(lemma), lemma.terms().len(), lemma.clone()));
        lemmas.dedup();
        let before = case.simplex.constraints().len();
        case.most_atoms = case.most_atoms.max(
            limits::ATOMS_WITH_PRODUCTS.min(case.simplex.atoms().len() + limits::ATOMS_PER_CASE),
        );
        for lemma in lemmas.into_iter().take(limits::PRODUCTS_PER_ROUND) {
            self.assume(case, &Fact::Constraint(lemma));
        }
        case.simplex.constraints().len() > before
    }

    /// Pairs of sums whose product is not negative and has this atom in it.
    fn constraint_pairs(&mut self, case: &Case, product: Atom) -> Vec<(Linear, Linear)> {
        let factors = self.facts.terms.factors(product);
        let mut pairs = Vec::new();
        for at in 0..factors.len() {
            let mut others = factors.to_vec();
            let factor = others.remove(at);
            let Some(rest) = self.facts.terms.monomial(others) else { continue };
            if let Some(value) = case.simplex.coordinate(factor).filter(|_| rest == factor) {
                // No integer lies strictly between two neighbours.
                let from_below =
                    Linear::from(factor).plus(-value.div_floor(case.simplex.denominator()));
                pairs.push((from_below.clone().plus(-1), from_below));
            }
            let sides = if factors.len() == 2 {
                vec![(factor, rest)]
            } else {
                vec![(factor, rest), (rest, factor)]
            };
            for (bounded, other) in sides {
                let bounds =
                    case.simplex.bounds(bounded).unwrap_or(self.facts.terms.bounds(bounded));
                for bound in Linear::from(bounded).within(bounds) {
                    let constraints = case
                        .simplex
                        .constraints()
                        .filter(|constraint| self.is_worth_multiplying(constraint, other));
                    pairs.extend(constraints.map(|constraint| (constraint.clone(), bound.clone())));
                }
            }
        }
        pairs
    }

    fn is_worth_multiplying(&self, constraint: &Linear, by_way_of: Atom) -> bool {
        let degree = self.facts.terms.factors(by_way_of).len();
        constraint.factor(by_way_of).is_some()
            && constraint.terms().len() <= limits::MULTIPLIED_TERMS
            && constraint.atoms().all(|atom| self.facts.terms.factors(atom).len() <= degree)
    }

    /// The products whose value in the solution is not what their factors multiply to.
    pub(super) fn wrong_products(&self, case: &Case) -> Vec<Atom> {
        let is_wrong = |&atom: &Atom| match self.facts.terms.term(atom) {
            Term::Product(factors) => {
                self.scaled_value(case, atom, factors.len())
                    != self.scaled_product(case, atom, factors.len())
            }
            _ => false,
        };
        case.simplex.atoms().iter().copied().filter(is_wrong).collect()
    }

    pub(super) fn is_broken(&self, case: &Case, lemma: &Linear) -> bool {
        let degree =
            lemma.atoms().map(|atom| self.facts.terms.factors(atom).len()).max().unwrap_or(1);
        let scale = case.simplex.denominator().pow(degree as u32);
        let value =
            lemma.terms().iter().try_fold(&lemma.constant * scale, |sum, (atom, factor)| {
                let value = self
                    .scaled_value(case, *atom, degree)
                    .or_else(|| self.scaled_product(case, *atom, degree))?;
                Some(sum + value * factor)
            });
        value.is_some_and(|value| value.is_negative())
    }

    /// An atom's value in the solution, times this power of the denominator.
    fn scaled_value(&self, case: &Case, atom: Atom, degree: usize) -> Option<Number> {
        Some(case.simplex.coordinate(atom)? * case.simplex.denominator().pow(degree as u32 - 1))
    }

    /// The same for what a product's factors really multiply to.
    fn scaled_product(&self, case: &Case, atom: Atom, degree: usize) -> Option<Number> {
        let factors = self.facts.terms.factors(atom);
        let scale = case.simplex.denominator().pow((degree - factors.len()) as u32);
        factors.iter().try_fold(scale, |all, &factor| Some(all * case.simplex.coordinate(factor)?))
    }
}
