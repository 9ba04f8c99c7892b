//! Inferred preconditions, for calls that fan out too far to be inlined.
//!
//! A function's *need* is the summary of a variant of it that returns 0 wherever an owed check would
//! fail. So it says, in terms of the parameters, when the function can trap. A caller shows that it
//! never calls it so, or hands the need on as part of its own.
//!
//! ```text
//! fn byte(xs, i) { xs[i] }                         can trap only if  i >= xs.len
//! fn pair(xs, i) { byte(xs, i) ^ byte(xs, i + 1) }   can trap only if  i + 1 >= xs.len
//! ```

use std::sync::Arc;

use ambit_interval::Interval;
use ambit_mir::edit::split_before;
use ambit_mir::{
    Arith, Block, Builder, Failure, FnRef, Function, Odds, Op, Output, Point, Terminator, Test, Ty,
    Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expansion::{branch_either_way, stop_at_returns};
use super::{Callees, Obligations, obligations};
use crate::analysis::analyse_some;
use crate::{Analysis, Effort, Requirement, Summary};

/// Drops the calls whose callees' needs the function meets.
pub(super) fn discharge(
    callees: &Callees,
    function: &Function,
    mut owed: Obligations,
) -> Obligations {
    let mut needs = Needs { callees, found: FxHashMap::default() };
    let mut variant = Variant::new(function);
    let mut traps = Vec::new();
    for point in last_first(owed.frames[0].calls.iter().map(|&(point, _)| point)) {
        let unmet = needs.branch_on_need(&mut variant, point);
        variant.b.block = unmet;
        let failure = Failure::FalseFact { fact: "a need".into() }.into();
        variant.b.end(Terminator::Trap { failure, shown: Vec::new(), origin: function.origin });
        traps.push((point, Point::start(unmet)));
    }
    let wanted: FxHashSet<Point> = traps.iter().map(|&(_, trap)| trap).collect();
    let analysis = needs.analyse(&variant, &|point| wanted.contains(&point));
    let open: FxHashSet<Point> = analysis.open_checks().collect();
    let unmet: FxHashSet<Point> =
        traps.into_iter().filter(|(_, trap)| open.contains(trap)).map(|(call, _)| call).collect();
    owed.frames[0].calls.retain(|(point, _)| unmet.contains(point));
    owed.frames = obligations::pruned(owed.frames);
    owed
}

/// So that splitting a block at one point leaves the next ones where they are.
fn last_first(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut points: Vec<Point> = points.collect();
    points.sort_by_key(|point| (point.block, std::cmp::Reverse(point.index)));
    points.dedup();
    points
}

/// A copy of a function that never returns, to which the ways to trap are added as paths.
struct Variant {
    b: Builder,
    /// What each [`FnRef::Made`] stands for.
    needs: Vec<Option<Arc<Summary>>>,
}

impl Variant {
    fn new(function: &Function) -> Self {
        let mut function = function.clone();
        stop_at_returns(&mut function);
        function.results = vec![Output { ty: Ty::bool(), inout: None }];
        Self { b: Builder::new(function), needs: Vec::new() }
    }

    /// Goes on writing in a new block, to which control may leave just before the point.
    fn leave_before(&mut self, point: Point) {
        let rest = split_before(&mut self.b.function, point.block, point.index);
        self.b.block = point.block;
        let (aside, onward) = branch_either_way(&mut self.b);
        self.b.block = onward;
        self.b.jump(rest, Vec::new());
        self.b.block = aside;
    }

    fn give(&mut self, is_safe: u8) {
        let result = self.b.int(is_safe);
        self.b.end(Terminator::Return(vec![result]));
    }

    /// Returns 0 for each way in which the test can fail.
    fn fail(&mut self, test: &Test, tested: &[Value]) {
        let b = &mut self.b;
        let mut ways: Vec<(Test, Vec<Value>)> = Vec::new();
        let mut above =
            |a: Value, other: Value| (Test::Ordered, vec![b.arith_by(Arith::Add, other, 1), a]);
        let within = |range: Interval| (Test::Within(range), vec![tested[0]]);
        match (test, tested) {
            (Test::Within(range), _) => {
                ways.extend(range.lo().map(|lo| within(Interval::at_most(lo - 1))));
                ways.extend(range.hi().map(|hi| within(Interval::at_least(hi + 1))));
            }
            (Test::NonZero, _) => ways.push(within(Interval::singleton(0))),
            (Test::Ordered, &[low, high]) => ways.push(above(low, high)),
            (Test::Index, &[index, len]) => {
                ways.extend([within(Interval::NEGATIVE), (Test::Ordered, vec![len, index])])
            }
            (Test::Slice, &[start, end, len]) => {
                ways.extend([within(Interval::NEGATIVE), above(start, end), above(end, len)])
            }
            _ => unreachable!("each test has its own number of operands"),
        }
        for (test, operands) in ways {
            let (aside, onward) = branch_either_way(&mut self.b);
            self.b.block = aside;
            self.b.effect(Op::Assume(test), &operands);
            self.give(0);
            self.b.block = onward;
        }
    }
}

struct Needs<'a> {
    callees: &'a Callees<'a>,
    /// `None` if the function may trap for any arguments.
    found: FxHashMap<FnRef, Option<Arc<Summary>>>,
}

impl Needs<'_> {
    fn of(&mut self, name: &FnRef) -> Option<Arc<Summary>> {
        if !self.found.contains_key(name) {
            // A chain of calls is as deep as the program is long.
            let need = stacker::maybe_grow(512 << 10, 8 << 20, || self.infer(name));
            self.found.insert(name.clone(), need);
        }
        self.found[name].clone()
    }

    fn infer(&mut self, name: &FnRef) -> Option<Arc<Summary>> {
        let functions = self.callees.functions;
        let function = functions.body(name).filter(|_| !functions.is_recursive(name))?;
        let owed = self.callees.obligations(name)?;
        let frame = owed.frames.first()?;
        let mut variant = Variant::new(&function);
        for point in last_first(
            frame.checks.iter().copied().chain(frame.calls.iter().map(|&(point, _)| point)),
        ) {
            match Requirement::at(&function, point).map(|requirement| requirement.test) {
                Some(Some((test, tested))) => {
                    variant.leave_before(point);
                    variant.fail(&test, tested);
                }
                Some(None) => {
                    variant.b.block = point.block;
                    variant.give(0);
                }
                None => {
                    variant.b.block = self.branch_on_need(&mut variant, point);
                    variant.give(0);
                }
            }
        }
        variant.leave_before(Point::start(function.entry));
        variant.give(1);
        Some(self.analyse(&variant, &|_| false).summary())
    }

    /// Gives a block that control can enter only if the need of the call at the point is not met.
    fn branch_on_need(&mut self, variant: &mut Variant, point: Point) -> Block {
        let call = variant.b.function.blocks[point.block].insts[point.index].clone();
        let Op::Call(callee) = &call.op else { unreachable!("the point is that of a call") };
        let need = Op::Call(FnRef::Made(variant.needs.len() as u32));
        variant.needs.push(self.of(callee));
        variant.leave_before(point);
        let is_met = variant.b.emit(need, &call.args, Ty::bool());
        variant.b.branch(is_met, Odds::Unknown).1
    }

    fn analyse(&self, variant: &Variant, wanted: &dyn Fn(Point) -> bool) -> Analysis {
        let (function, functions) = (&variant.b.function, self.callees.functions);
        let summaries = |callee: &FnRef| match *callee {
            FnRef::Made(number) => variant.needs[number as usize].clone(),
            _ => functions.summary(callee),
        };
        let analysis = analyse_some(function, &summaries, Effort::Full, wanted);
        functions.observe(function, &analysis, &summaries);
        analysis
    }
}
