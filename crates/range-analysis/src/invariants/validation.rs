//! Facts about elements from a loop that has tested each in turn.
//!
//! ```text
//! for x in xs { if x >= limit { return } }
//! xs[k]                                       // below `limit`, whatever `k` is
//! ```
//!
//! There are no quantifiers. Each later read is told: its index lies before the part that the loop
//! visited, or after it, or its element passed the test.

use ambit_interval::Number;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Access, Block, Inst, Op, Point, Terminator, Value};
use rustc_hash::FxHashMap;

use super::Inference;
use super::Loop;
use super::tags::Reads;
use crate::claims::Hint;
use crate::facts::{Fact, lemmas};
use crate::solver::{Atom, Goal, Linear, LowerBound, Term};
use crate::structure::Quantity;
use crate::{Effort, limits};

/// A read that visits the next element in each iteration of a loop.
pub(super) struct Scan<'a> {
    pub lp: &'a Loop,
    read: Value,
    pub element: Atom,
    pub first: Linear,
    /// How many elements the loop visits if nothing stops it.
    pub count: Linear,
}

impl Inference<'_, '_> {
    pub(crate) fn find_validations(&mut self) {
        let structure = self.structure;
        let is_plain_read = |inst: &Inst| {
            inst.as_load().and_then(Access::index).is_some() && structure.is_integer(inst.result())
        };
        let reads =
            || structure.insts(&structure.cfg.order).filter(|(_, inst)| is_plain_read(inst));
        let mut by_collection: FxHashMap<Value, Vec<&Inst>> = FxHashMap::default();
        reads().for_each(|(_, get)| by_collection.entry(get.subject()).or_default().push(get));
        let mut in_loop: FxHashMap<LoopId, Vec<Reads>> = FxHashMap::default();
        for (point, get) in reads() {
            let Some(id) = structure.cfg.loop_of(point.block) else { continue };
            let (all, end) =
                (&by_collection[&get.subject()], structure.cfg.loops[id].positions.end);
            let later = &all[all.partition_point(|other| {
                structure.cfg.position(structure.definition_point(other.result()).block) < end
            })..];
            if let Some(lp) = (!later.is_empty() || self.effort.is_thorough())
                .then(|| self.describe_loop(id, |own| matches!(own, Quantity::Own(_))))
                .flatten()
            {
                let later = &later[..later.len().min(limits::VALIDATED_READS)];
                self.pass_on(&lp, get, later);
                if self.effort == Effort::Exhaustive {
                    self.look_back(&lp, get, &all[..all.len().min(limits::VALIDATED_READS)]);
                    let (own, others) =
                        (Reads { inside: get, later }, in_loop.entry(id).or_default());
                    if !later.is_empty() && others.len() < limits::TAGGED_FIELDS {
                        for &other in others.iter() {
                            self.pass_on_by_tag(&lp, other, own);
                            self.pass_on_by_tag(&lp, own, other);
                        }
                        others.push(own);
                    }
                }
            }
        }
    }

    /// Tells later reads of a collection what the loop has shown of the elements that `get` visits.
    fn pass_on(&mut self, lp: &Loop, get: &Inst, later: &[&Inst]) -> Option<()> {
        let structure = self.structure;
        let scan = self.scan(lp, get)?;
        let latches: Vec<Point> = lp.latches.iter().map(|&latch| structure.end(latch)).collect();
        let extremes = self.running_extremes(&scan);
        let mut kept = self.shown(&scan, &latches);
        kept.extend(extremes.iter().map(|extreme| extreme.constraint(&scan)));
        if kept.is_empty() {
            return None;
        }
        for constraint in kept {
            let (collection, first, element) = (get.subject(), scan.first.clone(), scan.element);
            let visited = Hint::Visited { collection, first, element, constraint, tag: None };
            structure.hints.record(lp.header, visited);
        }
        for done in self.ways_out(lp) {
            let Some(last_steps) = self.completed(&scan, done) else { continue };
            let mut constraints = self.shown(&scan, &[&latches[..], &last_steps].concat());
            for extreme in &extremes {
                constraints.extend(self.final_extreme(&scan, extreme, done, &last_steps));
            }
            if !self.can_be_stated(&scan, &constraints, done) {
                continue;
            }
            if self.effort.is_thorough() {
                self.lower_ceiling(&scan, get.subject(), &constraints, Point::start(done));
            }
            for read in later {
                let point = structure.definition_point(read.result());
                if Point::start(done).dominates(point, &structure.cfg)
                    && self.facts.ranges.reaches(point)
                {
                    let fact = self.visited(&scan, read, &constraints, &scan.count, &[]);
                    self.facts.state(fact, point);
                }
            }
        }
        Some(())
    }

    /// Tells the reads in the loop, and after any way out of it, about the elements that it has left
    /// behind. `reads` are those of the collection.
    fn look_back(&mut self, lp: &Loop, get: &Inst, reads: &[&Inst]) -> Option<()> {
        let structure = self.structure;
        let point_of = |read: &Inst| structure.definition_point(read.result());
        let is_other = |read: &&&Inst| {
            read.result() != get.result()
                && Point::start(lp.header).dominates(point_of(read), &structure.cfg)
                && self.facts.ranges.reaches(point_of(read))
        };
        let others: Vec<&Inst> = reads.iter().filter(is_other).copied().collect();
        let scan = self.scan(lp, get).filter(|_| !others.is_empty())?;
        let latches: Vec<Point> = lp.latches.iter().map(|&latch| structure.end(latch)).collect();
        let constraints = Some(self.shown(&scan, &latches)).filter(|own| !own.is_empty())?;
        for constraint in constraints.iter().cloned() {
            let (collection, first, element) = (get.subject(), scan.first.clone(), scan.element);
            let visited = Hint::Visited { collection, first, element, constraint, tag: None };
            structure.hints.record(lp.header, visited);
        }
        let entry = structure.end(lp.preheader);
        let is_before = |read: &&&Inst| point_of(read).dominates(entry, &structure.cfg);
        for read in others {
            let fact = self.visited(&scan, read, &constraints, &lp.iterations.into(), &[]);
            self.facts.state(fact, point_of(read));
            // The element before the first is often tested ahead of the loop.
            for earlier in reads.iter().rev().filter(is_before).take(limits::READS_BEFORE_LOOP) {
                let apart = &self.index_of(read) - &self.index_of(earlier);
                let gap = &self.facts.own(read.result()) - &self.facts.own(earlier.result());
                let [below, above] =
                    [apart.denied(), apart.plus(-1)].map(|side| vec![Fact::Constraint(side)]);
                let same = vec![Fact::Equation(gap)];
                self.facts.state(Fact::either([below, above, same]), point_of(read));
            }
            // A question about a product has no steps left to take those cases.
            for constraint in self.restated(&scan, read, &constraints) {
                let (point, goal) = (point_of(read), Goal::NOT_NEGATIVE);
                if self.solver.lowest(self.facts, &constraint, point, goal) >= LowerBound::ZERO {
                    self.facts.state(Fact::Constraint(constraint), point);
                }
            }
        }
        Some(())
    }

    pub(super) fn index_of(&mut self, read: &Inst) -> Linear {
        let index = read.as_load().and_then(Access::index);
        self.facts.own(index.expect("only plain reads are gathered"))
    }

    /// Whether there are any constraints, and all that they name exists once the loop is done.
    pub(super) fn can_be_stated(&self, scan: &Scan, constraints: &[Linear], done: Block) -> bool {
        let exists = |atom| atom == scan.element || self.facts.exists_at(atom, Point::start(done));
        let sums = constraints.iter().chain([&scan.first, &scan.count]);
        !constraints.is_empty() && sums.flat_map(Linear::atoms).all(exists)
    }

    /// That a read's element meets the constraints if it is among the first `count` of the scan,
    /// unless one of the `exceptions` holds.
    pub(super) fn visited(
        &mut self,
        scan: &Scan,
        read: &Inst,
        constraints: &[Linear],
        count: &Linear,
        exceptions: &[Linear],
    ) -> Fact {
        let ahead = &self.index_of(read) - &scan.first;
        let tested =
            self.restated(scan, read, constraints).into_iter().map(Fact::Constraint).collect();
        let untested =
            [ahead.denied(), &ahead - count].into_iter().chain(exceptions.iter().cloned());
        Fact::Either(untested.map(|way| vec![Fact::Constraint(way)]).chain([tested]).collect())
    }

    /// The constraints with a read's element in the place of the scan's.
    fn restated(&mut self, scan: &Scan, read: &Inst, constraints: &[Linear]) -> Vec<Linear> {
        let element = self.facts.own(read.result());
        let own = |atom: Atom| if atom == scan.element { element.clone() } else { atom.into() };
        constraints.iter().map(|constraint| constraint.replace(own)).collect()
    }

    pub(super) fn scan<'a>(&mut self, lp: &'a Loop, get: &Inst) -> Option<Scan<'a>> {
        let (structure, read) = (self.structure, get.result());
        let first = &self.facts.own(get.as_load()?.index()?) - &lp.iterations.into();
        let dominates = |from: Value, to: Block| {
            structure.definition_point(from).dominates(structure.end(to), &structure.cfg)
        };
        let is_scan = first.atoms().all(|atom| self.is_fixed(lp, atom))
            && dominates(get.subject(), lp.preheader)
            && lp.latches.iter().all(|&latch| dominates(read, latch));
        let element =
            self.facts.own(read).as_atom().filter(|&atom| is_scan && !self.is_fixed(lp, atom))?;
        Some(Scan { lp, read, element, first, count: self.trips(lp)? })
    }

    /// The constraints about the element that hold at all of these points.
    fn shown(&mut self, scan: &Scan, points: &[Point]) -> Vec<Linear> {
        let cfg = &self.structure.cfg;
        let Some(&first) = points.first() else { return Vec::new() };
        if self.effort.is_thorough() {
            return self.implied(scan, points, &[]);
        }
        let everywhere = |from: Point| points.iter().all(|&point| from.dominates(point, cfg));
        let stated = self.facts.index.about(cfg, scan.element, first).into_iter();
        let stated = stated.filter(|&id| self.facts.index.point(id).is_some_and(everywhere));
        let range = points
            .iter()
            .map(|&point| self.facts.range_at(scan.read, point))
            .reduce(|a, b| a.join(&b));
        let bounds = range.iter().flat_map(|range| Linear::from(scan.element).within(range));
        let is_about_element = |constraint: &Linear| {
            constraint.factor(scan.element).is_some()
                && constraint
                    .atoms()
                    .all(|atom| atom == scan.element || self.is_fixed(scan.lp, atom))
                && !self.facts.terms.is_evident(constraint)
        };
        stated
            .flat_map(|id| self.facts.index[id].constraints())
            .chain(bounds)
            .filter(is_about_element)
            .collect()
    }

    /// The same by projection, which also sees through the values computed from the element. It
    /// speaks only of the visits in which `assumed` holds.
    pub(super) fn implied(
        &mut self,
        scan: &Scan,
        points: &[Point],
        assumed: &[Fact],
    ) -> Vec<Linear> {
        let structure = self.structure;
        let (element, entry) =
            (self.facts.terms.term(scan.element).clone(), structure.end(scan.lp.preheader));
        let is_kept = |leaf: &Term| {
            *leaf == element
                || matches!(*leaf, Term::Quantity(own) if structure.definition_point(own.value()).dominates(entry, &structure.cfg))
        };
        let mut cases = Vec::new();
        for &point in points {
            let range =
                lemmas::fits(&scan.element.into(), &self.facts.range_at(scan.read, point), true);
            let known = [&range[..], assumed].concat();
            cases.extend(self.solver.project(self.facts, &known, &[scan.element], point, is_kept));
        }
        let is_about_element = |constraint: &Linear| {
            constraint.factor(scan.element).is_some()
                && constraint
                    .atoms()
                    .all(|atom| atom == scan.element || self.is_fixed(scan.lp, atom))
        };
        let mut shared: Vec<Linear> =
            cases.iter().flatten().filter(|own| is_about_element(own)).cloned().collect();
        for case in &cases {
            self.solver.retain_implied(&self.facts.terms, &mut shared, case);
        }
        self.solver.irredundant(&self.facts.terms, shared, &[])
    }

    /// If the loop has visited all of a collection, an upper bound of the element is one of the
    /// ceiling. That holds only of a ceiling that nothing else defines, and so can be the least one.
    fn lower_ceiling(
        &mut self,
        scan: &Scan,
        collection: Value,
        constraints: &[Linear],
        done: Point,
    ) {
        let structure = self.structure;
        let length = match structure.inst(collection) {
            Some(ghost) if ghost.op == Op::Keep => self.facts.own(ghost.subject()),
            None if structure.parameter_of(collection).0 == structure.function.entry => {
                self.facts.own(collection)
            }
            _ => return,
        };
        if scan.first != Linear::default() || scan.count != length {
            return;
        }
        let ceiling = self.facts.form(Quantity::Elements(collection));
        for constraint in
            constraints.iter().filter(|own| own.factor(scan.element) == Some(&Number::MINUS_ONE))
        {
            let bound = constraint + &scan.element.into();
            let bound = self.facts.terms.max(&bound, &Linear::number(-1));
            self.facts.state(lemmas::at_most(&ceiling, &bound), done);
        }
    }

    /// The blocks where the code goes on after the loop.
    pub(super) fn ways_out(&self, lp: &Loop) -> Vec<Block> {
        let (blocks, cfg) = (&self.structure.function.blocks, &self.structure.cfg);
        let targets = cfg.blocks_of(lp.id).iter().flat_map(|&block| blocks[block].end.successors());
        let onward = |exit: Block| match &blocks[exit].end {
            Terminator::Jump(edge)
                if blocks[exit].insts.is_empty() && cfg.loop_with_header(edge.to).is_none() =>
            {
                edge.to
            }
            _ => exit,
        };
        let mut ways: Vec<Block> = targets
            .filter(|&to| !cfg.contains(lp.id, to))
            .map(onward)
            .take(limits::LOOP_EXITS)
            .collect();
        ways.sort();
        ways.dedup();
        ways
    }

    /// Places of which control passes one on its way into a block.
    pub(super) fn ways_into(&self, block: Block) -> Vec<Point> {
        match self.structure.condition(block) {
            Some(_) => vec![Point::start(block)],
            None => self.facts.sources(block).map(|from| self.structure.end(from)).collect(),
        }
    }

    /// If every element has been visited on each way into a block, those ways that come straight
    /// from the visit of the last element.
    pub(super) fn completed(&mut self, scan: &Scan, done: Block) -> Option<Vec<Point>> {
        let (structure, lp) = (self.structure, scan.lp);
        let mut last_steps = Vec::new();
        for way in self.ways_into(done) {
            let has_run = structure.cfg.dominates(lp.header, way.block);
            if !scan.count.atoms().all(|atom| self.facts.exists_at(atom, way)) {
                return None;
            }
            let visited = if has_run { Linear::from(lp.iterations) } else { Linear::default() };
            let surplus = &visited - &scan.count;
            let goal = Goal { useful: LowerBound::At((-1).into()), enough: LowerBound::ZERO };
            match self.solver.lowest_past(
                self.facts,
                &surplus,
                None,
                way,
                goal,
                limits::QUICK_BUDGET,
            ) {
                bound if bound >= LowerBound::ZERO => {}
                bound
                    if bound >= LowerBound::At((-1).into())
                        && has_run
                        && structure.definition_point(scan.read).dominates(way, &structure.cfg) =>
                {
                    last_steps.push(way);
                }
                _ => return None,
            }
        }
        Some(last_steps)
    }
}
