//! Proposes candidate invariants. A wrong one costs only time, as each is then proved or dropped.
//!
//! The tests in and after a loop, and its assignments, suggest them: `while lo < hi { … hi = mid }`
//! proposes `hi - lo >= 0` and `hi - lo >= 1`, and a later `xs[lo]` proposes `xs.len - lo >= 1`.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Binary, Block, Op, Point};

use smallvec::SmallVec;

use super::Inference;
use super::{Loop, Variable};
use crate::Effort;
use crate::facts::Fact;
use crate::limits::{self, Limit};
use crate::solver::{Atom, Linear, Term};
use crate::structure::Quantity;

/// That a sum never falls below some bound.
#[derive(Clone)]
pub(super) struct Candidate {
    pub sum: Linear,
    /// In rising order.
    pub bounds: Vec<Number>,
    /// Every iteration tests it.
    pub is_guard: bool,
}

pub(super) struct Candidates {
    all: Vec<Candidate>,
    /// For each of them.
    most_bounds: usize,
}

impl Candidates {
    pub fn new(effort: Effort) -> Self {
        let most_bounds = match effort {
            Effort::Exhaustive => limits::EXHAUSTIVE_BOUNDS_PER_CANDIDATE,
            _ => limits::BOUNDS_PER_CANDIDATE,
        };
        Self { all: Vec::new(), most_bounds }
    }

    pub fn into_vec(self) -> Vec<Candidate> {
        self.all
    }

    /// Proposes the constraint, with each of the `near` numbers added to its bound.
    pub fn add(&mut self, constraint: Linear, near: &[i32], is_guard: bool) {
        let constraint = constraint.tightened();
        let sum = constraint.without_constant();
        let at = self.all.iter().position(|candidate| candidate.sum == sum).unwrap_or_else(|| {
            self.all.push(Candidate { sum, bounds: Vec::new(), is_guard });
            self.all.len() - 1
        });
        let candidate = &mut self.all[at];
        candidate.is_guard |= is_guard;
        let room = self.most_bounds.saturating_sub(candidate.bounds.len());
        candidate.bounds.extend(near.iter().take(room).map(|&step| -&constraint.constant + step));
        candidate.bounds.sort();
        candidate.bounds.dedup();
    }
}

/// The constraints of a fact, or of the sides of one such as `a != b`.
pub(super) fn stated_by(fact: &Fact) -> SmallVec<[Linear; 2]> {
    match fact {
        Fact::Either(cases) if cases.iter().all(|case| case.len() == 1) => {
            cases.iter().flatten().flat_map(Fact::constraints).collect()
        }
        fact => fact.constraints(),
    }
}

impl Inference<'_, '_> {
    /// `outer` has the candidates of the loop around this one.
    pub(super) fn candidates(
        &mut self,
        lp: &Loop,
        outer: &[Candidate],
        open: &[Point],
    ) -> Vec<Candidate> {
        let mut candidates = Candidates::new(self.effort);
        self.propose_from_conditions(lp, &mut candidates);
        self.propose_from_flags(lp, &mut candidates);
        self.propose_from_assignments(lp, &mut candidates);
        self.propose_from_outer(lp, outer, &mut candidates);
        for bound in self.bounds_of_averages(lp) {
            candidates.add(bound, &[0], false);
        }
        for sum in self.conserved_sums(lp) {
            if let Some(start) = self.after_edge(lp.header, &sum, lp.preheader) {
                candidates.add(&sum - &start, &[0], false);
            }
        }
        if self.effort.is_thorough() {
            self.propose_from_templates(lp, open, &mut candidates);
        }
        candidates.all.retain(|candidate| {
            candidate.sum.is_small()
                && candidate.sum.atoms().all(|atom| self.is_at_header(lp, atom))
        });
        self.structure.limits_hit.truncate(
            Limit::Candidates,
            &mut candidates.all,
            self.effort.scaled(limits::CANDIDATES),
        );
        candidates.all
    }

    /// What a branch or a check says, in and after the loop, tends to hold at its header, or nearly.
    fn propose_from_conditions(&mut self, lp: &Loop, candidates: &mut Candidates) {
        for (_, constraint, is_guard) in self.conditions_at_header(lp) {
            candidates.add(constraint.without_constant(), &[-1, 0], false);
            candidates.add(constraint, &[-1, 0], is_guard);
        }
    }

    /// The constraints in and after the loop that speak of its variables, as seen from its header. Each
    /// comes with its block, and with whether every iteration tests it.
    pub(super) fn conditions_at_header(&mut self, lp: &Loop) -> Vec<(Block, Linear, bool)> {
        let mut found = Vec::new();
        let cfg = &self.structure.cfg;
        let positions = &cfg.loops[lp.id].positions;
        let blocks = &cfg.order[positions.start
            ..cfg.order.len().min(positions.end + self.effort.scaled(limits::BLOCKS_AFTER_LOOP))];
        // A `for` already says all there is to say of its iterations.
        let is_counted = self.counted_range(lp).next().is_some();
        let stated = |&block: &Block| self.facts.index.in_block(block).map(move |id| (block, id));
        let stated = blocks.iter().flat_map(stated).filter(|&(block, id)| {
            cfg.loop_with_header(block).is_none()
                || self.facts.index.point(id) != Some(Point::start(block))
        });
        let stated: Vec<(Block, Fact)> = stated
            .take(self.effort.scaled(limits::PROPOSING_FACTS))
            .map(|(block, id)| (block, self.facts.index[id].clone()))
            .collect();
        for (block, fact) in stated {
            let is_guard = cfg.contains(lp.id, block)
                && lp.latches.iter().any(|&latch| cfg.dominates(block, latch));
            let constraints = stated_by(&fact);
            let undivided = constraints.iter().filter_map(|own| self.without_quotient(own));
            for constraint in undivided.collect::<Vec<_>>().into_iter().chain(constraints) {
                let constraint =
                    self.seen_from_header(lp, &constraint, &mut { limits::EARLIER_VERSIONS });
                let varies =
                    |atom: Atom| !(self.is_fixed(lp, atom) || is_counted && atom == lp.iterations);
                if constraint.atoms().any(varies) {
                    found.push((block, constraint, is_guard));
                }
            }
        }
        found
    }

    /// For a thorough analysis, `a - b / 8 >= 0` as `8 * a - b >= 0`, which a loop can keep.
    fn without_quotient(&self, constraint: &Linear) -> Option<Linear> {
        let mut terms = constraint.terms().iter().filter(|_| self.effort.is_thorough());
        terms.find_map(|(atom, factor)| {
            let Term::Quotient(dividend, divisor) = self.facts.terms.term(*atom) else {
                return None;
            };
            let rest = constraint.add_multiple(&(*atom).into(), &-factor);
            Some(rest.times(divisor).add_multiple(dividend, factor))
        })
    }

    /// A flag such as `found` tends to make one of the other candidates strict.
    fn propose_from_flags(&self, lp: &Loop, candidates: &mut Candidates) {
        let is_flag = |atom: Atom| *self.facts.terms.bounds(atom) == Interval::unsigned(1);
        let Some(flag) =
            lp.variables.iter().map(|variable| variable.atom).find(|&atom| is_flag(atom))
        else {
            return;
        };
        let relates = |sum: &&Linear| sum.terms().len() > 1 && sum.factor(flag).is_none();
        let sums: Vec<Linear> = candidates
            .all
            .iter()
            .map(|candidate| &candidate.sum)
            .filter(relates)
            .take(limits::FLAGGED_CANDIDATES)
            .cloned()
            .collect();
        for sum in sums {
            candidates.add(&sum - &flag.into(), &[0], false);
            candidates.add(&sum + &flag.into(), &[1], false);
        }
    }

    /// A variable that is set to another tends to stay on one side of it.
    fn propose_from_assignments(&mut self, lp: &Loop, candidates: &mut Candidates) {
        let stores =
            lp.variables.iter().any(|variable| matches!(variable.quantity, Quantity::Elements(_)));
        for variable in &lp.variables {
            // What passes through a collection shows no rate, though it may have one.
            if stores {
                candidates.add(
                    &Linear::from(lp.iterations) - &variable.atom.into(),
                    &[-1, 0],
                    false,
                );
            }
            self.propose_nonzero(lp, variable, candidates);
            let mut pending: Vec<Linear> =
                lp.latches.iter().map(|&latch| self.given(variable, latch)).collect();
            for _ in 0..limits::ASSIGNED_VALUES {
                let Some(given) = pending.pop() else { break };
                if let Some(options) = self.options(lp, &given) {
                    pending.extend(options);
                    continue;
                }
                self.propose_from_source(lp, variable, &given, candidates);
                let given = self.seen_from_header(lp, &given, &mut { limits::EARLIER_VERSIONS });
                if given.factor(variable.atom).is_none() && given.as_constant().is_none() {
                    let gap = &given.without_constant() - &variable.atom.into();
                    candidates.add(gap.clone(), &[-1, 0], false);
                    candidates.add(gap.clone().plus(&given.constant), &[0], false);
                    if let Quantity::Own(_) = variable.quantity {
                        candidates.add(-&gap, &[-1, 0], false);
                    }
                }
            }
        }
    }

    /// A variable tends to have the bounds of what it is set to: those of a remainder, say, or those
    /// that a branch has just tested.
    fn propose_from_source(
        &mut self,
        lp: &Loop,
        variable: &Variable,
        given: &Linear,
        candidates: &mut Candidates,
    ) {
        let Some((source, unit)) =
            given.terms().iter().rfind(|&&(atom, _)| !self.is_at_header(lp, atom))
        else {
            return;
        };
        let mut ids = self.facts.definitions(*source).clone();
        ids.extend(self.facts.index.naming(*source).take(limits::PROPOSING_SOURCES));
        for constraint in ids.into_iter().flat_map(|id| self.facts.index[id].constraints()) {
            let Some(factor) =
                constraint.factor(*source).filter(|factor| factor.mod_floor(unit).is_zero())
            else {
                continue;
            };
            let constraint = constraint
                .add_multiple(&(&Linear::from(variable.atom) - given), &factor.div_floor(unit));
            if constraint.terms().len() > 1
                && constraint.atoms().all(|atom| self.is_at_header(lp, atom))
            {
                candidates.add(constraint, &[0], false);
            }
        }
    }

    /// What starts at 0 may never be 0 again, as in Euclid's algorithm.
    fn propose_nonzero(&mut self, lp: &Loop, variable: &Variable, candidates: &mut Candidates) {
        let structure = self.structure;
        let is_positive = |&latch: &Block| {
            Interval::POSITIVE.includes(
                &self.facts.range_at(structure.passed(latch, variable.index), structure.end(latch)),
            )
        };
        if matches!(variable.quantity, Quantity::Own(_))
            && self.facts.terms.bounds(variable.atom).lo() == Some(&Number::ZERO)
            && lp.latches.iter().all(is_positive)
        {
            candidates.add(variable.atom.into(), &[1], true);
        }
    }

    /// What holds of a variable in the loop around this one tends to hold while this one changes it.
    fn propose_from_outer(&mut self, lp: &Loop, outer: &[Candidate], candidates: &mut Candidates) {
        for candidate in outer.iter().filter(|candidate| candidate.sum.terms().len() > 1) {
            let sum = self.as_inner(lp, &candidate.sum);
            if sum != candidate.sum {
                candidate
                    .bounds
                    .iter()
                    .for_each(|bound| candidates.add(sum.clone().plus(-bound), &[0], false));
            }
        }
    }

    /// What an iteration can give a variable.
    pub(super) fn assigned(&mut self, lp: &Loop, variable: &Variable) -> Vec<Linear> {
        let mut pending: Vec<Linear> =
            lp.latches.iter().map(|&latch| self.given(variable, latch)).collect();
        let mut values = Vec::new();
        while let Some(given) =
            pending.pop().filter(|_| values.len() + pending.len() < limits::ASSIGNED_VALUES)
        {
            match self.options(lp, &given) {
                Some(options) => pending.extend(options),
                None => values.push(given),
            }
        }
        values
    }

    /// With each of the loop's variables in the place of the atom that it starts as.
    pub(super) fn as_inner(&mut self, lp: &Loop, sum: &Linear) -> Linear {
        sum.replace(|atom| {
            let mut variables = lp.variables.iter();
            let own = variables.find(|own| self.given(own, lp.preheader).as_atom() == Some(atom));
            own.map_or(atom, |own| own.atom).into()
        })
    }

    /// What a sum can be, if it is a choice made inside the loop: a merge, a minimum or a maximum.
    pub(super) fn options(&mut self, lp: &Loop, sum: &Linear) -> Option<Vec<Linear>> {
        let &[(atom, ref factor)] = sum.terms() else { return None };
        let options = match self.facts.terms.term(atom).clone() {
            _ if self.is_fixed(lp, atom) => return None,
            Term::Min(a, b) => vec![a, b],
            Term::Quantity(quantity) => {
                let (block, index) = self.structure.merge_of(quantity.value())?;
                let sources: Vec<Block> =
                    self.facts.sources(block).take(limits::PROPOSING_SOURCES).collect();
                sources
                    .iter()
                    .map(|&from| self.facts.form(quantity.of(self.structure.passed(from, index))))
                    .collect()
            }
            _ => return None,
        };
        Some(options.iter().map(|option| option.times(factor).plus(&sum.constant)).collect())
    }

    /// The sum with each later version of a variable replaced by the one at the header, and without
    /// whatever else does not exist there.
    pub(super) fn seen_from_header(&mut self, lp: &Loop, sum: &Linear, steps: &mut u32) -> Linear {
        sum.replace(|atom| {
            if self.is_at_header(lp, atom) {
                return atom.into();
            }
            *steps = steps.saturating_sub(1);
            let earlier = if *steps > 0 { self.earlier_versions(atom) } else { Vec::new() };
            let mut fixed = None;
            for version in earlier {
                let seen = self.seen_from_header(lp, &version, steps);
                if seen.atoms().any(|atom| !self.is_fixed(lp, atom)) {
                    return seen;
                }
                fixed = fixed.or(seen.as_constant().is_none().then_some(seen));
            }
            fixed.unwrap_or_default()
        })
    }

    fn earlier_versions(&mut self, atom: Atom) -> Vec<Linear> {
        let structure = self.structure;
        let quantity = match self.facts.terms.term(atom) {
            Term::Quantity(quantity) => *quantity,
            Term::Min(a, b) => return vec![a.clone(), b.clone()],
            _ => return Vec::new(),
        };
        let Some(inst) = structure.inst(quantity.value()) else {
            let (block, index) = structure.parameter_of(quantity.value());
            let is_forward =
                |&from: &Block| structure.cfg.position(from) < structure.cfg.position(block);
            let sources: Vec<Block> = self
                .facts
                .sources(block)
                .filter(is_forward)
                .take(limits::PROPOSING_SOURCES)
                .collect();
            return sources
                .iter()
                .map(|&from| self.facts.form(quantity.of(structure.passed(from, index))))
                .collect();
        };
        if let Some(Binary { op: op @ (Arith::Add | Arith::Sub), left, right }) = inst.as_arith() {
            let (left, right) = (self.facts.own(left), self.facts.own(right));
            return vec![if op == Arith::Add { &left + &right } else { &left - &right }];
        }
        let earlier: Vec<Quantity> = match inst.op {
            Op::Get(_) if structure.is_integer(quantity.value()) => structure
                .quantities(inst.subject())
                .filter(|own| matches!(own, Quantity::Elements(_)))
                .collect(),
            Op::Call(_) => {
                let alike = |&&arg: &&ambit_mir::Value| {
                    structure.is_integer(arg) == structure.is_integer(quantity.value())
                };
                inst.args
                    .iter()
                    .filter(alike)
                    .filter_map(|&arg| structure.quantities(arg).next())
                    .collect()
            }
            _ => Vec::new(),
        };
        earlier.into_iter().map(|quantity| self.facts.form(quantity)).collect()
    }
}
