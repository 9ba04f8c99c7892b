//! Proves the checks that ranges alone have left.

use ambit_interval::Number;
use ambit_mir::{Block, Point, Terminator, Test, Value};
use rustc_hash::FxHashMap;

use super::Prover;
use crate::check::{Gap, Requirement};
use crate::facts::{Fact, lemmas};
use crate::solver::{Budget, Goal, Linear, Solver, refutes_nonlinear};
use crate::{Check, Verdict, limits};

/// Which search answers a question.
#[derive(Clone, Copy)]
pub(super) enum Method {
    Linear(Budget),
    Nonlinear,
}

impl Prover<'_> {
    pub(super) fn prove(&mut self, checks: &mut [Check], budget: Budget) {
        for check in checks.iter_mut().filter(|check| check.verdict != Verdict::Proved) {
            if self.holds(check.point, Method::Linear(budget)) {
                check.verdict = Verdict::Proved;
                self.facts.forget_check(check.point);
            }
        }
    }

    /// Whether the check at the point is shown never to fail.
    pub(super) fn holds(&mut self, point: Point, method: Method) -> bool {
        match Requirement::at(self.facts.structure.function, point).and_then(|own| own.test) {
            Some((test, tested)) => self.first_unproved(&test, tested, point, method).is_none(),
            None => self.rule_out(point.block, limits::DEAD_MERGES, method),
        }
    }

    fn refutes(&mut self, assumed: &[Fact], point: Point, method: Method) -> bool {
        match method {
            Method::Linear(budget) => self.solver.refutes(&mut self.facts, assumed, point, budget),
            Method::Nonlinear => {
                refutes_nonlinear(&mut self.facts, assumed, point, &mut self.nonlinear_steps)
            }
        }
    }

    /// By how much each check that stays can be missed.
    pub(super) fn gaps(&mut self, checks: &[Check]) -> FxHashMap<Point, Gap> {
        self.solver = Solver::new(limits::FUNCTION_STEPS, limits::LOW_BUDGET);
        let gap = |&Check { point, .. }: &Check| {
            let (test, tested) = Requirement::at(self.facts.structure.function, point)?.test?;
            let (demand, fact) =
                self.first_unproved(&test, tested, point, Method::Linear(limits::HIGH_BUDGET))?;
            let Fact::Constraint(constraint) = fact else { return None };
            let shortfall = self
                .solver
                .lowest(&mut self.facts, &constraint, point, Goal::BEST)
                .number()
                .map(|least| -least);
            Some((point, Gap { demand, shortfall: shortfall.filter(Number::is_positive) }))
        };
        checks.iter().filter(|check| check.verdict == Verdict::Kept).filter_map(gap).collect()
    }

    fn first_unproved(
        &mut self,
        test: &Test,
        tested: &[Value],
        point: Point,
        method: Method,
    ) -> Option<(usize, Fact)> {
        self.facts.open_demands(test, tested, point).into_iter().find(|(_, demand)| {
            let mut facts = vec![match demand {
                Fact::Constraint(constraint) if self.is_plain(constraint, point) => return false,
                Fact::Constraint(constraint) => Fact::Constraint(constraint.denied()),
                _ => Fact::Equation(self.facts.own(tested[0])),
            }];
            for &value in tested {
                facts.extend(lemmas::fits(
                    &self.facts.own(value),
                    &self.facts.range_at(value, point),
                    true,
                ));
            }
            !self.refutes(&facts, point, method)
        })
    }

    /// Whether a constraint follows from the atoms' bounds and at most one of the latest facts, as most do.
    fn is_plain(&self, constraint: &Linear, point: Point) -> bool {
        let implies = |id| matches!(&self.facts.index[id], Fact::Constraint(known) if self.facts.terms.is_evident(&(constraint - known)));
        let is_stated = |atom| {
            self.facts
                .index
                .about(&self.facts.structure.cfg, atom, point)
                .into_iter()
                .take(limits::QUICK_FACTS)
                .any(implies)
        };
        self.facts.terms.is_evident(constraint) || constraint.atoms().max().is_some_and(is_stated)
    }

    /// Shows that control never enters a block, if it can, and notes that.
    pub(super) fn rule_out(&mut self, block: Block, depth: u32, method: Method) -> bool {
        let (structure, start) = (self.facts.structure, Point::start(block));
        if !self.facts.ranges.reaches(start) || self.dead.contains(&block) {
            return true;
        }
        let is_dead = if let Some((condition, truth)) = structure.condition(block) {
            let mut facts = self.facts.meaning(condition, truth);
            facts.push(Fact::Equation(self.facts.own(condition).plus(-i32::from(truth))));
            let first = self
                .facts
                .index
                .in_block(block)
                .filter(|&id| self.facts.index.point(id) == Some(start));
            facts.extend(first.map(|id| self.facts.index[id].clone()));
            self.refutes(&facts, start, method)
        } else {
            let sources = structure.cfg.predecessors(block);
            let jumps =
                |&from: &Block| matches!(structure.function.blocks[from].end, Terminator::Jump(_));
            depth > 0
                && !sources.is_empty()
                && sources.iter().all(|from| jumps(from) && self.rule_out(*from, depth - 1, method))
        };
        self.dead.extend(is_dead.then_some(block));
        is_dead
    }
}
