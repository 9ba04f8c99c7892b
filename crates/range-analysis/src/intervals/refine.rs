//! Carries what a branch or a check has shown of one value back to those that it came from.
//!
//! Where `x + 1 < 10` is true, `x + 1` is at most 9, and so `x` is at most 8.

use ambit_mir::{Block, Inst, Op, Point, Value};

use super::{Pass, ValueSet, join_all, rules};
use crate::limits;
use crate::structure::Quantity;

impl Pass<'_> {
    /// Notes that the value lies in `set` from `point` on. `None` if it cannot.
    pub(super) fn refine(&mut self, value: Value, set: &ValueSet, point: Point) -> Option<()> {
        self.narrow(value, set, point, limits::REFINEMENT_DEPTH)
    }

    fn narrow(&mut self, value: Value, set: &ValueSet, point: Point, depth: u32) -> Option<()> {
        let structure = self.structure;
        let leader = structure.leader(value);
        let both = self.ranges.at(structure, value, point)?.meet(set)?;
        let before = self.ranges.at(structure, leader, point)?;
        let both = both.meet(&before)?;
        if both == before {
            return Some(());
        }
        self.ranges.record(leader, point, both.clone());
        let Some(depth) = depth.checked_sub(1) else { return Some(()) };
        if let Some(merge) = structure.merge_of(leader) {
            return self.narrow_merge(merge, &both, point, depth);
        }
        match structure.inst(leader) {
            Some(inst) if matches!(inst.op, Op::Call(_)) => {
                self.narrow_call(inst, leader, &both, point, depth)
            }
            Some(inst) if inst.args.iter().all(|&arg| structure.is_integer(arg)) => {
                let sets = rules::operands(&inst.op, &self.operands(&inst.args, point)?, &both)?;
                let mut operands = inst.args.iter().zip(&sets);
                operands.try_for_each(|(&arg, set)| self.narrow(arg, set, point, depth))
            }
            _ => Some(()),
        }
    }

    /// A parameter's value can rule out some of the paths to its block; the others then decide.
    fn narrow_merge(
        &mut self,
        merge @ (block, index): (Block, usize),
        set: &ValueSet,
        point: Point,
        depth: u32,
    ) -> Option<()> {
        let structure = self.structure;
        let is_news = |some: &Vec<Block>| some.len() < structure.cfg.predecessors(block).len();
        let Some(sources) = self.ranges.paths_giving(structure, merge, set).filter(is_news) else {
            return Some(());
        };
        let passed = |pass: &Self, from: Block, index: usize| {
            pass.ranges.at(structure, structure.passed(from, index), structure.end(from))
        };
        for (index, quantity) in structure.parameters(block) {
            let Quantity::Own(param) = quantity else { continue };
            let given = join_all(sources.iter().map(|&from| passed(self, from, index)))?;
            self.narrow(param, &given, point, 0)?;
        }
        if let &[from] = &sources[..] {
            // As in `a and b`, whose truth is that of `b` on the only path that can give it.
            let given = structure.passed(from, index);
            if structure
                .definition_point(structure.leader(given))
                .dominates(Point::start(block), &structure.cfg)
            {
                self.narrow(given, set, point, depth)?;
            }
        }
        self.join_paths(block, &sources, point)
    }

    /// Keeps from `point` on what all of these paths to a block have shown of earlier values.
    pub(super) fn join_paths(
        &mut self,
        block: Block,
        sources: &[Block],
        point: Point,
    ) -> Option<()> {
        let (structure, cfg) = (self.structure, &self.structure.cfg);
        let Some(&first) = sources.first().filter(|_| sources.len() <= limits::MERGE_PATHS) else {
            return Some(());
        };
        let fork = cfg.dominator(block)?;
        let path = std::iter::successors(Some(first), |&below| cfg.dominator(below));
        let path = path.take_while(|&above| above != fork).take(limits::JOINED_PATH_BLOCKS);
        let leaders: Vec<Value> = path
            .flat_map(|above| self.ranges.refined_in(above).iter().copied())
            .filter(|&leader| cfg.dominates(structure.definition_point(leader).block, fork))
            .collect();
        for leader in leaders {
            let at_end = |&from: &Block| self.ranges.at(structure, leader, structure.end(from));
            self.narrow(leader, &join_all(sources.iter().map(at_end))?, point, 0)?;
        }
        Some(())
    }

    /// One result of a call can rule out some of the ways in which the callee returns.
    fn narrow_call(
        &mut self,
        call: &Inst,
        result: Value,
        set: &ValueSet,
        point: Point,
        depth: u32,
    ) -> Option<()> {
        let structure = self.structure;
        let after = structure.definition_point(result);
        let Some(callee) = structure.callee(Point { index: after.index - 1, ..after }) else {
            return Some(());
        };
        let position = call.results.iter().position(|&own| own == result)?;
        let cases =
            || callee.cases.iter().filter(|case| case.results[position].meet(set).is_some());
        if cases().count() == callee.cases.len() {
            return Some(());
        }
        let is_number =
            |(_, value): &(usize, &Value)| structure.quantities(**value).next().is_some();
        for (at, &own) in call.results.iter().enumerate().filter(is_number) {
            let set = join_all(cases().map(|case| Some(case.results[at].clone())))?;
            self.narrow(own, &set, point, 0)?;
        }
        for (at, &arg) in call.args.iter().enumerate().filter(is_number) {
            let set = join_all(cases().map(|case| Some(case.params[at].clone())))?;
            self.narrow(arg, &set, point, depth)?;
        }
        Some(())
    }
}
