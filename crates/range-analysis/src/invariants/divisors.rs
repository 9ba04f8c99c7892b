//! Guesses for Euclid's algorithm, whose result is neither 0 nor above an operand that is positive.
//!
//! ```text
//! while y != 0 { (x, y) = (y, x mod y) }       x or y is in 1...a, if x or y started as a >= 1
//! ```

use ambit_mir::{Arith, Op};

use super::contents::Guess;
use super::{Inference, Loop, Variable};
use crate::solver::{Linear, Term};
use crate::structure::Quantity;

impl Inference<'_, '_> {
    pub(super) fn guess_divisors(&mut self, lp: &Loop) -> Vec<Guess> {
        let mut guesses = Vec::new();
        for rest in &lp.variables {
            for divisor in lp.variables.iter().filter(|own| own.atom != rest.atom) {
                if self.is_reduced(lp, rest)
                    && self.assigned(lp, divisor).contains(&rest.atom.into())
                {
                    for start in [rest, divisor].map(|own| self.given(own, lp.preheader)) {
                        let within = [rest, divisor].map(|own| {
                            let own = Linear::from(own.atom);
                            self.facts.terms.min(&(&start - &own), &own.clone().plus(-1))
                        });
                        guesses.push(Guess::Any([-&start].into_iter().chain(within).collect()));
                    }
                }
            }
        }
        guesses
    }

    /// Whether the loop gives the variable a remainder.
    fn is_reduced(&mut self, lp: &Loop, variable: &Variable) -> bool {
        self.assigned(lp, variable).iter().filter_map(Linear::as_atom).any(|atom| {
            let Term::Quantity(Quantity::Own(value)) = *self.facts.terms.term(atom) else {
                return false;
            };
            let inst = self.structure.inst(value);
            inst.is_some_and(|inst| matches!(inst.op, Op::Arith(Arith::Mod | Arith::RemTrunc)))
        })
    }
}
