//! Unrolls a loop of a few iterations whole, if it branches or has checks.
//!
//! ```text
//! for dx in -1...1 {                          visit(x - 1)
//!     if dx != 0 { visit(x + dx) }     =>     visit(x + 1)
//! }
//! ```
//!
//! The prover then sees each iteration with its own counter, and decides what depends on that. The loop
//! around it becomes an innermost one, which the later passes can work on. LLVM would unroll such a
//! loop too, but after those passes, and not once it has threaded jumps through the loop's header.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Function, Op, Terminator};

use crate::checks;
use crate::edit::{self, Duplicate, StandIns};
use crate::loops::{each_loop_in_rounds, fixed_iterations, loop_size, preheader};
use crate::pipeline::Context;

const MOST_ITERATIONS: u32 = 5;
/// Of all iterations together.
const LARGEST: usize = 240;
/// How many loops of a nest can go, from the inside out.
const MOST_ROUNDS: usize = 2;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop_in_rounds(MOST_ROUNDS, function, cx.cache, in_loop)
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> bool {
    let counter = pays(function, analyses, id).then(|| Counter::find(function, analyses, id));
    let Some(counter) = counter.flatten() else { return false };
    let iterations = fixed_iterations(function, analyses, id, &counter);
    let Some(iterations) = iterations.filter(|count| (2..=MOST_ITERATIONS).contains(count)) else {
        return false;
    };
    let region = analyses.cfg.blocks_of(id);
    if iterations as usize * loop_size(function, analyses, id) > LARGEST
        || !edit::can_duplicate(function, region)
    {
        return false;
    }
    let (header, mut from, mut stand_ins) = (region[0], preheader(analyses, id), StandIns::new());
    for _ in 1..iterations {
        let copy = Duplicate::new(function, region);
        edit::retarget(&mut function.blocks[from].end, |_| copy.blocks[&header]);
        from = copy.blocks[&counter.latch];
        edit::retarget(&mut function.blocks[from].end, |_| header);
        stand_ins.extend(copy.values);
    }
    function.blocks[counter.latch].end = Terminator::Unreachable;
    edit::repair(function, stand_ins);
    true
}

/// A loop on `Int`s stays, as the code around it may be too large to be unboxed.
fn pays(function: &Function, analyses: &Analyses, id: LoopId) -> bool {
    let blocks = analyses.cfg.blocks_of(id);
    let forks = blocks.iter().filter(|&&block| function.blocks[block].end.successors().len() > 1);
    let is_slow = analyses.insts(function, id).any(|inst| {
        matches!(inst.op, Op::Call(_) | Op::Runtime(_))
            || inst.args.iter().chain(&inst.results).any(|&value| function.ty(value).is_tagged())
    });
    analyses.cfg.is_innermost(id)
        && !is_slow
        && (forks.count() > 1 || checks::any_in(function, blocks))
}
