//! Tests `n` against a range worked out beforehand, instead of testing whether `3 * n + 1` fits.
//!
//! That is one comparison in place of a chain of overflow tests, and does not wait for the result.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Function, Op, Value};

use crate::shape::{Shape, constant};

pub(crate) fn test_operands(function: &mut Function) {
    let shape = Shape::new(function);
    for &block in &shape.cfg.order {
        for index in 0..function.blocks[block].insts.len() {
            let inst = &function.blocks[block].insts[index];
            let Op::Fits(range) = &inst.op else { continue };
            if let Some((operand, range)) = through_product(function, &shape, inst.args[0], range) {
                let inst = &mut function.blocks[block].insts[index];
                (inst.op, inst.args[0]) = (Op::Fits(range), operand);
            }
        }
    }
}

/// The operand and its range for a value of the form `x * factor + offset`.
fn through_product(
    function: &Function,
    shape: &Shape,
    value: Value,
    range: &Interval,
) -> Option<(Value, Interval)> {
    let inst = shape.inst(function, value)?;
    let (Op::Arith(op), &[left, right]) = (&inst.op, &inst.args[..]) else { return None };
    let (operand, number) = match (constant(function, left), constant(function, right)) {
        (_, Some(number)) => (left, number),
        (Some(number), _) if *op != Arith::Sub => (right, number),
        _ => return None,
    };
    let offset = Interval::singleton(number.clone());
    match op {
        Arith::Add => through_product(function, shape, operand, &range.sub(&offset)),
        Arith::Sub => through_product(function, shape, operand, &range.add(&offset)),
        Arith::Mul if number.is_positive() && function.ty(operand).is_machine_number() => {
            Some((operand, factors(range, number)?))
        }
        _ => None,
    }
}

/// The numbers whose product with a positive factor lies in the range.
fn factors(range: &Interval, factor: &Number) -> Option<Interval> {
    Interval::new(
        range.lo().map(|lo| lo.div_ceil(factor)),
        range.hi().map(|hi| hi.div_floor(factor)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factors_are_exactly_those_whose_product_fits() {
        for (lo, hi) in (-9..=9).flat_map(|lo| (lo..=9).map(move |hi| (lo, hi))) {
            for factor in 1..=5 {
                let found = factors(&Interval::between(lo, hi), &factor.into());
                for x in -12..=12 {
                    let is_found = found.as_ref().is_some_and(|found| found.contains(&x.into()));
                    assert_eq!(
                        is_found,
                        (lo..=hi).contains(&(x * factor)),
                        "{x} * {factor} in {lo}...{hi}"
                    );
                }
            }
        }
    }
}
