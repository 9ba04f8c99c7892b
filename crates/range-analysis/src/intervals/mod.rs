//! The first layer: a range for each value, narrowed by branches and widened at loop headers.

mod contents;
mod keys;
mod known;
mod loops;
mod ranges;
mod refine;
pub mod rules;
mod transfer;
mod unroll;

use ambit_interval::Number;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Block, Point, Terminator};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

pub(crate) use self::contents::sources;
pub use self::known::Known;
pub(crate) use self::known::join_all;
use self::loops::{LoopState, Phase};
pub(crate) use self::ranges::{Ranges, Table, declared};
pub(crate) use self::unroll::MOST_UNROLLED;
use crate::Effort;
use crate::shape::{Quantity, Shape};

/// What is already known to hold.
#[derive(Default)]
pub(crate) struct Limits {
    pub sets: Table,
    /// By header, the most times that a loop jumps back.
    pub repeats: ArenaMap<Block, Number>,
}

/// The ranges of a function, within its limits.
pub(crate) fn ranges(shape: &Shape, limits: &Limits, effort: Effort) -> Ranges {
    const VISITS_PER_INSTRUCTION: usize = 40;
    const SPARE_VISITS: usize = 100_000;
    let mut pass = Pass {
        shape,
        limits,
        effort,
        ranges: Ranges::default(),
        loops: ArenaMap::new(),
        unrolled: FxHashMap::default(),
        unrolled_results: FxHashMap::default(),
        fuel: SPARE_VISITS + VISITS_PER_INSTRUCTION * shape.size(&shape.cfg.order),
    };
    pass.visit_all(&shape.cfg.order, None);
    pass.count_repeats();
    pass.ranges
}

/// The sets of a block's parameters, in the order of [`Shape::parameters`].
type State = Vec<Option<Known>>;

struct Pass<'a> {
    shape: &'a Shape<'a>,
    limits: &'a Limits,
    effort: Effort,
    ranges: Ranges,
    loops: ArenaMap<LoopId, LoopState>,
    /// For a branch of a loop that was followed to its end, the header's sets there.
    unrolled: FxHashMap<Block, State>,
    /// For an operation in such a loop, all that it gave in the repeats.
    unrolled_results: FxHashMap<Quantity, Known>,
    /// Once this is spent, a header's parameters widen to their limits at once.
    fuel: usize,
}

impl Pass<'_> {
    /// Visits blocks that lie in no loop, or those after the header of a loop in some phase.
    fn visit_all(&mut self, mut blocks: &[Block], phase: Option<Phase>) {
        let cfg = &self.shape.cfg;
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
        let shape = self.shape;
        if block == shape.function.entry {
            return Some(shape.parameters(block).map(|(_, own)| Some(self.limit(own))).collect());
        }
        let sources: smallvec::SmallVec<[Block; 4]> =
            sources.filter(|&from| self.ranges.reaches(shape.end(from))).collect();
        let joined = |(index, quantity): (usize, Quantity)| {
            let passed = |&from: &Block| {
                let given = quantity.of(shape.passed(from, index));
                self.ranges.quantity_at(shape, given, shape.end(from))
            };
            join_all(sources.iter().map(passed))?.meet(&self.limit(quantity))
        };
        (!sources.is_empty()).then(|| shape.parameters(block).map(joined).collect())
    }

    fn limit(&self, quantity: Quantity) -> Known {
        let known = self.limits.sets.get(quantity).cloned();
        let known = known.unwrap_or_else(|| declared(self.shape.function, quantity).into());
        self.unrolled_results.get(&quantity).and_then(|seen| seen.meet(&known)).unwrap_or(known)
    }

    fn visit(&mut self, block: Block, state: Option<State>) {
        let shape = self.shape;
        let data = &shape.function.blocks[block];
        self.ranges.begin(block);
        let Some(state) = state else { return };
        self.fuel = self.fuel.saturating_sub(data.insts.len() + 1);
        for ((_, quantity), known) in shape.parameters(block).zip(state) {
            self.ranges.defined.set(quantity, known);
        }
        if self.enter(block).is_none() {
            return;
        }
        let mut place = Point::start(block);
        for inst in &data.insts {
            for &arg in &inst.args {
                self.ranges.refresh(&shape.cfg, shape.subject(arg), place);
            }
            if self.execute(inst, place).is_none() {
                break;
            }
            place = place.next();
        }
        if !matches!(data.end, Terminator::Branch { .. }) {
            for &arg in data.end.args() {
                self.ranges.refresh(&shape.cfg, shape.subject(arg), place);
            }
        }
        self.ranges.reach.insert(block, place.index);
    }

    /// Learns from the way into a block. `None` if there is no way.
    fn enter(&mut self, block: Block) -> Option<()> {
        let (shape, place) = (self.shape, Point::start(block));
        if let Some((condition, truth)) = shape.condition(block) {
            self.refine(condition, &Known::exactly(u8::from(truth)), place)?;
            return self.recall_unrolled(block);
        }
        if shape.cfg.loop_with_header(block).is_none() {
            let sources = shape.cfg.predecessors(block).iter().copied();
            let sources = sources.filter(|&from| self.ranges.reaches(shape.end(from)));
            self.join_paths(block, &sources.collect::<Vec<_>>(), place)?;
        }
        Some(())
    }
}
