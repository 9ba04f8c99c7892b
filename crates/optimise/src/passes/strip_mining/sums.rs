//! Follows the numbers that a loop carries, to find those that it only adds to.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::is_identity;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Arith, Block, Function, Op, Value};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Sums {
    /// For each position among the header's parameters.
    pub addends: IndexMap<usize, Vec<Addend>>,
    /// The position of the sum that a value is a partial result of.
    pub partial: FxHashMap<Value, usize>,
    /// The values that depend on the step before, other than through the counter.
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
            let serial: Vec<usize> =
                (0..inst.args.len()).filter(|&at| self.serial.contains(&inst.args[at])).collect();
            let Some(&at) = serial.first() else { continue };
            self.serial.extend(&inst.results);
            let position = self.partial.get(&inst.args[at]).copied().filter(|_| serial.len() == 1);
            match (&inst.op, position) {
                (Op::Get(_) | Op::Set(_), _) => return None,
                (op, Some(_)) if is_identity(op) => {}
                (&Op::Arith(op @ (Arith::Add | Arith::Sub)), Some(position))
                    if op == Arith::Add || at == 0 =>
                {
                    let addend =
                        Addend { op, value: inst.args[1 - at], result: inst.results[0], block };
                    self.addends.entry(position).or_default().push(addend);
                }
                _ => continue,
            }
            self.partial.extend(position.map(|position| (inst.results[0], position)));
        }
        Some(())
    }
}
