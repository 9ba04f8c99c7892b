//! Further candidate invariants, for a thorough analysis. They need no hint in the loop itself.
//!
//! | Template | Example |
//! |---|---|
//! | A variable stays within what some open check compares with | every `links[k] < nodes.len` |
//! | A variable stays on one side of another, or of its start | `tokens <= capacity` |
//! | What a check demands holds once a branch before it is taken | `count > 0` implies `lowest <= highest` |
//! | A condition holds while a variable with few values has one of them | `state == 2` implies `got < need` |

use ambit_interval::{Interval, Number};
use ambit_mir::{Point, Test};

use super::candidates::{Candidates, stated_by};
use super::{Inference, Loop, Variable};
use crate::check::Requirement;
use crate::facts::Fact;
use crate::limits;
use crate::solver::{Atom, Linear};
use crate::structure::Quantity;

impl Inference<'_, '_> {
    pub(super) fn propose_from_templates(
        &mut self,
        lp: &Loop,
        open: &[Point],
        candidates: &mut Candidates,
    ) {
        let limits = self.compared_limits(lp, open);
        let is_flag = |atom: &Atom| *self.facts.terms.bounds(*atom) == Interval::unsigned(1);
        let flags: Vec<Atom> =
            lp.variables.iter().map(|variable| variable.atom).filter(is_flag).collect();
        for variable in lp.variables.iter().filter(|variable| !flags.contains(&variable.atom)) {
            let own = Linear::from(variable.atom);

            let start = self.given(variable, lp.preheader);
            for &sign in variable.signs() {
                candidates.add((&own - &start).times(&sign.into()), &[0], false);
            }
            if let Quantity::Elements(_) = variable.quantity {
                candidates.add(-&own, &[0, 1], false);
            } else if self.facts.contents.are_followed {
                // Only then is it known that a quotient can stay positive.
                candidates.add(own.clone(), &[1], false);
            }
            for limit in limits.iter().filter(|limit| limit.factor(variable.atom).is_none()) {
                let room = limit - &own;
                // A position that starts at 0 is below the length only once a flag says that it is set.
                flags.iter().for_each(|&flag| candidates.add(&room - &flag.into(), &[0], false));
                candidates.add(room, &[0, 1], false);
                // Or it keeps its start while the length is still 0.
                if start.as_constant().is_some_and(|start| !start.is_negative())
                    && limit.as_constant().is_none()
                {
                    let highest = self.facts.terms.max(&limit.clone().plus(-1), &start);
                    candidates.add(&highest - &own, &[0], false);
                }
            }
        }
        self.propose_guarded_demands(lp, open, candidates);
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
        self.propose_orders(lp, &flags, candidates);
    }

    /// That one variable stays below another. There are many of these, so they come last.
    fn propose_orders(&self, lp: &Loop, flags: &[Atom], candidates: &mut Candidates) {
        let variables = || lp.variables.iter().filter(|variable| !flags.contains(&variable.atom));
        for high in variables().filter(|variable| matches!(variable.quantity, Quantity::Own(_))) {
            for low in variables().filter(|low| low.atom != high.atom) {
                candidates.add(&Linear::from(high.atom) - &low.atom.into(), &[0, 1], false);
            }
        }
    }

    /// The constraints that a check asks for, or of which it asks for one.
    pub(super) fn demands_at(&mut self, point: Point) -> Vec<Linear> {
        let test = Requirement::at(self.structure.function, point).and_then(|own| own.test);
        let demands = test.map(|(test, tested)| self.facts.open_demands(&test, tested, point));
        demands.iter().flatten().flat_map(|(_, demand)| stated_by(demand)).collect()
    }

    fn propose_guarded_demands(&mut self, lp: &Loop, open: &[Point], candidates: &mut Candidates) {
        let structure = self.structure;
        for &point in open.iter().take(limits::GUARDED_CHECKS) {
            let demands = self.demands_at(point);
            let demands = self.varying(lp, demands);
            let above =
                std::iter::successors(Some(point.block), |&below| structure.cfg.dominator(below));
            let branches = above
                .filter_map(|block| structure.condition(block))
                .take(limits::GUARDING_BRANCHES);
            let conditions: Vec<Fact> = branches
                .flat_map(|(condition, truth)| self.facts.meaning(condition, truth))
                .collect();
            for guard in self.varying(lp, conditions.iter().flat_map(stated_by).collect()) {
                for demand in demands.iter().filter(|demand| demand.terms() != guard.terms()) {
                    candidates.add(self.facts.terms.max(demand, &guard.denied()), &[0], false);
                }
            }
        }
    }

    /// The sum with the header's version of each variable, whatever constants were added on the way.
    pub(super) fn renamed_to_header(&mut self, lp: &Loop, sum: &Linear) -> Linear {
        let seen = self.seen_from_header(lp, sum, &mut { limits::THOROUGH_EARLIER_VERSIONS });
        seen.without_constant().plus(&sum.constant)
    }

    /// Those of the constraints that the loop can make true or false, as seen from its header.
    fn varying(&mut self, lp: &Loop, constraints: Vec<Linear>) -> Vec<Linear> {
        let seen = constraints.iter().map(|own| self.renamed_to_header(lp, own));
        let mut seen: Vec<Linear> = seen.collect();
        let terms = &self.facts.terms;
        seen.retain(|own| {
            lp.variables.iter().any(|variable| own.factor(variable.atom).is_some())
                && !terms.is_evident(own)
                && !terms.is_evident(&own.denied())
        });
        seen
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
                (Test::Index | Test::Slice | Test::Ordered, &[.., below, limit]) => {
                    // An index such as `code - 256` moves the limit of `code`.
                    let (below, limit) = (self.facts.own(below), self.facts.own(limit));
                    let is_shifted =
                        below.constant < Number::MINUS_ONE && below.as_constant().is_none();
                    if is_shifted { limit.plus(-below.constant) } else { limit }
                }
                // For a difference that must not be negative, what is subtracted from.
                (Test::Within(_), &[value]) => {
                    let form = self.facts.own(value);
                    let added = form.select(|_, factor| factor.is_positive());
                    if added == form.without_constant() { continue } else { added }
                }
                _ => continue,
            };
            let seen = self.renamed_to_header(lp, &limit);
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
