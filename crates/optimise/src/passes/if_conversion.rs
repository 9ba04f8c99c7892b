//! Takes the checks out of the arms of a small `if` in a loop.
//!
//! An arm that can trap stays behind a branch, which costs dearly when it cannot be predicted. So
//! both arms are computed and tested, and the result selected. If a test fails, the `if` runs as it
//! was written.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::analysis::frequency::likely_successors;
use ambit_mir::{Arith, Block, Builder, Edge, Function, Odds, Op, Terminator, Test, Value};

use crate::checks;
use crate::edit::{self, Flat};
use crate::loops::each_loop;
use crate::pipeline::Context;

/// Both arms together.
const LARGEST: usize = 12;
const MOST_PER_LOOP: usize = 4;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    let pass = |_| each_loop(function, cx.cache, in_loop);
    (0..MOST_PER_LOOP).map(pass).take_while(|&changed| changed).count() > 0
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> bool {
    let mut forks = analyses.cfg.blocks_of(id).iter().filter(|&&fork| analyses.is_hot(fork));
    analyses.cfg.is_innermost(id)
        && forks.any(|&fork| {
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
            let is_checked = checks::in_block(function, block).any(|check| {
                matches!(function.blocks[block].insts[check.place.index].op, Op::Fits(_))
            });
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
    let divides = insts.any(|inst| {
        matches!(inst.op, Op::Arith(Arith::Div | Arith::Mod | Arith::DivTrunc | Arith::RemTrunc))
            && constant(function, inst.args[1]).is_none()
    });
    let has_check = arms.iter().any(|&block| checks::in_block(function, block).next().is_some());
    (meets && has_check && !divides && edit::region_size(function, &arms) <= LARGEST)
        .then(|| [&[fork], &arms[..], &[merge]].concat())
}

fn select(
    b: &mut Builder,
    analyses: &Analyses,
    region: &[Block],
    written: Terminator,
) -> Option<()> {
    let as_written = Edge { to: b.function.new_block(), args: Vec::new() };
    b.function.blocks[as_written.to].end = written;
    let (&merge, arms) = region[1..].split_last()?;
    let mut flat = Flat::new(analyses, region);
    for &block in arms {
        flat.enter(b, block);
        for inst in b.function.blocks[block].insts.clone() {
            flat.compute(b, &inst)?;
        }
        for check in checks::in_block(&b.function, block).collect::<Vec<_>>() {
            let Test::Within(range) = check.test else { return None };
            let fits = b.fits(flat.get(check.tested[0]), &range);
            edit::require(b, fits, &as_written);
        }
    }
    flat.enter(b, merge);
    let params = &b.function.blocks[merge].params;
    let args: Vec<Value> = params.iter().map(|&param| flat.get(param)).collect();
    b.jump(merge, args);
    Some(())
}
