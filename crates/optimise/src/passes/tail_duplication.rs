//! Tail duplication: gives each test of an `and` or an `or` its own copy of an arm that only picks values.
//!
//! ```text
//! if i > 0 and xs[i - 1] < least      =>      if i > 0 { if xs[i - 1] < least { a } else { b } }
//!     { a } else { b }                        else { b }
//! ```
//!
//! The inner `if` then has both arms to itself, and LLVM selects where it would have branched.

use ambit_mir::analysis::Analyses;
use ambit_mir::{Block, Function, Op, Terminator};

use crate::edit::{self, Duplicate};
use crate::pipeline::Context;

const LONGEST_ARM: usize = 4;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    let analyses = cx.cache.get(function);
    let order = analyses.cfg.order.iter().copied();
    let arms = Vec::from_iter(order.filter(|&block| is_shared_arm(function, analyses, block)));
    // An arm leads to a block with parameters, which no arm is, so no copy changes another's predecessors.
    for &arm in &arms {
        for &from in &analyses.cfg.predecessors(arm)[1..] {
            let copy = Duplicate::new(function, &[arm]);
            edit::retarget(&mut function.blocks[from].end, |_| copy.blocks[&arm]);
        }
    }
    !arms.is_empty()
}

/// Such a block dominates no other, so its values need no repair.
fn is_shared_arm(function: &Function, analyses: &Analyses, block: Block) -> bool {
    let (data, cfg) = (&function.blocks[block], &analyses.cfg);
    let Terminator::Jump(edge) = &data.end else { return false };
    cfg.predecessors(block).len() > 1
        && cfg.predecessors(edge.to).len() > 1
        && cfg.loop_with_header(edge.to).is_none()
        && analyses.is_hot(block)
        && data.params.is_empty()
        && !edge.args.is_empty()
        && data.insts.len() <= LONGEST_ARM
        && data.insts.iter().all(|inst| matches!(inst.op, Op::Int(_) | Op::Cast | Op::Assume(_)))
}
