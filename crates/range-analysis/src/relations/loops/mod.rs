//! What holds at a loop's header, however often it has repeated.

mod caps;
mod edges;
mod extremes;
mod guesses;
mod induction;
mod paths;
mod rates;
mod validation;

use ambit_mir::analysis::cfg::{Cfg, LoopId};
use ambit_mir::{Block, Op, Point, Test, Value};

pub(super) use self::rates::Growth;
use super::Relations;
use super::facts::{Fact, FactId};
use super::interest::Interest;
use crate::algebra::{Atom, Linear, Term};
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

impl Variable {
    /// 1 to ask for a lower bound, and -1 for an upper one, which is all that a ceiling is good for.
    fn signs(&self) -> &'static [i32] {
        if matches!(self.quantity, Quantity::Own(_)) { &[1, -1] } else { &[-1] }
    }
}

impl Loop {
    /// Where its header is in the order of the blocks.
    pub fn position(&self, cfg: &Cfg) -> usize {
        cfg.position(self.header)
    }

    pub fn holds(&self, inner: &Self, cfg: &Cfg) -> bool {
        cfg.contains(self.id, inner.header)
    }
}

impl<'a> Relations<'a> {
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
        let counts =
            |quantity| matches!(quantity, Quantity::Own(param) if shape.step(param).is_some());
        let wanted = shape
            .parameters(header)
            .filter(|&(_, quantity)| is_wanted(quantity) && !counts(quantity));
        if !self.ranges.reaches(Point::start(header)) {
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

    /// What a variable is given by `from`.
    fn given(&mut self, variable: &Variable, from: Block) -> Linear {
        self.form(variable.quantity.of(self.shape.passed(from, variable.index)))
    }

    /// Whether the atom exists before the loop is entered.
    fn is_fixed(&self, lp: &Loop, atom: Atom) -> bool {
        self.exists_at(atom, self.shape.end(lp.preheader))
    }

    /// Whether the atom exists at the header.
    fn is_at_header(&self, lp: &Loop, atom: Atom) -> bool {
        self.exists_at(atom, Point::start(lp.header))
    }

    /// For a `for`, the operands of the tests `lowest <= i` and `i <= limit` that its header assumes.
    fn counted_range(&self, lp: &Loop) -> impl Iterator<Item = [Value; 2]> + use<'a> {
        let insts = self.shape.function.blocks[lp.header].insts.iter().take(4);
        insts
            .filter(|inst| inst.op == Op::Assume(Test::Ordered))
            .map(|inst| [inst.args[0], inst.args[1]])
    }

    /// A guess at how many steps the loop takes: by its range, or by the first fact to bound its repeats.
    fn trips(&mut self, lp: &Loop) -> Option<Linear> {
        let mut rows: Vec<Linear> =
            self.counted_range(lp).map(|[a, b]| &self.own(b) - &self.own(a)).collect();
        let guards =
            self.facts.about(&self.shape.cfg, lp.repeats, self.shape.end(*lp.latches.first()?));
        rows.extend(guards.iter().rev().flat_map(|&id| self.facts[id].rows()));
        let mut bounds = rows.iter().map(|row| row + &lp.repeats.into());
        let trips = bounds.find(|bound| bound.atoms().all(|atom| self.is_fixed(lp, atom)));
        trips.or(self.terms.bounds(lp.repeats).hi().map(Linear::number)).map(|last| last.plus(1))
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
        let id = self.state(fact, Point::start(lp.header))?;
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
