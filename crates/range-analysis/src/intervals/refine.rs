//! Carries what a branch or a check has shown of one value back to those that it came from.

use ambit_mir::{Block, Inst, Op, Point, Value};

use super::{Known, Pass, join_all, rules};
use crate::shape::Quantity;

/// How many definitions a refinement is followed through.
const DEPTH: u32 = 5;
/// A merge of more paths than this is not searched for what they have in common.
const MOST_PATHS: usize = 16;

impl Pass<'_> {
    /// Notes that the value lies in `set` from `place` on. `None` if it cannot.
    pub(super) fn refine(&mut self, value: Value, set: &Known, place: Point) -> Option<()> {
        self.narrow(value, set, place, DEPTH)
    }

    fn narrow(&mut self, value: Value, set: &Known, place: Point, depth: u32) -> Option<()> {
        let shape = self.shape;
        let subject = shape.subject(value);
        let both = self.ranges.at(shape, value, place)?.meet(set)?;
        let before = self.ranges.at(shape, subject, place)?;
        let both = both.meet(&before)?;
        if both == before {
            return Some(());
        }
        self.ranges.record(subject, place, both.clone());
        let Some(depth) = depth.checked_sub(1) else { return Some(()) };
        if let Some((block, index)) = shape.merge_of(subject) {
            return self.narrow_merge(block, index, &both, place, depth);
        }
        match shape.inst(subject) {
            Some(inst) if matches!(inst.op, Op::Call(_)) => {
                self.narrow_call(inst, subject, &both, place, depth)
            }
            Some(inst) if inst.args.iter().all(|&arg| shape.is_integer(arg)) => {
                let sets = rules::operands(&inst.op, &self.operands(&inst.args, place)?, &both)?;
                let mut operands = inst.args.iter().zip(&sets);
                operands.try_for_each(|(&arg, set)| self.narrow(arg, set, place, depth))
            }
            _ => Some(()),
        }
    }

    /// A parameter's value can rule out some of the paths to its block; the others then decide.
    fn narrow_merge(
        &mut self,
        block: Block,
        index: usize,
        set: &Known,
        place: Point,
        depth: u32,
    ) -> Option<()> {
        let shape = self.shape;
        let all = shape.cfg.predecessors(block);
        if all.len() > MOST_PATHS {
            return Some(());
        }
        let passed = |pass: &Self, from: Block, index: usize| {
            let reached = pass.ranges.reaches(shape.end(from));
            pass.ranges.at(shape, shape.passed(from, index), shape.end(from)).filter(|_| reached)
        };
        let possible = |&from: &Block| {
            passed(self, from, index).is_some_and(|given| given.meet(set).is_some())
        };
        let sources: Vec<Block> = all.iter().copied().filter(possible).collect();
        if sources.len() == all.len() {
            return Some(());
        }
        for (index, quantity) in shape.parameters(block) {
            let Quantity::Own(param) = quantity else { continue };
            let given = join_all(sources.iter().map(|&from| passed(self, from, index)))?;
            self.narrow(param, &given, place, 0)?;
        }
        if let &[from] = &sources[..] {
            // As in `a and b`, whose truth is that of `b` on the only path that can give it.
            let given = shape.passed(from, index);
            if shape.birth(shape.subject(given)).dominates(Point::start(block), &shape.cfg) {
                self.narrow(given, set, place, depth)?;
            }
        }
        self.join_paths(block, &sources, place)
    }

    /// Keeps from `place` on what all of these paths to a block have shown of earlier values.
    pub(super) fn join_paths(
        &mut self,
        block: Block,
        sources: &[Block],
        place: Point,
    ) -> Option<()> {
        const LONGEST_PATH: usize = 8;
        let (shape, cfg) = (self.shape, &self.shape.cfg);
        let Some(&first) = sources.first().filter(|_| sources.len() <= MOST_PATHS) else {
            return Some(());
        };
        let fork = cfg.dominator(block)?;
        let path = std::iter::successors(Some(first), |&below| cfg.dominator(below));
        let path = path.take_while(|&above| above != fork).take(LONGEST_PATH);
        let subjects: Vec<Value> = path
            .flat_map(|above| self.ranges.refined_in(above).iter().copied())
            .filter(|&subject| cfg.dominates(shape.birth(subject).block, fork))
            .collect();
        for subject in subjects {
            let at_end = |&from: &Block| self.ranges.at(shape, subject, shape.end(from));
            self.narrow(subject, &join_all(sources.iter().map(at_end))?, place, 0)?;
        }
        Some(())
    }

    /// One result of a call can rule out some of the ways in which the callee returns.
    fn narrow_call(
        &mut self,
        call: &Inst,
        result: Value,
        set: &Known,
        place: Point,
        depth: u32,
    ) -> Option<()> {
        let shape = self.shape;
        let after = shape.birth(result);
        let Some(callee) = shape.callee(Point { index: after.index - 1, ..after }) else {
            return Some(());
        };
        let position = call.results.iter().position(|&own| own == result)?;
        let cases =
            || callee.cases.iter().filter(|case| case.results[position].meet(set).is_some());
        if cases().count() == callee.cases.len() {
            return Some(());
        }
        let is_number = |(_, value): &(usize, &Value)| shape.quantities(**value).next().is_some();
        for (at, &own) in call.results.iter().enumerate().filter(is_number) {
            let set = join_all(cases().map(|case| Some(case.results[at].clone())))?;
            self.narrow(own, &set, place, 0)?;
        }
        for (at, &arg) in call.args.iter().enumerate().filter(is_number) {
            let set = join_all(cases().map(|case| Some(case.params[at].clone())))?;
            self.narrow(arg, &set, place, depth)?;
        }
        Some(())
    }
}
