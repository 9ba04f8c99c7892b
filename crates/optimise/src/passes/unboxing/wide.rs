//! Finds the integers that have bounds far beyond a word, but are likely to fit one.
//!
//! ```text
//! let cost: i64 = a * b * c + d        the product takes 190 bits, and so is tried in a word
//! let r = a * b * c mod m              this one is meant to be wide
//! ```

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::{Arith, Block, Function, Inst, Mode, Op, Terminator, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::is_word;

/// Up to here, an exact product costs about as much as a test for overflow.
const WIDEST_PLAIN: u32 = 128;

/// Wide values that are computed from each other are chosen together, or not at all.
pub(super) fn likely_words(function: &Function, region: &[Block]) -> FxHashSet<Value> {
    let bits = |value: Value| function.ty(value).range()?.bits();
    let is_wide = |value: &Value| bits(*value).is_some() && !is_word(function, *value);
    let insts = region.iter().flat_map(|&block| &function.blocks[block].insts);
    let products = insts.filter(|inst| inst.op == Op::Arith(Arith::Mul)).map(Inst::result);
    let costly: Vec<Value> = products.filter(|&value| bits(value) > Some(WIDEST_PLAIN)).collect();
    if costly.is_empty() {
        return FxHashSet::default();
    }
    let mut neighbours: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    let mut link = |one: Value, other: Value| {
        neighbours.entry(one).or_default().push(other);
        neighbours.entry(other).or_default().push(one);
    };
    let mut meant: Vec<Value> = function.params().iter().copied().filter(is_wide).collect();
    for block in reverse_postorder(function) {
        let (data, is_inside) = (&function.blocks[block], region.contains(&block));
        for inst in &data.insts {
            let operands = || inst.args.iter().copied().filter(is_wide);
            let results = inst.results.iter().copied().filter(is_wide);
            if keeps_magnitude(inst) {
                results.for_each(|result| operands().for_each(|operand| link(operand, result)));
                continue;
            }
            meant.extend(results);
            meant.extend(operands().filter(|_| is_inside && !expects_word(function, inst)));
        }
        match &data.end {
            Terminator::Jump(edge) => {
                let pairs = edge.args.iter().zip(&function.blocks[edge.to].params);
                let pairs = pairs.filter(|(arg, param)| is_wide(arg) && is_wide(param));
                pairs.for_each(|(&arg, &param)| link(arg, param));
            }
            Terminator::Return(values) if is_inside => {
                meant.extend(values.iter().copied().filter(is_wide))
            }
            _ => {}
        }
    }
    &connected(&neighbours, costly) - &connected(&neighbours, meant)
}

/// Whether its result is small if its operands are, and large if one of them is.
fn keeps_magnitude(inst: &Inst) -> bool {
    use Arith::*;
    matches!(inst.op, Op::Arith(Add | Sub | Mul | Min | Max | Abs) | Op::Cast | Op::Select)
}

fn expects_word(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::Fit(_, Mode::Trap(_)) => is_word(function, inst.result()),
        Op::Compare(_) | Op::Fits(_) | Op::Check(..) | Op::Assume(_) | Op::Mark(_) => true,
        _ => false,
    }
}

fn connected(
    neighbours: &FxHashMap<Value, Vec<Value>>,
    mut pending: Vec<Value>,
) -> FxHashSet<Value> {
    let mut reached = FxHashSet::default();
    while let Some(value) = pending.pop() {
        if reached.insert(value) {
            pending.extend(neighbours.get(&value).into_iter().flatten());
        }
    }
    reached
}
