//! Passes a condition on as it is, where a branch on it only chooses between `true` and `false`.
//!
//! ```text
//! if a { if b { jump c(1) } else { jump c(0) } } else { jump c(0) }
//!     =>      if a { jump c(b) } else { jump c(0) }
//! ```
//!
//! The value of `a and b` takes this form, as does an inlined function that gives a `Bool`. The last
//! test is often the one that cannot be predicted. LLVM leaves it where its sides share their blocks with
//! other tests.

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::{Block, CompareOp, Edge, Function, Odds, Op, Terminator};

use crate::pipeline::Context;

/// How many blocks that do nothing a side may pass.
const LONGEST_WAY: usize = 6;

pub(crate) fn run(function: &mut Function, _: &mut Context) -> bool {
    let forks = reverse_postorder(function).into_iter();
    forks.filter(|&fork| pass_on(function, fork).is_some()).count() > 0
}

fn pass_on(function: &mut Function, fork: Block) -> Option<()> {
    let Terminator::Branch { condition, then, otherwise, odds: Odds::Unknown } =
        function.blocks[fork].end
    else {
        return None;
    };
    let (yes, no) = (arrival(function, then)?, arrival(function, otherwise)?);
    (yes.to == no.to).then_some(())?;
    let mut differences = (0..yes.args.len()).filter(|&it| yes.args[it] != no.args[it]);
    let position = differences.next().filter(|_| differences.next().is_none())?;
    let number = |edge: &Edge| constant(function, edge.args[position])?.to_u32();
    let is_negated = match (number(yes)?, number(no)?) {
        (1, 0) => false,
        (0, 1) => true,
        _ => return None,
    };
    let Edge { to, mut args } = yes.clone();
    function.build(fork, |b| {
        args[position] =
            if is_negated { b.compare_to(CompareOp::Eq, condition, 0) } else { condition };
        b.jump(to, args);
    });
    Some(())
}

/// The first edge that has arguments, if the way there does nothing.
fn arrival(function: &Function, mut block: Block) -> Option<&Edge> {
    for _ in 0..LONGEST_WAY {
        let data = &function.blocks[block];
        let is_idle = data.insts.iter().all(|inst| matches!(inst.op, Op::Int(_) | Op::Assume(_)));
        match &data.end {
            Terminator::Jump(edge) if is_idle && edge.args.is_empty() => block = edge.to,
            Terminator::Jump(edge) if is_idle => return Some(edge),
            _ => return None,
        }
    }
    None
}
