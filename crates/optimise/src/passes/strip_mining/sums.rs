//! Follows the numbers that a loop carries, to find those that it only adds to.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::is_identity;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Arith, Binary, Block, Function, Value};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::access::load_or_store;

#[derive(Default)]
pub(super) struct Sums {
    /// For each position among the header's parameters.
    pub addends: IndexMap<usize, Vec<Addend>>,
    /// The position of the sum that a value is a partial result of.
    pub partial: FxHashMap<Value, usize>,
    /// The values that depend on the iteration before, other than through the counter.
    pub serial: FxHashSet<Value>,
}

#[derive(Clone, Copy)]
pub(super) struct Addend {
    /// `Add` or `Sub`.
    pub op: Arith,
    pub value: Value,
    pub result: Value,
    pub block: Block,
}

impl Sums {
    /// `None` if a carried number is wider than two words, or takes part in an access.
    pub(super) fn new(
        function: &Function,
        analyses: &Analyses,
        id: LoopId,
        counter: &Counter,
    ) -> Option<Self> {
        let (mut sums, header) = (Self::default(), analyses.cfg.header(id));
        for (position, &param) in function.blocks[header].params.iter().enumerate() {
            if position != counter.position && function.ty(param).element().is_none() {
                function.ty(param).range()?.bits().filter(|&bits| bits <= 128)?;
                sums.partial.insert(param, position);
                sums.serial.insert(param);
            }
        }
        for &block in analyses.cfg.blocks_of(id) {
            if block != header {
                sums.follow_params(function, analyses, block);
            }
            sums.follow_insts(function, block)?;
        }
        Some(sums)
    }

    fn follow_params(&mut self, function: &Function, analyses: &Analyses, block: Block) {
        for (index, &param) in function.blocks[block].params.iter().enumerate() {
            let inputs = analyses.cfg.inputs(function, block, index);
            let first = self.partial.get(&inputs[0].1).copied();
            let same = first.filter(|first| {
                inputs.iter().all(|(_, given)| self.partial.get(given) == Some(first))
            });
            self.partial.extend(same.map(|position| (param, position)));
            if inputs.iter().any(|(_, given)| self.serial.contains(given)) {
                self.serial.insert(param);
            }
        }
    }

    fn follow_insts(&mut self, function: &Function, block: Block) -> Option<()> {
        for inst in &function.blocks[block].insts {
            let serial: Vec<Value> =
                inst.args.iter().copied().filter(|arg| self.serial.contains(arg)).collect();
            let Some(&earlier) = serial.first() else { continue };
            if load_or_store(inst).is_some() {
                return None;
            }
            self.serial.extend(&inst.results);
            let position = self.partial.get(&earlier).copied().filter(|_| serial.len() == 1);
            let Some(position) = position else { continue };
            if !is_identity(&inst.op) {
                let Some(Binary { op, left, right }) = inst.as_arith() else { continue };
                let value = match op {
                    Arith::Add | Arith::Sub if left == earlier => right,
                    Arith::Add => left,
                    _ => continue,
                };
                let addend = Addend { op, value, result: inst.result(), block };
                self.addends.entry(position).or_default().push(addend);
            }
            self.partial.insert(inst.result(), position);
        }
        Some(())
    }
}
