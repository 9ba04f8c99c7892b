//! Loop invariants: what holds at a loop's header, however often it has jumped back.
//!
//! | Source | Finds | Module |
//! |---|---|---|
//! | What an iteration adds | `sum <= 255 * iterations` | `rates` |
//! | Candidates that are inductive | `lo <= hi`, `written <= read` | `candidates`, `averages`, `paths`, `templates`, `induction` |
//! | Facts on the ways into a merge | `at <= len` after `if at < len { at += 1 }` | `merges` |
//! | A loop that visits every element | `xs[k] < limit` for each `k` | `validation`, `extremes`, `tags` |
//! | A factor that a counter counts | `value < 10 ** digits` | `powers` |
//! | Guesses about elements, sums and divisors | `sum` is that of `xs[left..<right]` | `contents`, `divisors` |

mod averages;
mod candidates;
mod contents;
mod divisors;
mod edges;
mod extremes;
mod induction;
mod merges;
mod narrowing;
mod paths;
mod powers;
mod rates;
mod relevance;
mod tags;
mod templates;
mod validation;

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::{Cfg, LoopId};
use ambit_mir::analysis::induction::range_assumptions;
use ambit_mir::{Block, Point, Value};
use indexmap::IndexSet;
use la_arena::ArenaMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::rates::Growth;
pub(crate) use self::relevance::Relevance;
use crate::Effort;
use crate::facts::{Fact, FactId, Facts};
use crate::limits::{self, Limit};
use crate::solver::{Atom, Linear, Solver, Term};
use crate::structure::{Quantity, Structure};

/// What has been shown of a function's loops.
#[derive(Default)]
pub(crate) struct LoopFacts {
    /// Each with the header at which it holds, or in a thorough analysis the merge.
    pub invariants: IndexSet<(Block, Linear), FxBuildHasher>,
    /// Ranges that the interval analysis has not been told yet.
    pub narrowed: Vec<(Quantity, Interval)>,
    /// By header, the most times that a loop jumps back.
    pub max_iterations: ArenaMap<Block, Number>,
    /// By loop, what the loops directly inside it add.
    pub growths: FxHashMap<LoopId, Vec<Growth>>,
}

/// Looks for invariants, and adds them to the facts.
pub(crate) struct Inference<'f, 'a> {
    pub structure: &'a Structure<'a>,
    pub facts: &'f mut Facts<'a>,
    pub solver: &'f mut Solver,
    pub effort: Effort,
    pub found: &'f mut LoopFacts,
}

/// A loop with one way in.
pub(crate) struct Loop {
    id: LoopId,
    header: Block,
    preheader: Block,
    latches: Vec<Block>,
    iterations: Atom,
    /// The relevant quantities of the header that have no constant step.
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
    /// Where it lies in the order of the blocks.
    pub fn positions(&self, cfg: &Cfg) -> std::ops::Range<usize> {
        cfg.loops[self.id].positions.clone()
    }

    pub fn holds(&self, inner: &Self, cfg: &Cfg) -> bool {
        cfg.contains(self.id, inner.header)
    }
}

/// Splits the loops, outer ones first, into runs that lie inside the first of the run.
pub(crate) fn nests<'l>(cfg: &Cfg, mut loops: &'l [Loop]) -> Vec<&'l [Loop]> {
    let mut nests = Vec::new();
    while let Some(outer) = loops.first() {
        let inside = loops.iter().take_while(|inner| outer.holds(inner, cfg)).count();
        nests.push(&loops[..inside]);
        loops = &loops[inside..];
    }
    nests
}

impl<'a> Inference<'_, 'a> {
    /// The loops that matter, outer ones first.
    pub(crate) fn relevant_loops(&mut self, relevance: &Relevance) -> Vec<Loop> {
        let ids = self.structure.cfg.loops.iter().map(|(id, _)| id);
        let structure = self.structure;
        let matters = |&id: &LoopId| {
            structure
                .parameters(structure.cfg.loops[id].header)
                .any(|(_, own)| relevance.contains(own))
        };
        ids.filter(matters)
            .filter_map(|id| self.describe_loop(id, |own| relevance.contains(own)))
            .collect()
    }

    fn describe_loop(&mut self, id: LoopId, is_wanted: impl Fn(Quantity) -> bool) -> Option<Loop> {
        let structure = self.structure;
        let (header, preheader) = (structure.cfg.loops[id].header, structure.cfg.preheader(id)?);
        let counts =
            |quantity| matches!(quantity, Quantity::Own(param) if structure.step(param).is_some());
        let wanted = structure
            .parameters(header)
            .filter(|&(_, quantity)| is_wanted(quantity) && !counts(quantity));
        if !self.facts.ranges.reaches(Point::start(header)) {
            return None;
        }
        let most = self.effort.scaled(limits::LOOP_VARIABLES);
        let variable = |(index, quantity)| {
            let atom = self.facts.form(quantity).as_atom()?;
            (*self.facts.terms.term(atom) == Term::Quantity(quantity)).then_some(Variable {
                quantity,
                index,
                atom,
            })
        };
        let mut variables = wanted.filter_map(variable).take(most + 1).collect();
        structure.limits_hit.truncate(Limit::LoopVariables, &mut variables, most);
        let latches = self.facts.sources(header).filter(|&from| from != preheader).collect();
        Some(Loop {
            id,
            header,
            preheader,
            latches,
            iterations: self.facts.iterations(id),
            variables,
        })
    }

    /// What a variable is given by `from`.
    fn given(&mut self, variable: &Variable, from: Block) -> Linear {
        self.facts.form(variable.quantity.of(self.structure.passed(from, variable.index)))
    }

    /// Whether the atom exists before the loop is entered.
    fn is_fixed(&self, lp: &Loop, atom: Atom) -> bool {
        self.facts.exists_at(atom, self.structure.end(lp.preheader))
    }

    /// Whether the atom exists at the header.
    fn is_at_header(&self, lp: &Loop, atom: Atom) -> bool {
        self.facts.exists_at(atom, Point::start(lp.header))
    }

    /// For a `for`, the operands of the tests `lowest <= i` and `i <= limit` that its header assumes.
    fn counted_range(&self, lp: &Loop) -> impl Iterator<Item = [Value; 2]> + use<'a> {
        let Structure { function, cfg, definitions, .. } = self.structure;
        let tests = range_assumptions(function, cfg, definitions, lp.id).into_iter();
        tests.filter_map(|inst| inst.as_test()?.tested.try_into().ok())
    }

    /// A guess at how many steps the loop takes: by its range, or by the first fact to bound its iterations.
    fn trips(&mut self, lp: &Loop) -> Option<Linear> {
        let mut constraints: Vec<Linear> =
            self.counted_range(lp).map(|[a, b]| &self.facts.own(b) - &self.facts.own(a)).collect();
        let guards = self.facts.index.about(
            &self.structure.cfg,
            lp.iterations,
            self.structure.end(*lp.latches.first()?),
        );
        constraints.extend(guards.iter().rev().flat_map(|&id| self.facts.index[id].constraints()));
        let mut bounds = constraints.iter().map(|constraint| constraint + &lp.iterations.into());
        let trips = bounds.find(|bound| bound.atoms().all(|atom| self.is_fixed(lp, atom)));
        trips
            .or(self.facts.terms.bounds(lp.iterations).hi().map(Linear::number))
            .map(|last| last.plus(1))
    }

    /// Whether the leaf gets its value on entry to the block.
    fn is_own_leaf(&self, block: Block, term: &Term) -> bool {
        self.facts.definition_point(term) == Some(Point::start(block))
    }

    /// States a fact at a block's start. It also joins the definitions of the block's own atoms, so that a
    /// question which reaches one of them through a merge finds it.
    fn state_at_start(&mut self, block: Block, fact: Fact) -> Option<FactId> {
        let id = self.facts.state(fact, Point::start(block))?;
        for atom in self.facts.index.atoms_of(id).to_vec() {
            if self.is_own_leaf(block, self.facts.terms.term(atom)) {
                self.facts.definitions(atom).push(id);
            }
        }
        Some(id)
    }

    /// Records a constraint that has been shown to hold at the header.
    fn establish(&mut self, lp: &Loop, constraint: Linear) {
        if constraint.is_small() && self.found.invariants.insert((lp.header, constraint.clone())) {
            self.state_at_start(lp.header, Fact::Constraint(constraint));
        }
    }
}
