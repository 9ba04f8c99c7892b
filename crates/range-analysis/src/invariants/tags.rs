//! What a loop has tested of one field only where another field, its *tag*, has certain values. It is
//! sought in an exhaustive analysis.
//!
//! ```text
//! for step in code { if step.op == JUMP and step.to >= code.len { return } }
//! let step = code[pc]                                  // if `op` is JUMP, `to` is below the length
//! ```
//!
//! As in `validation`, each later read is told, provided that its element's tag is read with it.

use ambit_interval::Interval;
use ambit_mir::{Inst, Op, Point, Value};

use super::validation::Scan;
use super::{Inference, Loop};
use crate::claims::Hint;
use crate::facts::lemmas;
use crate::limits;
use crate::solver::Linear;

/// A read in a loop, and the reads of the same collection after the loop.
#[derive(Clone, Copy)]
pub(super) struct Reads<'r> {
    pub inside: &'r Inst,
    pub later: &'r [&'r Inst],
}

impl Inference<'_, '_> {
    pub(super) fn pass_on_by_tag(&mut self, lp: &Loop, tag: Reads, field: Reads) -> Option<()> {
        let structure = self.structure;
        let (tags, scan) = (self.scan(lp, tag.inside)?, self.scan(lp, field.inside)?);
        let pairs = self.read_together(tag.later, field.later);
        if tags.first != scan.first || pairs.is_empty() {
            return None;
        }
        let latches: Vec<Point> = lp.latches.iter().map(|&latch| structure.end(latch)).collect();
        let always = self.implied(&scan, &latches, &[]);
        for values in self.tested_values(lp, tag.inside.result()) {
            let is_tagged = lemmas::fits(&tags.element.into(), &values, true);
            let kept = self.implied(&scan, &latches, &is_tagged);
            if kept.iter().all(|own| always.contains(own) || self.facts.terms.is_evident(own)) {
                continue;
            }
            for constraint in kept {
                let visited = Hint::Visited {
                    collection: field.inside.subject(),
                    first: scan.first.clone(),
                    element: scan.element,
                    constraint,
                    tag: Some((tag.inside.subject(), values.clone())),
                };
                structure.hints.record(lp.header, visited);
            }
            for done in self.ways_out(lp) {
                // The last visit must have read the tag too.
                let last_steps = self.completed(&tags, done).and(self.completed(&scan, done));
                let Some(last_steps) = last_steps else { continue };
                let points = [&latches[..], &last_steps].concat();
                let constraints = self.implied(&scan, &points, &is_tagged);
                if self.can_be_stated(&scan, &constraints, done) {
                    self.tell_pairs(&scan, &pairs, &values, &constraints, Point::start(done));
                }
            }
        }
        Some(())
    }

    fn tell_pairs(
        &mut self,
        scan: &Scan,
        pairs: &[Pair],
        values: &Interval,
        constraints: &[Linear],
        done: Point,
    ) {
        for pair in pairs.iter().filter(|pair| done.dominates(pair.point, &self.structure.cfg)) {
            let tag = self.facts.own(pair.tag);
            let other_tags: Vec<Linear> = tag.within(values).map(|side| side.denied()).collect();
            let fact = self.visited(scan, pair.field, constraints, &scan.count, &other_tags);
            self.facts.state(fact, pair.point);
        }
    }

    /// The reads of both at one index, of which one comes before the other.
    fn read_together<'r>(&mut self, tags: &[&Inst], fields: &[&'r Inst]) -> Vec<Pair<'r>> {
        let (structure, mut pairs) = (self.structure, Vec::new());
        for (&tag, &field) in tags.iter().flat_map(|tag| fields.iter().map(move |own| (tag, own))) {
            let mut points = [tag, field].map(|read| structure.definition_point(read.result()));
            points.sort_by_key(|point| point.rank(&structure.cfg));
            let [earlier, point] = points;
            if earlier.dominates(point, &structure.cfg)
                && self.facts.ranges.reaches(point)
                && self.index_of(tag) == self.index_of(field)
            {
                pairs.push(Pair { tag: tag.result(), field, point });
            }
        }
        pairs
    }

    /// The ranges that the loop's tests of a tag tell apart.
    fn tested_values(&self, lp: &Loop, tag: Value) -> Vec<Interval> {
        let structure = self.structure;
        let is_tag = |&arg: &Value| structure.leader(arg) == structure.leader(tag);
        let mut found = Vec::new();
        if *structure.function.range(tag) == Interval::unsigned(1) {
            found.extend([0, 1].map(Interval::singleton));
        }
        let insts = structure.insts(structure.cfg.blocks_of(lp.id)).map(|(_, inst)| inst);
        for inst in insts.filter(|inst| inst.args.iter().any(is_tag)) {
            let constant = inst.args.iter().find_map(|&arg| structure.constant(arg));
            let ranges = match (&inst.op, constant) {
                (Op::Fits(range), _) => vec![range.clone()],
                (Op::Compare(_), Some(number)) => vec![
                    Interval::singleton(number),
                    Interval::at_most(number - 1),
                    Interval::at_least(number + 1),
                ],
                _ => Vec::new(),
            };
            for range in ranges {
                found.extend((!found.contains(&range)).then_some(range));
            }
        }
        found.truncate(limits::TAG_RANGES);
        found
    }
}

/// A later read of the field, its element's tag, and the point by which both have been read.
struct Pair<'r> {
    tag: Value,
    field: &'r Inst,
    point: Point,
}
