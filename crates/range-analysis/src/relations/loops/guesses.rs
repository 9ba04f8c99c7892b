//! Guesses at invariants. A wrong guess costs only time, as each one is then proved or dropped.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block, Op, Point};

use super::{Loop, Variable};
use crate::algebra::{Atom, Linear, Term};
use crate::relations::Relations;
use crate::relations::facts::Fact;
use crate::shape::Quantity;

const MOST_GUESSES: usize = 32;
/// How many blocks after a loop are searched for what the code there needs of it.
const BLOCKS_AFTER: usize = 24;
const MOST_FLOORS: usize = 6;
const MOST_FACTS: usize = 200;

/// That a sum never falls below some floor.
#[derive(Clone)]
pub(super) struct Guess {
    pub sum: Linear,
    /// In rising order.
    pub floors: Vec<Number>,
    /// Every repeat tests it.
    pub is_guard: bool,
}

#[derive(Default)]
struct Guesses(Vec<Guess>);

impl Guesses {
    fn add(&mut self, row: Linear, near: &[i32], is_guard: bool) {
        let row = row.tightened();
        let sum = row.without_constant();
        let at = self.0.iter().position(|guess| guess.sum == sum).unwrap_or_else(|| {
            self.0.push(Guess { sum, floors: Vec::new(), is_guard });
            self.0.len() - 1
        });
        let guess = &mut self.0[at];
        guess.is_guard |= is_guard;
        let room = MOST_FLOORS.saturating_sub(guess.floors.len());
        guess.floors.extend(near.iter().take(room).map(|&step| -&row.constant + step));
        guess.floors.sort();
        guess.floors.dedup();
    }
}

impl Relations<'_> {
    /// `outer` has the guesses of the loop around this one.
    pub(super) fn guesses(&mut self, lp: &Loop, outer: &[Guess]) -> Vec<Guess> {
        let mut guesses = Guesses::default();
        self.guess_from_conditions(lp, &mut guesses);
        self.guess_from_flags(lp, &mut guesses);
        self.guess_from_assignments(lp, &mut guesses);
        self.guess_from_outer(lp, outer, &mut guesses);
        for sum in self.conserved_sums(lp) {
            if let Some(start) = self.after_edge(lp, &sum, lp.preheader) {
                guesses.add(&sum - &start, &[0], false);
            }
        }
        guesses.0.retain(|guess| {
            guess.sum.is_small() && guess.sum.atoms().all(|atom| self.is_at_header(lp, atom))
        });
        guesses.0.truncate(MOST_GUESSES);
        guesses.0
    }

    /// What a branch or a check says, in and after the loop, tends to hold at its header, or nearly.
    fn guess_from_conditions(&mut self, lp: &Loop, guesses: &mut Guesses) {
        let cfg = &self.shape.cfg;
        let positions = &cfg.loops[lp.id].positions;
        let blocks = &cfg.order[positions.start..cfg.order.len().min(positions.end + BLOCKS_AFTER)];
        // A `for` already says all there is to say of its repeats.
        let is_counted = self.counted_range(lp).next().is_some();
        let stated = |&block: &Block| self.facts.in_block(block).map(move |id| (block, id));
        let stated = blocks.iter().flat_map(stated).filter(|&(block, id)| {
            cfg.loop_with_header(block).is_none()
                || self.facts.place(id) != Some(Point::start(block))
        });
        let stated: Vec<(Block, Fact)> =
            stated.take(MOST_FACTS).map(|(block, id)| (block, self.facts[id].clone())).collect();
        for (block, fact) in stated {
            let is_guard = cfg.contains(lp.id, block)
                && lp.latches.iter().any(|&latch| cfg.dominates(block, latch));
            let rows = match &fact {
                Fact::Either(cases) if cases.iter().all(|case| case.len() == 1) => {
                    cases.iter().flatten().flat_map(Fact::rows).collect()
                }
                fact => fact.rows(),
            };
            for row in rows {
                let row = self.seen_from_header(lp, &row, &mut 24);
                let varies =
                    |atom: Atom| !(self.is_fixed(lp, atom) || is_counted && atom == lp.repeats);
                if row.atoms().any(varies) {
                    guesses.add(row.without_constant(), &[-1, 0], false);
                    guesses.add(row, &[-1, 0], is_guard);
                }
            }
        }
    }

    /// A flag such as `found` tends to make one of the other guesses strict.
    fn guess_from_flags(&self, lp: &Loop, guesses: &mut Guesses) {
        const MOST: usize = 4;
        let is_flag = |atom: Atom| *self.terms.bounds(atom) == Interval::unsigned(1);
        let Some(flag) =
            lp.variables.iter().map(|variable| variable.atom).find(|&atom| is_flag(atom))
        else {
            return;
        };
        let relates = |sum: &&Linear| sum.terms().len() > 1 && sum.factor(flag).is_none();
        let sums: Vec<Linear> =
            guesses.0.iter().map(|guess| &guess.sum).filter(relates).take(MOST).cloned().collect();
        for sum in sums {
            guesses.add(&sum - &flag.into(), &[0], false);
            guesses.add(&sum + &flag.into(), &[1], false);
        }
    }

    /// A variable that is set to another tends to stay on one side of it.
    fn guess_from_assignments(&mut self, lp: &Loop, guesses: &mut Guesses) {
        let stores =
            lp.variables.iter().any(|variable| matches!(variable.quantity, Quantity::Elements(_)));
        for variable in &lp.variables {
            // What passes through a collection shows no rate, though it may have one.
            if stores {
                guesses.add(&Linear::from(lp.repeats) - &variable.atom.into(), &[-1, 0], false);
            }
            self.guess_nonzero(lp, variable, guesses);
            let mut pending: Vec<Linear> =
                lp.latches.iter().map(|&latch| self.given(variable, latch)).collect();
            for _ in 0..16 {
                let Some(given) = pending.pop() else { break };
                if let Some(options) = self.options(lp, &given) {
                    pending.extend(options);
                    continue;
                }
                self.guess_from_source(lp, variable, &given, guesses);
                let given = self.seen_from_header(lp, &given, &mut 24);
                if given.factor(variable.atom).is_none() && given.as_constant().is_none() {
                    let gap = &given.without_constant() - &variable.atom.into();
                    guesses.add(gap.clone(), &[-1, 0], false);
                    guesses.add(gap.clone().plus(&given.constant), &[0], false);
                    if let Quantity::Own(_) = variable.quantity {
                        guesses.add(-&gap, &[-1, 0], false);
                    }
                }
            }
        }
    }

    /// A variable tends to have the bounds of what it is set to: those of a remainder, say, or those
    /// that a branch has just tested.
    fn guess_from_source(
        &mut self,
        lp: &Loop,
        variable: &Variable,
        given: &Linear,
        guesses: &mut Guesses,
    ) {
        let Some((source, unit)) =
            given.terms().iter().rfind(|&&(atom, _)| !self.is_at_header(lp, atom))
        else {
            return;
        };
        let mut ids = self.definitions(*source).clone();
        ids.extend(self.facts.naming(*source).take(8));
        for row in ids.into_iter().flat_map(|id| self.facts[id].rows()) {
            let Some(factor) =
                row.factor(*source).filter(|factor| factor.mod_floor(unit).is_zero())
            else {
                continue;
            };
            let row =
                row.add_multiple(&(&Linear::from(variable.atom) - given), &factor.div_floor(unit));
            if row.terms().len() > 1 && row.atoms().all(|atom| self.is_at_header(lp, atom)) {
                guesses.add(row, &[0], false);
            }
        }
    }

    /// What starts at 0 may never be 0 again, as in Euclid's algorithm.
    fn guess_nonzero(&mut self, lp: &Loop, variable: &Variable, guesses: &mut Guesses) {
        let shape = self.shape;
        let is_positive = |&latch: &Block| {
            Interval::POSITIVE
                .includes(&self.range_at(shape.passed(latch, variable.index), shape.end(latch)))
        };
        if matches!(variable.quantity, Quantity::Own(_))
            && self.terms.bounds(variable.atom).lo() == Some(&Number::ZERO)
            && lp.latches.iter().all(is_positive)
        {
            guesses.add(variable.atom.into(), &[1], true);
        }
    }

    /// What holds of a variable in the loop around this one tends to hold while this one changes it.
    fn guess_from_outer(&mut self, lp: &Loop, outer: &[Guess], guesses: &mut Guesses) {
        let starts: Vec<(Atom, Atom)> = (lp.variables.iter())
            .filter_map(|variable| {
                Some((self.given(variable, lp.preheader).as_atom()?, variable.atom))
            })
            .collect();
        let inner = |atom: Atom| {
            starts.iter().find(|&&(start, _)| start == atom).map_or(atom, |&(_, own)| own)
        };
        for guess in outer.iter().filter(|guess| guess.sum.terms().len() > 1) {
            let sum = guess.sum.replace(|atom| inner(atom).into());
            if sum != guess.sum {
                guess
                    .floors
                    .iter()
                    .for_each(|floor| guesses.add(sum.clone().plus(-floor), &[0], false));
            }
        }
    }

    /// What a sum can be, if it is a choice made inside the loop: a merge, a minimum or a maximum.
    pub(super) fn options(&mut self, lp: &Loop, sum: &Linear) -> Option<Vec<Linear>> {
        let &[(atom, ref factor)] = sum.terms() else { return None };
        let options = match self.terms.term(atom).clone() {
            _ if self.is_fixed(lp, atom) => return None,
            Term::Min(a, b) => vec![a, b],
            Term::Quantity(quantity) => {
                let (block, index) = self.shape.merge_of(quantity.value())?;
                let sources: Vec<Block> = self.sources(block).take(8).collect();
                sources
                    .iter()
                    .map(|&from| self.form(quantity.of(self.shape.passed(from, index))))
                    .collect()
            }
            _ => return None,
        };
        Some(options.iter().map(|option| option.times(factor).plus(&sum.constant)).collect())
    }

    /// The sum with each later version of a variable replaced by the one at the header, and without
    /// whatever else does not exist there.
    fn seen_from_header(&mut self, lp: &Loop, sum: &Linear, fuel: &mut u32) -> Linear {
        sum.replace(|atom| {
            if self.is_at_header(lp, atom) {
                return atom.into();
            }
            *fuel = fuel.saturating_sub(1);
            let earlier = if *fuel > 0 { self.earlier_versions(atom) } else { Vec::new() };
            let mut fixed = None;
            for version in earlier {
                let seen = self.seen_from_header(lp, &version, fuel);
                if seen.atoms().any(|atom| !self.is_fixed(lp, atom)) {
                    return seen;
                }
                fixed = fixed.or(seen.as_constant().is_none().then_some(seen));
            }
            fixed.unwrap_or_default()
        })
    }

    fn earlier_versions(&mut self, atom: Atom) -> Vec<Linear> {
        let shape = self.shape;
        let quantity = match self.terms.term(atom) {
            Term::Quantity(quantity) => *quantity,
            Term::Min(a, b) => return vec![a.clone(), b.clone()],
            _ => return Vec::new(),
        };
        let Some(inst) = shape.inst(quantity.value()) else {
            let (block, index) = shape.parameter_of(quantity.value());
            let is_forward = |&from: &Block| shape.cfg.position(from) < shape.cfg.position(block);
            let sources: Vec<Block> = self.sources(block).filter(is_forward).take(8).collect();
            return sources
                .iter()
                .map(|&from| self.form(quantity.of(shape.passed(from, index))))
                .collect();
        };
        let earlier: Vec<Quantity> = match inst.op {
            Op::Arith(Arith::Add) => {
                return vec![&self.own(inst.args[0]) + &self.own(inst.args[1])];
            }
            Op::Arith(Arith::Sub) => {
                return vec![&self.own(inst.args[0]) - &self.own(inst.args[1])];
            }
            Op::Get(_) if shape.is_integer(quantity.value()) => shape
                .quantities(inst.args[0])
                .filter(|own| matches!(own, Quantity::Elements(_)))
                .collect(),
            Op::Call(_) => {
                let alike = |&&arg: &&ambit_mir::Value| {
                    shape.is_integer(arg) == shape.is_integer(quantity.value())
                };
                inst.args
                    .iter()
                    .filter(alike)
                    .filter_map(|&arg| shape.quantities(arg).next())
                    .collect()
            }
            _ => Vec::new(),
        };
        earlier.into_iter().map(|quantity| self.form(quantity)).collect()
    }
}
