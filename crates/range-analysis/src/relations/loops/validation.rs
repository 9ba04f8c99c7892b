//! Facts about elements from a loop that has tested each in turn, as in
//! `for x in xs { if x >= limit { return } }`.

use ambit_mir::{Block, Inst, Op, Point, Step, Terminator, Value};
use rustc_hash::FxHashMap;

use super::Loop;
use crate::algebra::{Atom, Floor, Linear};
use crate::relations::Relations;
use crate::relations::aim::Aim;
use crate::relations::facts::Fact;
use crate::relations::search::Patience;
use crate::shape::Quantity;

/// A read that visits the next element in each repeat of a loop.
pub(super) struct Scan<'a> {
    pub lp: &'a Loop,
    read: Value,
    pub element: Atom,
    first: Linear,
    /// How many elements the loop visits if nothing stops it.
    count: Linear,
}

impl Relations<'_> {
    pub(in crate::relations) fn find_validations(&mut self) {
        const MOST_READS: usize = 64;
        let shape = self.shape;
        let is_plain_read = |inst: &Inst| {
            matches!(&inst.op, Op::Get(path) if path[..] == [Step::Index])
                && shape.is_integer(inst.results[0])
        };
        let reads = || shape.insts(&shape.cfg.order).filter(|(_, inst)| is_plain_read(inst));
        let mut by_collection: FxHashMap<Value, Vec<&Inst>> = FxHashMap::default();
        reads().for_each(|(_, get)| by_collection.entry(get.args[0]).or_default().push(get));
        for (place, get) in reads() {
            let Some(id) = shape.cfg.loop_of(place.block) else { continue };
            let (all, end) = (&by_collection[&get.args[0]], shape.cfg.loops[id].positions.end);
            let later = &all[all.partition_point(|other| {
                shape.cfg.position(shape.birth(other.results[0]).block) < end
            })..];
            if let Some(lp) = (!later.is_empty())
                .then(|| self.describe_loop(id, |own| matches!(own, Quantity::Own(_))))
                .flatten()
            {
                self.pass_on(&lp, get, &later[..later.len().min(MOST_READS)]);
            }
        }
    }

    /// Tells later reads of a collection what the loop has shown of the elements that `get` visits.
    fn pass_on(&mut self, lp: &Loop, get: &Inst, later: &[&Inst]) -> Option<()> {
        let shape = self.shape;
        let scan = self.scan(lp, get)?;
        let latches: Vec<Point> = lp.latches.iter().map(|&latch| shape.end(latch)).collect();
        let extremes = self.running_extremes(&scan);
        if extremes.is_empty() && self.shown(&scan, &latches).is_empty() {
            return None;
        }
        for done in self.ways_out(lp) {
            let Some(last_steps) = self.completed(&scan, done) else { continue };
            let mut rows = self.shown(&scan, &[&latches[..], &last_steps].concat());
            for extreme in &extremes {
                rows.extend(self.final_extreme(&scan, extreme, done, &last_steps));
            }
            if rows.is_empty() {
                continue;
            }
            let sums = rows.iter().chain([&scan.first, &scan.count]);
            if !sums
                .flat_map(Linear::atoms)
                .all(|atom| atom == scan.element || self.exists_at(atom, Point::start(done)))
            {
                continue;
            }
            for read in later {
                let place = shape.birth(read.results[0]);
                if Point::start(done).dominates(place, &shape.cfg) && self.ranges.reaches(place) {
                    let (element, ahead) =
                        (self.own(read.results[0]), &self.own(read.args[1]) - &scan.first);
                    let own = |row: &Linear| {
                        row.replace(|atom| {
                            if atom == scan.element { element.clone() } else { atom.into() }
                        })
                    };
                    let tested = rows.iter().map(own).map(Fact::Row).collect();
                    let [before, after] =
                        [ahead.denied(), &ahead - &scan.count].map(|row| vec![Fact::Row(row)]);
                    self.state(Fact::either([before, after, tested]), place);
                }
            }
        }
        Some(())
    }

    fn scan<'a>(&mut self, lp: &'a Loop, get: &Inst) -> Option<Scan<'a>> {
        let (shape, read) = (self.shape, get.results[0]);
        let first = &self.own(get.args[1]) - &lp.repeats.into();
        let dominates =
            |from: Value, to: Block| shape.birth(from).dominates(shape.end(to), &shape.cfg);
        let is_scan = first.atoms().all(|atom| self.is_fixed(lp, atom))
            && dominates(get.args[0], lp.preheader)
            && lp.latches.iter().all(|&latch| dominates(read, latch));
        let element =
            self.own(read).as_atom().filter(|&atom| is_scan && !self.is_fixed(lp, atom))?;
        Some(Scan { lp, read, element, first, count: self.trips(lp)? })
    }

    /// The rows about the element that hold at all of these places.
    fn shown(&self, scan: &Scan, places: &[Point]) -> Vec<Linear> {
        let cfg = &self.shape.cfg;
        let Some(&first) = places.first() else { return Vec::new() };
        let everywhere = |from: Point| places.iter().all(|&place| from.dominates(place, cfg));
        let stated = self.facts.about(cfg, scan.element, first).into_iter();
        let stated = stated.filter(|&id| self.facts.place(id).is_some_and(everywhere));
        let range =
            places.iter().map(|&place| self.range_at(scan.read, place)).reduce(|a, b| a.join(&b));
        let bounds = range.iter().flat_map(|range| Linear::from(scan.element).within(range));
        let is_about_element = |row: &Linear| {
            row.factor(scan.element).is_some()
                && row.atoms().all(|atom| atom == scan.element || self.is_fixed(scan.lp, atom))
                && !self.terms.is_evident(row)
        };
        stated.flat_map(|id| self.facts[id].rows()).chain(bounds).filter(is_about_element).collect()
    }

    /// The blocks where the code goes on after the loop.
    fn ways_out(&self, lp: &Loop) -> Vec<Block> {
        const MOST: usize = 8;
        let (blocks, cfg) = (&self.shape.function.blocks, &self.shape.cfg);
        let targets = cfg.blocks_of(lp.id).iter().flat_map(|&block| blocks[block].end.successors());
        let onward = |exit: Block| match &blocks[exit].end {
            Terminator::Jump(edge)
                if blocks[exit].insts.is_empty() && cfg.loop_with_header(edge.to).is_none() =>
            {
                edge.to
            }
            _ => exit,
        };
        let mut ways: Vec<Block> =
            targets.filter(|&to| !cfg.contains(lp.id, to)).map(onward).take(MOST).collect();
        ways.sort();
        ways.dedup();
        ways
    }

    /// Places of which control passes one on its way into a block.
    pub(super) fn ways_into(&self, block: Block) -> Vec<Point> {
        match self.shape.condition(block) {
            Some(_) => vec![Point::start(block)],
            None => self.sources(block).map(|from| self.shape.end(from)).collect(),
        }
    }

    /// If every element has been visited on each way into a block, those ways that come straight
    /// from the visit of the last element.
    fn completed(&mut self, scan: &Scan, done: Block) -> Option<Vec<Point>> {
        let (shape, lp) = (self.shape, scan.lp);
        let mut last_steps = Vec::new();
        for way in self.ways_into(done) {
            let has_run = shape.cfg.dominates(lp.header, way.block);
            if !scan.count.atoms().all(|atom| self.exists_at(atom, way)) {
                return None;
            }
            let visited = if has_run { Linear::from(lp.repeats) } else { Linear::default() };
            let surplus = &visited - &scan.count;
            let aim = Aim { useful: Floor::At((-1).into()), enough: Floor::ZERO };
            match self.lowest_past(&surplus, None, way, aim, Patience::BRIEF) {
                floor if floor >= Floor::ZERO => {}
                floor
                    if floor >= Floor::At((-1).into())
                        && has_run
                        && shape.birth(scan.read).dominates(way, &shape.cfg) =>
                {
                    last_steps.push(way);
                }
                _ => return None,
            }
        }
        Some(last_steps)
    }
}
