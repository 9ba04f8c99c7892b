//! Bounds a variable by a power of a small counter, for an exhaustive analysis.
//!
//! ```text
//! value = value * 10 + digit;  digits += 1          value < 10 ** digits
//! acc = acc << 8 | byte;  have += 8                 acc < 2 ** have
//! ```
//!
//! The candidates are kept or dropped as in `induction`. Only the nonlinear search knows what a power
//! is, so they are sought last, and for all of a function at once.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block, Op, Point, Value};
use indexmap::IndexSet;

use super::{Inference, Relevance};
use crate::facts::{Fact, FactId, lemmas};
use crate::limits;
use crate::solver::{Linear, refutes_nonlinear};
use crate::structure::Quantity;

/// That `value < base ** counter` at the start of a block.
struct PowerBound {
    block: Block,
    value: Value,
    counter: Value,
    base: Number,
    constraint: Linear,
}

impl Inference<'_, '_> {
    /// Tells whether any was found.
    pub(crate) fn find_power_bounds(&mut self, relevance: &Relevance) -> bool {
        let cfg = &self.structure.cfg;
        let mut candidates = Vec::new();
        for &block in &cfg.order {
            let is_header = cfg.loop_with_header(block).is_some();
            if self.is_merge(block) || is_header && self.facts.ranges.reaches(Point::start(block)) {
                candidates.extend(self.propose_power_bounds(block, relevance));
            }
        }
        candidates.truncate(limits::POWER_BOUNDS);
        let assume = |bound: PowerBound| {
            let fact = Fact::Constraint(bound.constraint.clone());
            Some((self.state_at_start(bound.block, fact)?, bound))
        };
        let mut assumed: Vec<(FactId, PowerBound)> =
            candidates.into_iter().filter_map(assume).collect();
        let mut steps = limits::POWER_STEPS;
        loop {
            let before = assumed.len();
            assumed.retain(|(fact, bound)| {
                let is_kept = self.holds_on_each_edge(bound, &mut steps);
                if !is_kept {
                    self.facts.index.withdraw(cfg, *fact);
                }
                is_kept
            });
            if assumed.len() == before {
                break;
            }
        }
        assumed.iter().for_each(|(_, bound)| self.record_count_by_count(bound));
        !assumed.is_empty()
    }

    fn propose_power_bounds(&mut self, block: Block, relevance: &Relevance) -> Vec<PowerBound> {
        let structure = self.structure;
        let params = structure.function.blocks[block].params.iter().copied();
        let params: Vec<Value> = params.filter(|&own| structure.is_integer(own)).collect();
        let counters: Vec<Value> =
            params.iter().copied().filter(|&own| self.counts_of(own).is_some()).collect();
        let mut found = Vec::new();
        for &value in params.iter().filter(|&&own| relevance.contains(Quantity::Own(own))) {
            for base in self.bases_behind(value) {
                for &counter in counters.iter().filter(|&&counter| counter != value) {
                    let exponent = self.facts.own(counter);
                    let power = self.facts.terms.power(&Linear::number(&base), &exponent);
                    let constraint = (&power - &self.facts.own(value)).plus(-1);
                    let exists = |atom| self.facts.exists_at(atom, Point::start(block));
                    if constraint.atoms().all(exists) {
                        let base = base.clone();
                        found.push(PowerBound { block, value, counter, base, constraint });
                    }
                }
            }
        }
        found
    }

    /// The values of a variable that is small enough to be an exponent, and is not a flag.
    fn counts_of(&self, counter: Value) -> Option<std::ops::RangeInclusive<u32>> {
        let range: Interval = self.facts.bounds_of(Quantity::Own(counter));
        let (lo, hi) = (range.lo()?.to_u32()?, range.hi()?.to_u32()?);
        (2..=limits::HIGHEST_EXPONENT).contains(&hi).then_some(lo..=hi)
    }

    /// The numbers by whose powers the value, or what it is computed from, is scaled.
    fn bases_behind(&self, value: Value) -> IndexSet<Number> {
        let structure = self.structure;
        let (mut sources, mut bases) = (IndexSet::from([value]), IndexSet::new());
        let mut is_from_loop = false;
        for next in 0..limits::SCALING_DEFINITIONS {
            let Some(&source) = sources.get_index(next) else { break };
            let Some(inst) = structure.inst(source) else {
                let (block, index) = structure.parameter_of(source);
                is_from_loop |= structure.header_of(source).is_some();
                sources.extend(self.facts.sources(block).map(|from| structure.passed(from, index)));
                continue;
            };
            let constant = |arg: &Value| structure.constant(*arg);
            let factor = match inst.op {
                Op::Arith(Arith::Mul) => inst.args.iter().find_map(constant).cloned(),
                Op::Arith(Arith::Shl | Arith::Shr) => {
                    let count = inst.args.last().and_then(constant).and_then(Number::to_u32);
                    Some(Number::pow2(count.unwrap_or(1).min(limits::ENUMERATED_SHIFT)))
                }
                Op::Arith(_) | Op::Cast | Op::Fit(..) | Op::Select => None,
                _ => continue,
            };
            if let Some(factor) = factor.filter(|factor| *factor > Number::ONE) {
                // The counter may count bits, or whole digits.
                bases.extend(factor.exact_log2().map(|_| Number::from(2)));
                bases.insert(factor);
            }
            sources.extend(inst.args.iter().copied());
        }
        bases.truncate(if is_from_loop { limits::POWER_BASES } else { 0 });
        bases
    }

    fn holds_on_each_edge(&mut self, bound: &PowerBound, steps: &mut usize) -> bool {
        let (structure, block) = (self.structure, bound.block);
        let mut sources: Vec<Block> = self.facts.sources(block).collect();
        // Most wrong candidates already fail on entry.
        sources.sort_by_key(|&from| structure.cfg.position(from));
        sources.into_iter().all(|from| {
            let Some(after) = self.after_edge(block, &bound.constraint, from) else { return false };
            if self.facts.terms.is_evident(&after) {
                return true;
            }
            let (end, mut broken) = (structure.end(from), vec![Fact::Constraint(after.denied())]);
            for param in [bound.value, bound.counter] {
                let given = structure.passed(from, structure.parameter_of(param).1);
                let range = self.facts.range_at(given, end);
                broken.extend(lemmas::fits(&self.facts.own(given), &range, true));
            }
            if self.solver.refutes(self.facts, &broken, end, limits::LOW_BUDGET) {
                return true;
            }
            let lent = limits::POWER_QUESTION_STEPS.min(*steps);
            let mut left = lent;
            let is_refuted = refutes_nonlinear(self.facts, &broken, end, &mut left);
            *steps -= lent - left;
            is_refuted
        })
    }

    /// Whoever checks the invariants knows no powers, so each count gets one of its own: the counter
    /// is higher, or the value is below that power.
    fn record_count_by_count(&mut self, bound: &PowerBound) {
        let (value, counter) = (self.facts.own(bound.value), self.facts.own(bound.counter));
        for count in self.counts_of(bound.counter).into_iter().flatten() {
            let below = (-&value).plus(bound.base.pow(count)).plus(-1);
            if self.facts.terms.is_evident(&below) {
                break;
            }
            let higher = counter.clone().plus(-Number::from(count + 1));
            let either = self.facts.terms.max(&below, &higher);
            self.found.invariants.insert((bound.block, either));
        }
    }
}
