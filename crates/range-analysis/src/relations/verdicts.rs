//! Proves the checks that ranges alone have left.

use ambit_interval::Number;
use ambit_mir::{Block, Point, Terminator, Test, Value};
use rustc_hash::FxHashMap;

use super::aim::Aim;
use super::facts::Fact;
use super::search::Patience;
use super::{Relations, SPARE_STEPS, lemmas};
use crate::algebra::Linear;
use crate::check::{Gap, Requirement};
use crate::{Check, Verdict};

impl Relations<'_> {
    pub(super) fn prove(&mut self, checks: &mut [Check], patience: Patience) {
        for check in checks.iter_mut().filter(|check| check.verdict != Verdict::Proved) {
            let place = check.place;
            let holds = match Requirement::at(self.shape.function, place).and_then(|own| own.test) {
                Some((test, tested)) => {
                    self.first_unproved(&test, tested, place, patience).is_none()
                }
                None => self.rule_out(place.block, 4, patience),
            };
            if holds {
                check.verdict = Verdict::Proved;
                // What follows from other facts would only crowd them out.
                for id in self.passed.remove(&place).into_iter().flatten() {
                    self.facts.withdraw(&self.shape.cfg, id);
                }
            }
        }
    }

    /// By how much each check that stays can be missed.
    pub(super) fn gaps(&mut self, checks: &[Check]) -> FxHashMap<Point, Gap> {
        self.fuel = SPARE_STEPS;
        let gap = |&Check { place, .. }: &Check| {
            let (test, tested) = Requirement::at(self.shape.function, place)?.test?;
            let (demand, fact) = self.first_unproved(&test, tested, place, Patience::HIGH)?;
            let Fact::Row(row) = fact else { return None };
            let shortfall = self.lowest(&row, place, Aim::BEST).number().map(|least| -least);
            Some((place, Gap { demand, shortfall: shortfall.filter(Number::is_positive) }))
        };
        checks.iter().filter(|check| check.verdict == Verdict::Kept).filter_map(gap).collect()
    }

    fn first_unproved(
        &mut self,
        test: &Test,
        tested: &[Value],
        place: Point,
        patience: Patience,
    ) -> Option<(usize, Fact)> {
        self.open_demands(test, tested, place).into_iter().find(|(_, demand)| {
            let mut facts = vec![match demand {
                Fact::Row(row) if self.is_plain(row, place) => return false,
                Fact::Row(row) => Fact::Row(row.denied()),
                _ => Fact::Zero(self.own(tested[0])),
            }];
            for &value in tested {
                facts.extend(lemmas::fits(&self.own(value), &self.range_at(value, place), true));
            }
            !self.refutes(&facts, place, patience)
        })
    }

    /// Whether a row follows from the atoms' bounds and at most one of the latest facts, as most do.
    fn is_plain(&self, row: &Linear, place: Point) -> bool {
        const LATEST: usize = 4;
        let implies = |id| matches!(&self.facts[id], Fact::Row(known) if self.terms.is_evident(&(row - known)));
        let is_stated = |atom| {
            self.facts.about(&self.shape.cfg, atom, place).into_iter().take(LATEST).any(implies)
        };
        self.terms.is_evident(row) || row.atoms().max().is_some_and(is_stated)
    }

    /// Shows that control never enters a block, if it can, and notes that.
    fn rule_out(&mut self, block: Block, depth: u32, patience: Patience) -> bool {
        let (shape, start) = (self.shape, Point::start(block));
        if !self.ranges.reaches(start) || self.dead.contains(&block) {
            return true;
        }
        let is_dead = if let Some((condition, truth)) = shape.condition(block) {
            let mut facts = self.meaning(condition, truth);
            facts.push(Fact::Zero(self.own(condition).plus(-i32::from(truth))));
            let first =
                self.facts.in_block(block).filter(|&id| self.facts.place(id) == Some(start));
            facts.extend(first.map(|id| self.facts[id].clone()));
            self.refutes(&facts, start, patience)
        } else {
            let sources = shape.cfg.predecessors(block);
            let jumps =
                |&from: &Block| matches!(shape.function.blocks[from].end, Terminator::Jump(_));
            depth > 0
                && !sources.is_empty()
                && sources
                    .iter()
                    .all(|from| jumps(from) && self.rule_out(*from, depth - 1, patience))
        };
        self.dead.extend(is_dead.then_some(block));
        is_dead
    }
}
