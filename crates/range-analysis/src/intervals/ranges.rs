//! The ranges of a function's values: where each is defined, and where branches narrow it.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Function, Point, Ty, Value};
use la_arena::ArenaMap;

use super::Known;
use crate::shape::{Quantity, Shape, innermost};

/// A set for each quantity. One that is absent has no values.
#[derive(Clone, Default)]
pub(crate) struct Table {
    own: ArenaMap<Value, Known>,
    elements: ArenaMap<Value, Known>,
}

#[derive(Default)]
pub(crate) struct Ranges {
    pub defined: Table,
    /// By subject, in the order of the code. Each lies within those before it that dominate it.
    refined: ArenaMap<Value, Vec<(Point, Known)>>,
    /// The subject of each refinement, oldest first.
    trail: Vec<Value>,
    /// Where each block's refinements lie in the trail.
    spans: ArenaMap<Block, std::ops::Range<usize>>,
    /// The last position that control can reach in each block that it can enter.
    pub reach: ArenaMap<Block, usize>,
    /// By header, the most times that a loop can jump back.
    pub repeats: ArenaMap<Block, Number>,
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
    pub fn get(&self, quantity: Quantity) -> Option<&Known> {
        match quantity {
            Quantity::Own(value) => self.own.get(value),
            Quantity::Elements(value) => self.elements.get(value),
        }
    }

    pub fn set(&mut self, quantity: Quantity, known: Option<Known>) {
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
    pub fn reaches(&self, place: Point) -> bool {
        self.reach.get(place.block).is_some_and(|&last| place.index <= last)
    }

    pub fn limit_repeats(&mut self, header: Block, most: Number) {
        if self.repeats.get(header).is_none_or(|known| most < *known) {
            self.repeats.insert(header, most);
        }
    }

    pub fn at(&self, shape: &Shape, value: Value, place: Point) -> Option<Known> {
        self.narrowed(&shape.cfg, value, shape.subject(value), place)
    }

    pub fn quantity_at(&self, shape: &Shape, quantity: Quantity, place: Point) -> Option<Known> {
        match quantity {
            Quantity::Own(value) => self.at(shape, value, place),
            Quantity::Elements(_) => self.defined.get(quantity).cloned(),
        }
    }

    pub fn narrowed(&self, cfg: &Cfg, value: Value, subject: Value, place: Point) -> Option<Known> {
        let defined = self.defined.get(Quantity::Own(value))?;
        match self.in_force(cfg, subject, place) {
            Some((_, refined)) if value == subject => Some(refined.clone()),
            Some((_, refined)) => refined.meet(defined),
            None => Some(defined.clone()),
        }
    }

    /// The refinement that holds at the place, and how many later ones were passed over.
    fn in_force(&self, cfg: &Cfg, subject: Value, place: Point) -> Option<(usize, &Known)> {
        let all = self.refined.get(subject)?;
        let rank = place.rank(cfg);
        let mut earlier = &all[..all.partition_point(|(from, _)| from.rank(cfg) <= rank)];
        // It lies in this block or one that dominates it.
        let (mut above, mut passed) = (place.block, 0);
        while let Some(((from, known), rest)) = earlier.split_last() {
            if from.dominates(place, cfg) {
                return Some((passed, known));
            }
            above = cfg.dominator(above).expect("the entry dominates every place");
            let is_earlier =
                |(from, _): &(Point, _)| cfg.position(from.block) <= cfg.position(above);
            let skips = rest.last().is_some_and(|last| !is_earlier(last));
            earlier = if skips { &rest[..rest.partition_point(is_earlier)] } else { rest };
            passed += 1;
        }
        Some((passed, self.defined.get(Quantity::Own(subject))?))
    }

    /// Restates what holds of a subject once it has become slow to find, which keeps a function
    /// with thousands of branches on one value linear. The place is the latest one so far.
    pub(super) fn refresh(&mut self, cfg: &Cfg, subject: Value, place: Point) {
        const SLOW: usize = 8;
        if let Some((SLOW.., known)) = self.in_force(cfg, subject, place) {
            self.record(subject, place, known.clone());
        }
    }

    /// The place is the latest one so far.
    pub(super) fn record(&mut self, subject: Value, place: Point, known: Known) {
        self.refined.entry(subject).or_default().push((place, known));
        self.trail.push(subject);
        self.spans[place.block].end = self.trail.len();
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
        for subject in self.trail.drain(mark..) {
            self.refined[subject].pop();
        }
    }
}
