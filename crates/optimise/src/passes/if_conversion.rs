//! If-conversion: computes both arms of a small `if` in a loop, and selects the result.
//!
//! ```text
//! if even { n /= 2 }                  let a = n / 2; let b = 3 * n + 1
//! else { n = 3 * n + 1 }      =>      if b fits { n = select(even, a, b) } else { the original if }
//! ```
//!
//! LLVM does this for arms without checks. An arm that can trap stays behind its branch, which
//! costs dearly when it cannot be predicted. Here the checks of both arms become branches that
//! nearly always go one way. See Allen, Kennedy, Porterfield and Warren, "Conversion of Control
//! Dependence to Data Dependence" (1983).

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::analysis::frequency::likely_successors;
use ambit_mir::{Block, Builder, Edge, Function, Odds, Terminator, Value};

use crate::checks;
use crate::edit::{self, Flat};
use crate::loops::each_loop_in_rounds;
use crate::machine::{division, region_size};
use crate::pipeline::Context;

/// Both arms together.
const LARGEST: usize = 12;
const MOST_PER_LOOP: usize = 4;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop_in_rounds(MOST_PER_LOOP, function, cx.cache, in_loop)
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> bool {
    let is_own = |&&fork: &&Block| analyses.is_hot(fork) && analyses.cfg.loop_of(fork) == Some(id);
    analyses.cfg.blocks_of(id).iter().filter(is_own).any(|&fork| {
        let Some(region) = diamond(function, analyses, id, fork) else { return false };
        let written = function.blocks[fork].end.clone();
        edit::try_ending(function, fork, |b| select(b, analyses, &region, written)).is_some()
    })
}

/// The fork, its arms and the block where they meet, if the arms are cheap but for a check.
fn diamond(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
    fork: Block,
) -> Option<Vec<Block>> {
    let Terminator::Branch { then, otherwise, odds: Odds::Unknown, .. } = function.blocks[fork].end
    else {
        return None;
    };
    let (mut arms, mut ends) = (Vec::new(), Vec::new());
    for mut block in [then, otherwise] {
        while analyses.cfg.predecessors(block).len() == 1 && analyses.cfg.contains(id, block) {
            let [next] = likely_successors(&function.blocks[block].end)[..] else { return None };
            let is_checked =
                checks::in_block(function, block).any(|check| check.condition.is_some());
            if !is_checked && !matches!(function.blocks[block].end, Terminator::Jump(_)) {
                return None;
            }
            arms.push(block);
            block = next;
        }
        ends.push(block);
    }
    let merge = ends[0];
    let meets = ends[1] == merge
        && analyses.cfg.predecessors(merge).len() == 2
        && analyses.cfg.dominator(merge) == Some(fork)
        && function.blocks[merge]
            .params
            .iter()
            .all(|&param| function.ty(param).is_machine_number());
    let mut insts = arms.iter().flat_map(|&block| &function.blocks[block].insts);
    let divides =
        insts.any(|inst| division(inst).is_some_and(|(_, by)| constant(function, by).is_none()));
    let has_check = checks::any_in(function, &arms);
    (meets && has_check && !divides && region_size(function, &arms) <= LARGEST)
        .then(|| [&[fork], &arms[..], &[merge]].concat())
}

/// `written` is the branch as it was, which runs if a check of either arm fails.
fn select(
    b: &mut Builder,
    analyses: &Analyses,
    region: &[Block],
    written: Terminator,
) -> Option<()> {
    let original = Edge { to: b.function.new_block(), args: Vec::new() };
    b.function.blocks[original.to].end = written;
    let (&merge, arms) = region[1..].split_last()?;
    let mut flat = Flat::new(analyses, region);
    for &block in arms {
        flat.enter(b, block);
        for inst in b.function.blocks[block].insts.clone() {
            flat.compute(b, &inst)?;
        }
        for check in checks::in_block(&b.function, block).collect::<Vec<_>>() {
            let (value, range) = check.as_range()?;
            let fits = b.fits(flat.get(value), range);
            edit::require(b, fits, &original);
        }
    }
    flat.enter(b, merge);
    let params = &b.function.blocks[merge].params;
    let args: Vec<Value> = params.iter().map(|&param| flat.get(param)).collect();
    b.jump(merge, args);
    Some(())
}
