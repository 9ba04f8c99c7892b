//! Keeps an `Int` variable that starts from a wide fixed-width number in that width.
//!
//! ```text
//! var x = seed                   // u384
//! for _ in 0..<n { x = x * x mod m }          =>     x is a u384, and x * x a u768
//! ```
//!
//! An `Int` whose range takes so many bits usually holds a small number, and is cheaper tagged. One
//! that is given a value of a wide type does not.

use ambit_interval::{Interval, MAX_TYPE_BITS};
use ambit_mir::analysis::definitions::{constant, is_identity};
use ambit_mir::{Function, Op, Ty, Value};
use ambit_range_analysis::{Analysis, machine_range};
use rustc_hash::FxHashSet;

/// The analysis stays true of the function, as only types change, to what it has found.
pub(super) fn untag(function: &mut Function, analysis: &Analysis) {
    let mut untagged: FxHashSet<Value> = FxHashSet::default();
    for &block in &analysis.cfg.order[1..] {
        for (index, param) in function.blocks[block].params.clone().into_iter().enumerate() {
            let Some(range) = too_wide(function, analysis, param) else { continue };
            let fills_it = |&(_, given): &(_, Value)| {
                let bits =
                    function.range(given).bits().filter(|_| constant(function, given).is_none());
                bits.is_some_and(|bits| Some(bits + 64) >= range.bits())
            };
            if analysis.cfg.inputs(function, block, index).iter().any(fills_it) {
                function.values[param].ty = Ty::Int(range);
                untagged.insert(param);
            }
        }
        for index in 0..function.blocks[block].insts.len() {
            let inst = &function.blocks[block].insts[index];
            let follows = (matches!(inst.op, Op::Arith(_)) || is_identity(&inst.op))
                && inst.args.iter().any(|arg| untagged.contains(arg));
            let Some(result) = follows.then(|| inst.result()) else { continue };
            if let Some(range) = too_wide(function, analysis, result) {
                function.values[result].ty = Ty::Int(range);
                untagged.insert(result);
            }
        }
    }
}

/// The range of a tagged value that has bounds, but would stay tagged for their width.
fn too_wide(function: &Function, analysis: &Analysis, value: Value) -> Option<Interval> {
    let declared = function.ty(value).range().filter(|range| !range.is_bounded())?;
    let found = declared.meet(&analysis.range(value)?)?;
    (found.bits()? <= MAX_TYPE_BITS && !machine_range(declared, &found).is_bounded())
        .then_some(found)
}
