//! Keeps the guesses about contents that are inductive, by the Houdini algorithm as in `induction`.

use ambit_mir::{Block, Point, Value};

use super::families::inputs;
use crate::claims::Hint;
use crate::facts::contents::{Universal, UniversalId, clause, element_range};
use crate::facts::{Fact, FactId};
use crate::invariants::{Inference, Loop, nests};
use crate::limits::{self, Limit};
use crate::solver::{Budget, Content, Linear, Term};
use crate::structure::{Quantity, Structure};

/// What may hold at a loop's header.
#[derive(Clone, PartialEq)]
pub(in crate::invariants) enum Guess {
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
    /// The loop's header, or a merge in its body.
    block: Block,
    /// Whether it has been restated at those merges.
    is_restated: bool,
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

/// The parameter of a loop's header of which a value in its body seems to be a later version.
fn origin(structure: &Structure, lp: &Loop, mut value: Value) -> Option<Value> {
    for _ in 0..limits::THOROUGH_EARLIER_VERSIONS {
        if structure.header_of(value).is_some_and(|(id, _)| id == lp.id) {
            return Some(value);
        }
        value = *inputs(structure, value).first()?;
    }
    None
}

impl Inference<'_, '_> {
    /// Tells whether any guess is inductive.
    pub(super) fn keep_inductive(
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
                        assumed.push(self.assume(lp, lp.header, guess));
                    }
                }
            }
            let (mut unchanged, mut next) = (0, 0);
            while unchanged < assumed.len() {
                next %= assumed.len();
                let (own, steps) = (&mut assumed[next], self.solver.steps_left());
                let mut sources: Vec<Block> = self.facts.sources(own.block).collect();
                // The way into the outermost loop rests on nothing that is assumed here.
                sources.retain(|&from| from != nest[0].preheader);
                if sources.iter().rev().all(|&from| self.holds_after(own.block, &own.guess, from)) {
                    (unchanged, next) = (unchanged + 1, next + 1);
                    continue;
                }
                unchanged = 0;
                let ran_out = steps - self.solver.steps_left() >= limits::GUESS_BUDGET.steps;
                if ran_out && !std::mem::replace(&mut own.is_restated, true) {
                    let restated = self.at_merges(own.lp, &own.guess);
                    // They are tried first, from the first merge on.
                    assumed.splice(next..next, restated);
                } else {
                    self.retract(&assumed.remove(next));
                }
            }
            found |= !assumed.is_empty();
            self.record(assumed);
        }
        found
    }

    /// Assumes a guess of the versions that each merge of the loop's body has. A run of merges is then
    /// passed one at a time, and not path by path.
    fn at_merges<'l>(&mut self, lp: &'l Loop, guess: &Guess) -> Vec<Assumed<'l>> {
        let (structure, mut assumed) = (self.structure, Vec::new());
        for &block in structure.cfg.blocks_of(lp.id) {
            if !self.is_merge(block) || structure.cfg.loop_of(block) != Some(lp.id) {
                continue;
            }
            let params = &structure.function.blocks[block].params;
            let versions: Vec<(Value, Value)> =
                params.iter().filter_map(|&own| Some((origin(structure, lp, own)?, own))).collect();
            let mut moved = |sum: &Linear| self.with_versions(lp, sum, &versions);
            let restated = match guess {
                Guess::Any(ways) => ways.iter().map(moved).collect::<Option<_>>().map(Guess::Any),
                Guess::Each(ways) => ways.iter().map(moved).collect::<Option<_>>().map(Guess::Each),
                Guess::Equation(sum) => moved(sum).map(Guess::Equation),
            };
            if let Some(restated) = restated.filter(|restated| restated != guess) {
                assumed.push(self.assume(lp, block, restated));
            }
        }
        assumed
    }

    /// With the second of each pair in the place of the first. `None` if that leaves out a variable of the loop.
    fn with_versions(
        &mut self,
        lp: &Loop,
        sum: &Linear,
        versions: &[(Value, Value)],
    ) -> Option<Linear> {
        let structure = self.structure;
        let quantities = versions.iter().flat_map(|&(old, _)| structure.quantities(old));
        let later = |old: Value| versions.iter().find(|own| own.0 == old).map(|own| own.1);
        let forms: Vec<(Quantity, Linear)> = quantities
            .filter_map(|old| Some((old, self.facts.form(old.of(later(old.value())?)))))
            .collect();
        self.facts.terms.rebuild(sum, None, &mut |terms, atom, term| {
            let variable = term
                .value()
                .filter(|&own| structure.header_of(own).is_some_and(|(id, _)| id == lp.id));
            match (variable, term) {
                (Some(old), Term::Content(content, index)) => {
                    let collection = later(old).filter(|&own| {
                        element_range(structure.function.ty(own)) == Some(&content.range)
                    })?;
                    Some(terms.content(Content { collection, ..content.clone() }, index))
                }
                (Some(_), Term::Quantity(old)) => {
                    Some(forms.iter().find(|own| own.0 == *old)?.1.clone())
                }
                _ => Some(term.as_sum(terms, atom)),
            }
        })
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
            || self.rules_out(&broken, point, budget)
    }

    /// Multiplies only as a second try, and if the facts have a product, as that would take the steps of the cases.
    pub(crate) fn rules_out(&mut self, assumed: &[Fact], point: Point, budget: Budget) -> bool {
        let mut multiplies = false;
        for fact in assumed {
            fact.each_atom(&mut |atom| multiplies |= self.facts.terms.factors(atom).len() > 1);
        }
        let mut refutes = |multiplies| {
            self.solver.refutes(self.facts, assumed, point, Budget { multiplies, ..budget })
        };
        refutes(false) || multiplies && refutes(true)
    }

    fn assume<'l>(&mut self, lp: &'l Loop, block: Block, guess: Guess) -> Assumed<'l> {
        let (fact, universal) = match &guess {
            Guess::Any(ways) => (Some(clause(ways)), None),
            Guess::Equation(sum) => (Some(Fact::Equation(sum.clone())), None),
            Guess::Each(ways) => {
                let universal = Universal { block, ways: ways.clone(), is_assumed: true };
                (None, Some(self.facts.contents.universals.alloc(universal)))
            }
        };
        let fact = fact.and_then(|fact| self.state_at_start(block, fact));
        Assumed { lp, block, is_restated: block != lp.header, guess, fact, universal }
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
            let start = Point::start(own.block);
            self.retract(&own);
            if own.block == own.lp.header
                && own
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
            if let Guess::Each(ways) = &self.assume(own.lp, own.block, own.guess).guess
                && own.block == own.lp.header
            {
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
}
