//! Runs the range analysis over the whole program, carrying ranges across calls in both directions.

mod call_proofs;
mod choices;
mod whole_program;
mod wide_variables;

use std::sync::Arc;

use ambit_interval::Interval;
use ambit_mir::analysis::call_graph::Component;
use ambit_mir::assumptions::remove_assumptions;
use ambit_mir::simplify::simplify;
use ambit_mir::{FnRef, Function, Inst, Op, Point, Program, Test, Ty, parallel};
use ambit_range_analysis::{Analysis, Effort, Mode, Summary, analyse, analyse_component, apply};
use rustc_hash::FxHashMap;

use crate::schedule::levels;

pub(crate) use self::call_proofs::remove_checks_proved_by_callers;

#[derive(Default)]
pub(crate) struct Ranges {
    summaries: FxHashMap<FnRef, Arc<Summary>>,
}

/// For each parameter, a range around its value or length in every call seen so far.
type Arguments = Vec<Option<Interval>>;

/// A function with its ranges applied.
struct Finished {
    name: FnRef,
    function: Function,
    summary: Arc<Summary>,
}

impl Finished {
    fn new(name: &FnRef, mut function: Function, analysis: &Analysis, mode: Mode) -> Self {
        if mode != Mode::KeepChecks {
            wide_variables::untag(&mut function, analysis);
        }
        apply(&mut function, analysis, mode);
        remove_assumptions(&mut function);
        simplify(&mut function);
        Self { name: name.clone(), function, summary: analysis.summary() }
    }
}

impl Ranges {
    /// The host sees a root's results, so only the others' types may shrink.
    pub(crate) fn narrowing(is_root: bool) -> Mode {
        if is_root { Mode::Optimise } else { Mode::OptimiseResults }
    }

    /// `prepare` gives a function's code once all that it calls, other than recursively, is done.
    pub(crate) fn callees_first(
        &mut self,
        program: &mut Program,
        mode: impl Fn(bool) -> Mode + Sync,
        prepare: impl Fn(&Program, &Component, &FnRef) -> Function + Sync,
    ) {
        let roots = program.roots();
        for level in levels(program) {
            let finished = parallel::map(level, |component| {
                let names = &component.members;
                let bodies =
                    Vec::from_iter(names.iter().map(|name| prepare(program, &component, name)));
                let members: Vec<_> = names.iter().zip(&bodies).collect();
                let outside = |callee: &FnRef| self.summaries.get(callee).cloned();
                let analyses = analyse_component(&members, component.is_recursive, &outside);
                let finished =
                    names.iter().zip(bodies).zip(analyses).map(|((name, body), analysis)| {
                        Finished::new(name, body, &analysis, mode(roots.contains(name)))
                    });
                finished.collect::<Vec<_>>()
            });
            finished.into_iter().flatten().for_each(|own| self.keep(program, own));
        }
    }

    /// For a build that is to be quick: each function by itself, and without relations between values,
    /// unless its source states some.
    pub(crate) fn by_intervals(&mut self, program: &mut Program) {
        let finished = parallel::map(program.functions.iter().collect(), |(name, function)| {
            let mut insts = function.blocks.values().flat_map(|block| &block.insts);
            let has_conditions = insts.any(|inst| matches!(inst.op, Op::Assumption(_)));
            let effort = if has_conditions { Effort::Full } else { Effort::Intervals };
            let analysis = analyse(function, &|_| None, effort);
            Finished::new(name, function.clone(), &analysis, Mode::Optimise)
        });
        finished.into_iter().for_each(|own| self.keep(program, own));
    }

    /// Narrows each function's parameters to what its callers pass.
    pub(crate) fn callers_first(&mut self, program: &mut Program) {
        let roots = program.roots();
        let mut passed: FxHashMap<FnRef, Arguments> = FxHashMap::default();
        for level in levels(program).iter().rev() {
            let members =
                level.iter().flat_map(|own| own.members.iter().map(move |name| (own, name)));
            let finished = parallel::map(members.collect(), |(component, name)| {
                let (is_root, mut function) =
                    (roots.contains(name), program.functions[name].clone());
                let analysis =
                    match passed.get(name).filter(|_| !is_root && component.members.len() == 1) {
                        Some(given) => self.specialise(name, &mut function, given.clone()),
                        None => self.analyse_again(&function),
                    };
                let calls = calls_of(&function, &analysis);
                (Finished::new(name, function, &analysis, Self::narrowing(is_root)), calls)
            });
            for (own, calls) in finished {
                self.keep(program, own);
                calls.into_iter().for_each(|(callee, ranges)| record(&mut passed, callee, ranges));
            }
        }
    }

    pub(crate) fn refresh(&self, function: &mut Function) {
        apply(function, &self.analyse_again(function), Mode::Optimise);
        simplify(function);
    }

    fn analyse_again(&self, function: &Function) -> Analysis {
        analyse(function, &|callee| self.summaries.get(callee).cloned(), Effort::Again)
    }

    fn keep(&mut self, program: &mut Program, Finished { name, function, summary }: Finished) {
        program.functions[&name] = function;
        self.summaries.insert(name, summary);
    }

    /// Assumes the given ranges of the parameters, as far as the function's calls of itself keep to them.
    fn specialise(&self, name: &FnRef, function: &mut Function, mut given: Arguments) -> Analysis {
        const ATTEMPTS: usize = 4;
        for _ in 0..ATTEMPTS {
            let mut attempt = function.clone();
            assume(&mut attempt, &given);
            let analysis = self.analyse_again(&attempt);
            let mut own = calls_of(&attempt, &analysis);
            let mut holds = true;
            for (assumed, passed) in given.iter_mut().zip(own.remove(name).unwrap_or_default()) {
                let Some(range) = assumed else { continue };
                let wider = widened(range, passed.as_ref().unwrap_or(&Interval::ALL));
                holds &= wider == *range;
                *range = wider;
            }
            if holds {
                *function = attempt;
                return analysis;
            }
        }
        self.analyse_again(function)
    }
}

/// Gives up each end that `other` passes, but tries 0 first for the lower one.
fn widened(range: &Interval, other: &Interval) -> Interval {
    let both = range.join(other);
    let zero = (!both.can_be_negative()).then(|| 0.into());
    let lo = if both.lo() == range.lo() { range.lo().cloned() } else { zero };
    let hi = range.hi().filter(|_| both.hi() == range.hi()).cloned();
    Interval::new(lo, hi).expect("it holds the first range")
}

/// What the function passes to each of its callees.
fn calls_of(function: &Function, analysis: &Analysis) -> FxHashMap<FnRef, Arguments> {
    let mut passed = FxHashMap::default();
    for (block, data) in function.blocks.iter().filter(|(block, _)| analysis.is_reachable(*block)) {
        for (index, inst) in data.insts.iter().enumerate() {
            let Op::Call(callee) = &inst.op else { continue };
            let ranges =
                inst.args.iter().map(|&arg| analysis.range_at(arg, Point { block, index }));
            record(&mut passed, callee.clone(), ranges.collect());
        }
    }
    passed
}

fn record(passed: &mut FxHashMap<FnRef, Arguments>, callee: FnRef, ranges: Arguments) {
    let known = passed.entry(callee).or_insert_with(|| ranges.clone());
    for (known, range) in known.iter_mut().zip(ranges) {
        *known = known.as_ref().zip(range).map(|(known, range)| known.join(&range));
    }
}

/// Whether a parameter or a result is better off with the narrower range.
fn is_cheaper(declared: &Interval, narrower: &Interval) -> bool {
    /// A tagged integer beats a machine integer that is wider than this.
    const WIDEST_UNTAGGED: u32 = 128;
    declared.is_bounded() || narrower.bits().is_none_or(|bits| bits <= WIDEST_UNTAGGED)
}

fn assume(function: &mut Function, given: &Arguments) {
    let origin = function.origin;
    let mut facts = Vec::new();
    for (param, range) in function.params().to_vec().into_iter().zip(given) {
        let Some(range) = range else { continue };
        let subject = match function.ty(param) {
            Ty::Int(declared) => {
                let narrowed = declared.meet(range).filter(|both| is_cheaper(declared, both));
                if let Some(ty) = narrowed.map(Ty::int) {
                    function.values[param].ty = ty;
                    continue;
                }
                param
            }
            Ty::List(_) | Ty::View(_) | Ty::InoutView(_) => {
                let length = function.new_value(Ty::length(), origin);
                facts.push(Inst::new(Op::Len, &[param], &[length], origin));
                length
            }
            _ => continue,
        };
        facts.push(Inst::new(Op::Assume(Test::Within(range.clone())), &[subject], &[], origin));
    }
    function.blocks[function.entry].insts.splice(0..0, facts);
    simplify(function);
}
