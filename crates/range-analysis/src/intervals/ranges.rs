//! The ranges of a function's values: where each is defined, and where branches narrow it.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Function, Point, Ty, Value};
use la_arena::ArenaMap;

use super::ValueSet;
use crate::limits;
use crate::structure::{Quantity, Structure, innermost};

/// A set for each quantity. One that is absent has no values.
#[derive(Clone, Default)]
pub(crate) struct Table {
    own: ArenaMap<Value, ValueSet>,
    elements: ArenaMap<Value, ValueSet>,
}

#[derive(Default)]
pub(crate) struct Ranges {
    pub defined: Table,
    /// By leader, in the order of the code. Each lies within those before it that dominate it.
    refined: ArenaMap<Value, Vec<(Point, ValueSet)>>,
    /// The leader of each refinement, oldest first.
    trail: Vec<Value>,
    /// Where each block's refinements lie in the trail.
    spans: ArenaMap<Block, std::ops::Range<usize>>,
    /// The last position that control can reach in each block that it can enter.
    pub reach: ArenaMap<Block, usize>,
    /// By header, the most times that a loop can jump back.
    pub iterations: ArenaMap<Block, Number>,
}

/// What a quantity's type says of it.
pub(crate) fn declared(function: &Function, quantity: Quantity) -> Interval {
    let ty = function.ty(quantity.value());
    let range = |ty: &Ty| ty.range().cloned().unwrap_or(Interval::ALL);
    match (quantity, ty) {
        (Quantity::Elements(_), _) => innermost(ty).map_or(Interval::ALL, range),
        (_, Ty::Array(_, count)) => Interval::singleton(*count),
        (_, Ty::Int(range)) => range.clone(),
        _ => range(&Ty::length()),
    }
}

impl Table {
    pub fn get(&self, quantity: Quantity) -> Option<&ValueSet> {
        match quantity {
            Quantity::Own(value) => self.own.get(value),
            Quantity::Elements(value) => self.elements.get(value),
        }
    }

    pub fn set(&mut self, quantity: Quantity, known: Option<ValueSet>) {
        let map = match quantity {
            Quantity::Own(_) => &mut self.own,
            Quantity::Elements(_) => &mut self.elements,
        };
        match known {
            Some(known) => map.insert(quantity.value(), known),
            None => map.remove(quantity.value()),
        };
    }
}

impl Ranges {
    pub fn reaches(&self, point: Point) -> bool {
        self.reach.get(point.block).is_some_and(|&last| point.index <= last)
    }

    pub fn limit_iterations(&mut self, header: Block, most: Number) {
        if self.iterations.get(header).is_none_or(|known| most < *known) {
            self.iterations.insert(header, most);
        }
    }

    pub fn at(&self, structure: &Structure, value: Value, point: Point) -> Option<ValueSet> {
        self.narrowed(&structure.cfg, value, structure.leader(value), point)
    }

    /// The paths to a merge that can give the parameter at `index` a member of the set. `None` if the
    /// paths are too many to tell apart.
    pub fn paths_giving(
        &self,
        structure: &Structure,
        (block, index): (Block, usize),
        set: &ValueSet,
    ) -> Option<Vec<Block>> {
        let can_give = |&from: &Block| {
            let end = structure.end(from);
            let given = self.at(structure, structure.passed(from, index), end);
            self.reaches(end) && given.is_some_and(|given| given.meet(set).is_some())
        };
        let all = structure.cfg.predecessors(block);
        (all.len() <= limits::MERGE_PATHS).then(|| all.iter().copied().filter(can_give).collect())
    }

    pub fn quantity_at(
        &self,
        structure: &Structure,
        quantity: Quantity,
        point: Point,
    ) -> Option<ValueSet> {
        match quantity {
            Quantity::Own(value) => self.at(structure, value, point),
            Quantity::Elements(_) => self.defined.get(quantity).cloned(),
        }
    }

    pub fn narrowed(
        &self,
        cfg: &Cfg,
        value: Value,
        leader: Value,
        point: Point,
    ) -> Option<ValueSet> {
        let defined = self.defined.get(Quantity::Own(value))?;
        match self.in_force(cfg, leader, point) {
            Some((_, refined)) if value == leader => Some(refined.clone()),
            Some((_, refined)) => refined.meet(defined),
            None => Some(defined.clone()),
        }
    }

    /// The refinement that holds at the point, and how many later ones were passed over.
    fn in_force(&self, cfg: &Cfg, leader: Value, point: Point) -> Option<(usize, &ValueSet)> {
        let all = self.refined.get(leader)?;
        let rank = point.rank(cfg);
        let mut earlier = &all[..all.partition_point(|(from, _)| from.rank(cfg) <= rank)];
        // It lies in this block or one that dominates it.
        let (mut above, mut passed) = (point.block, 0);
        while let Some(((from, known), rest)) = earlier.split_last() {
            if from.dominates(point, cfg) {
                return Some((passed, known));
            }
            above = cfg.dominator(above).expect("the entry dominates every point");
            let is_earlier =
                |(from, _): &(Point, _)| cfg.position(from.block) <= cfg.position(above);
            let skips = rest.last().is_some_and(|last| !is_earlier(last));
            earlier = if skips { &rest[..rest.partition_point(is_earlier)] } else { rest };
            passed += 1;
        }
        Some((passed, self.defined.get(Quantity::Own(leader))?))
    }

    /// Restates what holds of a leader once it has become slow to find, which keeps a function
    /// with thousands of branches on one value linear. The point is the latest one so far.
    pub(super) fn refresh(&mut self, cfg: &Cfg, leader: Value, point: Point) {
        const SLOW: usize = 8;
        if let Some((SLOW.., known)) = self.in_force(cfg, leader, point) {
            self.record(leader, point, known.clone());
        }
    }

    /// The point is the latest one so far.
    pub(super) fn record(&mut self, leader: Value, point: Point, known: ValueSet) {
        self.refined.entry(leader).or_default().push((point, known));
        self.trail.push(leader);
        self.spans[point.block].end = self.trail.len();
    }

    pub(super) fn begin(&mut self, block: Block) {
        self.reach.remove(block);
        self.spans.insert(block, self.mark()..self.mark());
    }

    pub(super) fn refined_in(&self, block: Block) -> &[Value] {
        &self.trail[self.spans[block].clone()]
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the refinements since the mark, before their code is visited again.
    pub(super) fn rewind(&mut self, mark: usize) {
        for leader in self.trail.drain(mark..) {
            self.refined[leader].pop();
        }
    }
}
