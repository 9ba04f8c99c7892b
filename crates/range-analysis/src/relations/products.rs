//! Reasons about products by one rule: the product of two rows is a row.
//!
//! From `y < height` and `width >= 0` it gets `y * width + width <= height * width`.

use ambit_interval::Number;

use super::Relations;
use super::facts::Fact;
use super::search::{Case, MORE_ATOMS};
use crate::algebra::{Atom, Linear, Term, Terms};

const MOST_LEMMAS: usize = 16;
const MOST_ATOMS: usize = 48;

impl Relations<'_> {
    /// Adds products of rows that the current solution breaks. Tells whether there were any.
    pub(super) fn refine_products(&mut self, case: &mut Case) -> bool {
        let is_wrong = |&atom: &Atom| {
            matches!(self.terms.term(atom), Term::Product(_))
                && self.scaled_value(case, atom) != self.scaled_product(case, atom)
        };
        let wrong: Vec<Atom> = case.rows.atoms().iter().copied().filter(is_wrong).collect();
        let mut lemmas: Vec<Linear> = Vec::new();
        for product in wrong {
            for (a, b) in self.row_pairs(case, product) {
                self.fuel = self.fuel.saturating_sub(8);
                let lemma = self.terms.product(&a, &b);
                lemmas.extend(lemma.filter(|lemma| self.is_broken(case, lemma)));
            }
        }
        let unknown =
            |lemma: &Linear| lemma.atoms().filter(|atom| !case.rows.atoms().contains(atom)).count();
        lemmas.sort_by_cached_key(|lemma| (unknown(lemma), lemma.terms().len(), lemma.clone()));
        lemmas.dedup();
        let before = case.rows.rows().len();
        case.most_atoms = case.most_atoms.max(MOST_ATOMS.min(case.rows.atoms().len() + MORE_ATOMS));
        for lemma in lemmas.into_iter().take(MOST_LEMMAS) {
            self.assume(case, &Fact::Row(lemma));
        }
        case.rows.rows().len() > before
    }

    /// Pairs of sums whose product is not negative and has this atom in it.
    fn row_pairs(&mut self, case: &Case, product: Atom) -> Vec<(Linear, Linear)> {
        let factors = self.terms.factors(product);
        let mut pairs = Vec::new();
        for at in 0..factors.len() {
            let mut others = factors.to_vec();
            let factor = others.remove(at);
            let Some(rest) = self.terms.monomial(others) else { continue };
            if let Some(value) = case.rows.coordinate(factor).filter(|_| rest == factor) {
                // No integer lies strictly between two neighbours.
                let from_below =
                    Linear::from(factor).plus(-value.div_floor(case.rows.denominator()));
                pairs.push((from_below.clone().plus(-1), from_below));
            }
            let sides = if factors.len() == 2 {
                vec![(factor, rest)]
            } else {
                vec![(factor, rest), (rest, factor)]
            };
            for (bounded, other) in sides {
                let bounds = case.rows.bounds(bounded).unwrap_or(self.terms.bounds(bounded));
                for bound in Linear::from(bounded).within(bounds) {
                    let rows = case.rows.rows().filter(|row| self.is_worth_multiplying(row, other));
                    pairs.extend(rows.map(|row| (row.clone(), bound.clone())));
                }
            }
        }
        pairs
    }

    fn is_worth_multiplying(&self, row: &Linear, by_way_of: Atom) -> bool {
        const MOST_TERMS: usize = 4;
        let degree = self.terms.factors(by_way_of).len();
        row.factor(by_way_of).is_some()
            && row.terms().len() <= MOST_TERMS
            && row.atoms().all(|atom| self.terms.factors(atom).len() <= degree)
    }

    fn is_broken(&self, case: &Case, lemma: &Linear) -> bool {
        let scale = case.rows.denominator().pow(Terms::HIGHEST_DEGREE as u32);
        let value =
            lemma.terms().iter().try_fold(&lemma.constant * scale, |sum, (atom, factor)| {
                let value =
                    self.scaled_value(case, *atom).or_else(|| self.scaled_product(case, *atom))?;
                Some(sum + value * factor)
            });
        value.is_some_and(|value| value.is_negative())
    }

    /// An atom's value in the solution, times the highest power of the denominator that can occur.
    fn scaled_value(&self, case: &Case, atom: Atom) -> Option<Number> {
        Some(
            case.rows.coordinate(atom)?
                * case.rows.denominator().pow(Terms::HIGHEST_DEGREE as u32 - 1),
        )
    }

    /// The same for what a product's factors really multiply to.
    fn scaled_product(&self, case: &Case, atom: Atom) -> Option<Number> {
        let factors = self.terms.factors(atom);
        let scale = case.rows.denominator().pow((Terms::HIGHEST_DEGREE - factors.len()) as u32);
        factors.iter().try_fold(scale, |all, &factor| Some(all * case.rows.coordinate(factor)?))
    }
}
