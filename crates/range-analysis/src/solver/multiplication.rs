//! The products of constraints that the nonlinear search adds. Unlike the linear search, it multiplies
//! any two, and favours those that bring few new atoms.
//!
//! ```text
//! q = (hi - lo) * t / n;  can q be above hi - lo, given lo <= hi and t <= n?
//!     (q - hi + lo - 1) * n >= 0       what is said of a quotient, times its divisor
//!     (hi - lo) * (n - t) >= 0         two constraints, each of whose products is there already
//! ```

use super::search::{Case, Search};
use super::terms::Factors;
use super::{Atom, Linear, Term};
use crate::facts::Fact;
use crate::limits;

impl Search<'_, '_> {
    /// Adds products that the solution breaks. Tells whether there were any.
    pub(super) fn multiply(&mut self, case: &mut Case) -> bool {
        let wrong = self.wrong_products(case);
        if wrong.is_empty() && !self.has_quotient(case) {
            return false;
        }
        let is_short = |constraint: &&Linear| constraint.terms().len() <= limits::MULTIPLIED_TERMS;
        let short: Vec<Linear> = case.simplex.constraints().filter(is_short).cloned().collect();
        let (mut lemmas, before) =
            (self.multiplied_equations(case, &short, &wrong), case.simplex.constraints().len());
        lemmas.extend(self.multiplied_pairs(case, &short, &wrong));
        let cost = |lemma: &Linear| {
            let new = lemma.atoms().filter(|&atom| case.simplex.coordinate(atom).is_none()).count();
            let bits = lemma.terms().iter().map(|(_, factor)| factor.bit_length()).max();
            (new, bits, lemma.clone())
        };
        lemmas.sort_by_cached_key(cost);
        lemmas.dedup();
        let is_free = |lemma: &Linear| cost(lemma).0 == 0;
        if lemmas.first().is_some_and(is_free) {
            lemmas.retain(is_free);
        }
        lemmas.truncate(limits::NONLINEAR_PRODUCTS_PER_ROUND);
        lemmas.extend(self.cleared_quotients(case, &short));
        lemmas.into_iter().for_each(|lemma| self.add_lemma(case, &Fact::Constraint(lemma)));
        case.simplex.constraints().len() > before || self.refine_products(case)
    }

    fn has_quotient(&self, case: &Case) -> bool {
        case.simplex
            .atoms()
            .iter()
            .any(|&atom| matches!(self.facts.terms.term(atom), Term::Ratio(..)))
    }

    /// The factors of the products that the solution gets wrong.
    pub(super) fn wrong_factors(&self, case: &Case) -> Vec<Atom> {
        let wrong = self.wrong_products(case).into_iter();
        let mut factors: Vec<Atom> =
            wrong.flat_map(|product| self.facts.terms.factors(product)).collect();
        factors.sort();
        factors.dedup();
        factors
    }

    /// Gives each of those the bounds that the case implies, to be multiplied. Tells whether any is new.
    pub(super) fn tighten_factors(&mut self, case: &mut Case) -> bool {
        let mut progressed = false;
        for factor in self.wrong_factors(case) {
            let range = self.implied_range(case, &factor.into());
            progressed |= self.confine(case, &factor.into(), &range);
        }
        progressed
    }

    /// Each constraint on a quotient times its divisor, where that has a sign.
    fn cleared_quotients(&mut self, case: &mut Case, short: &[Linear]) -> Vec<Linear> {
        let mut found = Vec::new();
        for quotient in case.simplex.atoms().to_vec() {
            let Term::Ratio(_, divisor) = self.facts.terms.term(quotient).clone() else { continue };
            let is_stated = |side: &Linear| {
                side.atoms().all(|atom| case.simplex.coordinate(atom).is_some())
                    && side.holds_within(|atom| {
                        case.simplex.bounds(atom).expect("it has a coordinate")
                    })
                    || short.iter().any(|known| {
                        known.terms() == side.terms() && known.constant <= side.constant
                    })
            };
            let Some(side) = [-&divisor, divisor].into_iter().find(is_stated) else { continue };
            let is_about = |constraint: &&Linear| {
                let has_it =
                    |atom| atom != quotient && self.facts.terms.factors(atom).contains(&quotient);
                constraint.factor(quotient).is_some() && !constraint.atoms().any(has_it)
            };
            for constraint in short.iter().filter(is_about).collect::<Vec<_>>() {
                found.extend(self.broken_product(case, constraint, &side));
            }
        }
        found
    }

    /// An equation can be multiplied by anything, whatever its sign.
    fn multiplied_equations(
        &mut self,
        case: &Case,
        short: &[Linear],
        wrong: &[Atom],
    ) -> Vec<Linear> {
        let equations: Vec<&Linear> = short
            .iter()
            .filter(|&sum| sum.terms().len() < limits::MULTIPLIED_TERMS && short.contains(&-sum))
            .collect();
        let mut found = Vec::new();
        for (part, rest) in
            wrong.iter().flat_map(|&product| self.splits(product)).collect::<Vec<_>>()
        {
            let Some(part) = self.present(case, &part) else { continue };
            for equation in equations.iter().filter(|equation| equation.factor(part).is_some()) {
                let Some(rest) = self.facts.terms.monomial(rest.to_vec()) else { continue };
                if let Some(lemma) = self
                    .broken_product(case, equation, &rest.into())
                    .or_else(|| self.broken_product(case, equation, &-&Linear::from(rest)))
                {
                    found.extend([-&lemma, lemma]);
                }
            }
        }
        found
    }

    /// The products of a constraint on one part of a wrong product with a constraint on the rest.
    fn multiplied_pairs(&mut self, case: &Case, short: &[Linear], wrong: &[Atom]) -> Vec<Linear> {
        let about =
            |atom: Atom| (0..short.len()).filter(move |&at| short[at].factor(atom).is_some());
        let mut pairs = Vec::new();
        for (part, rest) in wrong.iter().flat_map(|&product| self.splits(product)) {
            if let Some((part, rest)) = self
                .present(case, &part)
                .zip(self.present(case, &rest))
                .filter(|(part, rest)| part <= rest)
            {
                pairs.extend(
                    about(part).flat_map(|a| about(rest).map(move |b| (a.min(b), a.max(b)))),
                );
            }
        }
        pairs.sort();
        pairs.dedup();
        self.steps = self.steps.saturating_sub(2 * pairs.len());
        pairs.retain(|&(a, b)| self.brings_few_atoms(case, &short[a], &short[b]));
        pairs
            .into_iter()
            .filter_map(|(a, b)| self.broken_product(case, &short[a], &short[b]))
            .collect()
    }

    fn brings_few_atoms(&self, case: &Case, a: &Linear, b: &Linear) -> bool {
        let terms = &self.facts.terms;
        let mut new = 0;
        a.atoms().flat_map(|a| b.atoms().map(move |b| (a, b))).all(|(a, b)| {
            let mut factors = terms.factors(a);
            factors.extend(terms.factors(b));
            factors.sort();
            let is_new = self.present(case, &factors).is_none();
            new += usize::from(is_new);
            new <= limits::NEW_PRODUCTS && !(is_new && factors.len() > limits::HIGHEST_DEGREE)
        })
    }

    fn broken_product(&mut self, case: &Case, a: &Linear, b: &Linear) -> Option<Linear> {
        self.steps = self.steps.saturating_sub(8);
        self.facts.terms.long_product(a, b).filter(|lemma| self.is_broken(case, lemma))
    }

    /// Each way to deal a product's factors out to two parts.
    fn splits(&self, product: Atom) -> impl Iterator<Item = (Factors, Factors)> + use<> {
        let factors = self.facts.terms.factors(product);
        (1..(1u32 << factors.len()) - 1).map(move |chosen| {
            let part = |bit: u32| {
                (0..factors.len())
                    .filter(|at| chosen >> at & 1 == bit)
                    .map(|at| factors[at])
                    .collect()
            };
            (part(1), part(0))
        })
    }

    /// The atom of these sorted factors, if the case has it.
    fn present(&self, case: &Case, factors: &Factors) -> Option<Atom> {
        let atom = match factors[..] {
            [only] => only,
            _ => self.facts.terms.find(&Term::Product(factors.clone()))?,
        };
        case.simplex.coordinate(atom).map(|_| atom)
    }
}
