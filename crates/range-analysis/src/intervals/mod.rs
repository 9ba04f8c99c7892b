//! The interval analysis: a range for each value, narrowed by branches and widened at loop headers.

mod cells;
mod contents;
mod execution;
mod keys;
mod loops;
mod ranges;
mod refine;
pub(crate) mod rules;
mod transfer;
mod unroll;
mod value_set;

use ambit_interval::Number;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Block, Inst, Point, Terminator};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

pub(crate) use self::cells::Cells;
pub(crate) use self::contents::sources;
pub(crate) use self::execution::execute;
use self::loops::{LoopState, Phase};
pub(crate) use self::ranges::{Ranges, Table, declared};
pub(crate) use self::transfer::length;
pub(crate) use self::value_set::{ValueSet, join_all};
use crate::limits;
use crate::structure::{Quantity, Structure};
use crate::{Effort, Limit};

/// What is already known to hold.
#[derive(Default)]
pub(crate) struct Prior {
    pub sets: Table,
    /// By header, the most times that a loop jumps back.
    pub iterations: ArenaMap<Block, Number>,
}

/// The ranges of a function, within what is already known.
pub(crate) fn ranges(structure: &Structure, prior: &Prior, effort: Effort) -> Ranges {
    let visits = limits::INTERVAL_SPARE_VISITS
        + limits::INTERVAL_VISITS_PER_INSTRUCTION * structure.size(&structure.cfg.order);
    let mut pass = Pass::new(structure, prior, effort, visits);
    pass.visit_all(&structure.cfg.order, None);
    pass.count_iterations();
    if pass.steps_left == 0 {
        structure.limits_hit.record(Limit::IntervalVisits);
    }
    pass.ranges
}

/// The sets of a block's parameters, in the order of [`Structure::parameters`].
type State = Vec<Option<ValueSet>>;

struct Pass<'a> {
    structure: &'a Structure<'a>,
    prior: &'a Prior,
    effort: Effort,
    ranges: Ranges,
    loops: ArenaMap<LoopId, LoopState>,
    /// For a branch of a loop that was followed to its end, the header's sets there.
    unrolled: FxHashMap<Block, State>,
    /// For an operation in such a loop, all that it gave in the iterations.
    unrolled_results: FxHashMap<Quantity, ValueSet>,
    /// Once this is spent, a header's parameters widen to their prior sets at once.
    steps_left: usize,
}

impl<'a> Pass<'a> {
    fn new(structure: &'a Structure, prior: &'a Prior, effort: Effort, steps_left: usize) -> Self {
        Self {
            structure,
            prior,
            effort,
            ranges: Ranges::default(),
            loops: ArenaMap::new(),
            unrolled: FxHashMap::default(),
            unrolled_results: FxHashMap::default(),
            steps_left,
        }
    }

    /// Visits blocks that lie in no loop, or those after the header of a loop in some phase.
    fn visit_all(&mut self, mut blocks: &[Block], phase: Option<Phase>) {
        let cfg = &self.structure.cfg;
        while let Some(&block) = blocks.first() {
            let inner = cfg.loop_with_header(block);
            match (inner, phase) {
                (Some(id), None) => self.settle_nest(id),
                (Some(id), Some(Phase::Rising)) => self.rise(id),
                (Some(id), Some(Phase::Falling)) => self.fall(id),
                (None, _) => {
                    let state = self.arriving(block, cfg.predecessors(block).iter().copied());
                    self.visit(block, state);
                }
            }
            blocks = &blocks[inner.map_or(1, |id| cfg.blocks_of(id).len())..];
        }
    }

    /// What these blocks pass to `block`; `None` if control comes from none of them.
    fn arriving(&self, block: Block, sources: impl Iterator<Item = Block>) -> Option<State> {
        let structure = self.structure;
        if block == structure.function.entry {
            return Some(
                structure.parameters(block).map(|(_, own)| Some(self.prior_set(own))).collect(),
            );
        }
        let sources: smallvec::SmallVec<[Block; 4]> =
            sources.filter(|&from| self.ranges.reaches(structure.end(from))).collect();
        let joined = |(index, quantity): (usize, Quantity)| {
            let passed = |&from: &Block| {
                let given = quantity.of(structure.passed(from, index));
                self.ranges.quantity_at(structure, given, structure.end(from))
            };
            join_all(sources.iter().map(passed))?.meet(&self.prior_set(quantity))
        };
        (!sources.is_empty()).then(|| structure.parameters(block).map(joined).collect())
    }

    fn prior_set(&self, quantity: Quantity) -> ValueSet {
        let known = self.prior.sets.get(quantity).cloned();
        let known = known.unwrap_or_else(|| declared(self.structure.function, quantity).into());
        self.unrolled_results.get(&quantity).and_then(|seen| seen.meet(&known)).unwrap_or(known)
    }

    fn visit(&mut self, block: Block, state: Option<State>) {
        self.visit_with(block, state, |_, _, _| Some(()));
    }

    /// Calls `before` ahead of each instruction. Where it gives `None`, control goes no further.
    fn visit_with(
        &mut self,
        block: Block,
        state: Option<State>,
        mut before: impl FnMut(&mut Self, &Inst, Point) -> Option<()>,
    ) {
        let structure = self.structure;
        let data = &structure.function.blocks[block];
        self.ranges.begin(block);
        let Some(state) = state else { return };
        self.steps_left = self.steps_left.saturating_sub(data.insts.len() + 1);
        for ((_, quantity), known) in structure.parameters(block).zip(state) {
            self.ranges.defined.set(quantity, known);
        }
        if self.enter(block).is_none() {
            return;
        }
        let mut point = Point::start(block);
        for inst in &data.insts {
            for &arg in &inst.args {
                self.ranges.refresh(&structure.cfg, structure.leader(arg), point);
            }
            if before(self, inst, point).and_then(|()| self.execute(inst, point)).is_none() {
                break;
            }
            point = point.next();
        }
        if !matches!(data.end, Terminator::Branch { .. }) {
            for &arg in data.end.args() {
                self.ranges.refresh(&structure.cfg, structure.leader(arg), point);
            }
        }
        self.ranges.reach.insert(block, point.index);
    }

    /// Learns from the way into a block. `None` if there is no way.
    fn enter(&mut self, block: Block) -> Option<()> {
        let (structure, point) = (self.structure, Point::start(block));
        if let Some((condition, truth)) = structure.condition(block) {
            self.refine(condition, &ValueSet::exactly(u8::from(truth)), point)?;
            return self.recall_unrolled(block);
        }
        if structure.cfg.loop_with_header(block).is_none() {
            let sources = structure.cfg.predecessors(block).iter().copied();
            let sources = sources.filter(|&from| self.ranges.reaches(structure.end(from)));
            self.join_paths(block, &sources.collect::<Vec<_>>(), point)?;
        }
        Some(())
    }
}
