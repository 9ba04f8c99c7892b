//! Predication: rewrites branching code as one straight run that skips its checks.
//!
//! Every block runs, and a `Select` stands wherever paths met. A value is exact if the original
//! would compute it before any check fails. Any other value is harmless, and lies within its type,
//! because types are [worked out afresh](super::recompute). The caller must make up for the checks.

use ambit_mir::analysis::Analyses;
use ambit_mir::{Arith, Block, Builder, CompareOp, Inst, Mode, Op, Terminator, Ty, Value, Values};
use rustc_hash::FxHashMap;

use super::recompute::speculate;
use crate::machine::lane;

pub(crate) struct Flat<'a> {
    analyses: &'a Analyses,
    /// Without cycles and in order. A branch that leaves it is taken not to.
    region: &'a [Block],
    values: FxHashMap<Value, Value>,
    /// Whether the real program would run the block; absent if it always does.
    conditions: FxHashMap<Block, Value>,
}

impl<'a> Flat<'a> {
    pub(crate) fn new(analyses: &'a Analyses, region: &'a [Block]) -> Self {
        Self { analyses, region, values: FxHashMap::default(), conditions: FxHashMap::default() }
    }

    /// For a value from before the region, or a machine number that has been written.
    pub(crate) fn get(&self, original: Value) -> Value {
        self.find(original).unwrap_or(original)
    }

    /// `None` if nothing stands for the value.
    pub(crate) fn find(&self, original: Value) -> Option<Value> {
        self.values.get(&original).copied()
    }

    pub(crate) fn set(&mut self, original: Value, value: Value) {
        self.values.insert(original, value);
    }

    pub(crate) fn condition(&self, block: Block) -> Option<Value> {
        self.conditions.get(&block).copied()
    }

    /// Begins a block after the first, and gives values to those of its parameters that are
    /// numbers.
    pub(crate) fn enter(&mut self, b: &mut Builder, block: Block) {
        let from = self.analyses.cfg.predecessors(block);
        if !self.analyses.cfg.dominates(block, self.region[self.region.len() - 1]) {
            let ways: Option<Vec<Value>> =
                from.iter().map(|&from| self.edge(b, from, block)).collect();
            let any =
                ways.into_iter().flatten().reduce(|one, other| b.arith(Arith::Or, &[one, other]));
            self.conditions.extend(any.map(|any| (block, any)));
        }
        for (index, param) in b.function.blocks[block].params.clone().into_iter().enumerate() {
            if b.ty(param).is_machine_number() {
                let mut inputs = self.analyses.cfg.inputs(&b.function, block, index);
                let (_, last) = inputs.pop().expect("the block can be reached");
                let value = inputs.into_iter().fold(self.get(last), |rest, (from, given)| {
                    self.when(b, from, self.get(given), rest)
                });
                self.set(param, value);
            }
        }
    }

    /// `then` if the real program would run the block.
    pub(crate) fn when(
        &self,
        b: &mut Builder,
        block: Block,
        then: Value,
        otherwise: Value,
    ) -> Value {
        match (self.condition(block), b.ty(then).clone()) {
            (None, _) => then,
            (Some(condition), Ty::Int(_)) => b.select(condition, then, otherwise),
            (Some(condition), float) => b.emit(Op::Select, &[condition, then, otherwise], float),
        }
    }

    fn edge(&self, b: &mut Builder, from: Block, to: Block) -> Option<Value> {
        let Terminator::Branch { condition, then, otherwise, .. } = b.function.blocks[from].end
        else {
            return self.condition(from);
        };
        if !self.region.contains(&then) || !self.region.contains(&otherwise) {
            return self.condition(from);
        }
        let condition = self.get(condition);
        let taken = if to == then { condition } else { b.compare_to(CompareOp::Eq, condition, 0) };
        Some(self.condition(from).map_or(taken, |before| b.arith(Arith::And, &[before, taken])))
    }

    /// Writes an instruction on numbers; `None` if it cannot run unchecked.
    pub(crate) fn compute(&mut self, b: &mut Builder, inst: &Inst) -> Option<()> {
        if matches!(inst.op, Op::Assume(_) | Op::Check(..) | Op::Mark(_)) {
            return Some(());
        }
        let args: Values = inst.args.iter().map(|&arg| self.get(arg)).collect();
        let mut value = speculate(b, inst, &args)?;
        // Where the original's type holds, wrapping into its lane changes nothing.
        if let Some(range) = b.ty(inst.result()).range() {
            let lane = lane(range, 32)?;
            if b.range(value).storage_bits() > lane.storage_bits() {
                value = b.fit(value, &lane, Mode::Wrap);
            }
        }
        self.set(inst.result(), value);
        Some(())
    }
}
