//! Which checks can fail under a call of a function, and through which calls they are reached.

use std::collections::BTreeSet;

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::assumptions::assumed_points;
use ambit_mir::{FnRef, Function, Op, Point};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Functions, Member, expansion};
use crate::Limit;

/// The checks that can fail when a function is called with any arguments of its types.
///
/// They form a graph of frames that follows the calls, and has a cycle where the calls do. A check or
/// a call that a frame does not list can never trap there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Obligations {
    /// The first is that of the function itself. There are none if nothing can fail.
    pub frames: Vec<Frame>,
    /// The caps that may be why some of them stay.
    pub limits_hit: BTreeSet<Limit>,
    /// At most how many instructions the function has once all that owes a check is inlined.
    pub(super) size: usize,
    /// At most how many levels of calls that takes.
    pub(super) depth: usize,
    /// Whether even a cheap attempt at them has used up its steps. Each caller would spend as many
    /// again, so only a `proven` one tries.
    pub(super) is_too_costly: bool,
}

/// One function, as some chain of calls reaches it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub function: FnRef,
    pub checks: Vec<Point>,
    pub calls: Vec<(Point, Target)>,
}

/// What can fail under a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// What this frame of the same obligations lists.
    Frame(usize),
    /// All the obligations of the callee.
    Function(FnRef),
    /// The check of what the host returns.
    Host(FnRef),
}

impl Obligations {
    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    /// Before anything is discharged: the member's open checks, and all that its callees owe.
    pub(super) fn initial(
        member: &Member,
        is_member: &dyn Fn(&FnRef) -> bool,
        functions: &dyn Functions,
    ) -> Self {
        let (mut size, mut depth, mut calls) = (expansion::size(member.function), 0, Vec::new());
        for (point, callee) in calls_of(member.function) {
            if functions.is_checked_host(callee) {
                calls.push((point, Target::Host(callee.clone())));
            } else if is_member(callee) {
                calls.push((point, Target::Function(callee.clone())));
            } else if let Some(owed) = functions.obligations(callee).filter(|owed| !owed.is_empty())
            {
                size = size.saturating_add(owed.size);
                depth = depth.max(owed.depth + 1);
                calls.push((point, Target::Function(callee.clone())));
            }
        }
        let frame =
            Frame { function: member.name.clone(), checks: member.open_checks.into(), calls };
        Self { frames: vec![frame], limits_hit: BTreeSet::new(), size, depth, is_too_costly: false }
    }

    /// Whether there is nothing but calls of these functions.
    pub(super) fn only_calls(&self, is_allowed: &dyn Fn(&FnRef) -> bool) -> bool {
        let is_allowed = |(_, target): &(Point, Target)| matches!(target, Target::Function(callee) if is_allowed(callee));
        self.frames
            .iter()
            .all(|frame| frame.checks.is_empty() && frame.calls.iter().all(is_allowed))
    }
}

/// Drops the frames from which nothing that can fail is reached, and the calls of them.
pub(super) fn pruned(frames: Vec<Frame>) -> Vec<Frame> {
    let mut callers = vec![Vec::new(); frames.len()];
    let mut pending = Vec::new();
    for (index, frame) in frames.iter().enumerate() {
        pending.extend((!frame.checks.is_empty()).then_some(index));
        for (_, target) in &frame.calls {
            match *target {
                Target::Frame(callee) => callers[callee].push(index),
                Target::Function(_) | Target::Host(_) => pending.push(index),
            }
        }
    }
    let mut kept = BTreeSet::new();
    while let Some(index) = pending.pop() {
        if kept.insert(index) {
            pending.extend(&callers[index]);
        }
    }
    assert!(kept.first().is_none_or(|&first| first == 0), "the first frame reaches every other");
    let renumbered: FxHashMap<usize, usize> = kept.into_iter().zip(0..).collect();
    let call = |(point, target)| match target {
        Target::Frame(old) => Some((point, Target::Frame(*renumbered.get(&old)?))),
        other => Some((point, other)),
    };
    let frames = frames.into_iter().enumerate().filter(|(index, _)| renumbered.contains_key(index));
    frames
        .map(|(_, frame)| Frame {
            calls: frame.calls.into_iter().filter_map(call).collect(),
            ..frame
        })
        .collect()
}

/// The calls that run, which those in an assumption do not.
fn calls_of(function: &Function) -> impl Iterator<Item = (Point, &FnRef)> {
    let assumed = assumed_points(function);
    let calls = reverse_postorder(function).into_iter().flat_map(move |block| {
        let insts = function.blocks[block].insts.iter().enumerate();
        insts.filter_map(move |(index, inst)| match &inst.op {
            Op::Call(callee) => Some((Point { block, index }, callee)),
            _ => None,
        })
    });
    calls.filter(move |(point, _)| !assumed.contains(point))
}

/// For each function, the points of its checks and calls that can trap. One that is absent has none.
pub type OpenPoints = FxHashMap<FnRef, FxHashSet<Point>>;

/// What can trap in a program that is only ever entered by calling one of the entries.
pub fn open_points(
    entries: impl IntoIterator<Item = FnRef>,
    functions: &dyn Functions,
) -> OpenPoints {
    let mut open = OpenPoints::default();
    let mut pending: Vec<FnRef> = entries.into_iter().collect();
    let mut seen = FxHashSet::default();
    while let Some(name) = pending.pop() {
        let Some(obligations) = functions.obligations(&name).filter(|_| seen.insert(name)) else {
            continue;
        };
        for frame in &obligations.frames {
            let points = open.entry(frame.function.clone()).or_default();
            points.extend(&frame.checks);
            for (point, target) in &frame.calls {
                points.insert(*point);
                if let Target::Function(callee) = target {
                    pending.push(callee.clone());
                }
            }
        }
    }
    open
}
