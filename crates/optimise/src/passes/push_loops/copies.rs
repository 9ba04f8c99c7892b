//! Replaces a loop that only pushes one run of elements with a single copy.
//!
//! ```text
//! for i in 0..<n { out.push(xs[at + i]) }          =>     Extend out, xs[at..<at + n]
//! for _ in 0..<n { out.push(out[out.len - d]) }    =>     ExtendWithin out, out.len - d, n
//! ```
//!
//! The original loop runs if the run does not exist, and so traps where it should.

use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::{Arith, Binary, Builder, Bulk, CompareOp, Edge, Inst, Op, Test, Ty, Value};

use super::Pushed;
use crate::edit::{self, Recompute, StandIns};
use crate::machine::is_word;

/// A loop that pushes `source[index]`, where the index goes up by one.
pub(super) struct Copying {
    source: Value,
    index: Value,
    /// The length of the list before the push, if the loop reads it.
    own_length: Option<Value>,
    /// What else the loop tests the index to stay below.
    limits: Vec<Value>,
}

impl Copying {
    pub(super) fn find(counted: CountedLoop, list: &Pushed) -> Option<Self> {
        let CountedLoop { function, analyses, id, counter } = counted;
        let (&[before, after], blocks) = (&list.versions[..], analyses.cfg.blocks_of(id)) else {
            return None;
        };
        let uncast = |value| analyses.uncast(function, value);
        let &[_, element] = &analyses.inst(function, after)?.args[..] else { return None };
        let element = Some(uncast(element)).filter(|&element| analyses.is_inside(id, element))?;
        let load = analyses.inst(function, element)?.as_load()?;
        let (source, index) = (load.root, load.index()?);
        let is_length = |inst: &&Inst| inst.op == Op::Len && inst.subject() == before;
        let own_length = analyses.insts(function, id).find(is_length).map(Inst::result);
        let trails_the_end = |Binary { op, left, right }| {
            op == Arith::Sub
                && Some(uncast(left)) == own_length
                && counted.slope(right).is_some_and(|slope| slope.is_zero())
        };
        let advances = counted.slope(index) == Some(1.into())
            || analyses
                .inst(function, uncast(index))
                .and_then(Inst::as_arith)
                .is_some_and(trails_the_end);
        let mut limits = Vec::new();
        for inst in analyses.insts(function, id) {
            match (&inst.op, &inst.args[..]) {
                (Op::Check(Test::Index, _), &[tested, limit, ..])
                    if uncast(tested) == uncast(index) =>
                {
                    limits.extend(
                        (source != before || Some(uncast(limit)) != own_length).then_some(limit),
                    )
                }
                (Op::Assume(_), _) => {}
                (Op::Push, _) if inst.result() == after => {}
                (op, _) if op.is_pure() && function.ty(inst.result()).is_machine_number() => {}
                _ => return None,
            }
        }
        let outside = function.blocks.iter().filter(|(block, _)| !blocks.contains(block));
        let mut used_later = outside.flat_map(|(_, data)| edit::operands(data));
        let is_needed = |value| {
            value != after
                && analyses.definitions.get(value).is_some()
                && analyses.is_inside(id, value)
        };
        let is_copy = advances
            && (source == before || !analyses.is_inside(id, source))
            && function.ty(source).element() == function.ty(before).element()
            && !matches!(function.ty(source), Ty::Box(_))
            && counter.exit.is_some()
            && counter.side_exits(function, &analyses.cfg, id).is_empty()
            && !used_later.any(is_needed);
        is_copy.then_some(Self { source, index, own_length, limits })
    }

    pub(super) fn write(
        &self,
        b: &mut Builder,
        plan: &super::Plan,
        original: Edge,
    ) -> Option<StandIns> {
        let (list, counter) = (&plan.lists[0], plan.counter);
        let (target, count) = (original.args[list.position], plan.trips(b, &original)?);
        let start = b.len(target);
        let mut first = Recompute::new(plan.analyses, plan.id)
            .given(counter.variable, original.args[counter.position]);
        if let Some(own_length) = self.own_length {
            first = first.given(own_length, start);
        }
        let from = first.value(b, self.index).filter(|&from| is_word(&b.function, from))?;
        let end = b.arith(Arith::Add, &[from, count]);
        let is_within = self.source == list.versions[0];
        let length = if is_within { start } else { b.len(self.source) };
        let mut exists = edit::in_bounds(b, from, length);
        let mut invariants = Recompute::new(plan.analyses, plan.id);
        let limits = self.limits.iter().map(|&limit| invariants.value(b, limit));
        let limits = limits.collect::<Option<Vec<_>>>()?;
        for limit in limits.into_iter().chain((!is_within).then_some(length)) {
            let is_enough = b.compare(CompareOp::Le, end, limit);
            exists = b.arith(Arith::And, &[exists, is_enough]);
        }
        edit::require(b, exists, &original);
        let from = b.cast(from, Ty::length().range()?);
        let extended = match is_within {
            true => b.change(Op::Bulk(Bulk::ExtendWithin), &[target, from, count]),
            false => {
                let end = b.cast(end, Ty::length().range()?);
                let run = b.view(self.source, from, end);
                b.change(Op::Bulk(Bulk::Extend), &[target, run])
            }
        };
        let shared = edit::split_before(&mut b.function, counter.exit?, 0);
        b.jump(shared, Vec::new());
        Some(vec![(list.versions[1], extended)])
    }
}
