//! Counts the steps of a loop whose cursors move in constant strides, as in
//! `while i + 1 < n { ...; i += 2 }` or `while low < high { ...; low += 1; high -= 1 }`.
//!
//! Each cursor becomes a linear function of a counter that goes up by one, which is what the other
//! transformations look for.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::{Counter, ExitTest};
use ambit_mir::{
    Arith, Block, Builder, CompareOp, Function, Inst, Odds, Op, Terminator, Ty, Value,
};

use crate::edit::{self, Recompute};
use crate::loops::{each_loop, preheader};
use crate::pipeline::Context;
use crate::{access, checks};

/// A parameter of the header to which every step adds the same constant.
struct Cursor {
    variable: Value,
    position: usize,
    stride: Number,
    first: Value,
}

/// An operand of the test that ends the loop.
struct Side {
    /// Without the offset.
    first: Value,
    offset: Number,
    stride: Number,
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let mut blocks = analyses.cfg.blocks_of(id).iter();
        let has_checks = analyses.cfg.is_innermost(id)
            && blocks.any(|&block| checks::in_block(function, block).next().is_some());
        has_checks && add_counter(function, analyses, id).is_some()
    })
}

fn add_counter(function: &mut Function, analyses: &Analyses, id: LoopId) -> Option<()> {
    let ExitTest { block: test, latch, op, operands, stay, leave } =
        ExitTest::find(function, analyses, id)?;
    let counter = Counter::find(function, analyses, id).map(|counter| counter.variable);
    let mut cursors = cursors(function, analyses, id);
    let tested = operands.map(|operand| analyses.offset(function, operand).0);
    cursors
        .retain(|c| tested.contains(&c.variable) || is_index(function, analyses, id, c.variable));
    cursors.iter().find(|cursor| Some(cursor.variable) != counter)?;
    // Each cursor stays within its range, whatever ends the loop.
    let strides = |c: &Cursor| Some(function.range(c.variable).size()?.div_trunc(&c.stride.abs()));
    let counted = Interval::between(0, cursors.iter().filter_map(strides).min()?);
    let moving = operands.map(|operand| {
        let (variable, offset) = analyses.offset(function, operand);
        let Cursor { first, stride, .. } = cursors.iter().find(|c| c.variable == variable)?;
        Some(Side { first: *first, offset, stride: stride.clone() })
    });

    let (header, mut entering) =
        (analyses.cfg.header(id), edit::edge_of(function, preheader(analyses, id)));
    let steps = edit::try_ending(function, preheader(analyses, id), |b| {
        let mut side = |moving: Option<Side>, operand| {
            moving.or_else(|| {
                let first = Recompute::new(analyses, id).value(b, operand)?;
                Some(Side { first, offset: Number::ZERO, stride: Number::ZERO })
            })
        };
        let [left, right] = moving;
        let sides = [side(left, operands[0])?, side(right, operands[1])?];
        let steps = steps_while(b, op, sides)?;
        entering.args.push(b.int(0));
        b.jump(header, entering.args);
        Some(steps)
    })?;

    let origin = function.values[cursors[0].variable].origin;
    let counter = function.new_value(Ty::Int(counted.clone()), origin);
    function.blocks[header].params.push(counter);
    function.build(test, |b| {
        let condition = b.compare(CompareOp::Lt, counter, steps);
        b.end(Terminator::Branch { condition, then: stay, otherwise: leave, odds: Odds::Unknown });
    });
    let mut repeating = edit::edge_of(function, latch);
    function.build(latch, |b| {
        let next = b.arith_by(Arith::Add, counter, 1);
        repeating.args.push(b.cast(next, &counted));
        b.jump(header, repeating.args);
    });
    derive_cursors(function, header, &cursors, counter);
    Some(())
}

fn cursors(function: &Function, analyses: &Analyses, id: LoopId) -> Vec<Cursor> {
    let is_word =
        |value| function.ty(value).range().and_then(Interval::bits).is_some_and(|n| n <= 64);
    let cursor = |(position, &variable): (usize, &Value)| {
        let first = function.blocks[preheader(analyses, id)].end.args()[position];
        let stride = analyses.steps.get(variable)?.clone();
        (!stride.is_zero() && is_word(variable) && is_word(first)).then_some(Cursor {
            variable,
            position,
            stride,
            first,
        })
    };
    function.blocks[analyses.cfg.header(id)].params.iter().enumerate().filter_map(cursor).collect()
}

fn is_index(function: &Function, analyses: &Analyses, id: LoopId, variable: Value) -> bool {
    let indexes = analyses.insts(function, id).filter_map(|inst| access::indexes(function, inst));
    indexes.flatten().any(|(index, _)| analyses.offset(function, index).0 == variable)
}

/// For how many steps the comparison holds. `None` unless the sides are sure to close in.
fn steps_while(b: &mut Builder, op: CompareOp, [left, right]: [Side; 2]) -> Option<Value> {
    let is_word = |side: &Side| b.ty(side.first).range()?.bits().filter(|&bits| bits <= 64);
    is_word(&left).and(is_word(&right))?;
    let [lower, upper] = match op {
        CompareOp::Lt | CompareOp::Le => [left, right],
        CompareOp::Ne if left.stride > right.stride => [left, right],
        CompareOp::Gt | CompareOp::Ge | CompareOp::Ne => [right, left],
        CompareOp::Eq => return None,
    };
    let speed = Some(lower.stride - &upper.stride).filter(Number::is_positive)?;
    let may_meet = Number::from(i32::from(matches!(op, CompareOp::Le | CompareOp::Ge)));
    let way = b.arith(Arith::Sub, &[upper.first, lower.first]);
    let way = b.arith_by(Arith::Add, way, upper.offset - &lower.offset + &may_meet);
    let may_miss = speed != Number::ONE || b.range(way).can_be_negative();
    if op == CompareOp::Ne && may_miss {
        return None;
    }
    let way = b.arith_by(Arith::Add, way, speed.clone() - &Number::ONE);
    let way = b.arith_by(Arith::Max, way, 0);
    Some(b.arith_by(Arith::Div, way, speed))
}

/// Computes the cursors at the start of each step. Nothing reads the parameters in their place.
fn derive_cursors(function: &mut Function, header: Block, cursors: &[Cursor], counter: Value) {
    let rest = edit::split_before(function, header, 0);
    function.build(header, |b| {
        for &Cursor { variable, position, ref stride, first } in cursors {
            let data = b.function.values[variable].clone();
            let origin = data.origin;
            b.function.blocks[header].params[position] = b.function.values.alloc(data);
            let gone = b.arith_by(Arith::Mul, counter, stride.clone());
            let value = b.arith(Arith::Add, &[first, gone]);
            let cast = Inst::new(Op::Cast, &[value], &[variable], origin);
            b.function.blocks[header].insts.push(cast);
        }
        b.jump(rest, Vec::new());
    });
}
