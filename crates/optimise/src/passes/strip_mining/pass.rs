//! Writes one pass over a block of steps: a loop without checks or branches.

use ambit_mir::{Builder, CompareOp, Odds, Op, Test, Ty, Value};

use super::Plan;
use super::direction::Direction;
use super::marks::Marks;
use super::step::Step;
use crate::edit::Flat;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Watch,
    Store,
    Both,
    /// Takes back the stores of an [`Update`](super::update::Update).
    Undo,
}

/// What a pass leaves behind.
pub(super) struct Outcome<'a> {
    /// For each of the header's parameters; the counter's is as it was given.
    pub state: Vec<Value>,
    /// Whether all that was watched kept to its range.
    pub passed: Value,
    /// The values of the last step.
    pub last_step: Flat<'a>,
}

/// Runs the steps from the state's counter to `last`.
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
    let mut marks = Marks::new(b, &plan.watches, counter.sorted(first, last), Some(header));
    b.block = header;
    let index = state[counter.position];
    b.effect(Op::Assume(Test::Ordered), &counter.sorted(first, index));
    b.effect(Op::Assume(Test::Ordered), &counter.sorted(index, last));
    let mut step = Step::compute(b, plan, &state)?;
    if purpose != Purpose::Watch {
        step.store_all(b, &mut state, purpose == Purpose::Undo)?;
    }
    step.carry(b, &mut state);
    if matches!(purpose, Purpose::Watch | Purpose::Both) {
        marks.update(b, &step)?;
    }

    let more = counter.compare(b, CompareOp::Lt, index, last);
    let (again, done) = b.branch(more, Odds::Unknown);
    b.block = again;
    state[counter.position] = counter.after(b, index, 1);
    b.jump(header, carried.iter().map(|&position| state[position]).chain(marks.values()).collect());
    b.block = entry;
    let zero = b.int(0);
    let blank = marks.values().map(|_| zero);
    b.jump(header, carried.iter().map(|&position| given[position]).chain(blank).collect());
    b.block = done;
    let passed = marks.passed(b);
    state[counter.position] = first;
    Some(Outcome { state, passed, last_step: step.flat })
}
