//! Bounds a variable by its rate: what gains at most `d` in each iteration has gained at most
//! `d * iterations`.
//!
//! ```text
//! for x in bytes { sum += x }     0 <= sum - start <= 255 * iterations
//! ```

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block};

use super::Inference;
use super::{Loop, Variable};
use crate::claims::Hint;
use crate::limits;
use crate::solver::Goal;
use crate::solver::{Atom, Linear, LowerBound};

/// What a loop adds to one of its parameters, for the loop around it to build on.
pub(crate) struct Growth {
    start: Linear,
    /// A guess at all that it adds.
    total: Linear,
}

/// For a variable and a sign, the least that their product gains in an iteration.
type Rates = Vec<(Atom, i32, Number)>;

impl Inference<'_, '_> {
    /// Inner loops must have had their turn.
    pub(crate) fn find_rates(&mut self, lp: &Loop) {
        let mut rates = Rates::new();
        let mut steps = Vec::new();
        // One that adds up another needs the other's rate first.
        let (later, first): (Vec<&Variable>, Vec<&Variable>) =
            lp.variables.iter().partition(|variable| self.adds_up_another(lp, variable));
        for variable in &first {
            self.find_constant_rates(lp, variable, &mut rates);
        }
        self.find_max_iterations(lp);
        lp.variables.iter().for_each(|variable| self.count_cleared_bits(lp, variable));
        for variable in later {
            self.find_constant_rates(lp, variable, &mut rates);
            for &sign in variable.signs() {
                self.find_quadratic_rate(lp, variable, sign, &rates);
            }
        }
        for variable in &lp.variables {
            let start = self.given(variable, lp.preheader);
            let most = rates.iter().find(|&&(atom, sign, _)| (atom, sign) == (variable.atom, -1));
            let step = self
                .find_symbolic_rate(lp, variable)
                .or(most.map(|(.., rate)| Linear::number(-rate)));
            steps.extend(step.map(|step| (start, step)));
        }
        self.record_growth(lp, steps);
    }

    fn gain(&mut self, variable: &Variable, latch: Block) -> Linear {
        &self.given(variable, latch) - &variable.atom.into()
    }

    fn adds_up_another(&mut self, lp: &Loop, variable: &Variable) -> bool {
        let Some(&latch) = lp.latches.first() else { return false };
        let gain = self.gain(variable, latch);
        let is_other =
            |atom| atom == lp.iterations || lp.variables.iter().any(|other| other.atom == atom);
        gain.factor(variable.atom).is_none() && gain.atoms().any(is_other)
    }

    /// States `sign * (variable - start) >= rate * iterations`, all times `scale`.
    fn state_rate(&mut self, lp: &Loop, variable: &Variable, scale: i32, rate: &Linear) {
        let gained = &Linear::from(variable.atom) - &self.given(variable, lp.preheader);
        if let Some(total) = self.facts.terms.product(rate, &lp.iterations.into()) {
            self.establish(lp, &gained.times(&scale.into()) - &total);
        }
    }

    /// The least that `sign * gain - slope` can be in an iteration.
    fn least_gain(
        &mut self,
        lp: &Loop,
        variable: &Variable,
        sign: i32,
        slope: &Linear,
    ) -> Option<Number> {
        let next = Linear::from(variable.atom).times(&sign.into());
        self.lowest_back(lp, &next, &-&(&next + slope), Goal::BEST).number()
    }

    fn find_constant_rates(&mut self, lp: &Loop, variable: &Variable, rates: &mut Rates) {
        let size = self.facts.terms.bounds(variable.atom).size();
        for &sign in variable.signs() {
            // One that may cross much of its range in a step is better described by that range.
            let is_steady = |rate: &Number| {
                !rate.is_negative() || size.as_ref().is_none_or(|size| -rate * 2 < *size)
            };
            if let Some(rate) =
                self.least_gain(lp, variable, sign, &Linear::default()).filter(is_steady)
            {
                self.state_rate(lp, variable, sign, &Linear::number(&rate));
                rates.push((variable.atom, sign, rate));
            }
        }
    }

    fn find_max_iterations(&mut self, lp: &Loop) {
        let fewer = -&Linear::from(lp.iterations).plus(1);
        let at_latch = |&latch: &Block| {
            self.solver.lowest_past(
                self.facts,
                &fewer,
                None,
                self.structure.end(latch),
                Goal::BEST,
                limits::QUICK_BUDGET,
            )
        };
        let most = match lp.latches.iter().map(at_latch).min().unwrap_or(LowerBound::Impossible) {
            LowerBound::Unknown => return,
            LowerBound::At(least) => (-least).max(Number::ZERO),
            LowerBound::Impossible => Number::ZERO,
        };
        self.facts.terms.narrow(lp.iterations, &Interval::at_most(most));
    }

    /// `x &= x - 1` and `x -= x & -x` clear the lowest bit that is set in a positive `x`, and `x += x & -x`
    /// carries it higher. So none can repeat more often than `x` has bits.
    fn count_cleared_bits(&mut self, lp: &Loop, variable: &Variable) {
        let (structure, own) = (self.structure, Linear::from(variable.atom));
        let Some(bits) = self.facts.terms.bounds(variable.atom).hi().map(Number::bit_length) else {
            return;
        };
        let clears = |&latch: &Block| {
            let given = self.given(variable, latch);
            let before = self.facts.range_at(variable.quantity.value(), structure.end(latch));
            let mut is_masked = |sum: &Linear, mask: Linear| {
                let value = sum.as_atom().and_then(|atom| self.facts.terms.term(atom).value());
                let inst = value.and_then(|value| structure.inst(value)?.as_arith());
                inst.filter(|inst| inst.op == Arith::And).is_some_and(|and| {
                    let operands = [and.left, and.right].map(|operand| self.facts.own(operand));
                    operands.contains(&own) && operands.contains(&mask)
                })
            };
            Interval::POSITIVE.includes(&before)
                && (is_masked(&given, own.clone().plus(-1))
                    || is_masked(&(&given - &own), -&own)
                    || is_masked(&(&own - &given), -&own))
        };
        if lp.latches.iter().all(clears) {
            self.facts.terms.narrow(lp.iterations, &Interval::at_most(bits));
        }
    }

    /// If iteration `s` gains at least `a - b * s`, then `t` iterations gain `a * t - b * t * (t - 1) / 2`,
    /// and so at least `(a - b * (T - 1) / 2) * t` while `t <= T`.
    fn find_quadratic_rate(
        &mut self,
        lp: &Loop,
        variable: &Variable,
        sign: i32,
        rates: &Rates,
    ) -> Option<()> {
        let most = self.facts.terms.bounds(lp.iterations).hi()?.clone();
        let gain = self.gain(variable, *lp.latches.first()?).times(&sign.into());
        let drift = |(atom, factor): &(Atom, Number)| {
            if *atom == lp.iterations {
                return Some(factor.clone());
            }
            let found =
                rates.iter().find(|&&(own, sign, _)| (own, sign) == (*atom, factor.signum()));
            found.map(|(.., rate)| rate * factor.abs())
        };
        let drift = gain.terms().iter().filter_map(drift).fold(Number::ZERO, |sum, one| sum + one);
        if !drift.is_negative() {
            return None;
        }
        let first =
            self.least_gain(lp, variable, sign, &Linear::from(lp.iterations).times(&drift))?;
        let gained = &Linear::from(variable.atom) - &self.given(variable, lp.preheader);
        let (gained, rate) = (gained.times(&(2 * sign).into()), &first * 2 - &drift);
        let rate = Linear::from(lp.iterations).times(&drift).plus(rate);
        if let Some(total) = self.facts.terms.product(&rate, &lp.iterations.into()) {
            self.structure.hints.record(lp.header, Hint::Constraint(&gained - &total));
        }
        self.state_rate(lp, variable, 2 * sign, &Linear::number(first * 2 + drift * (most - 1)));
        Some(())
    }

    /// A gain that is not a constant but is the same in every iteration: a stride, or what an inner loop adds.
    fn find_symbolic_rate(&mut self, lp: &Loop, variable: &Variable) -> Option<Linear> {
        let is_fixed = |this: &Self, sum: &Linear| {
            sum.as_constant().is_none() && sum.atoms().all(|atom| this.is_fixed(lp, atom))
        };
        let direct =
            self.gain(variable, *lp.latches.first()?).select(|atom, _| self.is_fixed(lp, atom));
        let inner = self.found.growths.get(&lp.id).into_iter().flatten();
        let inner = inner.filter(|growth| growth.start.factor(variable.atom).is_some());
        let slope = [direct]
            .into_iter()
            .chain(inner.map(|growth| growth.total.clone()))
            .find(|slope| is_fixed(self, slope))?;
        let mut step = None;
        for &sign in variable.signs() {
            let slope = slope.times(&sign.into());
            let is_near = |extra: &Number| extra.bit_length() <= limits::NEAR_RATE_BITS;
            if let Some(extra) = self.least_gain(lp, variable, sign, &slope).filter(is_near) {
                let rate = slope.plus(extra);
                self.state_rate(lp, variable, sign, &rate);
                step = Some(rate.times(&sign.into()));
            }
        }
        step
    }

    /// `steps` has the start and the greatest gain of each variable; the counters are added here.
    fn record_growth(&mut self, lp: &Loop, mut steps: Vec<(Linear, Linear)>) -> Option<()> {
        let structure = self.structure;
        let parent = structure.cfg.loops[lp.id].parent?;
        for (index, &param) in structure.function.blocks[lp.header].params.iter().enumerate() {
            if let Some(step) = structure.step(param) {
                steps.push((
                    self.facts.own(structure.passed(lp.preheader, index)),
                    Linear::number(step),
                ));
            }
        }
        let trips = self.trips(lp)?;
        for (start, step) in steps {
            let growth =
                self.facts.terms.product(&step, &trips).map(|total| Growth { start, total });
            self.found.growths.entry(parent).or_default().extend(growth);
        }
        Some(())
    }
}
