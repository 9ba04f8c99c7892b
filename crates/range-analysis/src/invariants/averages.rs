//! Candidate invariants for a variable that forgets a part of itself in each iteration.
//!
//! ```text
//! x = (7 * x + y) / 8        x stays within the range of y
//! x = x - x / 8 + y          x stays below about 8 times the top of y
//! ```

use ambit_interval::Number;

use super::{Inference, Loop, Variable};
use crate::solver::{Atom, Linear, Term, Terms};
use crate::structure::Quantity;

impl Inference<'_, '_> {
    /// Constraints that may hold at the header.
    pub(super) fn bounds_of_averages(&mut self, lp: &Loop) -> Vec<Linear> {
        let mut found = Vec::new();
        for variable in lp.variables.iter().filter(|own| matches!(own.quantity, Quantity::Own(_))) {
            let mut values = self.assigned(lp, variable);
            if values.iter().any(|value| value.atoms().any(|atom| self.divides(atom, variable))) {
                values.push(self.given(variable, lp.preheader));
                found.extend(
                    [1, -1]
                        .into_iter()
                        .filter_map(|sign| self.bound(variable, &values, &sign.into())),
                );
            }
        }
        found
    }

    /// Whether the atom is a quotient of something that has the variable in it.
    fn divides(&self, atom: Atom, variable: &Variable) -> bool {
        let terms = &self.facts.terms;
        let (Term::Quotient(dividend, _) | Term::Ratio(dividend, _)) = terms.term(atom) else {
            return false;
        };
        dividend.atoms().any(|own| terms.factors(own).contains(&variable.atom))
    }

    /// A constraint on how high `sign * variable` gets, if it is only ever given these values.
    fn bound(&self, variable: &Variable, values: &[Linear], sign: &Number) -> Option<Linear> {
        let terms = &self.facts.terms;
        let top = |sum: &Linear| terms.range(sum).hi().cloned();
        let mut most = None;
        for value in values.iter().filter(|value| value.as_atom() != Some(variable.atom)) {
            let (scaled, scale) = without_quotients(terms, &value.times(sign));
            let mixed = scaled
                .select(|atom, _| self.divides(atom, variable) || terms.factors(atom).len() > 1);
            let limit = if mixed.as_constant().is_some() {
                // Solves `scale * next <= kept * now + added` for the least bound that is kept.
                let kept =
                    scaled.factor(variable.atom).map_or(Number::ZERO, |factor| factor * sign);
                let added = top(&scaled.add_multiple(&variable.atom.into(), &-(&kept * sign)))?;
                let lost = Some(&scale - kept.max(Number::ZERO)).filter(Number::is_positive)?;
                (added - scale).div_floor(&lost) + 1
            } else {
                // The weights vary, so the guess is the top of the widest operand.
                let mut leaves = Vec::new();
                for atom in value.atoms() {
                    terms.all_leaves(atom, |leaf| {
                        leaves.extend(terms.find(leaf).filter(|&own| own != variable.atom));
                        true
                    });
                }
                leaves.into_iter().filter_map(|leaf| top(&Linear::from(leaf).times(sign))).max()?
            };
            most = most.max(Some(limit));
        }
        Some(Linear::from(variable.atom).times(&-sign).plus(most?))
    }
}

/// A sum without quotients by constants that is at least some positive multiple of this one, and the factor.
fn without_quotients(terms: &Terms, sum: &Linear) -> (Linear, Number) {
    let (mut scaled, mut scale) = (sum.clone(), Number::ONE);
    for (atom, factor) in sum.terms() {
        if let Term::Quotient(dividend, divisor) = terms.term(*atom) {
            let factor = factor * &scale;
            let rounding = if factor.is_negative() { -divisor + 1 } else { Number::ZERO };
            let rest = scaled.add_multiple(&(*atom).into(), &-&factor).times(divisor);
            (scaled, scale) =
                (rest.add_multiple(&dividend.clone().plus(rounding), &factor), scale * divisor);
        }
    }
    (scaled, scale)
}
