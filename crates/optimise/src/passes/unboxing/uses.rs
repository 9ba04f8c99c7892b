//! What the uses of an integer say about the range in which to keep it.

use ambit_interval::Interval;
use ambit_mir::{Arith, Block, Function, Inst, Mode, Op, Terminator, Value};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Uses {
    /// Used by something other than an operation that makes a wide number narrow again.
    unreduced: FxHashSet<Value>,
    /// Stored or passed on as a tagged word.
    tagged_again: FxHashSet<Value>,
}

impl Uses {
    pub(super) fn new(function: &Function, region: &[Block]) -> Self {
        let mut uses = Self::default();
        for data in region.iter().rev().map(|&block| &function.blocks[block]) {
            uses.unreduced.extend(data.end.args());
            if let Terminator::Return(results) = &data.end {
                uses.tagged_again.extend(results);
            }
            for inst in data.insts.iter().rev() {
                let reduced = uses.reduced_operands(function, inst);
                uses.unreduced.extend(inst.args.iter().skip(reduced));
                uses.tagged_again.extend(inst.as_store().map(|store| store.value));
                if matches!(inst.op, Op::Push | Op::Insert | Op::Find | Op::Elements | Op::Call(_))
                {
                    uses.tagged_again.extend(&inst.args);
                }
            }
        }
        uses
    }

    /// How many of the first operands may well be wide while the result is not.
    fn reduced_operands(&self, function: &Function, inst: &Inst) -> usize {
        match inst.op {
            Op::Arith(Arith::Add | Arith::Sub) if self.is_reduced(inst.result()) => 2,
            // A product of two residues of a small modulus fits a word.
            Op::Arith(Arith::Mod | Arith::RemTrunc) => {
                let is_small = |modulus| Interval::signed(32).includes(function.range(modulus));
                usize::from(inst.as_arith().is_some_and(|it| !is_small(it.right)))
            }
            Op::Arith(Arith::Shr) | Op::Fit(_, Mode::Wrap) => 1,
            Op::Arith(Arith::And) => 2,
            _ => 0,
        }
    }

    /// Whether it is like the product in `a * b mod m`, which is expected to outgrow a word.
    pub(super) fn is_reduced(&self, value: Value) -> bool {
        !self.unreduced.contains(&value)
    }

    pub(super) fn is_tagged_again(&self, value: Value) -> bool {
        self.tagged_again.contains(&value)
    }
}
