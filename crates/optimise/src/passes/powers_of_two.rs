//! Divides a wide number by a variable power of two with a shift or a mask.
//!
//! ```text
//! x / (1 << n)      =>     x >> n
//! x mod (1 << n)    =>     x & ((1 << n) - 1)
//! ```
//!
//! Division is Euclidean, so these hold for a negative `x` too. For one word, LLVM does the same.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::{Arith, Binary, Function, Inst, Op, Ty, Value};

use crate::pipeline::Context;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    let analyses = cx.cache.get(function);
    let mut found = Vec::new();
    for &block in &analyses.cfg.order {
        let insts = function.blocks[block].insts.iter().enumerate();
        found.extend(insts.filter_map(|(index, inst)| {
            Some((block, index, division_by_power(function, analyses, inst)?))
        }));
    }
    // From the end, so that the earlier positions stay right.
    for &(block, index, (Binary { op, left, right }, count)) in found.iter().rev() {
        let division = &function.blocks[block].insts[index];
        let (result, origin) = (division.result(), division.origin);
        let arith = |op, args: [Value; 2], to| Inst::new(Op::Arith(op), &args, &[to], origin);
        let insts = if op == Arith::Div {
            vec![arith(Arith::Shr, [left, count], result)]
        } else {
            let most = function.range(right).hi().cloned();
            let masks = Interval::new(Some(0.into()), most).expect("a power is positive");
            let one = function.new_value(Ty::int(Interval::singleton(1)), origin);
            let mask = function.new_value(Ty::int(masks), origin);
            vec![
                Inst::new(Op::Int(1.into()), &[], &[one], origin),
                arith(Arith::Sub, [right, one], mask),
                arith(Arith::And, [left, mask], result),
            ]
        };
        function.blocks[block].insts.splice(index..=index, insts);
    }
    !found.is_empty()
}

/// The division, and the exponent of its divisor.
fn division_by_power(
    function: &Function,
    analyses: &Analyses,
    inst: &Inst,
) -> Option<(Binary<Arith>, Value)> {
    let division = inst.as_arith().filter(|own| matches!(own.op, Arith::Div | Arith::Mod))?;
    let shift = analyses.inst(function, analyses.uncast(function, division.right))?.as_arith()?;
    let is_wide = |value: Value| function.range(value).bits().is_none_or(|bits| bits > 64);
    let applies = shift.op == Arith::Shl
        && constant(function, shift.left) == Some(&Number::from(1))
        && (is_wide(division.left) || is_wide(division.right));
    applies.then_some((division, shift.right))
}
