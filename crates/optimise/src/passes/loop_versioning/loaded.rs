//! Bounds a loaded number by the least and the greatest of the elements that it can be.
//!
//! Those are found by a [scan](super::scan) before the loop. That pays where nested loops read each
//! element many times, as in a filter or a product of matrices.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use ambit_interval::Number;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::Definition;
use ambit_mir::analysis::frequency::likely_successors;
use ambit_mir::{Arith, Block, Op, Point, Program, Step, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bound::{Bound, Side};
use super::bounds::Bounds;
use super::scan::{Level, READS_OF_EACH, Scan};
use super::term::Term;

/// The scans that have been planned for one guard.
pub(super) struct Scans<'a> {
    program: &'a Program,
    /// By the loaded value.
    planned: FxHashMap<Value, Option<Rc<Scan>>>,
}

impl<'a> Scans<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        Self { program, planned: FxHashMap::default() }
    }
}

/// The way from a value that the loop does not change to a part of it.
struct Route {
    root: Value,
    levels: Vec<Level>,
    /// The part is a slice, so the last level already covers whatever is taken from it.
    is_slice: bool,
}

impl Bounds<'_> {
    pub(super) fn scanned(&mut self, loaded: Value, side: Side) -> Option<Bound> {
        if let Entry::Vacant(entry) = self.scans.as_mut()?.planned.entry(loaded) {
            // An index may depend on the load itself.
            entry.insert(None);
            let scan = self.aside(|this| this.plan_scan(loaded)).map(Rc::new);
            self.scans.as_mut()?.planned.insert(loaded, scan);
        }
        let scan = self.scans.as_ref()?.planned[&loaded].clone()?;
        Some(Bound::exact(Term::extreme(scan, side)).loosened())
    }

    fn plan_scan(&mut self, loaded: Value) -> Option<Scan> {
        let Route { root, levels, .. } = self.route(loaded)?;
        let (program, mut ty) = (self.scans.as_ref()?.program, self.function.ty(root).clone());
        let levels = levels.into_iter().map(|level| {
            ty = program.at_path(&ty, &level.path);
            (level, ty.clone())
        });
        let levels: Vec<_> = levels.collect();
        let range = levels.last()?.1.range().filter(|range| range.bits().is_some_and(|n| n <= 64));
        let range = range?.clone();
        let trips = self.trips_around(self.point_of(loaded)?)?;

        let usual_reads = trips.iter().fold(Number::from(1), |all, trips| all * trips.estimate());
        let usual_size =
            levels.iter().fold(Number::from(1), |all, (level, _)| all * level.usual_size());
        (usual_size * READS_OF_EACH <= usual_reads).then_some(Scan { root, levels, range, trips })
    }

    fn route(&mut self, value: Value) -> Option<Route> {
        if !self.analyses.is_inside(self.id, value) {
            return Some(Route { root: value, levels: Vec::new(), is_slice: false });
        }
        let (inst, here) = (self.analyses.inst(self.function, value)?, self.point_of(value)?);
        if inst.op == Op::Cast {
            return self.route(inst.subject());
        }
        let load = inst.as_load()?;
        let mut route = self.route(load.root)?;
        let level = |start: Bound, end: Bound| Level {
            start: start.term,
            end: end.term,
            path: [Step::Index].into_iter().collect(),
        };
        for (step, operands) in load.steps() {
            match (step, operands) {
                (Step::Index | Step::Slice, _) if route.is_slice => {}
                (Step::Field(_), _) => route.levels.last_mut()?.path.push(step),
                (Step::Index, &[index]) => route.levels.push(level(
                    self.ask(index, Side::Lo, here)?,
                    self.ask(index, Side::Hi, here)?.arith_by(Arith::Add, 1)?,
                )),
                (Step::Slice, &[start, end]) => route
                    .levels
                    .push(level(self.ask(start, Side::Lo, here)?, self.ask(end, Side::Hi, here)?)),
                _ => return None,
            }
            route.is_slice = step == Step::Slice;
        }
        Some(route)
    }

    fn point_of(&self, value: Value) -> Option<Point> {
        match self.analyses.definition(value) {
            Definition::Inst { block, index } => Some(Point { block, index }),
            Definition::Param { .. } => None,
        }
    }

    /// The most iterations of each loop from the point out to the guard, if they can be expected to
    /// run.
    fn trips_around(&mut self, at: Point) -> Option<Vec<Term>> {
        let (mut id, mut inner) = (self.analyses.cfg.loop_of(at.block)?, at.block);
        let mut all = Vec::new();
        loop {
            self.always_passes(id, inner).then_some(())?;
            let taken = self.aside(|this| this.trips_made(id, at))?;
            all.push(taken.arith_by(Arith::Add, 1)?.term.as_count());
            if id == self.id {
                return Some(all);
            }
            (id, inner) = (self.analyses.cfg.loops[id].parent?, self.analyses.cfg.header(id));
        }
    }

    /// Whether the loop has one likely exit, and no likely way round that avoids the block.
    fn always_passes(&self, id: LoopId, block: Block) -> bool {
        let cfg = &self.analyses.cfg;
        let next = |from: Block| likely_successors(&self.function.blocks[from].end);
        let mut reached = FxHashSet::from_iter([self.analyses.cfg.header(id)]);
        let mut avoiding = reached.clone();
        let mut exits = 0;
        for &from in cfg.blocks_of(id) {
            if reached.contains(&from) {
                exits += next(from).into_iter().filter(|&to| !cfg.contains(id, to)).count();
                reached.extend(next(from));
            }
            if from != block && avoiding.contains(&from) {
                avoiding.extend(next(from));
            }
        }
        exits == 1 && cfg.latches(id).all(|latch| latch == block || !avoiding.contains(&latch))
    }
}
