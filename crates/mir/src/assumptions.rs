//! Assumptions: code that tells the analysis what is known, and never runs.
//!
//! A `where` is any expression, so it is made known by computing it, with its false side
//! `unreachable`. Once the proofs have been applied, the code goes:
//!
//! ```text
//! Assumption(Start)
//! %end = Add at, 2                          %end = Add at, 2
//! %ok = Le %end, len                 =>     %v = Get([Slice]) xs, at, %end
//! if %ok then b1 else unreachable
//! b1: Assumption(End)
//!     %v = Get([Slice]) xs, at, %end
//! ```
//!
//! Control enters an assumption at its start, and comes out only at its end. What it calls neither
//! traps nor does input or output, as the same code has passed as a test. Later code can come to use
//! its values only by [`simplify`](crate::simplify::simplify) sharing a pure instruction, so those
//! that are still needed can be computed without the rest.

use std::sync::Arc;

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use crate::analysis::cfg::reverse_postorder;
use crate::{Block, Boundary, Edge, Failure, Function, Inst, Op, Point, Terminator, Value};

struct Assumption {
    start: Point,
    /// `None` if it has been found never to hold, which shows that control does not get to its start.
    end: Option<Point>,
    /// The instructions and terminators in between, each after those that dominate it.
    inside: Vec<Point>,
}

/// Each comes after those that dominate it. They do not nest.
fn find(function: &Function) -> Vec<Assumption> {
    let mut insts = function.blocks.values().flat_map(|block| &block.insts);
    let mut found: Vec<Assumption> = Vec::new();
    if !insts.any(|inst| matches!(inst.op, Op::Assumption(_))) {
        return found;
    }
    let mut open_at_entry: ArenaMap<Block, usize> = ArenaMap::new();
    for block in reverse_postorder(function) {
        let (data, mut open) = (&function.blocks[block], open_at_entry.get(block).copied());
        for index in 0..=data.insts.len() {
            let point = Point { block, index };
            match (data.insts.get(index).map(|inst| &inst.op), open) {
                (Some(Op::Assumption(Boundary::Start)), _) => {
                    open = Some(found.len());
                    found.push(Assumption { start: point, end: None, inside: Vec::new() });
                }
                (Some(Op::Assumption(Boundary::End)), Some(own)) => {
                    found[own].end = Some(point);
                    open = None;
                }
                (_, Some(own)) => found[own].inside.push(point),
                (_, None) => {}
            }
        }
        open_at_entry.extend(data.end.successors().into_iter().filter_map(|to| Some((to, open?))));
    }
    found
}

/// The instructions and terminators inside assumptions.
pub fn assumed_points(function: &Function) -> FxHashSet<Point> {
    find(function).into_iter().flat_map(|assumption| assumption.inside).collect()
}

/// Removes them all. Simplify the function afterwards.
pub fn remove_assumptions(function: &mut Function) {
    let assumptions = find(function);
    remove(function, &assumptions);
}

/// Makes each a test that blames the compiler, for `--keep-checks`. Those with a call or a loop are
/// removed instead, as they could take any time. Simplify the function afterwards.
pub fn test_assumptions(function: &mut Function) {
    let positions: ArenaMap<Block, usize> =
        reverse_postorder(function).into_iter().zip(0..).collect();
    let is_costly = |&Point { block, index }: &Point| match function.blocks[block].insts.get(index)
    {
        Some(inst) => matches!(inst.op, Op::Call(_)),
        None => function.blocks[block]
            .end
            .successors()
            .iter()
            .any(|&to| positions[to] <= positions[block]),
    };
    let mut costly = find(function);
    costly.retain(|assumption| assumption.inside.iter().any(is_costly));
    remove(function, &costly);

    for Assumption { start, inside, .. } in find(function) {
        let origin = function.blocks[start.block].insts[start.index].origin;
        for Point { block, index } in inside {
            let data = &function.blocks[block];
            if index == data.insts.len() && data.end == Terminator::Unreachable {
                function.build(block, |b| {
                    let fact = "that a `where` is 1 (true) here".into();
                    let (failure, shown) = (Arc::new(Failure::FalseFact { fact }), vec![b.int(0)]);
                    b.end(Terminator::Trap { failure, shown, origin });
                });
            }
        }
    }
    for block in function.blocks.values_mut() {
        block.insts.retain(|inst| !matches!(inst.op, Op::Assumption(_)));
    }
}

fn remove(function: &mut Function, assumptions: &[Assumption]) {
    if assumptions.is_empty() {
        return;
    }
    // From the last, so that the points of the earlier ones stay where they are.
    let remains = shared_instructions(function, assumptions);
    for (&Assumption { start, end, .. }, shared) in assumptions.iter().rev().zip(remains) {
        if let Some(end) = end.filter(|end| end.block == start.block) {
            function.blocks[start.block].insts.splice(start.index..=end.index, shared);
            continue;
        }
        let data = &mut function.blocks[start.block];
        data.insts.splice(start.index.., shared);
        data.end = end.map_or(Terminator::Unreachable, |end| {
            Terminator::Jump(Edge { to: end.block, args: Vec::new() })
        });
        if let Some(end) = end {
            function.blocks[end.block].params.clear();
            function.blocks[end.block].insts.drain(..=end.index);
        }
    }
}

/// For each assumption, from the last to the first, its instructions that later code needs.
fn shared_instructions(function: &Function, assumptions: &[Assumption]) -> Vec<Vec<Inst>> {
    let inside: FxHashSet<&Point> = assumptions.iter().flat_map(|own| &own.inside).collect();
    let mut needed: FxHashSet<Value> = FxHashSet::default();
    for block in reverse_postorder(function) {
        let data = &function.blocks[block];
        let operands = data.insts.iter().map(|inst| &inst.args[..]).chain([data.end.args()]);
        let outside =
            operands.enumerate().filter(|&(index, _)| !inside.contains(&Point { block, index }));
        needed.extend(outside.flat_map(|(_, operands)| operands));
    }
    let shared = |assumption: &Assumption| {
        let mut shared = Vec::new();
        for &Point { block, index } in assumption.inside.iter().rev() {
            if let Some(inst) = function.blocks[block].insts.get(index)
                && inst.results.iter().any(|result| needed.contains(result))
            {
                assert!(inst.op.is_pure(), "only a pure instruction is shared with later code");
                needed.extend(&inst.args);
                shared.push(inst.clone());
            }
        }
        shared.reverse();
        shared
    };
    assumptions.iter().rev().map(shared).collect()
}
