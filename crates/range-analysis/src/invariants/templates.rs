//! Further candidate invariants, for a thorough analysis. They need no hint in the loop itself.
//!
//! | Template | Example |
//! |---|---|
//! | A variable stays within what some open check compares with | every `links[k] < nodes.len` |
//! | A variable stays on one side of another, or of its start | `tokens <= capacity` |
//! | A condition holds while a variable that is only set to constants has some value | `state == 2` implies `got < need` |

use ambit_interval::Interval;
use ambit_mir::{Point, Test};

use super::candidates::Candidates;
use super::{Inference, Loop, Variable};
use crate::check::Requirement;
use crate::limits;
use crate::solver::Linear;
use crate::structure::Quantity;

impl Inference<'_, '_> {
    pub(super) fn propose_from_templates(
        &mut self,
        lp: &Loop,
        open: &[Point],
        candidates: &mut Candidates,
    ) {
        let limits = self.compared_limits(lp, open);
        for variable in &lp.variables {
            let own = Linear::from(variable.atom);
            if *self.facts.terms.bounds(variable.atom) == Interval::unsigned(1) {
                continue;
            }
            let start = self.given(variable, lp.preheader);
            for &sign in variable.signs() {
                candidates.add((&own - &start).times(&sign.into()), &[0], false);
            }
            if let Quantity::Elements(_) = variable.quantity {
                candidates.add(-&own, &[0, 1], false);
            }
            for limit in limits.iter().filter(|limit| limit.factor(variable.atom).is_none()) {
                candidates.add(limit - &own, &[0, 1], false);
            }
        }
        let modes: Vec<&Variable> =
            lp.variables.iter().filter(|own| self.is_mode(lp, own)).collect();
        for (block, constraint, _) in self.conditions_at_header(lp) {
            for mode in modes.iter().filter(|mode| constraint.factor(mode.atom).is_none()) {
                let Some(outside) = self.outside_mode(lp, mode, self.structure.end(block)) else {
                    continue;
                };
                for strict in [0, 1] {
                    let either = self.facts.terms.max(&constraint.clone().plus(strict), &outside);
                    candidates.add(either, &[0], false);
                }
            }
        }
    }

    /// What the open checks compare their operands with, such as lengths, as seen from the header.
    fn compared_limits(&mut self, lp: &Loop, open: &[Point]) -> Vec<Linear> {
        let mut found = Vec::new();
        for &point in open {
            let Some((test, tested)) =
                Requirement::at(self.structure.function, point).and_then(|own| own.test)
            else {
                continue;
            };
            let limit = match (&*test, tested) {
                (Test::Index | Test::Slice | Test::Ordered, &[.., limit]) => self.facts.own(limit),
                // For a difference that must not be negative, what is subtracted from.
                (Test::Within(_), &[value]) => {
                    let form = self.facts.own(value);
                    let added = form.select(|_, factor| factor.is_positive());
                    if added == form.without_constant() { continue } else { added }
                }
                _ => continue,
            };
            let seen =
                self.seen_from_header(lp, &limit, &mut { limits::THOROUGH_EARLIER_VERSIONS });
            if (seen.as_constant().is_none() || limit.as_constant().is_some())
                && !found.contains(&seen)
            {
                found.push(seen);
            }
        }
        found
    }

    /// Whether the variable has few values, as a flag or the state of a state machine has.
    fn is_mode(&self, lp: &Loop, variable: &Variable) -> bool {
        let size = self.facts.terms.bounds(variable.atom).size();
        matches!(variable.quantity, Quantity::Own(_))
            && !lp.latches.is_empty()
            && size.is_some_and(|size| size <= limits::MODE_VALUES.into())
    }

    /// A sum that is negative exactly while the mode has a value that it can have at the point.
    /// `None` if it can have any there.
    fn outside_mode(&mut self, lp: &Loop, mode: &Variable, point: Point) -> Option<Linear> {
        let cfg = &self.structure.cfg;
        let here = match cfg.contains(lp.id, point.block) {
            true => self.facts.range_at(mode.quantity.value(), point),
            false => return None,
        };
        let sides =
            Linear::from(mode.atom).within(&here).filter(|side| !self.facts.terms.is_evident(side));
        let denied: Vec<Linear> = sides.map(|side| side.denied()).collect();
        denied.into_iter().reduce(|a, b| self.facts.terms.max(&a, &b))
    }
}
