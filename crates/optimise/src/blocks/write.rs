//! Writes the loop over the blocks, with its tests and its ways back into the loop as it was written.

use ambit_mir::{Arith, Block, Builder, CompareOp, Edge, Odds, Op, Value};

use super::pass::{self, Purpose};
use super::{FEWEST_STEPS, Plan};
use crate::edit::{self, Flat, Recompute};

/// Gives the values that stand for the loop's after it.
pub(super) fn blocks(b: &mut Builder, plan: &Plan) -> Option<Vec<(Value, Value)>> {
    let Plan { shape, id, ref counter, .. } = *plan;
    let entering = edit::edge_of(&b.function, shape.preheader(id));
    let gate = edit::gate(&mut b.function, entering.to);
    let replay = |state: &[Value]| Edge { to: gate, args: state.to_vec() };

    let bound = Recompute::new(shape, id).value(b, counter.bound)?;
    let last = if counter.exit.is_some() { bound } else { b.arith_by(Arith::Sub, bound, 1) };
    let last = test_ends(b, plan, &entering.args, last, &replay(&entering.args))?;
    let header = edit::gate(&mut b.function, entering.to);
    b.jump(header, entering.args.clone());

    b.block = header;
    let before = b.function.blocks[header].params.clone();
    for (position, starts) in &plan.watches.starts {
        let has_room = b.fits(before[*position], starts);
        edit::require(b, has_room, &replay(&before));
    }
    let full = b.arith_by(Arith::Add, before[counter.position], (1u32 << plan.watches.length) - 1);
    let end = b.arith(Arith::Min, &[full, last]);
    let purpose = if plan.memory.stores_wait { Purpose::Watch } else { Purpose::Both };
    let mut outcome = pass::write(b, plan, purpose, &before, end)?;
    // The numbers go back to the block's start. What has been stored will be overwritten.
    let undone = before
        .iter()
        .zip(&outcome.state)
        .map(|(&old, &new)| if b.ty(old).range().is_some() { old } else { new });
    let undone = replay(&undone.collect::<Vec<_>>());
    edit::require(b, outcome.passed, &undone);
    if plan.memory.stores_wait {
        outcome = pass::write(b, plan, Purpose::Store, &before, end)?;
    }

    let more = b.compare(CompareOp::Lt, end, last);
    outcome.state[counter.position] = b.arith_by(Arith::Add, end, 1);
    let (again, done) = b.branch(more, Odds::Unknown);
    b.block = again;
    b.jump(header, outcome.state.clone());
    b.block = done;
    let Some(exit) = counter.exit else {
        b.jump(gate, outcome.state);
        return Some(Vec::new());
    };
    Some(leave(b, plan, exit, &outcome.last_step))
}

/// Tests that there are enough steps, and that every linear index is in bounds in the first and the
/// last. The loop's own proofs do not count, as they may rest on the checks that are skipped.
fn test_ends(
    b: &mut Builder,
    plan: &Plan,
    state: &[Value],
    last: Value,
    otherwise: &Edge,
) -> Option<Value> {
    let first = state[plan.counter.position];
    let earliest = b.arith_by(Arith::Add, first, FEWEST_STEPS);
    let mut holds = b.compare(CompareOp::Le, earliest, last);
    let counted = b.range(plan.counter.variable).clone();
    let is_counted = b.fits(last, &counted);
    holds = b.arith(Arith::And, &[holds, is_counted]);
    for end in [first, last] {
        let mut exact = Recompute::new(plan.shape, plan.id).given(plan.counter.variable, end);
        for linear in &plan.memory.linear {
            let index = exact.value(b, linear.index)?;
            let length = match linear.length {
                Some(length) => b.int(length),
                None => b.len(
                    plan.memory
                        .carried_at
                        .get(&linear.root)
                        .map_or(linear.root, |&position| state[position]),
                ),
            };
            let exists = edit::in_bounds(b, index, length);
            holds = b.arith(Arith::And, &[holds, exists]);
        }
    }
    edit::require(b, holds, otherwise);
    Some(b.cast(last, &counted))
}

/// Goes on where the loop does after its last step.
fn leave(b: &mut Builder, plan: &Plan, exit: Block, last_step: &Flat) -> Vec<(Value, Value)> {
    let Plan { shape, id, ref counter, .. } = *plan;
    let mut stand_ins = Vec::new();
    for &block in
        shape.cfg.blocks_of(id).iter().filter(|&&block| shape.cfg.dominates(block, counter.test))
    {
        let data = &b.function.blocks[block];
        let defined: Vec<Value> = data
            .params
            .iter()
            .chain(data.insts.iter().flat_map(|inst| &inst.results))
            .copied()
            .collect();
        for original in defined.into_iter().filter(|&original| last_step.get(original) != original)
        {
            // A new name in this block, even for a value from before the loop.
            let stand_in = b.emit(Op::Cast, &[last_step.get(original)], b.ty(original).clone());
            stand_ins.push((original, stand_in));
        }
    }
    let shared = edit::split_before(&mut b.function, exit, 0);
    b.jump(shared, Vec::new());
    stand_ins
}
