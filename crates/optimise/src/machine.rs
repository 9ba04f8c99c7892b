//! What the passes take for granted about processors: widths, and what code costs.

use ambit_interval::Interval;
use ambit_mir::{Arith, Block, BlockData, Function, Inst, Op, Terminator, Value};

/// The most bits of a number that code may compute speculatively: room for a sum of a few products
/// of words.
pub(crate) const WIDEST_CHEAP: u32 = 132;

/// What a tagged `Int` holds without a number on the heap.
pub(crate) fn small() -> Interval {
    Interval::signed(63)
}

/// Whether the value is an integer that one register holds.
pub(crate) fn is_word(function: &Function, value: Value) -> bool {
    function.ty(value).range().and_then(Interval::bits).is_some_and(|bits| bits <= 64)
}

/// All that a register holds, with a sign if the range needs one.
pub(crate) fn word_for(range: &Interval) -> Interval {
    of_width(range, 64)
}

/// All that the machine integer for this range holds, taking at least so many bits. In a vector,
/// that integer is one lane.
pub(crate) fn lane(range: &Interval, least_bits: u32) -> Option<Interval> {
    Some(of_width(range, range.storage_bits()?.max(least_bits)))
}

/// Whether the range is all of its machine integer, so that a wrapped result still lies in it.
pub(crate) fn fills_lane(range: &Interval) -> bool {
    lane(range, 1).as_ref() == Some(range)
}

fn of_width(range: &Interval, bits: u32) -> Interval {
    if range.can_be_negative() { Interval::signed(bits) } else { Interval::unsigned(bits) }
}

/// The dividend and the divisor, if the instruction gives a quotient or a remainder.
pub(crate) fn division(inst: &Inst) -> Option<(Value, Value)> {
    let arith = inst.as_arith()?;
    matches!(arith.op, Arith::Div | Arith::Mod | Arith::DivTrunc | Arith::RemTrunc)
        .then_some((arith.left, arith.right))
}

/// Roughly how many machine instructions the function takes.
pub(crate) fn size(function: &Function) -> usize {
    function.blocks.values().map(block_size).sum()
}

/// The same for some of its blocks.
pub(crate) fn region_size(function: &Function, region: &[Block]) -> usize {
    region.iter().map(|&block| block_size(&function.blocks[block])).sum()
}

fn block_size(block: &BlockData) -> usize {
    let is_free =
        |op: &Op| matches!(op, Op::Int(_) | Op::Cast | Op::Assume(_) | Op::Len | Op::Mark(_));
    block.insts.iter().filter(|inst| !is_free(&inst.op)).count()
        + usize::from(matches!(block.end, Terminator::Branch { .. }))
}
