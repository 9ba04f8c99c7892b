//! Postconditions of recursive functions, by induction on the depth of calls.
//!
//! Candidates relate each result to the parameters. All are assumed of the recursive calls and
//! checked at the returns, and those that fail are dropped until none does (the Houdini algorithm,
//! as for loops).
//!
//! ```text
//! fn skip(s: [u8], at: usize) -> usize { if at < s.len { skip(s, at + 1) } else { at } }
//!     kept:  result >= at,  result <= max(at, s.len)        dropped:  result <= at,  result <= s.len
//! ```

use std::sync::Arc;

use ambit_interval::Interval;
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::{
    Arith, Builder, CompareOp, Failure, FnRef, Function, Odds, Op, Point, Terminator, Test, Ty,
    Value,
};
use rustc_hash::FxHashMap;

use super::expansion::{self, Attempt, Expansion};
use super::{Callees, Frame, Functions, Obligations};
use crate::apply::number_of;
use crate::solver::{Linear, Terms};
use crate::summary::{Side, number_slot};
use crate::{Summary, limits};

/// Of the integer or the length that a function returns at `result`.
#[derive(Clone, Copy, PartialEq)]
struct Candidate {
    result: usize,
    bound: Bound,
    /// The returns that it speaks of; `None` for all.
    side: Option<Side>,
}

/// Each number is the position of a parameter.
#[derive(Clone, Copy, PartialEq)]
enum Bound {
    AtLeast(usize),
    Below(usize),
    /// At most the greater of the two, which may be the same.
    AtMost(usize, usize),
    /// Between 1 and it if it is positive, as a divisor of it is.
    Dividing(usize),
}

/// The summaries of a recursive function and of those that it is recursive with, each with the
/// candidates that are inductive. `None` if that takes too much work. A `proven` caller is
/// worth more steps.
pub(super) fn inductive_summaries(
    name: &FnRef,
    functions: &dyn Functions,
    for_proven: bool,
) -> Option<FxHashMap<FnRef, Arc<Summary>>> {
    let graph = CallGraph::discover([name.clone()], |caller| {
        let callees = functions.body(caller).into_iter().flat_map(|body| body.callees());
        callees.filter(|callee| functions.is_recursive(callee)).collect()
    });
    let takes_remainders = takes_remainders(name, functions);
    let mut members = Vec::new();
    for member in &graph.components.last()?.members {
        let body = Function { is_proven: for_proven, ..Function::clone(&*functions.body(member)?) };
        members.push((
            member,
            candidates(&body, takes_remainders),
            body,
            functions.summary(member)?,
        ));
    }
    let goals: usize = members
        .iter()
        .map(|(_, candidates, body, _)| {
            candidates.len() * returns(body).count() + expansion::size(body)
        })
        .sum();
    if goals > limits::INDUCTION_SIZE {
        return None;
    }
    for _ in 0..limits::INDUCTION_ROUNDS {
        let assumed = members.iter().map(|(name, candidates, body, summary)| {
            ((*name).clone(), Arc::new(strengthened(summary, body, candidates)))
        });
        let assumed: FxHashMap<_, _> = assumed.collect();
        let callees = Callees::assuming(functions, assumed.clone());
        let mut is_inductive = true;
        for (name, candidates, body, _) in &mut members {
            let kept = upheld(&callees, name, body, candidates);
            is_inductive &= kept.len() == candidates.len();
            *candidates = kept;
        }
        if is_inductive {
            return Some(assumed);
        }
    }
    None
}

fn returns(function: &Function) -> impl Iterator<Item = (ambit_mir::Block, &[Value])> {
    function.blocks.iter().filter_map(|(block, data)| match &data.end {
        Terminator::Return(values) => Some((block, &values[..])),
        _ => None,
    })
}

/// Whether the function, or anything that it calls, takes a remainder by a variable.
fn takes_remainders(name: &FnRef, functions: &dyn Functions) -> bool {
    let mut found = false;
    CallGraph::discover([name.clone()], |caller| {
        let Some(body) = functions.body(caller).filter(|_| !found) else { return Vec::new() };
        let insts = body.blocks.values().flat_map(|block| &block.insts);
        found = insts.filter_map(|inst| inst.as_arith()).any(|own| {
            matches!(own.op, Arith::Mod | Arith::RemTrunc) && constant(&body, own.right).is_none()
        });
        body.callees()
    });
    found
}

fn candidates(function: &Function, takes_remainders: bool) -> Vec<Candidate> {
    let is_flag = |ty: &Ty| *ty == Ty::bool();
    let is_number = |ty: &Ty| ty.range().is_some() && !is_flag(ty);
    let params = function.params();
    let kind = |wanted: &dyn Fn(&Ty) -> bool| {
        (0..params.len()).filter(|&at| wanted(function.ty(params[at]))).collect::<Vec<_>>()
    };
    let bounds =
        kind(&|ty| is_number(ty) || matches!(ty, Ty::List(_) | Ty::View(_) | Ty::InoutView(_)));
    // A caller branches on a first result that is a truth value or an error code.
    let first =
        function.results.first().filter(|first| first.inout.is_none()).map(|first| &first.ty);
    let success = match first {
        Some(ty) if is_flag(ty) => Some(Side::NonZero),
        Some(ty) if *ty == Ty::error_code() => Some(Side::Zero),
        _ => None,
    };
    let mut all = Vec::new();
    for (result, output) in function.results.iter().enumerate() {
        let is_list = matches!(output.ty, Ty::List(_));
        let mut add = |bound, side| all.push(Candidate { result, bound, side });
        match output.inout {
            _ if !is_number(&output.ty) && !is_list => {}
            Some(own) => {
                for bound in [Bound::AtLeast(own), Bound::AtMost(own, own)] {
                    add(bound, None);
                    if success.is_some() {
                        add(bound, success);
                    }
                }
                for &other in bounds.iter().filter(|&&other| other != own && !is_list) {
                    add(Bound::AtMost(own, other), None);
                }
            }
            None => {
                let side = success.filter(|_| result > 0);
                for (at, &param) in bounds.iter().enumerate() {
                    add(Bound::AtLeast(param), side);
                    add(Bound::Below(param), side);
                    if takes_remainders {
                        add(Bound::Dividing(param), side);
                    }
                    bounds[..=at].iter().for_each(|&other| add(Bound::AtMost(param, other), side));
                }
            }
        }
    }
    all
}

fn strengthened(summary: &Summary, function: &Function, candidates: &[Candidate]) -> Summary {
    let constraint = |terms: &mut Terms, candidate: &Candidate| {
        let mut slot =
            |position| Linear::from(terms.intern(number_slot(position), |_| Interval::ALL));
        let result = slot(function.params().len() + candidate.result);
        match candidate.bound {
            Bound::AtLeast(param) => &result - &slot(param),
            Bound::Below(param) => (&slot(param) - &result).plus(-1),
            Bound::AtMost(a, b) => {
                let (a, b) = (slot(a), slot(b));
                &terms.max(&a, &b) - &result
            }
            Bound::Dividing(param) => {
                let param = slot(param);
                let within = terms.min(&(&param - &result), &result.plus(-1));
                terms.max(&within, &-&param)
            }
        }
    };
    let mut summary = summary.clone();
    let added: Vec<_> =
        candidates.iter().map(|own| (own.side, constraint(&mut summary.terms, own))).collect();
    summary.add_constraints(&added);
    for (result, output) in function.results.iter().enumerate() {
        let always = |bound| candidates.contains(&Candidate { result, bound, side: None });
        let is_unchanged =
            |&own: &usize| always(Bound::AtLeast(own)) && always(Bound::AtMost(own, own));
        summary.unchanged.extend(output.inout.filter(is_unchanged).map(|own| (result, own)));
    }
    summary
}

/// The candidates that hold at every return, given the summaries that `callees` assumes.
fn upheld(
    callees: &Callees,
    name: &FnRef,
    function: &Function,
    candidates: &[Candidate],
) -> Vec<Candidate> {
    let mut b = Builder::new(function.clone());
    let mut goals: Vec<(Point, usize)> = Vec::new();
    for (block, values) in returns(function) {
        b.block = block;
        for (index, candidate) in candidates.iter().enumerate() {
            // Each on a path of its own, as one that is false must not be assumed for the next.
            let (aside, onward) = expansion::branch_either_way(&mut b);
            b.block = aside;
            goals.push((write_check(&mut b, candidate, values), index));
            b.block = onward;
        }
        b.end(Terminator::Unreachable);
    }
    if goals.is_empty() {
        return candidates.to_vec();
    }
    let frame = Frame {
        function: name.clone(),
        checks: goals.iter().map(|&(point, _)| point).collect(),
        calls: Vec::new(),
    };
    let owed = Obligations { frames: vec![frame], ..Obligations::default() };
    let left =
        Expansion::new(callees, &b.function, &owed, Attempt::Thorough, limits::INLINED_IN_HELPER)
            .discharge(&owed, callees.functions);
    let failed = left.frames.first().map_or(&[][..], |frame| &frame.checks);
    let holds =
        |index: usize| goals.iter().all(|(point, own)| *own != index || !failed.contains(point));
    (0..candidates.len()).filter(|&index| holds(index)).map(|index| candidates[index]).collect()
}

fn write_check(b: &mut Builder, candidate: &Candidate, results: &[Value]) -> Point {
    if let Some(side) = candidate.side {
        let op = if side == Side::Zero { CompareOp::Eq } else { CompareOp::Ne };
        let applies = b.compare_to(op, results[0], 0);
        b.block = b.branch(applies, Odds::Unknown).0;
    }
    let param = |b: &mut Builder, position: usize| number_of(b, b.function.params()[position]);
    let result = number_of(b, results[candidate.result]);
    let ordered = match candidate.bound {
        Bound::AtLeast(own) => [param(b, own), result],
        Bound::Below(own) => [b.arith_by(Arith::Add, result, 1), param(b, own)],
        Bound::AtMost(one, other) => {
            let both = [param(b, one), param(b, other)];
            [result, b.arith(Arith::Max, &both)]
        }
        Bound::Dividing(own) => {
            let own = param(b, own);
            let is_positive = b.compare_to(CompareOp::Gt, own, 0);
            b.block = b.branch(is_positive, Odds::Unknown).0;
            let room = [b.arith(Arith::Sub, &[own, result]), b.arith_by(Arith::Sub, result, 1)];
            [b.int(0), b.arith(Arith::Min, &room)]
        }
    };
    let point = Point { block: b.block, index: b.function.blocks[b.block].insts.len() };
    b.effect(
        Op::Check(Test::Ordered, Failure::FalseFact { fact: "a postcondition".into() }.into()),
        &ordered,
    );
    point
}
