//! Removes a comparison that the tests before it decide, where that takes relations and not just ranges.
//!
//! ```text
//! while 8 * xs.len - bit >= 64 {                     while 8 * xs.len - bit >= 64 {
//!     if bit / 8 + 8 <= xs.len { a } else { b }  =>      a
//! ```
//!
//! That is how a caller's test for slack meets the careful helper that was inlined under it.

use ambit_mir::analysis::Analyses;
use ambit_mir::{Block, Edge, Function, Terminator};
use ambit_range_analysis::impossible_targets;

use crate::pipeline::Context;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    let analyses = cx.cache.get(function);
    let branches = Vec::from_iter(
        analyses
            .cfg
            .order
            .iter()
            .filter_map(|&block| Some((block, open_comparison(function, analyses, block)?))),
    );
    if branches.is_empty() {
        return false;
    }
    let targets = Vec::from_iter(branches.iter().flat_map(|&(_, targets)| targets));
    let impossible = impossible_targets(function, &targets);
    for (block, [then, otherwise]) in branches {
        let to = match (impossible.contains(&then), impossible.contains(&otherwise)) {
            (false, false) => continue,
            (true, _) => otherwise,
            (false, true) => then,
        };
        function.blocks[block].end = Terminator::Jump(Edge { to, args: Vec::new() });
    }
    !impossible.is_empty()
}

/// The targets of a branch that is worth a question: one in a hot loop that compares integers. The
/// prover has had its turn at those that lead to a trap.
fn open_comparison(function: &Function, analyses: &Analyses, block: Block) -> Option<[Block; 2]> {
    let Terminator::Branch { condition, then, otherwise, .. } = function.blocks[block].end else {
        return None;
    };
    let comparison = analyses.inst(function, analyses.uncast(function, condition))?.as_compare()?;
    let goes_on = |&target: &Block| {
        !matches!(function.blocks[target].end, Terminator::Trap { .. } | Terminator::Unreachable)
    };
    let is_worth_it = analyses.cfg.loop_of(block).is_some()
        && analyses.is_hot(block)
        && function.ty(comparison.left).range().is_some()
        && [then, otherwise].iter().all(goes_on);
    is_worth_it.then_some([then, otherwise])
}
