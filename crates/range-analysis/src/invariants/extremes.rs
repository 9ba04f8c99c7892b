//! Facts about elements from a loop that has kept the greatest or the least of them, or their sum.
//!
//! After `for x in xs { top = top.max(x) }`, every `xs[k]` is at most `top`. A sum of elements
//! that are not negative is such a bound too, as it never falls and is at least the latest of them.

use ambit_interval::Number;
use ambit_mir::{Block, Point};

use super::Inference;
use super::Variable;
use super::validation::Scan;
use crate::limits;
use crate::solver::Goal;
use crate::solver::{Linear, LowerBound};
use crate::structure::Quantity;

/// A variable that, times the sign, never falls and is at least each element visited so far.
pub(super) struct Extreme<'a> {
    variable: &'a Variable,
    sign: Number,
}

impl Extreme<'_> {
    /// What holds at the header of each element that has been visited.
    pub fn constraint(&self, scan: &Scan) -> Linear {
        (&Linear::from(self.variable.atom) - &scan.element.into()).times(&self.sign)
    }
}

impl Inference<'_, '_> {
    pub(super) fn running_extremes<'a>(&mut self, scan: &Scan<'a>) -> Vec<Extreme<'a>> {
        let (lp, element) = (scan.lp, Linear::from(scan.element));
        let mut extremes = Vec::new();
        for variable in &lp.variables {
            if !self.may_take(scan, variable) {
                continue;
            }
            for sign in [Number::ONE, Number::MINUS_ONE] {
                let own = Linear::from(variable.atom).times(&sign);
                let stays_above = |other: &Linear| {
                    self.lowest_back(lp, &own, &-other, Goal::NOT_NEGATIVE) >= LowerBound::ZERO
                };
                if [own.clone(), element.times(&sign)].iter().all(stays_above) {
                    extremes.push(Extreme { variable, sign });
                }
            }
        }
        extremes
    }

    /// Whether an iteration seems able to give the variable the element, or to add it. It only saves asking.
    fn may_take(&mut self, scan: &Scan, variable: &Variable) -> bool {
        let latches = scan.lp.latches.iter();
        let mut pending: Vec<Linear> = latches.map(|&latch| self.given(variable, latch)).collect();
        for _ in 0..limits::EXTREME_CHOICES {
            let Some(given) = pending.pop() else { break };
            if given.factor(scan.element).is_some()
                && (given.terms().len() == 1 || given.factor(variable.atom).is_some())
            {
                return true;
            }
            pending.extend(self.options(scan.lp, &given).unwrap_or_default());
        }
        false
    }

    /// The constraint that bounds the element by what the variable is in `done`. Every element has been
    /// visited there, on each of the `last_steps` only just now.
    pub(super) fn final_extreme(
        &mut self,
        scan: &Scan,
        Extreme { variable, sign }: &Extreme,
        done: Block,
        last_steps: &[Point],
    ) -> Option<Linear> {
        let (structure, lp) = (self.structure, scan.lp);
        let mut ways = self.ways_into(done);
        // On any other way there are no elements to visit.
        ways.retain(|way| structure.cfg.dominates(lp.header, way.block));
        let (own, element) = (Linear::from(variable.atom), Linear::from(scan.element));
        let mut versions = vec![own.clone()];
        versions.extend(lp.latches.iter().map(|&latch| self.given(variable, latch)));

        // Each is a sum in `done`, with what it is on each way there.
        let mut finals: Vec<(Linear, Vec<Linear>)> = Vec::new();
        for (index, quantity) in structure.parameters(done) {
            if let Quantity::Own(param) = quantity {
                let given = ways
                    .iter()
                    .map(|way| self.facts.own(structure.passed(way.block, index)))
                    .collect();
                finals.push((self.facts.own(param), given));
            }
        }
        finals.retain(|(_, given)| given.iter().any(|sum| versions.contains(sum)));
        versions
            .retain(|sum| sum.atoms().all(|atom| self.facts.exists_at(atom, Point::start(done))));
        finals.extend(versions.into_iter().map(|sum| (sum.clone(), vec![sum; ways.len()])));

        let mut is_bound = |(way, given): (&Point, &Linear)| {
            let mut others = [&own].into_iter().chain(last_steps.contains(way).then_some(&element));
            others.all(|other| {
                self.solver.lowest(
                    self.facts,
                    &(given - other).times(sign),
                    *way,
                    Goal::NOT_NEGATIVE,
                ) >= LowerBound::ZERO
            })
        };
        let (last, _) =
            finals.iter().find(|(_, given)| ways.iter().zip(given).all(&mut is_bound))?;
        let mut last = last.times(sign);
        // In the constraint the element stands for any, so a sum must keep its own last one inside a term.
        if last.factor(scan.element).is_some() {
            last = self.facts.terms.max(&last, &own.times(sign));
        }
        last.factor(scan.element).is_none().then(|| &last - &element.times(sign))
    }
}
