//! Strip-mining with deferred checks: runs a loop in *strips* of up to 16384 iterations, and checks
//! each strip at once. The loop within a strip has no checks or branches, so LLVM can vectorise it.
//!
//! ```text
//!                             for each strip of 2**10 {
//!                                 if sum >= 2**31 { go on in the original loop }
//! for x in xs {   // u32          var seen = 0; var next = sum
//!     sum += x          =>        for x in strip { next = wrap(next + x); seen |= x }
//! }                               if seen >= 2**21 { go on in the original loop }
//!                                 sum = next
//!                             }
//! ```
//!
//! If a strip's test fails, a check *may* have failed. The original loop then *replays* from the
//! start of that strip, and traps where it should, or not at all.
//!
//! | Module | Job |
//! |---|---|
//! | [`sums`] | Finds the variables that the loop only adds to |
//! | [`watches`] | Turns each check into *watches*: limits on values that no earlier iteration affects |
//! | [`memory`], [`update`] | Decide what becomes of a failed strip's stores: overwritten, undone or never made |
//! | [`write`](mod@write) | Writes the tests before the strips, the loop over them, and the ways out |
//! | [`sweep`], [`iteration`] | Write one *sweep*, a loop over the iterations of one strip |
//! | [`accumulators`] | Gather the watched values of a sweep in a few words |
//! | [`lanes`] | Writes a faster loop, in place of strips, for a lone sum of numbers of either sign |
//!
//! For strip-mining see Allen and Kennedy, *Optimizing Compilers for Modern Architectures* (2001).

mod accumulators;
mod direction;
mod iteration;
mod lanes;
mod memory;
mod sums;
mod sweep;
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
use crate::loops::{each_loop, is_small_innermost};
use crate::machine::{WIDEST_CHEAP, division};
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 80;
/// A shorter loop is not worth the tests before it.
const FEWEST_ITERATIONS: i32 = 16;
/// A sum or a small multiple of 32-bit numbers, which is likely to fit 32 bits itself.
const WIDEST_DIVIDEND: u32 = 40;

/// All that is known about a loop before any code is written for it.
struct Plan<'a> {
    program: &'a Program,
    analyses: &'a Analyses,
    id: LoopId,
    counter: Counter,
    memory: Memory,
    watches: Watches,
    has_long_vectors: bool,
}

/// The loop's state where the fast version ends, and the values of its last iteration.
struct Finish<'a> {
    state: Vec<Value>,
    last_iteration: Flat<'a>,
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let Some(mut plan) = plan(cx.program, function, analyses, id, cx.options) else {
            return false;
        };
        let mut attempt = |plan: &Plan| {
            edit::try_fast_version(function, analyses, id, |b, original| {
                write::fast_loop(b, plan, original)
            })
        };
        // Without `exit` the original runs the last iteration, and so defines all that is used
        // later.
        attempt(&plan) || plan.counter.exit.take().is_some() && attempt(&plan)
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
    (function.ty(counter.variable).range()?.size()? > (2 * FEWEST_ITERATIONS).into())
        .then_some(())?;
    let memory = Memory::new(program, function, analyses, id, &counter)?;
    let watches = Watches::new(function, analyses, id, &counter, &memory)?;
    Some(Plan { program, analyses, id, counter, memory, watches, has_long_vectors })
}

/// Processors have no vectors of division, nor of the products that stand for it beyond 32 bits,
/// nor of numbers wider than a word.
fn can_be_vectorised(function: &Function, inst: &Inst) -> bool {
    let has_at_most = |bits| {
        let mut ranges = inst.args.iter().filter_map(|&arg| function.ty(arg).range());
        ranges.all(|range| range.bits().is_some_and(|own| own <= bits))
    };
    if let Some((_, divisor)) = division(inst) {
        return constant(function, divisor).is_some_and(|divisor| {
            has_at_most(if divisor.exact_log2().is_some() { 64 } else { WIDEST_DIVIDEND })
        });
    }
    match inst.op {
        // An element without bounds is watched to be small.
        Op::Fit(..) | Op::Fits(_) | Op::Cast if function.ty(inst.subject()).is_tagged() => true,
        // Once checked, these are cut to a word.
        Op::Arith(Arith::Add | Arith::Sub | Arith::Mul)
        | Op::Fit(..)
        | Op::Fits(_)
        | Op::Cast
        | Op::Assume(_) => has_at_most(WIDEST_CHEAP),
        _ => has_at_most(64),
    }
}
