//! Keeps the guesses that are inductive: all are assumed, and any that a repeat can break is weakened
//! or dropped, until a whole round breaks none.

use ambit_interval::Number;

use super::Loop;
use super::guesses::Guess;
use crate::algebra::{Floor, Linear};
use crate::relations::Relations;
use crate::relations::aim::Aim;
use crate::relations::facts::{Fact, FactId};
use crate::relations::lemmas::by_sign;

/// A guess while it is assumed.
struct Candidate<'a> {
    lp: &'a Loop,
    guess: Guess,
    /// It is only claimed once the loop has repeated, as it may be false at the start.
    later: bool,
    fact: Option<FactId>,
}

impl Relations<'_> {
    /// `nest` is a loop and the loops inside it, outer ones first.
    pub(in crate::relations) fn find_invariants(&mut self, nest: &[Loop]) {
        let mut guesses: Vec<Vec<Guess>> = Vec::new();
        for (at, lp) in nest.iter().enumerate() {
            let outer = nest[..at].iter().rposition(|outer| outer.holds(lp, &self.shape.cfg));
            guesses.push(self.guesses(lp, outer.map_or(&[], |outer| &guesses[outer])));
        }
        let mut candidates = Vec::new();
        for (lp, guesses) in nest.iter().zip(guesses) {
            guesses.into_iter().for_each(|guess| self.admit(lp, guess, &mut candidates));
        }
        // An outermost loop's start rests on nothing that is assumed here.
        let is_outermost = |lp: &Loop| std::ptr::eq(lp, &nest[0]);
        let mut unchanged = 0;
        let mut next = 0;
        while unchanged < candidates.len() {
            next %= candidates.len();
            let candidate = &mut candidates[next];
            let floor = self.sustained(candidate, !is_outermost(candidate.lp));
            unchanged += 1;
            if floor < candidate.floor() {
                unchanged = 0;
                if !self.weaken(candidate, &floor) {
                    candidates.remove(next);
                }
                continue;
            }
            next += 1;
        }
        for candidate in candidates {
            let row = candidate.row();
            let row = if candidate.later {
                self.terms.max(&row, &-&Linear::from(candidate.lp.repeats))
            } else {
                row
            };
            self.invariants.insert((candidate.lp.header, row));
        }
    }

    /// Assumes as much of a guess as holds at the start, and the rest for later if it is a guard.
    fn admit<'a>(&mut self, lp: &'a Loop, guess: Guess, candidates: &mut Vec<Candidate<'a>>) {
        let Some(aim) = guess.aim() else { return };
        let start = self.at_start(lp, &guess.sum, aim);
        let holds = |floor: &Number| Floor::At(floor.clone()) <= start;
        let (mut always, rest): (Vec<Number>, Vec<Number>) =
            guess.floors.iter().cloned().partition(holds);
        let is_near =
            |least: &Number| always.last().is_some_and(|floor| (least - floor).bit_length() <= 4);
        always.extend(start.clone().number().filter(is_near));
        always.sort();
        always.dedup();
        let fallback = guess.is_guard && always.is_empty();
        for (floors, later) in [(always, false), (if fallback { rest } else { Vec::new() }, true)] {
            let mut candidate =
                Candidate { lp, guess: Guess { floors, ..guess.clone() }, later, fact: None };
            if self.weaken(&mut candidate, &Floor::Impossible) {
                candidates.push(candidate);
            }
        }
    }

    /// Assumes the strongest floor that is no higher than `most`. False if there is none.
    fn weaken(&mut self, candidate: &mut Candidate, most: &Floor) -> bool {
        if let Some(id) = candidate.fact.take() {
            self.facts.withdraw(&self.shape.cfg, id);
        }
        candidate.guess.floors.retain(|floor| Floor::At(floor.clone()) <= *most);
        if candidate.guess.floors.is_empty()
            || self.invariants.contains(&(candidate.lp.header, candidate.row()))
        {
            return false;
        }
        let (lp, row) = (candidate.lp, candidate.row());
        if self.terms.is_evident(&row) {
            return false;
        }
        let fact = if candidate.later {
            let unchanged =
                lp.variables.iter().filter(|variable| row.factor(variable.atom).is_some());
            let first = unchanged
                .map(|variable| self.link(variable.quantity, lp.preheader, variable.index));
            by_sign(
                &Linear::from(lp.repeats).plus(-1),
                vec![Fact::Row(row.clone())],
                first.collect(),
            )
        } else {
            Fact::Row(row)
        };
        candidate.fact = self.state_at_header(lp, fact);
        true
    }

    /// The lowest that the candidate's sum can be when control comes to the header.
    fn sustained(&mut self, candidate: &Candidate, with_start: bool) -> Floor {
        let (lp, sum, claimed) = (candidate.lp, &candidate.guess.sum, candidate.floor());
        let aim = candidate.guess.aim().expect("a candidate without a floor is dropped");
        let back = self.lowest_back(lp, sum, &Linear::default(), aim.clone());
        if back < claimed || candidate.later || !with_start {
            return back;
        }
        self.at_start(lp, sum, aim)
    }

    fn at_start(&mut self, lp: &Loop, sum: &Linear, aim: Aim) -> Floor {
        self.lowest_after(lp, sum, &Linear::default(), lp.preheader, aim)
    }
}

impl Guess {
    /// `None` if it has no floor left.
    fn aim(&self) -> Option<Aim> {
        let (lowest, highest) = (self.floors.first()?.clone(), self.floors.last()?.clone());
        Some(Aim { useful: Floor::At(lowest), enough: Floor::At(highest) })
    }
}

impl Candidate<'_> {
    fn claimed(&self) -> &Number {
        self.guess.floors.last().expect("a candidate without a floor is dropped")
    }

    fn floor(&self) -> Floor {
        Floor::At(self.claimed().clone())
    }

    fn row(&self) -> Linear {
        self.guess.sum.clone().plus(-self.claimed())
    }
}
