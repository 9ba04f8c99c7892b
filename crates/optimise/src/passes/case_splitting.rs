//! Gives each case of an `or` its own copy of their arm, if that arm tells the cases apart again.
//!
//! ```text
//! ADD or MUL => {                                  ADD => { b = pop(); a = pop(); push(a + b) }
//!     b = pop(); a = pop()                  =>     MUL => { b = pop(); a = pop(); push(a * b) }
//!     push(if op == ADD { a + b } else { a * b })
//! }
//! ```
//!
//! An interpreter then dispatches once for such an instruction, and not twice. This is the
//! restructuring of Bodík, Gupta and Soffa, "Interprocedural Conditional Branch Elimination" (1997),
//! for one kind of correlation. The prover decides the branches in each copy.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::{Binary, Block, CompareOp, Function, Terminator, Value};

use crate::edit::{self, Duplicate, StandIns};
use crate::loops::each_loop_in_rounds;
use crate::machine::region_size;
use crate::pipeline::Context;

/// Of all copies together.
const MOST_GROWTH: usize = 240;
const MOST_PER_LOOP: usize = 3;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop_in_rounds(MOST_PER_LOOP, function, cx.cache, in_loop)
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> bool {
    let mut merges = analyses.cfg.blocks_of(id).iter().filter(|&&block| analyses.is_hot(block));
    let Some(arm) = merges.find_map(|&merge| shared_arm(function, analyses, id, merge)) else {
        return false;
    };
    let mut stand_ins = StandIns::new();
    for &case in &analyses.cfg.predecessors(arm[0])[1..] {
        let copy = Duplicate::new(function, &arm);
        edit::retarget(&mut function.blocks[case].end, |_| copy.blocks[&arm[0]]);
        stand_ins.extend(copy.values);
    }
    edit::repair(function, stand_ins);
    true
}

/// The blocks of the loop that the merge dominates, if they are worth a copy for each way into it.
fn shared_arm(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
    merge: Block,
) -> Option<Vec<Block>> {
    let cfg = &analyses.cfg;
    let cases = Some(cfg.predecessors(merge)).filter(|cases| cases.len() > 1)?;
    let subject_of = |&case: &Block| {
        let &[fork] = cfg.predecessors(case) else { return None };
        equality(function, analyses, fork).filter(|&(_, equal)| equal == case).map(|it| it.0)
    };
    let subject = subject_of(&cases[0])?;
    let is_shared = cfg.loop_with_header(merge).is_none()
        && cases.iter().all(|case| subject_of(case) == Some(subject));
    let blocks = is_shared.then(|| cfg.blocks_of(id).iter().copied())?;
    let arm = Vec::from_iter(blocks.filter(|&block| cfg.dominates(merge, block)));
    let tests_again =
        |&block: &Block| equality(function, analyses, block).is_some_and(|it| it.0 == subject);
    let pays = arm.iter().any(tests_again)
        && region_size(function, &arm) * (cases.len() - 1) <= MOST_GROWTH;
    (pays && edit::can_duplicate(function, &arm)).then_some(arm)
}

/// What the block's branch compares with a constant, and where it goes if they are equal.
fn equality(function: &Function, analyses: &Analyses, block: Block) -> Option<(Value, Block)> {
    let Terminator::Branch { condition, then, .. } = function.blocks[block].end else {
        return None;
    };
    let Binary { op, left, right } = analyses.inst(function, condition)?.as_compare()?;
    (op == CompareOp::Eq && constant(function, right).is_some())
        .then(|| (analyses.uncast(function, left), then))
}
