//! Functions that are too large to optimise.
//!
//! Several of LLVM's passes take quadratic time in a function's branches, or in the length of a
//! block. So a huge function is left as it is written, and is written tersely: with calls in place of
//! inline paths, and without `phi`s. Then it is cut into [pieces](crate::pieces). The rest of the
//! program is optimised as usual.

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::{BlockData, Function, Inst, Mode, Op};

use crate::emit::{Emitter, Label};

/// An instruction that branches or calls counts as this many plain ones.
const BRANCH: usize = 10;
const HUGE: usize = 5000 * BRANCH;
/// The most arithmetic in one block for which instructions are selected in about a second.
const LONGEST_BLOCK: usize = 10_000;
/// A piece can end after this many instructions of a block.
pub(crate) const SHORT_BLOCK: usize = 64;

pub(crate) fn is_huge(function: &Function) -> bool {
    let order = reverse_postorder(function);
    let blocks = || order.iter().map(|&block| &function.blocks[block]);
    blocks().map(|block| weight(function, block)).sum::<usize>() > HUGE
        || blocks().any(|block| operations(block) > LONGEST_BLOCK)
}

impl<'c> Emitter<'_, 'c> {
    /// Puts a block after all that has been written, so that a piece holds code that runs together.
    pub fn put_last(&self, label: Label<'c>) {
        let last = self.function.get_last_basic_block().expect("the label is a block");
        if last != label {
            label.move_after(last).expect("both are in the function");
        }
    }

    /// Goes on in a new block.
    pub fn end_block(&self) {
        let next = self.label();
        self.jump(next);
        self.enter(next);
    }
}

fn operations(block: &BlockData) -> usize {
    block.insts.iter().filter(|inst| matches!(inst.op, Op::Arith(_))).count()
}

fn weight(function: &Function, block: &BlockData) -> usize {
    let of_inst = |inst: &Inst| if may_branch(function, inst) { BRANCH } else { 1 };
    BRANCH / 3 + block.insts.iter().map(of_inst).sum::<usize>()
}

fn may_branch(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::Check(..)
        | Op::Fit(_, Mode::Trap(_))
        | Op::Push
        | Op::Unshare
        | Op::Call(_)
        | Op::Runtime(_) => true,
        _ => inst.args.iter().any(|&arg| function.ty(arg).is_tagged()),
    }
}
