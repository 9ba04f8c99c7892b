//! Stores a minimum or a maximum, in place of a branch around a store.
//!
//! ```text
//! if cost < best[i] { best[i] = cost }      =>      best[i] = cost.min(best[i])
//! ```
//!
//! Such a branch is hard to predict, and keeps its loop from being vectorised. LLVM may not add a store
//! to memory that it knows nothing about, but no other thread can see a collection that is changed.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{
    Access, Arith, Binary, Block, CompareOp, Function, Inst, Odds, Op, Path, Step, Terminator,
    Value,
};

use crate::edit;
use crate::loops::each_loop_in_rounds;
use crate::machine::is_word;
use crate::pipeline::Context;

const MOST_PER_LOOP: usize = 4;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop_in_rounds(MOST_PER_LOOP, function, cx.cache, in_loop)
}

/// An `if` that only replaces an element, by a number that is less than it or else by a greater one.
struct Improvement {
    op: Arith,
    /// The new number and the element, as they are compared.
    compared: [Value; 2],
    /// The store's operands, without the number.
    place: Vec<Value>,
    store: Inst,
    /// The arm that does nothing.
    idle: Block,
    /// Of the collection among the arguments with which the arms meet.
    position: usize,
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> bool {
    let mut forks = analyses.cfg.blocks_of(id).iter().filter(|&&fork| analyses.is_hot(fork));
    let found = forks.find_map(|&fork| Some((fork, improvement(function, analyses, fork)?)));
    let Some((fork, Improvement { op, compared, place, store, idle, position })) = found else {
        return false;
    };
    let mut edge = edit::edge_of(function, idle);
    function.build(fork, |b| {
        b.origin = store.origin;
        let best = b.arith(op, &compared);
        edge.args[position] = b.change(store.op, &[&place[..], &[best]].concat());
        b.end(Terminator::Jump(edge));
    });
    true
}

fn improvement(function: &Function, analyses: &Analyses, fork: Block) -> Option<Improvement> {
    let Terminator::Branch { condition, then, otherwise: idle, odds: Odds::Unknown } =
        function.blocks[fork].end
    else {
        return None;
    };
    let uncast = |value: Value| analyses.uncast(function, value);
    let (store, position) = only_store(function, then, idle)?;
    let (to, stored) = store.as_store().map(|it| (it.to, uncast(it.value)))?;
    let Binary { op, left, right } = analyses.inst(function, condition)?.as_compare()?;
    let (new, old) = if uncast(left) == stored { (left, right) } else { (right, left) };
    let op = match op {
        CompareOp::Lt | CompareOp::Le if new == left => Arith::Min,
        CompareOp::Gt | CompareOp::Ge if new == right => Arith::Min,
        CompareOp::Lt | CompareOp::Le | CompareOp::Gt | CompareOp::Ge => Arith::Max,
        CompareOp::Eq | CompareOp::Ne => return None,
    };
    let place = loaded_from(function, analyses, uncast(old), to)?;
    let is_plain = |value| is_word(function, value) || function.ty(value).is_tagged();
    let is_in_table = to.path.contains(&Step::Entry);
    (uncast(new) == stored && !is_in_table && is_plain(new) && is_plain(old)).then(|| Improvement {
        op,
        compared: [new, old],
        place,
        store: store.clone(),
        idle,
        position,
    })
}

/// The root and the operands with which the value was loaded, perhaps in several steps, if that was
/// from this place. Unlike the store's own operands, they exist before the branch.
fn loaded_from(
    function: &Function,
    analyses: &Analyses,
    mut value: Value,
    place: Access,
) -> Option<Vec<Value>> {
    let (mut path, mut operands) = (Path::new(), Vec::new());
    while value != place.root {
        let load = analyses.inst(function, value)?.as_load()?;
        path.insert_from_slice(0, load.path);
        operands.splice(0..0, load.operands.iter().copied());
        value = load.root;
    }
    let is_same = |(&a, &b)| analyses.uncast(function, a) == analyses.uncast(function, b);
    (path[..] == *place.path && operands.iter().zip(place.operands).all(is_same))
        .then(|| [&[place.root], &operands[..]].concat())
}

/// The store that is the only difference between two arms, and where they pass its collection on.
fn only_store(function: &Function, busy: Block, idle: Block) -> Option<(&Inst, usize)> {
    let [busy, idle] = [busy, idle].map(|block| &function.blocks[block]);
    let (Terminator::Jump(changed), Terminator::Jump(same)) = (&busy.end, &idle.end) else {
        return None;
    };
    let is_free = |inst: &&Inst| matches!(inst.op, Op::Int(_) | Op::Cast | Op::Assume(_));
    let mut work = busy.insts.iter().filter(|inst| !is_free(inst));
    let store = work.next().filter(|inst| matches!(inst.op, Op::Set(_)))?;
    let mut differences =
        (0..same.args.len()).filter(|&it| changed.args.get(it) != same.args.get(it));
    let position = differences.next()?;
    let is_only = changed.to == same.to
        && idle.insts.is_empty()
        && work.next().is_none()
        && differences.next().is_none()
        && [changed.args[position], same.args[position]] == [store.result(), store.subject()];
    is_only.then_some((store, position))
}
