//! Computes only one word of a wide number that is masked with a word.
//!
//! ```text
//! buffer & ((1 << count) - 1)     =>     buffer & wrap((1 << count) - 1)       with count: u8
//! ```
//!
//! The exact mask takes 256 bits. The back end fuses the wrap with the operations before it.

use ambit_interval::Interval;
use ambit_mir::{Arith, Binary, Function, Inst, Mode, Op, Ty, Value};

use crate::pipeline::Context;

pub(crate) fn run(function: &mut Function, _: &mut Context) -> bool {
    let (word, mut changed) = (Interval::unsigned(64), false);
    for block in Vec::from_iter(function.blocks.iter().map(|(block, _)| block)) {
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            if let Some(position) = wide_operand(function, &inst, &word) {
                let low = function.new_value(Ty::Int(word.clone()), inst.origin);
                let wide = std::mem::replace(&mut inst.args[position], low);
                let wrap = Op::Fit(word.clone(), Mode::Wrap);
                function.blocks[block].insts.push(Inst::new(wrap, &[wide], &[low], inst.origin));
                changed = true;
            }
            function.blocks[block].insts.push(inst);
        }
    }
    changed
}

/// Up to two words, LLVM drops the upper one by itself.
fn wide_operand(function: &Function, inst: &Inst, word: &Interval) -> Option<usize> {
    let Binary { op: Arith::And, left, right } = inst.as_arith()? else { return None };
    let masks = |mask: Value, other: Value| {
        word.includes(function.range(mask))
            && function.range(other).bits().is_some_and(|bits| bits > 128)
    };
    [masks(right, left), masks(left, right)].into_iter().position(|holds| holds)
}
