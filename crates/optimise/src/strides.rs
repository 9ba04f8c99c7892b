//! Counts the steps of a loop that goes in strides, as in `while i + 1 < n { ...; i += 2 }`.
//!
//! The variable becomes a linear function of a counter that goes up by one, which is what the other
//! transformations look for.

use ambit_interval::{Interval, Number};
use ambit_mir::cfg::{Definition, LoopId};
use ambit_mir::{Arith, Block, CompareOp, Function, Inst, Op, Terminator, Ty, Value};

use crate::checks;
use crate::counter::{Counter, Ending};
use crate::edit::{self, Recompute};
use crate::shape::{Shape, constant, each_loop};

/// The loop goes on while `variable + offset` has not got to `bound`.
struct Strides {
    variable: Value,
    /// Among the header's parameters.
    position: usize,
    stride: Number,
    offset: Number,
    bound: Value,
    test: Block,
    latch: Block,
}

pub(crate) fn count(function: &mut Function) -> bool {
    each_loop(function, |function, shape, id| {
        let mut blocks = shape.cfg.blocks_of(id).iter();
        let pays = shape.is_innermost(id)
            && blocks.any(|&block| checks::in_block(function, block).into_iter().next().is_some())
            && Counter::find(function, shape, id).is_none();
        let strides = pays.then(|| find(function, shape, id)).flatten();
        strides.and_then(|strides| add_counter(function, shape, id, &strides)).is_some()
    })
}

fn find(function: &Function, shape: &Shape, id: LoopId) -> Option<Strides> {
    let Ending { test, latch, comparison, is_rising } = Ending::find(function, shape, id)?;
    let (variable, mut offset) = displaced(function, shape, comparison.args[0]);
    let Definition::Param { block, index: position } = shape.definition(variable) else {
        return None;
    };
    (block == shape.header(id) && function.range(variable).bits()? <= 64).then_some(())?;
    let (before, stride) = displaced(function, shape, function.blocks[latch].end.args()[position]);
    (before == variable && !stride.is_zero() && stride.is_positive() == is_rising).then_some(())?;
    if matches!(comparison.op, Op::Compare(CompareOp::Le | CompareOp::Ge)) {
        offset = offset + &Number::from(if is_rising { -1 } else { 1 });
    }
    Some(Strides { variable, position, stride, offset, bound: comparison.args[1], test, latch })
}

/// The value as another plus a constant.
fn displaced(function: &Function, shape: &Shape, value: Value) -> (Value, Number) {
    let value = shape.uncast(function, value);
    let sum = shape.inst(function, value).and_then(|inst| {
        let offset = match inst.op {
            Op::Arith(Arith::Add) => constant(function, inst.args[1])?.clone(),
            Op::Arith(Arith::Sub) => -constant(function, inst.args[1])?,
            _ => return None,
        };
        Some((shape.uncast(function, inst.args[0]), offset))
    });
    sum.unwrap_or((value, Number::ZERO))
}

fn add_counter(function: &mut Function, shape: &Shape, id: LoopId, loop_: &Strides) -> Option<()> {
    let Strides { variable, position, ref stride, ref offset, bound, test, latch } = *loop_;
    let (header, mut entering) = (shape.header(id), edit::edge_of(function, shape.preheader(id)));
    let (first, own) = (entering.args[position], function.range(variable).clone());
    // The variable stays within its range, whatever ends the loop.
    let counted = Interval::between(0, own.size()?.div_trunc(&stride.abs()));
    let steps = edit::try_ending(function, shape.preheader(id), |b| {
        let bound = Recompute::new(shape, id).value(b, bound)?;
        (b.range(bound).bits()? <= 64 && b.ty(first).is_machine_number()).then_some(())?;
        // The way that is left, in strides and rounded up.
        let start = b.arith_by(Arith::Add, first, offset.clone());
        let ends = if stride.is_positive() { [bound, start] } else { [start, bound] };
        let way = b.arith(Arith::Sub, &ends);
        let way = b.arith_by(Arith::Add, way, stride.abs() - &Number::ONE);
        let way = b.arith_by(Arith::Max, way, 0);
        let steps = b.arith_by(Arith::Div, way, stride.abs());
        entering.args[position] = b.int(0);
        b.jump(header, entering.args);
        Some(steps)
    })?;

    let origin = function.values[variable].origin;
    let counter = function.new_value(Ty::Int(counted.clone()), origin);
    function.blocks[header].params[position] = counter;
    let Terminator::Branch { then, otherwise, odds, .. } = function.blocks[test].end else {
        unreachable!("the test is a branch")
    };
    function.build(test, |b| {
        let condition = b.compare(CompareOp::Lt, counter, steps);
        b.end(Terminator::Branch { condition, then, otherwise, odds });
    });
    let mut repeating = edit::edge_of(function, latch);
    function.build(latch, |b| {
        let next = b.arith_by(Arith::Add, counter, 1);
        repeating.args[position] = b.cast(next, &counted);
        b.jump(header, repeating.args);
    });
    let rest = edit::split_before(function, header, 0);
    function.build(header, |b| {
        let gone = b.arith_by(Arith::Mul, counter, stride.clone());
        let value = b.arith(Arith::Add, &[first, gone]);
        b.function.blocks[header].insts.push(Inst::new(Op::Cast, &[value], &[variable], origin));
        b.jump(rest, Vec::new());
    });
    Some(())
}
