//! Inlines a function's callees into a copy of it, which is only ever analysed and never run.
//!
//! A recursive callee cannot be inlined, so it becomes a loop. Every activation of it is reached by
//! choosing, at each recursive call, either to step over the call or to go into it and never return:
//!
//! ```text
//! if <unknown> {                       // in place of: r = f(a)
//!     x = a
//!     loop {                           // the body of f, in which a return stops the program
//!         if <unknown> { x = b; continue }        // in place of: s = f(b)
//!         s = f(b)                     // known by its summary
//!     }
//! }
//! r = f(a)                             // likewise
//! ```
//!
//! The invariants of that loop are then the preconditions of `f` for this caller.

use std::sync::Arc;

use ambit_mir::analysis::cfg::{Cfg, reverse_postorder};
use ambit_mir::analysis::definitions::constant;
use ambit_mir::edit::{inline, split_before};
use ambit_mir::simplify::simplify;
use ambit_mir::{
    Arith, Binary, Block, Builder, Edge, Failure, FnRef, Function, Mode, Odds, Op, Point,
    Terminator, Ty, Value,
};
use la_arena::{Idx, RawIdx};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ghosts::Wanted;
use super::obligations::pruned;
use super::{
    Callees, CheckSource, Frame, Functions, Obligations, Target, copies, ghosts, neighbours, packs,
    rereads, threading,
};
use crate::analysis::analyse_some;
use crate::{Analysis, Effort, Limit, Requirement, Summary, apply, branch_condition, limits};

/// The ways to discharge obligations, from the cheapest on. Each takes what those before it left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Attempt {
    /// Inlines only the callees that owe something, which keeps the questions small.
    Narrow,
    /// Inlines every callee, as a body says more than its summary, and splits structs into columns.
    Wide,
    /// Also finds the postconditions of recursions, and analyses thoroughly.
    Thorough,
    /// Also adds the ghosts for pairs of fields, totals and repeated reads, which crowd out other facts.
    Related,
    /// Also adds the ghosts for neighbouring elements, and analyses exhaustively. Only for a `proven fn`.
    Exhaustive,
    /// Has only the ghosts that bound single elements, and follows single elements and sums. Likewise.
    Contents,
}

/// A function with callees inlined, and where each of its checks and calls came from.
///
/// Simplifying moves instructions, so they carry their identity with them: each copy of a check has
/// a [`Failure`] at an address of its own, and each call is renamed to [`FnRef::Made`] with a number.
pub(super) struct Expansion {
    pub function: Function,
    /// Whether it says more than the analyses before it have seen.
    is_new: bool,
    attempt: Attempt,
    is_over_budget: bool,
    copies: Vec<BodyCopy>,
    checks: FxHashMap<*const Failure, CheckSite>,
    calls: Vec<CallSite>,
}

/// One copy of a function's body. The first is the expanded function's own.
struct BodyCopy {
    function: FnRef,
    /// The call that it stands for.
    caller: Option<(usize, Point)>,
    /// What is still owed in it; `None` if nothing.
    owed: Option<FrameRef>,
    /// For a recursive function, the loop's header.
    header: Option<Block>,
}

#[derive(Clone)]
struct FrameRef {
    obligations: Arc<Obligations>,
    index: usize,
}

struct CheckSite {
    /// Keeps the address from being used again.
    _failure: Arc<Failure>,
    copy: usize,
    point: Point,
    is_owed: bool,
}

struct CallSite {
    callee: FnRef,
    summary: Option<Arc<Summary>>,
    copy: usize,
    point: Point,
    /// What can fail under it. Here a [`Target::Frame`] is a copy, once the call has been visited.
    target: Option<Target>,
    is_visited: bool,
}

/// The number of instructions and blocks.
pub(super) fn size(function: &Function) -> usize {
    let blocks = reverse_postorder(function);
    blocks.into_iter().map(|block| function.blocks[block].insts.len() + 1).sum()
}

impl Attempt {
    pub const ALL: [Self; 6] =
        [Self::Narrow, Self::Wide, Self::Thorough, Self::Related, Self::Exhaustive, Self::Contents];
}

impl FrameRef {
    fn frame(&self) -> &Frame {
        &self.obligations.frames[self.index]
    }

    fn is(&self, other: &Self) -> bool {
        self.index == other.index && Arc::ptr_eq(&self.obligations, &other.obligations)
    }
}

impl Expansion {
    /// `budget` is how many instructions may be added. The obligations must not be empty.
    pub fn new(
        callees: &Callees,
        function: &Function,
        obligations: &Obligations,
        attempt: Attempt,
        budget: usize,
    ) -> Self {
        let expansion = Self {
            function: Function {
                is_proven: function.is_proven,
                ..Function::new(function.name.clone(), function.origin)
            },
            is_new: attempt >= Attempt::Thorough,
            attempt,
            is_over_budget: false,
            copies: Vec::new(),
            checks: FxHashMap::default(),
            calls: Vec::new(),
        };
        let mut expander = Expander { callees, expansion, attempt, budget };
        let owed = FrameRef { obligations: obligations.clone().into(), index: 0 };
        let own = BodyCopy {
            function: owed.frame().function.clone(),
            caller: None,
            owed: Some(owed),
            header: None,
        };
        expander.expansion.function = expander.add_copy(own, function);
        stop_at_returns(&mut expander.expansion.function);
        expander.visit_calls();
        let mut expansion = expander.expansion;
        if expansion.is_new || attempt == Attempt::Wide && ghosts::may_apply(function) {
            expansion.tidy(callees.functions);
            expansion.add_ghosts(callees.functions);
        }
        expansion
    }

    /// Makes the code look as it would if it had been written in one piece.
    fn tidy(&mut self, functions: &dyn Functions) {
        simplify(&mut self.function);
        copies::forward(&mut self.function);
        packs::unpack(&mut self.function, functions);
        simplify(&mut self.function);
        for round in 0..limits::THREADING_ROUNDS {
            if !threading::thread_jumps(&mut self.function) && round > 0 {
                break;
            }
            let analysis = self.analyse(Effort::Intervals, functions);
            apply::remove_dead_branches(&mut self.function, &analysis);
            simplify(&mut self.function);
        }
    }

    pub fn size(&self) -> usize {
        size(&self.function)
    }

    fn add_ghosts(&mut self, functions: &dyn Functions) {
        let wanted = match self.attempt {
            Attempt::Narrow => return,
            Attempt::Wide | Attempt::Thorough => Wanted::Columns,
            Attempt::Related | Attempt::Exhaustive => Wanted::Relations(self.owed_operands()),
            Attempt::Contents => Wanted::Bounds(self.owed_operands()),
        };
        let is_reread = matches!(wanted, Wanted::Relations(_)) && rereads::tie(&mut self.function);
        let added = ghosts::add(&mut self.function, functions, &wanted);
        self.is_new = match self.attempt {
            Attempt::Related => is_reread || added.has_relations,
            Attempt::Contents => reads_or_divides(&self.function),
            _ => self.is_new || added.has_columns,
        };
        simplify(&mut self.function);
        if self.attempt == Attempt::Exhaustive {
            neighbours::relate(&mut self.function);
        }
    }

    /// The values that the owed checks test.
    fn owed_operands(&self) -> Vec<Value> {
        let cfg = Cfg::new(&self.function);
        let mut operands = Vec::new();
        for &block in &cfg.order {
            for point in
                (0..=self.function.blocks[block].insts.len()).map(|index| Point { block, index })
            {
                match Requirement::at(&self.function, point)
                    .filter(|_| self.check_at(point).is_owed)
                {
                    Some(Requirement { test: Some((_, tested)), .. }) => operands.extend(tested),
                    Some(_) => operands.extend(
                        branch_condition(&self.function, &cfg, block).map(|(value, _)| value),
                    ),
                    None => {}
                }
            }
        }
        operands
    }

    pub fn analyse(&self, effort: Effort, functions: &dyn Functions) -> Analysis {
        let summaries = |callee: &FnRef| self.calls[number(callee)].summary.clone();
        let analysis =
            analyse_some(&self.function, &summaries, effort, &|point| self.check_at(point).is_owed);
        functions.observe(&self.function, &analysis, &summaries);
        analysis
    }

    /// What is left of the obligations that the expansion was made for.
    pub fn discharge(&self, before: &Obligations, functions: &dyn Functions) -> Obligations {
        if !self.is_new {
            return before.clone();
        }
        let effort = match self.attempt {
            Attempt::Narrow | Attempt::Wide => Effort::Full,
            Attempt::Thorough | Attempt::Related => Effort::Thorough,
            Attempt::Exhaustive => Effort::Exhaustive,
            Attempt::Contents => Effort::Contents,
        };
        let analysis = self.analyse(effort, functions);

        let frame = |copy: &BodyCopy| Frame {
            function: copy.function.clone(),
            checks: Vec::new(),
            calls: Vec::new(),
        };
        let mut frames: Vec<Frame> = self.copies.iter().map(frame).collect();
        for site in
            analysis.open_checks().map(|point| self.check_at(point)).filter(|site| site.is_owed)
        {
            frames[site.copy].checks.push(site.point);
        }
        for (index, copy) in self.copies.iter().enumerate() {
            if let Some((caller, point)) = copy.caller {
                frames[caller].calls.push((point, Target::Frame(index)));
            }
        }
        for &block in &analysis.cfg.order {
            for (index, inst) in self.function.blocks[block].insts.iter().enumerate() {
                if let Op::Call(callee) = &inst.op
                    && analysis.reaches(Point { block, index })
                {
                    let site = &self.calls[number(callee)];
                    frames[site.copy]
                        .calls
                        .extend(site.target.clone().map(|target| (site.point, target)));
                }
            }
        }
        let frames = pruned(frames);
        if frames.is_empty() {
            return Obligations::default();
        }
        let mut limits_hit = analysis.limits_hit() | &before.limits_hit;
        limits_hit.extend(self.is_over_budget.then_some(Limit::InlinedSize));
        let is_too_costly = before.is_too_costly
            || self.attempt <= Attempt::Wide && limits_hit.contains(&Limit::FunctionSteps);
        Obligations { frames, limits_hit, is_too_costly, ..*before }
    }

    /// Where the check at a point comes from, if it is still owed.
    pub fn source(&self, point: Point) -> Option<CheckSource> {
        let site = Some(self.check_at(point)).filter(|site| site.is_owed)?;
        let callers = std::iter::successors(self.copies[site.copy].caller, |&(caller, _)| {
            self.copies[caller].caller
        });
        Some(CheckSource {
            through: callers.last().map(|(_, point)| point),
            function: self.copies[site.copy].function.clone(),
            point: site.point,
        })
    }

    fn check_at(&self, point: Point) -> &CheckSite {
        let requirement =
            Requirement::at(&self.function, point).expect("the point is that of a check");
        &self.checks[&std::ptr::from_ref(requirement.failure)]
    }
}

/// Whether the function reads from a collection, or divides by a variable.
fn reads_or_divides(function: &Function) -> bool {
    let divides = |own: Binary<Arith>| {
        matches!(own.op, Arith::Div | Arith::DivTrunc | Arith::Mod | Arith::RemTrunc)
            && constant(function, own.right).is_none()
    };
    let mut insts = function.blocks.values().flat_map(|block| &block.insts);
    insts.any(|inst| inst.as_load().is_some() || inst.as_arith().is_some_and(divides))
}

fn number(callee: &FnRef) -> usize {
    match *callee {
        FnRef::Made(number) => number as usize,
        _ => unreachable!("every call of an expansion is numbered"),
    }
}

/// Ends the block with a branch of which the analysis knows nothing.
pub(super) fn branch_either_way(b: &mut Builder) -> (Block, Block) {
    let zero = b.int(0);
    let unknown = b.emit(Op::Keep, &[zero], Ty::bool());
    b.branch(unknown, Odds::Unknown)
}

pub(super) fn stop_at_returns(function: &mut Function) {
    for block in function.blocks.values_mut() {
        if let Terminator::Return(_) = block.end {
            block.end = Terminator::Unreachable;
        }
    }
}

struct Expander<'a> {
    callees: &'a Callees<'a>,
    expansion: Expansion,
    attempt: Attempt,
    budget: usize,
}

impl Expander<'_> {
    /// The body, with an identity for each of its checks and calls.
    fn add_copy(&mut self, copy: BodyCopy, body: &Function) -> Function {
        let is_proven = self.expansion.function.is_proven;
        let Expansion { copies, checks, calls, .. } = &mut self.expansion;
        let frame = copy.owed.as_ref().map(FrameRef::frame);
        let owed_checks: FxHashSet<Point> =
            frame.iter().flat_map(|frame| &frame.checks).copied().collect();
        let targets: FxHashMap<Point, Target> =
            frame.iter().flat_map(|frame| &frame.calls).cloned().collect();
        let mut identify = |failure: &mut Arc<Failure>, point| {
            *failure = Arc::new(Failure::clone(failure));
            let is_owed = owed_checks.contains(&point);
            checks.insert(
                Arc::as_ptr(failure),
                CheckSite { _failure: failure.clone(), copy: copies.len(), point, is_owed },
            );
        };
        let mut body = body.clone();
        for (block, data) in body.blocks.iter_mut() {
            for (index, inst) in data.insts.iter_mut().enumerate() {
                let point = Point { block, index };
                match &mut inst.op {
                    Op::Check(_, failure) | Op::Fit(_, Mode::Trap(failure)) => {
                        identify(failure, point)
                    }
                    Op::Call(callee) => {
                        let callee = std::mem::replace(callee, FnRef::Made(calls.len() as u32));
                        let (summary, target) = (
                            self.callees.summary(&callee, self.attempt, is_proven),
                            targets.get(&point).cloned(),
                        );
                        calls.push(CallSite {
                            callee,
                            summary,
                            copy: copies.len(),
                            point,
                            target,
                            is_visited: false,
                        });
                    }
                    _ => {}
                }
            }
            if let Terminator::Trap { failure, .. } = &mut data.end {
                identify(failure, Point { block, index: data.insts.len() });
            }
        }
        copies.push(copy);
        body
    }

    /// New blocks come last, so the calls nearest to the function have the first claim on the budget.
    fn visit_calls(&mut self) {
        let mut next = 0;
        while next < self.expansion.function.blocks.len() {
            let block: Block = Idx::from_raw(RawIdx::from_u32(next as u32));
            // From the end, so that splitting the block leaves the earlier calls where they are.
            for index in (0..self.expansion.function.blocks[block].insts.len()).rev() {
                if let Op::Call(callee) = &self.expansion.function.blocks[block].insts[index].op
                    && let site = number(callee)
                    && !std::mem::replace(&mut self.expansion.calls[site].is_visited, true)
                {
                    self.visit_call(site, Point { block, index });
                }
            }
            next += 1;
        }
    }

    fn visit_call(&mut self, site: usize, at: Point) {
        let CallSite { callee, copy: caller, point, target, .. } = &self.expansion.calls[site];
        let (callee, caller, point) = (callee.clone(), *caller, *point);
        let owed = match *target {
            Some(Target::Host(_)) => return,
            Some(Target::Frame(index)) => {
                self.expansion.copies[caller].owed.clone().map(|own| FrameRef { index, ..own })
            }
            Some(Target::Function(_)) => self
                .callees
                .obligations(&callee)
                .filter(|owed| !owed.is_empty())
                .map(|obligations| FrameRef { obligations, index: 0 }),
            None => None,
        };
        // Until something better is found, the call owes all that the callee does.
        self.expansion.calls[site].target = owed.as_ref().map(|_| Target::Function(callee.clone()));
        if owed.as_ref().is_some_and(|owed| owed.obligations.is_too_costly)
            && !self.expansion.function.is_proven
        {
            return;
        }
        let Some(body) = self.callees.functions.body(&callee) else { return };
        let is_passed_through = owed.is_none()
            && self.callees.is_in_induction
            && size(&body) <= limits::INLINED_IN_RECURSION
            && self.callers(caller).all(|copy| self.expansion.copies[copy].function != callee);
        let is_recursive = self.callees.functions.is_recursive(&callee) && !is_passed_through;
        let says_little = body.results.is_empty() && size(&body) > limits::INLINED_WITHOUT_RESULTS;
        if let Some(active) =
            owed.as_ref().filter(|_| is_recursive).and_then(|owed| self.active(caller, owed))
        {
            self.expansion.calls[site].target = Some(Target::Frame(active));
            self.expansion.is_new |= self.attempt == Attempt::Narrow;
            // The expanded function itself has no header: it is analysed for all arguments anyway.
            if let Some(header) = self.expansion.copies[active].header {
                let (aside, args) = self.fork(at);
                self.expansion.function.blocks[aside].end =
                    Terminator::Jump(Edge { to: header, args });
            }
            return;
        }
        if owed.is_none() && (is_recursive || self.attempt == Attempt::Narrow || says_little) {
            return;
        }
        let Some(left) = self.budget.checked_sub(size(&body)) else {
            self.expansion.is_over_budget = true;
            return;
        };
        self.budget = left;
        self.expansion.is_new |= owed.is_some() == (self.attempt == Attempt::Narrow);
        self.expansion.calls[site].target = None;
        let mut body = self.add_copy(
            BodyCopy { function: callee, caller: Some((caller, point)), owed, header: None },
            &body,
        );
        if !is_recursive {
            return inline(&mut self.expansion.function, at.block, at.index, &body);
        }
        stop_at_returns(&mut body);
        let call = self.expansion.function.blocks[at.block].insts[at.index].clone();
        let (aside, _) = self.fork(at);
        let function = &mut self.expansion.function;
        function.blocks[aside].insts.push(ambit_mir::Inst { results: Default::default(), ..call });
        inline(function, aside, 0, &body);
        let header = function.blocks[aside].end.successors()[0];
        self.expansion.copies.last_mut().expect("it was just added").header = Some(header);
    }

    /// A copy, and those on the way to it.
    fn callers(&self, from: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(from), |&copy| Some(self.expansion.copies[copy].caller?.0))
    }

    /// The copy on the way to this one that already covers the frame.
    fn active(&self, from: usize, owed: &FrameRef) -> Option<usize> {
        let copies = &self.expansion.copies;
        if copies[0].function == owed.frame().function {
            return Some(0);
        }
        self.callers(from).find(|&copy| copies[copy].owed.as_ref().is_some_and(|own| own.is(owed)))
    }

    /// Lets control leave for a new block just before a call. Gives that block and the arguments.
    fn fork(&mut self, at: Point) -> (Block, Vec<Value>) {
        let function = &mut self.expansion.function;
        let rest = split_before(function, at.block, at.index);
        let args = function.blocks[rest].insts[0].args.to_vec();
        let aside = function.build(at.block, |b| {
            let (aside, onward) = branch_either_way(b);
            b.block = onward;
            b.jump(rest, Vec::new());
            aside
        });
        (aside, args)
    }
}
