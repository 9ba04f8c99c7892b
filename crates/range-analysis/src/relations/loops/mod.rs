//! What holds at a loop's header, however often it has repeated.

mod caps;
mod guesses;
mod induction;
mod paths;
mod rates;
mod validation;

use ambit_mir::Block;
use ambit_mir::cfg::{Cfg, LoopId};

pub(super) use self::rates::Growth;
use super::Relations;
use super::facts::{Fact, FactId};
use super::interest::Interest;
use crate::Place;
use crate::algebra::{Atom, Floor, Linear, Term};
use crate::shape::Quantity;

/// A loop with one way in.
pub(super) struct Loop {
    id: LoopId,
    header: Block,
    preheader: Block,
    latches: Vec<Block>,
    repeats: Atom,
    /// The interesting quantities of the header that have no constant step.
    variables: Vec<Variable>,
}

struct Variable {
    quantity: Quantity,
    /// The parameter's position.
    index: usize,
    atom: Atom,
}

impl Loop {
    pub fn holds(&self, inner: &Self, cfg: &Cfg) -> bool {
        cfg.contains(self.id, inner.header)
    }
}

impl Relations<'_> {
    /// The loops that matter, outer ones first.
    pub(super) fn interesting_loops(&mut self, interest: &Interest) -> Vec<Loop> {
        let ids = self.shape.cfg.loops.iter().map(|(id, _)| id);
        let shape = self.shape;
        let matters = |&id: &LoopId| {
            shape.parameters(shape.cfg.loops[id].header).any(|(_, own)| interest.contains(own))
        };
        ids.filter(matters)
            .filter_map(|id| self.describe_loop(id, |own| interest.contains(own)))
            .collect()
    }

    fn describe_loop(&mut self, id: LoopId, is_wanted: impl Fn(Quantity) -> bool) -> Option<Loop> {
        const MOST_VARIABLES: usize = 16;
        let shape = self.shape;
        let (header, preheader) = (shape.cfg.loops[id].header, shape.preheader(id)?);
        let wanted = shape.parameters(header).filter(|&(_, quantity)| is_wanted(quantity));
        if !self.ranges.reaches(Place::start(header)) {
            return None;
        }
        let variable = |(index, quantity)| {
            let atom = self.form(quantity).as_atom()?;
            (*self.terms.term(atom) == Term::Quantity(quantity)).then_some(Variable {
                quantity,
                index,
                atom,
            })
        };
        let variables = wanted.filter_map(variable).take(MOST_VARIABLES).collect();
        let latches = self.sources(header).filter(|&from| from != preheader).collect();
        Some(Loop { id, header, preheader, latches, repeats: self.repeats(id), variables })
    }

    /// What a sum of the header's atoms is once control has come from `from`.
    fn after_edge(&mut self, lp: &Loop, sum: &Linear, from: Block) -> Option<Linear> {
        let shape = self.shape;
        let mut given: Vec<(Term, Linear)> = Vec::new();
        for (index, quantity) in shape.parameters(lp.header) {
            if self.terms.find(&Term::Quantity(quantity)).is_some() {
                given.push((
                    Term::Quantity(quantity),
                    self.form(quantity.of(shape.passed(from, index))),
                ));
            }
        }
        let repeats =
            if from == lp.preheader { Linear::default() } else { Linear::from(lp.repeats).plus(1) };
        given.push((Term::Repeats(lp.id), repeats));
        self.terms.rebuild(sum, None, &mut |_, atom, term| {
            Some(
                given
                    .iter()
                    .find(|(own, _)| own == term)
                    .map_or(atom.into(), |(_, sum)| sum.clone()),
            )
        })
    }

    /// What a variable is given by `from`.
    fn given(&mut self, variable: &Variable, from: Block) -> Linear {
        self.form(variable.quantity.of(self.shape.passed(from, variable.index)))
    }

    /// The lowest that a sum can be where the loop jumps back.
    fn lowest_at_latches(
        &mut self,
        lp: &Loop,
        enough: &Floor,
        mut sum: impl FnMut(&mut Self, Block) -> Option<Linear>,
    ) -> Floor {
        let floors = lp.latches.iter().map(|&latch| match sum(self, latch) {
            Some(sum) => self.lowest(&sum, self.shape.end(latch), enough.clone()),
            None => Floor::Unknown,
        });
        floors.min().unwrap_or(Floor::Impossible)
    }

    /// Whether the atom exists before the loop is entered.
    fn is_fixed(&self, lp: &Loop, atom: Atom) -> bool {
        self.exists_at(atom, self.shape.end(lp.preheader))
    }

    /// Whether the atom exists at the header.
    fn is_at_header(&self, lp: &Loop, atom: Atom) -> bool {
        self.exists_at(atom, Place::start(lp.header))
    }

    /// How many steps the loop takes by its own test, which is the first fact to bound its repeats.
    fn trips(&self, lp: &Loop) -> Option<Linear> {
        let guards =
            self.facts.about(&self.shape.cfg, lp.repeats, self.shape.end(*lp.latches.first()?));
        let trips = guards.iter().rev().flat_map(|&id| self.facts[id].rows()).find_map(|row| {
            let rest = &row + &lp.repeats.into();
            let is_bound =
                rest.as_constant().is_none() && rest.atoms().all(|atom| self.is_fixed(lp, atom));
            is_bound.then(|| rest.plus(1))
        });
        trips.or(self.terms.bounds(lp.repeats).hi().map(|most| Linear::number(most + 1)))
    }

    fn is_own_leaf(&self, lp: &Loop, term: &Term) -> bool {
        match *term {
            Term::Quantity(quantity) => {
                self.shape.header_of(quantity.value()).is_some_and(|(id, _)| id == lp.id)
            }
            Term::Repeats(id) => id == lp.id,
            _ => false,
        }
    }

    /// Files a fact at the header, and with the loop's own atoms for whoever meets them elsewhere.
    fn state_at_header(&mut self, lp: &Loop, fact: Fact) -> Option<FactId> {
        let id = self.state(fact, Place::start(lp.header))?;
        for atom in self.facts.atoms_of(id).to_vec() {
            if self.is_own_leaf(lp, self.terms.term(atom)) {
                self.definitions(atom).push(id);
            }
        }
        Some(id)
    }

    /// Records a row that has been shown to hold at the header.
    fn establish(&mut self, lp: &Loop, row: Linear) {
        if row.is_small() && self.invariants.insert((lp.header, row.clone())) {
            self.state_at_header(lp, Fact::Row(row));
        }
    }
}
