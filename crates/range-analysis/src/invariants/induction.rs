//! Keeps the candidate invariants that are inductive, by the Houdini algorithm (Flanagan and Leino,
//! "Houdini, an Annotation Assistant for ESC/Java", 2001).
//!
//! All are assumed at once. Any that an iteration can break is weakened or dropped, until a whole
//! round breaks none.
//!
//! ```text
//! while i < n { i += 1 }     candidates: n - i >= 1, n - i >= 0
//!     n - i >= 1 is broken by the last iteration, and is weakened to n - i >= 0, which stays
//! ```

use ambit_interval::Number;
use ambit_mir::Point;

use super::Inference;
use super::Loop;
use super::candidates::Candidate;
use crate::facts::lemmas::by_sign;
use crate::facts::{Fact, FactId};
use crate::limits;
use crate::solver::Goal;
use crate::solver::{Linear, LowerBound};

/// A candidate while it is assumed.
struct Assumption<'a> {
    lp: &'a Loop,
    candidate: Candidate,
    /// It is only claimed once the loop has repeated, as it may be false at the start.
    later: bool,
    fact: Option<FactId>,
}

impl Inference<'_, '_> {
    /// `nest` is a loop and the loops inside it, outer ones first. `open` has the checks from there on
    /// that are not proved.
    pub(crate) fn find_invariants(&mut self, nest: &[Loop], open: &[Point]) {
        let mut candidates: Vec<Vec<Candidate>> = Vec::new();
        for (at, lp) in nest.iter().enumerate() {
            let outer = nest[..at].iter().rposition(|outer| outer.holds(lp, &self.structure.cfg));
            candidates.push(self.candidates(
                lp,
                outer.map_or(&[], |outer| &candidates[outer]),
                open,
            ));
        }
        let mut assumptions = Vec::new();
        for (lp, candidates) in nest.iter().zip(candidates) {
            candidates
                .into_iter()
                .for_each(|candidate| self.admit(lp, candidate, &mut assumptions));
        }
        // An outermost loop's start rests on nothing that is assumed here.
        let is_outermost = |lp: &Loop| std::ptr::eq(lp, &nest[0]);
        let mut unchanged = 0;
        let mut next = 0;
        while unchanged < assumptions.len() {
            next %= assumptions.len();
            let assumption = &mut assumptions[next];
            let bound = self.sustained(assumption, !is_outermost(assumption.lp));
            unchanged += 1;
            if bound < assumption.bound() {
                unchanged = 0;
                if !self.weaken(assumption, &bound) {
                    assumptions.remove(next);
                }
                continue;
            }
            next += 1;
        }
        for assumption in assumptions {
            let constraint = assumption.constraint();
            let constraint = if assumption.later {
                self.facts.terms.max(&constraint, &-&Linear::from(assumption.lp.iterations))
            } else {
                constraint
            };
            self.found.invariants.insert((assumption.lp.header, constraint));
        }
    }

    /// Assumes as much of a candidate as holds at the start, and the rest for later if it is a guard.
    fn admit<'a>(
        &mut self,
        lp: &'a Loop,
        candidate: Candidate,
        assumptions: &mut Vec<Assumption<'a>>,
    ) {
        let Some(goal) = candidate.goal() else { return };
        let start = self.at_start(lp, &candidate.sum, goal);
        let holds = |bound: &Number| LowerBound::At(bound.clone()) <= start;
        let (mut always, rest): (Vec<Number>, Vec<Number>) =
            candidate.bounds.iter().cloned().partition(holds);
        let is_near = |least: &Number| {
            always
                .last()
                .is_some_and(|bound| (least - bound).bit_length() <= limits::NEAR_START_BITS)
        };
        always.extend(start.clone().number().filter(is_near));
        always.sort();
        always.dedup();
        let fallback = candidate.is_guard && always.is_empty();
        for (bounds, later) in [(always, false), (if fallback { rest } else { Vec::new() }, true)] {
            let mut assumption = Assumption {
                lp,
                candidate: Candidate { bounds, ..candidate.clone() },
                later,
                fact: None,
            };
            if self.weaken(&mut assumption, &LowerBound::Impossible) {
                assumptions.push(assumption);
            }
        }
    }

    /// Assumes the strongest bound that is no higher than `most`. False if there is none.
    fn weaken(&mut self, assumption: &mut Assumption, most: &LowerBound) -> bool {
        if let Some(id) = assumption.fact.take() {
            self.facts.index.withdraw(&self.structure.cfg, id);
        }
        assumption.candidate.bounds.retain(|bound| LowerBound::At(bound.clone()) <= *most);
        if assumption.candidate.bounds.is_empty()
            || self.found.invariants.contains(&(assumption.lp.header, assumption.constraint()))
        {
            return false;
        }
        let (lp, constraint) = (assumption.lp, assumption.constraint());
        if self.facts.terms.is_evident(&constraint) {
            return false;
        }
        let fact = if assumption.later {
            let unchanged =
                lp.variables.iter().filter(|variable| constraint.factor(variable.atom).is_some());
            let first = unchanged
                .map(|variable| self.facts.link(variable.quantity, lp.preheader, variable.index));
            by_sign(
                &Linear::from(lp.iterations).plus(-1),
                vec![Fact::Constraint(constraint.clone())],
                first.collect(),
            )
        } else {
            Fact::Constraint(constraint)
        };
        assumption.fact = self.state_at_header(lp, fact);
        true
    }

    /// The lowest that the assumption's sum can be when control comes to the header.
    fn sustained(&mut self, assumption: &Assumption, with_start: bool) -> LowerBound {
        let (lp, sum, claimed) = (assumption.lp, &assumption.candidate.sum, assumption.bound());
        let goal = assumption.candidate.goal().expect("a assumption without a bound is dropped");
        let back = self.lowest_back(lp, sum, &Linear::default(), goal.clone());
        if back < claimed || assumption.later || !with_start {
            return back;
        }
        self.at_start(lp, sum, goal)
    }

    fn at_start(&mut self, lp: &Loop, sum: &Linear, goal: Goal) -> LowerBound {
        self.lowest_after(lp, sum, &Linear::default(), lp.preheader, goal)
    }
}

impl Candidate {
    /// `None` if it has no bound left.
    fn goal(&self) -> Option<Goal> {
        let (lowest, highest) = (self.bounds.first()?.clone(), self.bounds.last()?.clone());
        Some(Goal { useful: LowerBound::At(lowest), enough: LowerBound::At(highest) })
    }
}

impl Assumption<'_> {
    fn claimed(&self) -> &Number {
        self.candidate.bounds.last().expect("a assumption without a bound is dropped")
    }

    fn bound(&self) -> LowerBound {
        LowerBound::At(self.claimed().clone())
    }

    fn constraint(&self) -> Linear {
        self.candidate.sum.clone().plus(-self.claimed())
    }
}
