//! Tests before a loop what would let all its steps pass their checks, and then runs a copy of the
//! loop without them. Where the test fails, the loop runs as it was written.

mod bound;
mod bounds;
mod carried;
mod facts;
mod plan;
mod term;

use ambit_mir::cfg::LoopId;
use ambit_mir::{Arith, CompareOp, Function, Op, Ty};
use ambit_range_analysis::Place;

use self::plan::{Gain, Plan};
use self::term::Writer;
use crate::checks;
use crate::edit::{self, Duplicate};
use crate::shape::{Shape, each_loop};

const LARGEST_LOOP: usize = 400;

pub(crate) fn version_loops(function: &mut Function) -> bool {
    each_loop(function, |function, shape, id| {
        let Some(plan) = choose(function, shape, id) else { return false };
        version(function, shape, id, &plan);
        true
    })
}

/// A guard stands before the outermost loop that loses nothing against guards before the innermost.
fn choose(function: &Function, shape: &Shape, id: LoopId) -> Option<Plan> {
    if shape.loop_size(function, id) > LARGEST_LOOP {
        return None;
    }
    // Beside input or output, or a call, a check costs nothing that one could measure.
    let is_tight = |&inner: &LoopId| {
        shape.is_hot(shape.header(inner))
            && shape.is_innermost(inner)
            && !shape
                .insts(function, inner)
                .any(|inst| matches!(inst.op, Op::Runtime(_) | Op::Call(_)))
    };
    let headed =
        shape.cfg.blocks_of(id).iter().filter_map(|&block| shape.cfg.loop_with_header(block));
    let innermost: Vec<LoopId> = headed.filter(is_tight).collect();
    let plan = Plan::new(function, shape, id, &innermost);
    let loses_nothing = |&inner: &LoopId| {
        inner == id
            || Plan::new(function, shape, inner, &[inner])
                .gains
                .iter()
                .all(|gain| plan.gains.contains(gain))
    };
    let is_best = !plan.gains.is_empty() && innermost.iter().all(loses_nothing);
    (is_best && edit::can_duplicate(function, shape.cfg.blocks_of(id))).then_some(plan)
}

fn version(function: &mut Function, shape: &Shape, id: LoopId, plan: &Plan) {
    let copy = Duplicate::new(function, shape.cfg.blocks_of(id));
    for gain in &plan.gains {
        match *gain {
            Gain::Check(Place { block, index }) => {
                checks::remove(function, Place { block: copy.blocks[&block], index })
            }
            Gain::Word(variable, ref range) => {
                function.values[copy.value(variable)].ty = Ty::Int(range.clone())
            }
        }
    }
    let preheader = shape.preheader(id);
    let as_written = edit::edge_of(function, preheader);
    edit::build(function, preheader, |b| {
        let mut writer = Writer::default();
        let mut holds = b.int(1);
        for slack in &plan.slacks {
            let slack = writer.write(b, slack);
            let is_enough = b.compare_to(CompareOp::Ge, slack, 0);
            holds = b.arith(Arith::And, &[holds, is_enough]);
        }
        edit::require(b, holds, &as_written);
        b.jump(copy.blocks[&as_written.to], as_written.args.clone());
    });
    edit::repair(function, copy.values);
}
