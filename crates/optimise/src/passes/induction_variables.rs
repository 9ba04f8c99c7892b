//! Induction-variable canonicalisation: gives a loop a counter that goes from 0 up by one, and
//! makes its other induction variables affine functions of that. Store forwarding and strip-mining
//! look for this form.
//!
//! ```text
//! while low < high {                  for k in 0..<max(high0 - low0 + 1, 0) / 2 {
//!     ...                       =>        low = low0 + k; high = high0 - k
//!     low += 1; high -= 1                 ...
//! }                                   }
//! ```
//!
//! See Aho, Lam, Sethi and Ullman, *Compilers* (2nd edition, section 9.1.7). The checks of the old
//! additions stay, so a variable that overflows still traps. Only loops with checks are changed.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::{Counter, ExitTest};
use ambit_mir::{
    Arith, Block, Builder, CompareOp, Function, Inst, Odds, Op, Terminator, Ty, Value,
};

use crate::access::{load_or_store, subscripts};
use crate::checks;
use crate::edit::{self, Recompute};
use crate::loops::{each_loop, preheader};
use crate::machine::is_word;
use crate::pipeline::Context;

/// A parameter of the header to which every iteration adds the same constant.
struct Induction {
    variable: Value,
    position: usize,
    step: Number,
    first: Value,
}

/// An operand of the exit test: in iteration `k` it is `first + offset + k * step`.
struct Side {
    first: Value,
    offset: Number,
    step: Number,
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let has_checks =
            analyses.cfg.is_innermost(id) && checks::any_in(function, analyses.cfg.blocks_of(id));
        has_checks && add_counter(function, analyses, id).is_some()
    })
}

fn add_counter(function: &mut Function, analyses: &Analyses, id: LoopId) -> Option<()> {
    let ExitTest { block: test, latch, op, operands, stay, leave } =
        ExitTest::find(function, analyses, id)?;
    let counter = Counter::find(function, analyses, id).map(|counter| counter.variable);
    let mut inductions = inductions(function, analyses, id);
    let tested = operands.map(|operand| analyses.offset(function, operand).0);
    inductions.retain(|it| {
        tested.contains(&it.variable) || is_index(function, analyses, id, it.variable)
    });
    inductions.iter().find(|induction| Some(induction.variable) != counter)?;
    // Each variable stays within its range, whatever ends the loop.
    let most_trips =
        |it: &Induction| Some(function.range(it.variable).size()?.div_trunc(&it.step.abs()));
    let counted = Interval::between(0, inductions.iter().filter_map(most_trips).min()?);
    let moving = operands.map(|operand| {
        let (variable, offset) = analyses.offset(function, operand);
        let Induction { first, step, .. } = inductions.iter().find(|it| it.variable == variable)?;
        Some(Side { first: *first, offset, step: step.clone() })
    });

    let (header, mut entering) =
        (analyses.cfg.header(id), edit::edge_of(function, preheader(analyses, id)));
    let trips = edit::try_ending(function, preheader(analyses, id), |b| {
        let mut side = |moving: Option<Side>, operand| {
            moving.or_else(|| {
                let first = Recompute::new(analyses, id).value(b, operand)?;
                Some(Side { first, offset: Number::ZERO, step: Number::ZERO })
            })
        };
        let [left, right] = moving;
        let sides = [side(left, operands[0])?, side(right, operands[1])?];
        let trips = trip_count(b, op, sides)?;
        entering.args.push(b.int(0));
        b.jump(header, entering.args);
        Some(trips)
    })?;

    let origin = function.values[inductions[0].variable].origin;
    let counter = function.new_value(Ty::Int(counted.clone()), origin);
    function.blocks[header].params.push(counter);
    function.build(test, |b| {
        let condition = b.compare(CompareOp::Lt, counter, trips);
        b.end(Terminator::Branch { condition, then: stay, otherwise: leave, odds: Odds::Unknown });
    });
    let mut repeating = edit::edge_of(function, latch);
    function.build(latch, |b| {
        let next = b.arith_by(Arith::Add, counter, 1);
        repeating.args.push(b.cast(next, &counted));
        b.jump(header, repeating.args);
    });
    derive_from_counter(function, header, &inductions, counter);
    Some(())
}

fn inductions(function: &Function, analyses: &Analyses, id: LoopId) -> Vec<Induction> {
    let is_word = |value| is_word(function, value);
    let induction = |(position, &variable): (usize, &Value)| {
        let first = function.blocks[preheader(analyses, id)].end.args()[position];
        let step = analyses.steps.get(variable)?.clone();
        (!step.is_zero() && is_word(variable) && is_word(first)).then_some(Induction {
            variable,
            position,
            step,
            first,
        })
    };
    function.blocks[analyses.cfg.header(id)]
        .params
        .iter()
        .enumerate()
        .filter_map(induction)
        .collect()
}

fn is_index(function: &Function, analyses: &Analyses, id: LoopId, variable: Value) -> bool {
    let accesses = analyses.insts(function, id).filter_map(load_or_store);
    let mut subscripts = accesses.filter_map(|access| subscripts(function, access)).flatten();
    subscripts.any(|subscript| analyses.offset(function, subscript.index).0 == variable)
}

/// For how many iterations the comparison holds. `None` unless the sides are sure to close in.
fn trip_count(b: &mut Builder, op: CompareOp, [left, right]: [Side; 2]) -> Option<Value> {
    (is_word(&b.function, left.first) && is_word(&b.function, right.first)).then_some(())?;
    let [lower, upper] = match op {
        CompareOp::Lt | CompareOp::Le => [left, right],
        CompareOp::Ne if left.step > right.step => [left, right],
        CompareOp::Gt | CompareOp::Ge | CompareOp::Ne => [right, left],
        CompareOp::Eq => return None,
    };
    let speed = Some(lower.step - &upper.step).filter(Number::is_positive)?;
    let may_meet = Number::from(i32::from(matches!(op, CompareOp::Le | CompareOp::Ge)));
    let gap = b.arith(Arith::Sub, &[upper.first, lower.first]);
    let gap = b.arith_by(Arith::Add, gap, upper.offset - &lower.offset + &may_meet);
    // With `!=`, the sides must meet exactly.
    let may_miss = speed != Number::ONE || b.range(gap).can_be_negative();
    if op == CompareOp::Ne && may_miss {
        return None;
    }
    let gap = b.arith_by(Arith::Add, gap, speed.clone() - &Number::ONE);
    let gap = b.arith_by(Arith::Max, gap, 0);
    Some(b.arith_by(Arith::Div, gap, speed))
}

/// Computes the variables at the start of each iteration. Their old parameters are left unused.
fn derive_from_counter(
    function: &mut Function,
    header: Block,
    inductions: &[Induction],
    counter: Value,
) {
    let rest = edit::split_before(function, header, 0);
    function.build(header, |b| {
        for &Induction { variable, position, ref step, first } in inductions {
            let data = b.function.values[variable].clone();
            let origin = data.origin;
            b.function.blocks[header].params[position] = b.function.values.alloc(data);
            let gone = b.arith_by(Arith::Mul, counter, step.clone());
            let value = b.arith(Arith::Add, &[first, gone]);
            let cast = Inst::new(Op::Cast, &[value], &[variable], origin);
            b.function.blocks[header].insts.push(cast);
        }
        b.jump(rest, Vec::new());
    });
}
