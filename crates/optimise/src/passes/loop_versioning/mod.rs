//! Loop versioning: one test before a loop, its *guard*, shows that no iteration can fail a check.
//! Then a copy without those checks runs, and otherwise the original.
//!
//! ```text
//! for i in 0..<n {                if at + n - 1 < to.len {
//!     to[at + i] = 0        =>        for i in 0..<n { to[at + i] = 0 }      without a check
//! }                               } else { the original loop }
//! ```
//!
//! [`bounds`] expresses the least and the greatest value of each checked number in [terms](term)
//! that are known before the loop. [`plan`] chooses the checks to cover, and gives the differences
//! that must not be negative. With *scans* ([`loaded`], [`scan`]), the guard also reads the data,
//! to bound the numbers that the loop will load.
//!
//! See Midkiff, Moreira and Snir, "Optimizing Array Reference Checking in Java Programs" (1998).

mod bound;
mod bounds;
mod carried;
mod facts;
mod loaded;
mod plan;
mod scan;
mod term;

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, CompareOp, Function, Odds, Op, Point, Program, Test, Ty};
use rustc_hash::FxHashSet;

use self::bounds::Bounds;
use self::loaded::Scans;
use self::plan::{Gain, Plan, hot_checks};
use self::term::Writer;
use crate::checks::{self, Check};
use crate::edit::{self, Duplicate};
use crate::loops::{each_loop, loop_size, preheader};
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 400;
const LARGEST_SCANNED_LOOP: usize = 150;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let Some(plan) = choose(function, analyses, id) else { return false };
        version(function, analyses, id, &plan, Odds::Likely);
        true
    })
}

/// The same for checks that only a scan of the data can rule out. Ordinary data may fail such a
/// guard, so the original loop stays hot, and later passes make the best of it.
pub(crate) fn run_with_scans(function: &mut Function, cx: &mut Context) -> bool {
    let mut served = FxHashSet::default();
    each_loop(function, cx.cache, |function, analyses, id| {
        if served.contains(&analyses.cfg.header(id)) {
            return false;
        }
        let Some(plan) = choose_with_scans(function, analyses, id, cx.program) else {
            return false;
        };
        served.extend(analyses.cfg.blocks_of(id).iter().copied());
        version(function, analyses, id, &plan, Odds::Unknown);
        true
    })
}

/// A guard stands before the outermost loop that loses nothing against guards before the innermost.
fn choose(function: &Function, analyses: &Analyses, id: LoopId) -> Option<Plan> {
    if loop_size(function, analyses, id) > LARGEST_LOOP {
        return None;
    }
    let plan_at =
        |id, innermost: &[LoopId]| Plan::new(Bounds::new(function, analyses, id), innermost);
    let innermost = tight_loops(function, analyses, id);
    let plan = plan_at(id, &innermost);
    let loses_nothing = |&inner: &LoopId| {
        inner == id || plan_at(inner, &[inner]).gains.iter().all(|gain| plan.gains.contains(gain))
    };
    let is_best = !plan.gains.is_empty() && innermost.iter().all(loses_nothing);
    (is_best && edit::can_duplicate(function, analyses.cfg.blocks_of(id))).then_some(plan)
}

/// Scans pay for an inner loop if they rule out all its overflows, and a guard without them does
/// not.
fn choose_with_scans(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
    program: &Program,
) -> Option<Plan> {
    if analyses.cfg.is_innermost(id) || loop_size(function, analyses, id) > LARGEST_SCANNED_LOOP {
        return None;
    }
    let plan_with_scans = |innermost: &[LoopId]| {
        let mut bounds = Bounds::new(function, analyses, id);
        bounds.scans = Some(Scans::new(program));
        Plan::new(bounds, innermost)
    };
    let mut served = tight_loops(function, analyses, id);
    served.retain(|&inner| {
        let clears = |plan: Plan| {
            let mut checks = hot_checks(function, analyses, inner);
            checks.all(|Check { point, test, .. }| {
                !matches!(test, Test::Within(_)) || plan.gains.contains(&Gain::Check(point))
            })
        };
        !clears(Plan::new(Bounds::new(function, analyses, inner), &[inner]))
            && clears(plan_with_scans(&[inner]))
    });
    (!served.is_empty() && edit::can_duplicate(function, analyses.cfg.blocks_of(id)))
        .then(|| plan_with_scans(&served))
}

/// The innermost loops in which checks matter. Beside input or output, or a call, a check costs
/// nothing that one could measure.
fn tight_loops(function: &Function, analyses: &Analyses, id: LoopId) -> Vec<LoopId> {
    let is_tight = |&inner: &LoopId| {
        analyses.is_hot(analyses.cfg.header(inner))
            && analyses.cfg.is_innermost(inner)
            && !analyses
                .insts(function, inner)
                .any(|inst| matches!(inst.op, Op::Runtime(_) | Op::Call(_)))
    };
    let headed =
        analyses.cfg.blocks_of(id).iter().filter_map(|&block| analyses.cfg.loop_with_header(block));
    headed.filter(is_tight).collect()
}

/// Writes the guard, with these odds of holding, and the copy behind it.
fn version(function: &mut Function, analyses: &Analyses, id: LoopId, plan: &Plan, odds: Odds) {
    let copy = Duplicate::new(function, analyses.cfg.blocks_of(id));
    for gain in &plan.gains {
        match *gain {
            Gain::Check(Point { block, index }) => {
                checks::remove(function, Point { block: copy.blocks[&block], index })
            }
            Gain::Word(variable, ref range) => {
                function.values[copy.value(variable)].ty = Ty::Int(range.clone())
            }
        }
    }
    let preheader = preheader(analyses, id);
    let original = edit::edge_of(function, preheader);
    function.build(preheader, |b| {
        let mut writer = Writer::default();
        let mut holds = b.int(1);
        for slack in &plan.slacks {
            let slack = writer.write(b, slack);
            let is_enough = b.compare_to(CompareOp::Ge, slack, 0);
            holds = b.arith(Arith::And, &[holds, is_enough]);
        }
        let (yes, no) = b.branch(holds, odds);
        for (block, to) in [(yes, copy.blocks[&original.to]), (no, original.to)] {
            b.block = block;
            b.jump(to, original.args.clone());
        }
    });
    edit::repair(function, copy.values);
}
