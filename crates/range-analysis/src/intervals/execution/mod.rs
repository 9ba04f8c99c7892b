//! Proves checks by running the function on sets, which keeps apart what the interval analysis joins:
//! the iterations of a short loop, the cells of a small array, and the values of a small index. It is
//! a simple form of trace partitioning (Rival and Mauborgne, "The Trace Partitioning Abstract Domain", 2007).
//!
//! ```text
//! for i in 2..<11 { t[i] = t[i - 1] + t[i - 2] }     nine iterations, each with a set for each cell
//! BASE[i] + bits & ((1 << EXTRA[i]) - 1)             one run for each value of i
//! ```
//!
//! A check is proved if it passes each time that a run comes to it. A loop that is not run is visited
//! once, with the sets that the interval analysis found for its header.

mod memory;
mod plan;

use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Block, Point, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use self::memory::Memory;
use self::plan::{Enumeration, Plan, Schedule, schedule};
use super::cells::Cells;
use super::loops::joined;
use super::{Pass, Prior, Ranges, State, ValueSet, rules};
use crate::check::Requirement;
use crate::structure::Structure;
use crate::{Effort, limits};

/// Those of the `open` checks that are proved. For a trap, that means that its block is never entered.
pub(crate) fn execute(structure: &Structure, known: &Ranges, open: &[Point]) -> Vec<Point> {
    let plan = Plan::new(structure, known, open);
    if plan.followed.is_empty() && plan.enumerations.is_empty() {
        return Vec::new();
    }
    let prior = Prior { sets: known.defined.clone(), iterations: known.iterations.clone() };
    let size = structure.size(&structure.cfg.order);
    let visits = limits::EXECUTED_VISITS + limits::EXECUTED_VISITS_PER_INSTRUCTION * size;
    let runner = || Runner {
        pass: Pass::new(structure, &prior, Effort::Full, visits),
        memory: Memory::default(),
        mode: Mode::Once,
        unrefuted: FxHashSet::default(),
        is_replay: false,
        untaken: FxHashMap::default(),
    };
    let mut proved = runner().follow(&plan.followed);
    runner().enumerate(&plan.enumerations, &mut proved);
    open.iter().copied().filter(|point| proved.contains(point)).collect()
}

struct Runner<'a> {
    pass: Pass<'a>,
    memory: Memory,
    mode: Mode,
    /// The checks in question that have passed so far.
    unrefuted: FxHashSet<Point>,
    /// The visit only restores the sets with which a loop is left, and so judges nothing.
    is_replay: bool,
    /// For a branch in a loop that was run, the exit that no iteration took.
    untaken: FxHashMap<Block, Block>,
}

enum Mode {
    /// Runs the loops that are short.
    Following,
    /// Visits each block once.
    Once,
    /// The same, where the value is this one at the point.
    Assuming(Point, Value, ValueSet),
}

/// What a block's parameters are given.
#[derive(Clone)]
struct Arrival {
    sets: State,
    cells: Vec<Cells>,
}

impl Runner<'_> {
    fn follow(mut self, checks: &[Point]) -> FxHashSet<Point> {
        self.mode = Mode::Following;
        self.unrefuted.extend(checks);
        self.walk(&self.pass.structure.cfg.order);
        self.unrefuted
    }

    /// `enumerations` are in the order of their points.
    fn enumerate(mut self, enumerations: &[Enumeration], proved: &mut FxHashSet<Point>) {
        let (cfg, mut next) = (&self.pass.structure.cfg, 0);
        for Enumeration { point, value, members, checks } in enumerations {
            let first = cfg.position(point.block);
            self.mode = Mode::Once;
            self.unrefuted.clear();
            cfg.order[next..first].iter().for_each(|&block| self.visit_once(block));
            next = first;
            self.unrefuted.extend(checks.iter().filter(|check| !proved.contains(check)));
            let mark = self.pass.ranges.mark();
            // A check that can fail mostly does so at one of the ends.
            for member in members.last().into_iter().chain(&members[..members.len() - 1]) {
                let positions = self.unrefuted.iter().map(|check| cfg.position(check.block));
                let Some(last) = positions.max() else { break };
                if self.pass.steps_left == 0 {
                    return;
                }
                self.mode = Mode::Assuming(*point, *value, ValueSet::exactly(member));
                self.walk(&cfg.order[first..=last]);
                self.pass.ranges.rewind(mark);
            }
            proved.extend(&self.unrefuted);
        }
    }

    /// Stops once every check is refuted.
    fn walk(&mut self, mut blocks: &[Block]) {
        let cfg = &self.pass.structure.cfg;
        while let Some(&block) = blocks.first().filter(|_| !self.unrefuted.is_empty()) {
            let id = cfg.loop_with_header(block).filter(|_| matches!(self.mode, Mode::Following));
            match id.and_then(|id| self.run_loop(id).map(|()| id)) {
                Some(id) => blocks = &blocks[cfg.blocks_of(id).len()..],
                None => {
                    self.visit_once(block);
                    blocks = &blocks[1..];
                }
            }
        }
    }

    /// At a header, this stands for every iteration.
    fn visit_once(&mut self, block: Block) {
        let structure = self.pass.structure;
        let Some(id) = structure.cfg.loop_with_header(block) else {
            let arrival = self.arriving(block, structure.cfg.predecessors(block));
            return self.visit(block, arrival);
        };
        let is_entered = structure.cfg.entries(id).any(|from| self.can_go(from, block));
        let arrival = is_entered.then(|| Arrival {
            sets: structure
                .parameters(block)
                .map(|(_, own)| Some(self.pass.prior_set(own)))
                .collect(),
            cells: vec![Cells::Unknown; structure.function.blocks[block].params.len()],
        });
        self.visit(block, arrival);
    }

    /// Leaves the sets of the iterations that can be the last. `None` if the loop was not run to its end.
    fn run_loop(&mut self, id: LoopId) -> Option<()> {
        let structure = self.pass.structure;
        let (blocks, mark) = (structure.cfg.blocks_of(id), self.pass.ranges.mark());
        let schedule = schedule(structure, &self.pass.prior.iterations, id)?;
        let latches: Vec<Block> = structure.cfg.latches(id).collect();
        let mut arrival =
            self.arriving(blocks[0], &structure.cfg.entries(id).collect::<Vec<_>>())?;
        let mut untaken = exits(structure, id);
        let (exits, mut leaving) = (untaken.clone(), None::<Arrival>);
        for iteration in 0..=limits::EXECUTED_ITERATIONS {
            if self.pass.steps_left == 0 {
                break;
            }
            self.iterate(blocks, arrival.clone());
            if self.unrefuted.is_empty() {
                return Some(());
            }
            untaken.retain(|&(from, to)| !self.can_go(from, to));
            let back = self.arriving(blocks[0], &latches);
            let Some(back) = back.filter(|_| schedule != Schedule::AtMost(iteration)) else {
                if let Some(earlier) = leaving {
                    self.pass.ranges.rewind(mark);
                    let was_replay = std::mem::replace(&mut self.is_replay, true);
                    self.iterate(blocks, earlier.join(&arrival));
                    self.is_replay = was_replay;
                }
                self.untaken.extend(untaken);
                return Some(());
            };
            let can_leave = exits.iter().any(|&(from, to)| self.can_go(from, to));
            self.pass.ranges.rewind(mark);
            if can_leave && schedule == Schedule::WhileDecided {
                break;
            }
            if can_leave {
                leaving = Some(leaving.map_or(arrival.clone(), |earlier| earlier.join(&arrival)));
            }
            arrival = back;
        }
        None
    }

    fn iterate(&mut self, blocks: &[Block], arrival: Arrival) {
        self.visit(blocks[0], Some(arrival));
        self.walk(&blocks[1..]);
    }

    /// Whether control can take this edge, going by the latest visit.
    fn can_go(&self, from: Block, to: Block) -> bool {
        let (structure, ranges) = (self.pass.structure, &self.pass.ranges);
        let end = structure.end(from);
        let allows = |(condition, truth): (Value, bool)| {
            let set = ranges.at(structure, condition, end);
            set.is_some_and(|set| set.contains(&u8::from(truth).into()))
        };
        ranges.reaches(end)
            && self.untaken.get(&from) != Some(&to)
            && structure.condition(to).is_none_or(allows)
    }

    fn arriving(&mut self, block: Block, sources: &[Block]) -> Option<Arrival> {
        let structure = self.pass.structure;
        let sources: Vec<Block> =
            sources.iter().copied().filter(|&from| self.can_go(from, block)).collect();
        let sets = self.pass.arriving(block, sources.iter().copied())?;
        let given = |index: usize| {
            let all = sources.iter().map(|&from| self.memory.get(structure.passed(from, index)));
            all.reduce(|all, one| all.join(&one)).unwrap_or(Cells::Unknown)
        };
        let cells = (0..structure.function.blocks[block].params.len()).map(given).collect();
        Some(Arrival { sets, cells })
    }

    fn visit(&mut self, block: Block, arrival: Option<Arrival>) {
        let Self { pass, memory, mode, unrefuted, is_replay, untaken } = self;
        let structure = pass.structure;
        untaken.remove(&block);
        let Some(Arrival { sets, cells }) = arrival else { return pass.visit(block, None) };
        for (&param, cells) in structure.function.blocks[block].params.iter().zip(cells) {
            memory.set(pass, param, cells);
        }
        pass.visit_with(block, Some(sets), |pass, inst, point| {
            if let Mode::Assuming(at, value, set) = mode
                && *at == point
            {
                pass.refine(*value, set, point)?;
            }
            if !*is_replay && unrefuted.contains(&point) && can_fail(pass, point) {
                unrefuted.remove(&point);
            }
            memory.execute(pass, inst, point);
            Some(())
        });
        if !*is_replay && pass.ranges.reaches(Point::start(block)) {
            unrefuted.remove(&structure.end(block));
        }
    }
}

impl Arrival {
    fn join(&self, other: &Self) -> Self {
        let cells = self.cells.iter().zip(&other.cells).map(|(a, b)| a.join(b)).collect();
        Self { sets: joined(&self.sets, Some(&other.sets)), cells }
    }
}

fn can_fail(pass: &Pass, point: Point) -> bool {
    let test = Requirement::at(pass.structure.function, point).and_then(|own| own.test);
    let (test, tested) = test.expect("an instruction that is a check has a test");
    pass.operands(tested, point).is_some_and(|sets| !rules::always_passes(&test, &sets))
}

/// The edges that leave a loop.
fn exits(structure: &Structure, id: LoopId) -> Vec<(Block, Block)> {
    let mut exits = Vec::new();
    for &from in structure.cfg.blocks_of(id) {
        let end = &structure.function.blocks[from].end;
        let outside = end.successors().into_iter().filter(|&to| !structure.cfg.contains(id, to));
        exits.extend(outside.map(|to| (from, to)));
    }
    exits
}
