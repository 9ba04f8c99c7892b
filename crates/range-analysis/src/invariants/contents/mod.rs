//! Invariants about what collections hold.
//!
//! | Kind | Example | Module |
//! |---|---|---|
//! | Of each element in a part | every `stack[k]` with `k < top` is below `n` | `universals` |
//! | Of one element | `xs[lo] <= key` in a binary search | `cursors` |
//! | Of a sum or a count | `sum` is that of `xs[left..<right]`; `free` is the number of zeros | `sums` |
//!
//! Each module guesses, and the guesses are kept or dropped in `guesses`. A statement about each
//! element is shown of an unknown position, and assumed of every element that a question names (Bradley,
//! Manna and Sipma, "What's Decidable About Arrays?", 2006).

mod cursors;
mod demands;
mod families;
mod guesses;
mod sums;
mod universals;

use ambit_interval::Interval;
use ambit_mir::{Op, Point, Test, Value};

use self::families::{Families, Kind, Use};
pub(super) use self::guesses::Guess;
use super::{Inference, Loop, Relevance};
use crate::facts::contents::weighs;
use crate::facts::lemmas::Unless;
use crate::facts::{Fact, FactId};
use crate::solver::{Linear, Measure, Position, Term};

impl Inference<'_, '_> {
    /// Ties the reads to the elements, and seeks the invariants. `open` has the checks that are not
    /// proved. Gives the lemmas that those invariants may help to apply.
    pub(crate) fn study_contents(
        &mut self,
        open: &[Point],
        relevance: &Relevance,
    ) -> Vec<(Point, Unless)> {
        let families = self.families(open, relevance);
        self.facts.contents.are_followed = true;
        self.state_lengths(&families);
        for read in families.uses(Kind::Read) {
            self.link(read, &Measure::Element, &[]);
        }
        let ids = self.structure.cfg.loops.iter().map(|(id, _)| id);
        let loops: Vec<Loop> =
            ids.filter_map(|id| self.describe_loop(id, |own| relevance.contains(own))).collect();
        let demands = self.demands(open);
        let patterns = self.patterns(&families, &demands);
        let mut found = self.keep_inductive(&loops, |this, lp| {
            let mut guesses = this.guess_lengths(lp, &families);
            guesses.extend(this.guess_divisors(lp));
            guesses.extend(this.guess_cursors(lp, &families, &demands));
            guesses.extend(this.guess_universals(lp, &loops, &families, &patterns));
            guesses
        });
        let (structure, mut lemmas) = (self.structure, Vec::new());
        for (family, measure) in self.measures(&families, &loops) {
            let versions = loops.iter().flat_map(|lp| families.changed_by(structure, lp, family));
            let totals: Vec<Linear> = versions.map(|own| self.total(own, &measure)).collect();
            let reads = families.uses(Kind::Read).filter(|read| read.family == family);
            let links: Vec<FactId> = reads.map(|read| self.link(read, &measure, &totals)).collect();
            let guess = |this: &mut Self, lp: &Loop| {
                this.guess_sums(lp, &families, family, &measure, &mut lemmas)
            };
            if self.keep_inductive(&loops, guess) {
                found = true;
            } else {
                links.into_iter().for_each(|id| self.facts.index.withdraw(&structure.cfg, id));
            }
        }
        let variables = loops.iter().flat_map(|lp| &lp.variables).map(|own| own.quantity.value());
        let reads = families.uses(Kind::Read).map(|read| read.value);
        for value in reads.chain(variables).filter(|value| found && families.tested.contains(value))
        {
            if structure.is_integer(value) {
                self.solver.top_up(2 * self.solver.usual_budget.steps);
                self.narrow_at_definition(value);
            }
        }
        lemmas
    }

    fn total(&mut self, collection: Value, measure: &Measure) -> Linear {
        let length = self.facts.own(collection);
        self.facts.content(collection, measure, &length)
    }

    /// States what a read has found, for those who ask about it, its place or one of the `totals`.
    fn link(&mut self, read: &Use, measure: &Measure, totals: &[Linear]) -> FactId {
        let weight = self.facts.weight(read.collection, measure, &read.index);
        let element = self.facts.own(read.value);
        let atoms = [&element, &weight].into_iter().chain(totals).flat_map(Linear::atoms).collect();
        let id = self.facts.index.add(weighs(measure, &element, &weight));
        self.facts.index.insert(&self.structure.cfg, id, read.point, atoms);
        id
    }

    /// States that a ghost is as long as its collection, and again what the checks of indexes show.
    fn state_lengths(&mut self, families: &Families) {
        let structure = self.structure;
        for (point, inst) in structure.insts(&structure.cfg.order) {
            let facts = match (&inst.op, &inst.args[..]) {
                _ if !self.facts.ranges.reaches(point.next()) => continue,
                (Op::Keep, &[whole])
                    if families.of(inst.result()).is_some()
                        && structure.function.ty(whole).element().is_some() =>
                {
                    vec![Fact::Equation(&self.facts.own(inst.result()) - &self.facts.own(whole))]
                }
                (Op::Check(Test::Index, _), &[index, length, ..]) => {
                    let form = self.facts.own(index);
                    if families.uses(Kind::Read).all(|read| read.index != form) {
                        continue;
                    }
                    let demands = self.facts.open_demands(&Test::Index, &[index, length], point);
                    demands.into_iter().map(|(_, demand)| demand).collect()
                }
                _ => continue,
            };
            facts.into_iter().for_each(|fact| _ = self.facts.state(fact, point.next()));
        }
    }

    /// Two lists that grow together, such as the columns of one list, stay as long as each other.
    fn guess_lengths(&mut self, lp: &Loop, families: &Families) -> Vec<Guess> {
        let function = self.structure.function;
        let params = function.blocks[lp.header].params.iter().copied();
        let lists: Vec<_> = params.filter(|&own| function.ty(own).element().is_some()).collect();
        let mut guesses = Vec::new();
        for (at, &list) in lists.iter().enumerate().filter(|(_, own)| families.of(**own).is_some())
        {
            for &other in lists[..at]
                .iter()
                .chain(lists[at..].iter().filter(|own| families.of(**own).is_none()))
            {
                guesses.push(Guess::Equation(&self.facts.own(list) - &self.facts.own(other)));
            }
        }
        guesses
    }

    pub(super) fn position(&mut self) -> Linear {
        self.position_of(Position::Main)
    }

    pub(super) fn position_of(&mut self, which: Position) -> Linear {
        self.facts.terms.intern(Term::Position(which), |_| Interval::ALL).into()
    }
}
