//! Keeps the candidate invariants that are inductive, by the Houdini algorithm (Flanagan and Leino,
//! "Houdini, an Annotation Assistant for ESC/Java", 2001).
//!
//! All are assumed at once. Any that an iteration can break is weakened or dropped, until a whole
//! round breaks none.
//!
//! ```text
//! while i < n { i += 1 }     candidates: n - i >= 1, n - i >= 0
//!     n - i >= 1 is broken by the last iteration, and is weakened to n - i >= 0, which stays
//! ```

use ambit_interval::Number;
use ambit_mir::{Block, Point};

use super::candidates::Candidate;
use super::{Inference, Loop, Relevance};
use crate::facts::lemmas::by_sign;
use crate::facts::{Fact, FactId};
use crate::limits;
use crate::solver::{Goal, Linear, LowerBound};

/// Where a candidate is claimed.
#[derive(Clone, Copy)]
enum Site<'a> {
    Header(&'a Loop),
    /// Only once the loop has jumped back, as it may be false on entry.
    LaterIterations(&'a Loop),
    Merge(Block),
}

/// A candidate while it is assumed.
struct Assumption<'a> {
    site: Site<'a>,
    candidate: Candidate,
    fact: Option<FactId>,
}

impl Inference<'_, '_> {
    /// `nest` is a loop and the loops inside it, outer ones first. `open` has the checks from there on
    /// that are not proved.
    pub(crate) fn find_invariants(&mut self, nest: &[Loop], open: &[Point], relevance: &Relevance) {
        let cfg = &self.structure.cfg;
        let mut candidates: Vec<Vec<Candidate>> = Vec::new();
        for (at, lp) in nest.iter().enumerate() {
            let outer = nest[..at].iter().rposition(|outer| outer.holds(lp, cfg));
            candidates.push(self.candidates(
                lp,
                outer.map_or(&[], |outer| &candidates[outer]),
                open,
            ));
        }
        let mut loops = nest.iter().zip(candidates).peekable();
        let mut assumptions = Vec::new();
        for &block in cfg.blocks_of(nest[0].id) {
            let (site, mut own) = match loops.next_if(|(lp, _)| lp.header == block) {
                Some((lp, own)) => (Site::Header(lp), own),
                None if self.is_merge(block) => (Site::Merge(block), Vec::new()),
                None => continue,
            };
            if self.effort.is_thorough() {
                let mut carried = self.carried_to(block, relevance);
                carried.retain(|new| own.iter().all(|old| old.sum != new.sum));
                own.extend(carried);
            }
            own.into_iter().for_each(|candidate| self.admit(site, candidate, &mut assumptions));
        }
        let (mut unchanged, mut next) = (0, 0);
        while unchanged < assumptions.len() {
            next %= assumptions.len();
            let assumption = &mut assumptions[next];
            // The way into the outermost loop rests on nothing that is assumed here.
            let bound = self.sustained(assumption, assumption.site.block() != nest[0].header);
            unchanged += 1;
            if bound < assumption.bound() {
                unchanged = 0;
                if !self.weaken(assumption, &bound) {
                    assumptions.remove(next);
                }
                continue;
            }
            next += 1;
        }
        self.keep(assumptions);
    }

    /// Carries facts across the merges among these blocks, which lie outside the loops under study.
    pub(crate) fn find_merge_facts(&mut self, blocks: &[Block], relevance: &Relevance) {
        let mut assumptions = Vec::new();
        for &block in blocks {
            if self.effort.is_thorough() && self.is_merge(block) {
                for candidate in self.carried_to(block, relevance) {
                    self.admit(Site::Merge(block), candidate, &mut assumptions);
                }
            }
        }
        self.keep(assumptions);
    }

    pub(super) fn is_merge(&self, block: Block) -> bool {
        let structure = self.structure;
        structure.function.blocks[block]
            .params
            .first()
            .is_some_and(|&param| structure.merge_of(param).is_some())
            && self.facts.ranges.reaches(Point::start(block))
    }

    fn keep(&mut self, assumptions: Vec<Assumption>) {
        for assumption in assumptions {
            let constraint = match (assumption.site, assumption.constraint()) {
                (Site::LaterIterations(lp), own) => {
                    self.facts.terms.max(&own, &-&Linear::from(lp.iterations))
                }
                (_, own) => own,
            };
            self.found.invariants.insert((assumption.site.block(), constraint));
        }
    }

    /// Assumes as much of a candidate as holds on entry, and the rest for later if it is a guard.
    fn admit<'a>(
        &mut self,
        site: Site<'a>,
        candidate: Candidate,
        assumptions: &mut Vec<Assumption<'a>>,
    ) {
        let Some(goal) = candidate.goal() else { return };
        let start = self.on_entry(site.block(), &candidate.sum, goal);
        let holds = |bound: &Number| LowerBound::At(bound.clone()) <= start;
        let (mut always, rest): (Vec<Number>, Vec<Number>) =
            candidate.bounds.iter().cloned().partition(holds);
        let is_near = |least: &Number| {
            always
                .last()
                .is_some_and(|bound| (least - bound).bit_length() <= limits::NEAR_START_BITS)
        };
        always.extend(start.clone().number().filter(is_near));
        always.sort();
        always.dedup();
        let (site, bounds) = match site {
            Site::Header(lp) if candidate.is_guard && always.is_empty() => {
                (Site::LaterIterations(lp), rest)
            }
            _ => (site, always),
        };
        let mut assumption =
            Assumption { site, candidate: Candidate { bounds, ..candidate }, fact: None };
        if self.weaken(&mut assumption, &LowerBound::Impossible) {
            assumptions.push(assumption);
        }
    }

    /// Assumes the strongest bound that is no higher than `most`. False if there is none.
    fn weaken(&mut self, assumption: &mut Assumption, most: &LowerBound) -> bool {
        if let Some(id) = assumption.fact.take() {
            self.facts.index.withdraw(&self.structure.cfg, id);
        }
        assumption.candidate.bounds.retain(|bound| LowerBound::At(bound.clone()) <= *most);
        if assumption.candidate.bounds.is_empty() {
            return false;
        }
        let (block, constraint) = (assumption.site.block(), assumption.constraint());
        if self.found.invariants.contains(&(block, constraint.clone()))
            || self.facts.terms.is_evident(&constraint)
        {
            return false;
        }
        let fact = match assumption.site {
            Site::LaterIterations(lp) => {
                let named = lp
                    .variables
                    .iter()
                    .filter(|variable| constraint.factor(variable.atom).is_some());
                let first = named.map(|variable| {
                    self.facts.link(variable.quantity, lp.preheader, variable.index)
                });
                let first = first.collect();
                by_sign(
                    &Linear::from(lp.iterations).plus(-1),
                    vec![Fact::Constraint(constraint)],
                    first,
                )
            }
            Site::Header(_) | Site::Merge(_) => Fact::Constraint(constraint),
        };
        assumption.fact = self.state_at_start(block, fact);
        true
    }

    /// The lowest that the assumption's sum can be when control comes to its site.
    fn sustained(&mut self, assumption: &Assumption, with_entry: bool) -> LowerBound {
        let (site, sum) = (assumption.site, &assumption.candidate.sum);
        let goal = assumption.candidate.goal().expect("a candidate without a bound is dropped");
        let back = match site {
            Site::Header(lp) | Site::LaterIterations(lp) => {
                self.lowest_back(lp, sum, &Linear::default(), goal.clone())
            }
            Site::Merge(_) => LowerBound::Impossible,
        };
        if back < assumption.bound() || matches!(site, Site::LaterIterations(_)) || !with_entry {
            return back;
        }
        self.on_entry(site.block(), sum, goal)
    }

    /// The lowest that the sum can be on the forward edges to a block.
    fn on_entry(&mut self, block: Block, sum: &Linear, goal: Goal) -> LowerBound {
        let cfg = &self.structure.cfg;
        let sources: Vec<Block> =
            self.facts.sources(block).filter(|&from| !cfg.is_back_edge(from, block)).collect();
        let mut least = LowerBound::Impossible;
        for from in sources {
            if least >= goal.useful {
                least = self
                    .lowest_after(block, sum, &Linear::default(), from, goal.up_to(&least))
                    .min(least);
            }
        }
        least
    }
}

impl Site<'_> {
    fn block(self) -> Block {
        match self {
            Self::Header(lp) | Self::LaterIterations(lp) => lp.header,
            Self::Merge(block) => block,
        }
    }
}

impl Candidate {
    /// `None` if it has no bound left.
    fn goal(&self) -> Option<Goal> {
        let (lowest, highest) = (self.bounds.first()?.clone(), self.bounds.last()?.clone());
        Some(Goal { useful: LowerBound::At(lowest), enough: LowerBound::At(highest) })
    }
}

impl Assumption<'_> {
    fn claimed(&self) -> &Number {
        self.candidate.bounds.last().expect("a candidate without a bound is dropped")
    }

    fn bound(&self) -> LowerBound {
        LowerBound::At(self.claimed().clone())
    }

    fn constraint(&self) -> Linear {
        self.candidate.sum.clone().plus(-self.claimed())
    }
}
