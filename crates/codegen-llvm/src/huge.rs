//! Functions that are too large to optimise.
//!
//! Several of LLVM's passes take quadratic time in a function's branches, or in the length of a
//! block. So a *huge* function is marked `optnone`, is written with calls in place of inline paths
//! and without `phi`s, and is then [split](crate::split). The rest of the program is optimised as
//! usual.

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::{BlockData, Function, Inst, Mode, Op, Program, Terminator, Ty, Value};
use inkwell::values::FunctionValue;

use crate::call::MOST_REGISTERS;
use crate::emit::{self, CodeSize, Emitter, OnTrap};
use crate::memory::is_buffer;
use crate::split;
use crate::unit::Unit;

/// An instruction that branches or calls counts as this many plain ones.
const BRANCH: usize = 10;
/// A function of more plain instructions than this is huge.
const HUGE: usize = 5000 * BRANCH;
/// The most arithmetic in one block for which instructions are selected in about a second.
const LONGEST_BLOCK: usize = 10_000;
/// Copying a buffer counts as this much arithmetic.
const BUFFER: usize = 25;

pub(crate) fn size_of(function: &Function, program: &Program) -> CodeSize {
    let order = reverse_postorder(function);
    let blocks = || order.iter().map(|&block| &function.blocks[block]);
    let is_huge = blocks().map(|block| weight(function, block)).sum::<usize>() > HUGE
        || blocks().any(|block| operations(function, block, program) > LONGEST_BLOCK);
    if is_huge { CodeSize::Huge } else { CodeSize::Ordinary }
}

/// Like [`emit::define`], for a function that may be huge.
pub(crate) fn define<'c>(
    unit: &Unit<'c>,
    function: FunctionValue<'c>,
    on_trap: OnTrap,
    size: CodeSize,
    write: impl FnOnce(&Emitter<'_, 'c>),
) {
    emit::define(unit, function, on_trap, size, write);
    if size == CodeSize::Huge {
        unit.mark(function, &["optnone", "noinline"]);
        split::shorten_blocks(unit, function);
        if !unit.has_debug_info {
            split::split(unit, function);
        }
    }
}

/// The arithmetic in a block, and the moves of the leaves of wide structs.
fn operations(function: &Function, block: &BlockData, program: &Program) -> usize {
    let moves = |values: &[Value], per_register| {
        cost_of_moves(values.iter().map(|&value| function.ty(value)), per_register)
    };
    let of_inst = |inst: &Inst| match &inst.op {
        Op::Arith(_) => 1,
        // All of its leaves are in registers at once, and each that comes back is checked.
        Op::Call(callee) if program.externs.contains_key(callee) => {
            moves(&inst.args, LONGEST_BLOCK) + moves(&inst.results, LONGEST_BLOCK)
        }
        // Those of a long literal are mostly constants.
        Op::Elements => moves(&inst.args, 0),
        _ => moves(&inst.args, 1) + moves(&inst.results, 1),
    };
    let at_the_end = match &block.end {
        Terminator::Return(_) => cost_of_moves(function.results.iter().map(|own| &own.ty), 1),
        end => moves(end.args(), 1),
    };
    moves(&block.params, 1) + at_the_end + block.insts.iter().map(of_inst).sum::<usize>()
}

fn cost_of_moves<'t>(types: impl ExactSizeIterator<Item = &'t Ty>, per_register: usize) -> usize {
    if types.len() <= MOST_REGISTERS {
        return 0;
    }
    types.map(|ty| if is_buffer(ty) { BUFFER } else { per_register }).sum()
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
