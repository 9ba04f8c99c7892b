//! Writes one sweep over a strip of iterations: a loop without checks or branches.

use ambit_mir::{Builder, CompareOp, Odds, Op, Test, Ty, Value};

use super::Plan;
use super::accumulators::Accumulators;
use super::direction::Direction;
use super::iteration::Iteration;
use crate::edit::Flat;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Computes and watches, and stores nothing.
    Watch,
    /// Makes the stores of a strip that has passed.
    Store,
    Both,
    /// Takes back the stores of an [`Update`](super::update::Update).
    Undo,
}

/// What a sweep leaves behind.
pub(super) struct Outcome<'a> {
    /// For each of the header's parameters; the counter's is as it was given.
    pub state: Vec<Value>,
    /// Whether all that was watched kept to its range.
    pub passed: Value,
    /// The values of the last iteration.
    pub last_iteration: Flat<'a>,
}

/// Runs the iterations from the state's counter to `last`.
pub(super) fn write<'a>(
    b: &mut Builder,
    plan: &'a Plan<'a>,
    purpose: Purpose,
    given: &[Value],
    last: Value,
) -> Option<Outcome<'a>> {
    let Plan { analyses, id, ref counter, .. } = *plan;
    let (entry, header, first) = (b.block, b.function.new_block(), given[counter.position]);
    let (mut state, mut given) = (given.to_vec(), given.to_vec());
    let mut carried = Vec::new();
    for (position, param) in
        b.function.blocks[analyses.cfg.header(id)].params.clone().into_iter().enumerate()
    {
        let ty = match b.ty(param).clone() {
            Ty::Int(_) if position == counter.position => {
                Ty::Int(b.range(first).join(b.range(last)))
            }
            Ty::Int(range) => {
                let lane = plan.watches.lane(param, &range)?;
                given[position] = b.cast(given[position], &lane);
                Ty::Int(lane)
            }
            _ if purpose == Purpose::Watch => continue,
            collection => collection,
        };
        state[position] = b.param(header, ty);
        carried.push(position);
    }
    let mut accumulators =
        Accumulators::new(b, &plan.watches, counter.sorted(first, last), Some(header));
    b.block = header;
    let index = state[counter.position];
    b.effect(Op::Assume(Test::Ordered), &counter.sorted(first, index));
    b.effect(Op::Assume(Test::Ordered), &counter.sorted(index, last));
    let mut iteration = Iteration::compute(b, plan, &state)?;
    if purpose != Purpose::Watch {
        iteration.store_all(b, &mut state, purpose == Purpose::Undo)?;
    }
    iteration.carry(b, &mut state);
    if matches!(purpose, Purpose::Watch | Purpose::Both) {
        accumulators.update(b, &iteration)?;
    }

    let more = counter.compare(b, CompareOp::Lt, index, last);
    let (again, done) = b.branch(more, Odds::Unknown);
    b.block = again;
    state[counter.position] = counter.after(b, index, 1);
    b.jump(
        header,
        carried.iter().map(|&position| state[position]).chain(accumulators.values()).collect(),
    );
    b.block = entry;
    let zero = b.int(0);
    let blank = accumulators.values().map(|_| zero);
    b.jump(header, carried.iter().map(|&position| given[position]).chain(blank).collect());
    b.block = done;
    let passed = accumulators.passed(b);
    state[counter.position] = first;
    Some(Outcome { state, passed, last_iteration: iteration.flat })
}
