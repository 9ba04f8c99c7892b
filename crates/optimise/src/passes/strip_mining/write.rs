//! Writes the loop over the strips, with its tests and its ways back into the original loop.

use ambit_mir::{Arith, Block, Builder, CompareOp, Edge, Function, Odds, Value};
use indexmap::IndexSet;

use super::accumulators::Accumulators;
use super::direction::Direction;
use super::iteration::Iteration;
use super::lanes::Lanes;
use super::sweep::{self, Purpose};
use super::{FEWEST_ITERATIONS, Finish, Plan};
use crate::edit::{self, Flat, Recompute, StandIns};

pub(super) fn fast_loop(b: &mut Builder, plan: &Plan, original: Edge) -> Option<StandIns> {
    let Plan { analyses, id, ref counter, .. } = *plan;
    let gate = Edge { to: edit::gate(&mut b.function, original.to), args: original.args };
    let lanes = Lanes::of(&b.function, plan);

    let bound = Recompute::new(analyses, id).value(b, counter.bound)?;
    // The counter in the last iteration that the fast version runs.
    let last = if counter.exit.is_some() { bound } else { counter.after(b, bound, -1) };
    let last = test_ends(
        b,
        plan,
        &gate,
        lanes.as_ref().map_or(FEWEST_ITERATIONS, Lanes::iterations),
        last,
    )?;
    if plan.watches.is_speculative {
        test_first_iteration(b, plan, &gate, last)?;
    }
    let Finish { state, last_iteration } = match &lanes {
        Some(lanes) => lanes.write(b, &gate, last)?,
        None => strips(b, plan, &gate, last)?,
    };
    let Some(exit) = counter.exit else {
        b.jump(gate.to, state);
        return Some(Vec::new());
    };
    if lanes.is_some() {
        let more = counter.compare(b, CompareOp::Le, state[counter.position], last);
        // Too few iterations are left for the original loop to count as hot.
        let (rest, done) = b.branch(more, Odds::Unlikely);
        b.block = rest;
        b.jump(gate.to, state);
        b.block = done;
    }
    leave(b, plan, exit, &last_iteration)
}

/// Runs all iterations up to `last`, unless a strip fails its test.
fn strips<'a>(b: &mut Builder, plan: &'a Plan<'a>, gate: &Edge, last: Value) -> Option<Finish<'a>> {
    let counter = &plan.counter;
    let replay = |state: &[Value]| Edge { to: gate.to, args: state.to_vec() };
    let header = edit::gate(&mut b.function, gate.to);
    b.jump(header, gate.args.clone());

    b.block = header;
    let before = b.function.blocks[header].params.clone();
    for (position, starts) in &plan.watches.starts {
        let has_room = b.fits(before[*position], starts);
        edit::require(b, has_room, &replay(&before));
    }
    let end = end_of_strip(b, plan, before[counter.position], last);
    let purpose = if plan.memory.stores_wait { Purpose::Watch } else { Purpose::Both };
    let mut outcome = sweep::write(b, plan, purpose, &before, end)?;
    // The numbers go back to the strip's start. What has been stored will be overwritten, or is
    // undone.
    let undone = before
        .iter()
        .zip(&outcome.state)
        .map(|(&old, &new)| if b.ty(old).range().is_some() { old } else { new });
    let mut undone: Vec<Value> = undone.collect();
    let kept_floors = keeps_floors(b, plan, &before, &outcome.state);
    let passed = b.arith(Arith::And, &[outcome.passed, kept_floors]);
    let (passed, failed) = b.branch(passed, Odds::Likely);
    b.block = failed;
    if plan.memory.update.is_some() {
        undone = sweep::write(b, plan, Purpose::Undo, &undone, end)?.state;
    }
    b.jump(gate.to, undone);
    b.block = passed;
    if plan.memory.stores_wait {
        outcome = sweep::write(b, plan, Purpose::Store, &before, end)?;
    }

    let more = counter.compare(b, CompareOp::Lt, end, last);
    outcome.state[counter.position] = counter.after(b, end, 1);
    let (again, done) = b.branch(more, Odds::Unknown);
    b.block = again;
    b.jump(header, outcome.state.clone());
    b.block = done;
    Some(Finish { state: outcome.state, last_iteration: outcome.last_iteration })
}

/// Whether no sum that only falls has passed its floor, and wrapped, between these states.
fn keeps_floors(b: &mut Builder, plan: &Plan, before: &[Value], after: &[Value]) -> Value {
    plan.watches.floors.iter().fold(b.int(1), |kept, &(position, ref floor)| {
        let is_lower = b.compare(CompareOp::Le, after[position], before[position]);
        let is_above = b.compare_to(CompareOp::Ge, after[position], floor.clone());
        let both = b.arith(Arith::And, &[is_lower, is_above]);
        b.arith(Arith::And, &[kept, both])
    })
}

fn end_of_strip(b: &mut Builder, plan: &Plan, first: Value, last: Value) -> Value {
    let full = plan.counter.after(b, first, (1 << plan.watches.length) - 1);
    plan.counter.earlier(b, full, last)
}

/// Where the first term is too large, most are likely to be, and a sweep over them would be wasted.
fn test_first_iteration(b: &mut Builder, plan: &Plan, gate: &Edge, last: Value) -> Option<()> {
    let first = gate.args[plan.counter.position];
    let strip = plan.counter.sorted(first, end_of_strip(b, plan, first, last));
    let mut accumulators = Accumulators::new(b, &plan.watches, strip, None);
    let iteration = Iteration::compute(b, plan, &gate.args)?;
    accumulators.update(b, &iteration)?;
    let passed = accumulators.passed(b);
    edit::require(b, passed, gate);
    Some(())
}

/// Tests that there are enough iterations, and that every affine index is in bounds in the first
/// and the last. The loop's own proofs do not count, as they may rest on the checks that are
/// skipped.
fn test_ends(b: &mut Builder, plan: &Plan, gate: &Edge, fewest: i32, last: Value) -> Option<Value> {
    let (state, first) = (&gate.args, gate.args[plan.counter.position]);
    let earliest = plan.counter.after(b, first, fewest - 1);
    let mut holds = plan.counter.compare(b, CompareOp::Le, earliest, last);
    let counted = b.range(plan.counter.variable).clone();
    let is_counted = b.fits(last, &counted);
    holds = b.arith(Arith::And, &[holds, is_counted]);
    for end in [first, last] {
        let mut exact = Recompute::new(plan.analyses, plan.id).given(plan.counter.variable, end);
        for affine in &plan.memory.affine {
            let index = exact.value(b, affine.subscript.index)?;
            let length = affine.subscript.write_length(b, plan.memory.root_in(state, affine.root));
            let exists = edit::in_bounds(b, index, length);
            holds = b.arith(Arith::And, &[holds, exists]);
        }
    }
    edit::require(b, holds, gate);
    Some(b.cast(last, &counted))
}

/// Goes on where the loop does after its last iteration. `None` if the code there needs a value
/// that the fast version never makes: a text, list or `Int` that a branch chose, or a collection as
/// it was between two stores.
fn leave(b: &mut Builder, plan: &Plan, exit: Block, last_iteration: &Flat) -> Option<StandIns> {
    let needed = used_after(&b.function, plan, exit);
    let values =
        needed.iter().map(|&original| last_iteration.find(original)).collect::<Option<_>>()?;
    // Each gets a definition of its own here, even one that dates from before the loop.
    let named = b.function.new_block();
    b.jump(named, values);
    b.block = named;
    let stand_ins =
        needed.into_iter().map(|original| (original, b.param(named, b.ty(original).clone())));
    let stand_ins = stand_ins.collect();
    let shared = edit::split_before(&mut b.function, exit, 0);
    b.jump(shared, Vec::new());
    Some(stand_ins)
}

/// The loop's values that are live at the start of `exit`.
fn used_after(function: &Function, plan: &Plan, exit: Block) -> IndexSet<Value> {
    let Plan { analyses, id, .. } = *plan;
    let (mut reached, mut used) = (IndexSet::from([exit]), IndexSet::new());
    let mut visited = 0;
    while let Some(&block) = reached.get_index(visited) {
        visited += 1;
        let data = &function.blocks[block];
        used.extend(edit::operands(data).filter(|&value| analyses.is_inside(id, value)));
        // Entering the loop again defines them all anew.
        let successors = data.end.successors().into_iter();
        reached.extend(successors.filter(|&next| !analyses.cfg.contains(id, next)));
    }
    used
}
