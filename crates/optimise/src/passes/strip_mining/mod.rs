//! Checks a block of a loop's steps at once, so that the loop can be vectorised.
//!
//! The steps run without checks or branches, and meanwhile or together the values that must stay
//! small. If these show that a check may have failed, the loop runs as it was written from the start
//! of that block on, and so traps where it should. Stores that such a replay would not overwrite
//! are taken back first, or else wait for a second pass over the block.

mod direction;
mod lanes;
mod marks;
mod memory;
mod pass;
mod step;
mod sums;
mod update;
mod watches;
mod write;

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Arith, Function, Inst, Op, Program, Value};

use self::memory::Memory;
use self::watches::Watches;
use crate::Options;
use crate::edit::{self, Flat};
use crate::loops::{each_loop, is_small_innermost, preheader};
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 80;
/// A shorter loop is not worth the tests before it.
const FEWEST_STEPS: i32 = 16;
/// A sum or a small multiple of 32-bit numbers, which is likely to fit 32 bits itself.
const WIDEST_DIVIDEND: u32 = 40;

struct Plan<'a> {
    program: &'a Program,
    analyses: &'a Analyses,
    id: LoopId,
    counter: Counter,
    memory: Memory,
    watches: Watches,
    has_long_vectors: bool,
}

/// The loop's state where the fast version ends, and the values of its last step.
struct Stop<'a> {
    state: Vec<Value>,
    last_step: Flat<'a>,
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let Some(mut plan) = plan(cx.program, function, analyses, id, cx.options) else {
            return false;
        };
        let mut attempt = |plan: &Plan| {
            edit::try_ending(function, preheader(analyses, id), |b| write::fast_loop(b, plan))
        };
        let written = attempt(&plan).or_else(|| {
            // Then the original runs the last iteration, and defines all that is used after it.
            plan.counter.exit.take()?;
            attempt(&plan)
        });
        written.map(|stand_ins| edit::repair(function, stand_ins)).is_some()
    })
}

fn plan<'a>(
    program: &'a Program,
    function: &Function,
    analyses: &'a Analyses,
    id: LoopId,
    &Options { has_long_vectors, .. }: &Options,
) -> Option<Plan<'a>> {
    let is_simple = is_small_innermost(function, analyses, id, LARGEST_LOOP)
        && analyses.insts(function, id).all(|inst| can_be_vectorised(function, inst));
    let counter = is_simple.then(|| Counter::find(function, analyses, id))??;
    (function.ty(counter.variable).range()?.size()? > (2 * FEWEST_STEPS).into()).then_some(())?;
    let memory = Memory::new(program, function, analyses, id, &counter)?;
    let watches = Watches::new(function, analyses, id, &counter, memory.longest_block())?;
    Some(Plan { program, analyses, id, counter, memory, watches, has_long_vectors })
}

/// Processors have no vectors of division, nor of the products that stand for it beyond 32 bits,
/// nor of numbers wider than a word.
fn can_be_vectorised(function: &Function, inst: &Inst) -> bool {
    let has_at_most = |bits| {
        let mut ranges = inst.args.iter().filter_map(|&arg| function.ty(arg).range());
        ranges.all(|range| range.bits().is_some_and(|own| own <= bits))
    };
    match inst.op {
        _ if divides(inst) => constant(function, inst.args[1]).is_some_and(|divisor| {
            has_at_most(if divisor.exact_log2().is_some() { 64 } else { WIDEST_DIVIDEND })
        }),
        // An element without bounds is watched to be small.
        Op::Fit(..) | Op::Fits(_) | Op::Cast if function.ty(inst.args[0]).is_tagged() => true,
        // Once checked, these are cut to a word.
        Op::Arith(Arith::Add | Arith::Sub | Arith::Mul)
        | Op::Fit(..)
        | Op::Fits(_)
        | Op::Cast
        | Op::Assume(_) => has_at_most(edit::WIDEST_CHEAP),
        _ => has_at_most(64),
    }
}

fn divides(inst: &Inst) -> bool {
    matches!(inst.op, Op::Arith(Arith::Div | Arith::Mod | Arith::DivTrunc | Arith::RemTrunc))
}
