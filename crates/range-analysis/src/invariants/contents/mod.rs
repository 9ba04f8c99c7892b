//! Invariants about what collections hold.
//!
//! | Kind | Example | Module |
//! |---|---|---|
//! | Of each element in a part | every `stack[k]` with `k < top` is below `n` | `universals` |
//! | Of one element | `xs[lo] <= key` in a binary search | `cursors` |
//! | Of a sum or a count | `sum` is that of `xs[left..<right]`; `free` is the number of zeros | `sums` |
//!
//! Each module guesses, and the guesses are kept or dropped as in `induction`. A statement about each
//! element is shown of an unknown position, and assumed of every element that a question names (Bradley,
//! Manna and Sipma, "What's Decidable About Arrays?", 2006).

mod cursors;
mod demands;
mod families;
mod sums;
mod universals;

use ambit_interval::Interval;
use ambit_mir::{Block, Op, Point, Test};

use self::families::{Families, Kind, Use};
use super::{Inference, Loop, Relevance, nests};
use crate::claims::Hint;
use crate::facts::contents::{Universal, UniversalId, clause, weighs};
use crate::facts::{Fact, FactId};
use crate::limits::{self, Limit};
use crate::solver::{Budget, Linear, Measure, Position, Term};

/// What may hold at a loop's header.
#[derive(Clone, PartialEq)]
pub(super) enum Guess {
    /// One of the sums is not negative.
    Any(Vec<Linear>),
    /// The same whatever the positions are.
    Each(Vec<Linear>),
    /// The sum is 0.
    Equation(Linear),
}

/// A guess while it is assumed.
struct Assumed<'l> {
    lp: &'l Loop,
    guess: Guess,
    fact: Option<FactId>,
    universal: Option<UniversalId>,
}

impl Guess {
    /// In each, one sum is not negative.
    fn clauses(&self) -> Vec<Vec<Linear>> {
        match self {
            Self::Any(ways) | Self::Each(ways) => vec![ways.clone()],
            Self::Equation(sum) => vec![vec![sum.clone()], vec![-sum]],
        }
    }
}

impl Inference<'_, '_> {
    /// Ties the reads to the elements, and seeks the invariants. `open` has the checks that are not
    /// proved.
    pub(crate) fn study_contents(&mut self, open: &[Point], relevance: &Relevance) {
        let families = self.families(open, relevance);
        self.facts.contents.are_followed = true;
        self.state_lengths(&families);
        for read in families.uses(Kind::Read) {
            self.link(read, &Measure::Element);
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
        for (family, measure) in self.measures(&families, &loops) {
            let reads = families.uses(Kind::Read).filter(|read| read.family == family);
            let links: Vec<FactId> = reads.filter_map(|read| self.link(read, &measure)).collect();
            let guess =
                |this: &mut Self, lp: &Loop| this.guess_sums(lp, &families, family, &measure);
            if self.keep_inductive(&loops, guess) {
                found = true;
            } else {
                links.into_iter().for_each(|id| self.facts.index.withdraw(&self.structure.cfg, id));
            }
        }
        for read in families.uses(Kind::Read).filter(|_| found) {
            self.narrow_at_definition(read.value);
        }
    }

    /// States what a read has found, for those who ask about it or about the collection.
    fn link(&mut self, read: &Use, measure: &Measure) -> Option<FactId> {
        let weight = self.facts.weight(read.collection, measure, &read.index);
        let element = self.facts.own(read.value);
        let atoms = element.atoms().chain(weight.atoms()).collect();
        let id = self.facts.index.add(weighs(measure, &element, &weight));
        self.facts.index.insert(&self.structure.cfg, id, read.point, atoms);
        Some(id)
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

    /// Tells whether any guess is inductive.
    fn keep_inductive(
        &mut self,
        loops: &[Loop],
        mut guess: impl FnMut(&mut Self, &Loop) -> Vec<Guess>,
    ) -> bool {
        let mut found = false;
        for nest in nests(&self.structure.cfg, loops) {
            self.solver.top_up(limits::CONTENT_STEPS_PER_NEST);
            let mut assumed = Vec::new();
            for lp in nest {
                let guesses = guess(self, lp);
                for guess in self.worth_asking(guesses) {
                    if self.holds_after(lp.header, &guess, lp.preheader) {
                        assumed.push(self.assume(lp, guess));
                    }
                }
            }
            let (mut unchanged, mut next) = (0, 0);
            while unchanged < assumed.len() {
                next %= assumed.len();
                let Assumed { lp, guess, .. } = &assumed[next];
                // The way into the outermost loop rests on nothing that is assumed here.
                let entry = (lp.id != nest[0].id).then_some(&lp.preheader);
                if lp
                    .latches
                    .iter()
                    .chain(entry)
                    .all(|&from| self.holds_after(lp.header, guess, from))
                {
                    (unchanged, next) = (unchanged + 1, next + 1);
                } else {
                    unchanged = 0;
                    self.retract(&assumed.remove(next));
                }
            }
            found |= !assumed.is_empty();
            self.record(assumed);
        }
        found
    }

    fn worth_asking(&self, guesses: Vec<Guess>) -> Vec<Guess> {
        let (terms, mut kept) = (&self.facts.terms, Vec::new());
        for mut guess in guesses {
            if let Guess::Any(ways) | Guess::Each(ways) = &mut guess {
                ways.retain(|way| !terms.is_evident(&way.denied()));
            }
            let clauses = guess.clauses();
            let is_evident = |ways: &Vec<Linear>| ways.iter().any(|way| terms.is_evident(way));
            if clauses.iter().flatten().all(Linear::is_small)
                && !clauses.iter().all(is_evident)
                && !kept.contains(&guess)
            {
                kept.push(guess);
            }
        }
        self.structure.limits_hit.truncate(Limit::Candidates, &mut kept, limits::CONTENT_GUESSES);
        kept
    }

    fn holds_after(&mut self, block: Block, guess: &Guess, from: Block) -> bool {
        guess.clauses().iter().all(|ways| {
            let after = ways.iter().map(|way| self.after_edge(block, way, from));
            let (after, end) = (after.collect::<Option<Vec<Linear>>>(), self.structure.end(from));
            after.is_some_and(|after| self.holds(&after, end, limits::GUESS_BUDGET))
        })
    }

    /// Whether one of the sums is not negative at the point.
    fn holds(&mut self, ways: &[Linear], point: Point, budget: Budget) -> bool {
        let broken: Vec<Fact> =
            ways.iter().rev().map(|way| Fact::Constraint(way.denied())).collect();
        ways.iter().any(|way| self.facts.terms.is_evident(way))
            || self.solver.refutes(self.facts, &broken, point, budget)
    }

    fn assume<'l>(&mut self, lp: &'l Loop, guess: Guess) -> Assumed<'l> {
        let block = lp.header;
        let (fact, universal) = match &guess {
            Guess::Any(ways) => (Some(clause(ways)), None),
            Guess::Equation(sum) => (Some(Fact::Equation(sum.clone())), None),
            Guess::Each(ways) => {
                let universal = Universal { block, ways: ways.clone(), is_assumed: true };
                (None, Some(self.facts.contents.universals.alloc(universal)))
            }
        };
        let fact = fact.and_then(|fact| self.state_at_start(lp.header, fact));
        Assumed { lp, guess, fact, universal }
    }

    fn retract(&mut self, assumed: &Assumed) {
        if let Some(id) = assumed.fact {
            self.facts.index.withdraw(&self.structure.cfg, id);
        }
        if let Some(id) = assumed.universal {
            self.facts.contents.universals[id].is_assumed = false;
        }
    }

    /// Notes the invariants. One that follows from the others would crowd out facts that say more.
    fn record(&mut self, mut all: Vec<Assumed>) {
        all.sort_by_key(|own| match &own.guess {
            Guess::Equation(_) => 0,
            Guess::Any(ways) | Guess::Each(ways) => ways.len(),
        });
        for own in all.into_iter().rev() {
            let start = Point::start(own.lp.header);
            self.retract(&own);
            if own
                .guess
                .clauses()
                .iter()
                .all(|ways| self.holds(ways, start, limits::THOROUGH_BUDGET))
            {
                continue;
            }
            for ways in own.guess.clauses() {
                self.structure.hints.record(start.block, Hint::Clause(ways));
            }
            if let Guess::Each(ways) = &self.assume(own.lp, own.guess).guess {
                self.carry_out(own.lp, ways);
            }
        }
    }

    /// What a loop has shown of a collection that it leaves alone may hold where its way out meets the
    /// way past it.
    fn carry_out(&mut self, lp: &Loop, ways: &[Linear]) {
        let position = |atom| matches!(self.facts.terms.term(atom), Term::Position(_));
        let is_lasting = |way: &Linear| {
            way.atoms().all(|atom| {
                position(atom)
                    || matches!(self.facts.terms.term(atom), Term::Content(..))
                    || self.is_fixed(lp, atom)
            })
        };
        let is_changed = |atom| {
            let term = self.facts.terms.term(atom);
            matches!(term, Term::Content(_, index) if self.is_own_leaf(lp.header, term)
                || !index.atoms().all(|own| position(own) || self.is_fixed(lp, own)))
        };
        if ways.iter().flat_map(Linear::atoms).any(is_changed) {
            return;
        }
        let ways: Vec<Linear> = ways.iter().filter(|way| is_lasting(way)).cloned().collect();
        for block in self.ways_out(lp) {
            let start = Point::start(block);
            let exists = |leaf: &Term| {
                let defined = self.facts.definition_point(leaf);
                defined.is_none_or(|own| own != start && own.dominates(start, &self.structure.cfg))
            };
            let mut atoms = ways.iter().flat_map(Linear::atoms);
            let guess = Guess::Each(ways.clone());
            let sources: Vec<Block> = self.facts.sources(block).collect();
            if sources.len() > 1
                && atoms.all(|atom| self.facts.terms.all_leaves(atom, exists))
                && sources.iter().all(|&from| self.holds_after(block, &guess, from))
            {
                let universal = Universal { block, ways: ways.clone(), is_assumed: true };
                self.facts.contents.universals.alloc(universal);
                self.structure.hints.record(block, Hint::Clause(ways.clone()));
            }
        }
    }

    pub(super) fn position(&mut self) -> Linear {
        self.position_of(Position::Main)
    }

    pub(super) fn position_of(&mut self, which: Position) -> Linear {
        self.facts.terms.intern(Term::Position(which), |_| Interval::ALL).into()
    }
}
