//! Runs the range analysis over the whole program, carrying ranges across calls in both directions.

mod call_proofs;

use std::sync::Arc;

use ambit_interval::Interval;
use ambit_mir::analysis::call_graph::{CallGraph, Component};
use ambit_mir::assumptions::remove_assumptions;
use ambit_mir::simplify::simplify;
use ambit_mir::{FnRef, Function, Inst, Op, Point, Program, Test, Ty};
use ambit_range_analysis::{Analysis, Effort, Mode, Summary, analyse, analyse_component, apply};
use rustc_hash::FxHashMap;

pub(crate) use self::call_proofs::remove_checks_proved_by_callers;

#[derive(Default)]
pub(crate) struct Ranges {
    summaries: FxHashMap<FnRef, Arc<Summary>>,
}

/// For each parameter, a range around its value or length in every call seen so far.
type Arguments = Vec<Option<Interval>>;

impl Ranges {
    /// The host sees a root's results, so only the others' types may shrink.
    pub(crate) fn narrowing(is_root: bool) -> Mode {
        if is_root { Mode::Optimise } else { Mode::OptimiseResults }
    }

    /// `prepare` may change a function once all that it calls, other than recursively, is done.
    pub(crate) fn callees_first(
        &mut self,
        program: &mut Program,
        mode: impl Fn(bool) -> Mode,
        prepare: impl Fn(&mut Program, &Component),
    ) {
        let roots = program.roots();
        for component in CallGraph::new(program).components {
            prepare(program, &component);
            let members: Vec<_> =
                component.members.iter().map(|name| (name, &program.functions[name])).collect();
            let outside = |callee: &FnRef| self.summaries.get(callee).cloned();
            let analyses = analyse_component(&members, component.is_recursive, &outside);
            for (name, analysis) in component.members.iter().zip(analyses) {
                self.finish(
                    name,
                    &mut program.functions[name],
                    &analysis,
                    mode(roots.contains(name)),
                );
            }
        }
    }

    /// Narrows each function's parameters to what its callers pass.
    pub(crate) fn callers_first(&mut self, program: &mut Program) {
        let roots = program.roots();
        let mut passed: FxHashMap<FnRef, Arguments> = FxHashMap::default();
        for component in CallGraph::new(program).components.iter().rev() {
            for name in &component.members {
                let is_root = roots.contains(name);
                let function = &mut program.functions[name];
                let given =
                    passed.remove(name).filter(|_| !is_root && component.members.len() == 1);
                let analysis = match given {
                    Some(given) => self.specialise(name, function, given),
                    None => self.analyse_again(function),
                };
                record_calls(function, &analysis, &mut passed);
                self.finish(name, function, &analysis, Self::narrowing(is_root));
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

    fn finish(&mut self, name: &FnRef, function: &mut Function, analysis: &Analysis, mode: Mode) {
        self.summaries.insert(name.clone(), analysis.summary());
        apply(function, analysis, mode);
        remove_assumptions(function);
        simplify(function);
    }

    /// Assumes the given ranges of the parameters, as far as the function's calls of itself keep to them.
    fn specialise(&self, name: &FnRef, function: &mut Function, mut given: Arguments) -> Analysis {
        const ATTEMPTS: usize = 4;
        for _ in 0..ATTEMPTS {
            let mut attempt = function.clone();
            assume(&mut attempt, &given);
            let analysis = self.analyse_again(&attempt);
            let mut own = FxHashMap::default();
            record_calls(&attempt, &analysis, &mut own);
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

fn record_calls(
    function: &Function,
    analysis: &Analysis,
    passed: &mut FxHashMap<FnRef, Arguments>,
) {
    for (block, data) in function.blocks.iter().filter(|(block, _)| analysis.is_reachable(*block)) {
        for (index, inst) in data.insts.iter().enumerate() {
            let Op::Call(callee) = &inst.op else { continue };
            let ranges: Arguments = inst
                .args
                .iter()
                .map(|&arg| analysis.range_at(arg, Point { block, index }))
                .collect();
            let known = passed.entry(callee.clone()).or_insert_with(|| ranges.clone());
            for (known, range) in known.iter_mut().zip(ranges) {
                *known = known.as_ref().zip(range).map(|(known, range)| known.join(&range));
            }
        }
    }
}

fn assume(function: &mut Function, given: &Arguments) {
    /// A tagged integer beats a machine integer that is wider than this.
    const WIDEST_UNTAGGED: u32 = 128;
    let origin = function.origin;
    let mut facts = Vec::new();
    for (param, range) in function.params().to_vec().into_iter().zip(given) {
        let Some(range) = range else { continue };
        let subject = match function.ty(param) {
            Ty::Int(declared) => {
                let narrowed = declared.meet(range).map(Ty::int);
                let cheaper = |ty: &Ty| {
                    declared.is_bounded()
                        || ty
                            .range()
                            .and_then(Interval::bits)
                            .is_none_or(|bits| bits <= WIDEST_UNTAGGED)
                };
                if let Some(ty) = narrowed.filter(cheaper) {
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
