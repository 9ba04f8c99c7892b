//! Removes the checks that are proved by what a function's callers pass.
//!
//! A check that no caller can fail goes from the function itself. A call that cannot trap, of a
//! function that others can make trap, goes to a copy without any check.
//!
//! ```text
//! fn at(xs, i) { check i < xs.len; xs[i] }          fn at(xs, i) { check i < xs.len; xs[i] }
//!                                           =>      fn at'(xs, i) { xs[i] }
//! at(xs, unknown); if xs.len > 0 { at(xs, 0) }      at(xs, unknown); if xs.len > 0 { at'(xs, 0) }
//! ```

use std::sync::Arc;

use ambit_mir::analysis::call_graph::{CallGraph, Component};
use ambit_mir::simplify::simplify;
use ambit_mir::{FnRef, Function, Instance, Op, Point, Program, Record, Ty, parallel};
use ambit_range_analysis::{
    Functions, Member, Mode, Obligations, OpenPoints, Summary, analyse_component, find_obligations,
    open_points, remove_checks,
};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::schedule::levels;

/// With `keep_checks` they stay, and report a fault of the compiler if they fail.
pub(crate) fn remove_checks_proved_by_callers(program: &mut Program, keep_checks: bool) {
    let mode = if keep_checks { Mode::KeepChecks } else { Mode::Optimise };
    let (analysed, open) = Prover::run(program);
    let made = program.functions.keys().filter_map(|name| match *name {
        FnRef::Made(number) => Some(number + 1),
        FnRef::Item(_) | FnRef::Helper(_) => None,
    });
    let first_copy = made.max().unwrap_or(0);
    let copy_name = |index: usize| FnRef::Made(first_copy + index as u32);
    let stripped = |name: &FnRef, kept: Option<&FxHashSet<Point>>, copied: &mut IndexSet<FnRef>| {
        let is_safe = |point: &Point| kept.is_none_or(|kept| !kept.contains(point));
        let mut function = Function::clone(&analysed[name].body);
        for (block, data) in function.blocks.iter_mut() {
            for (index, inst) in data.insts.iter_mut().enumerate() {
                if let Op::Call(callee) = &mut inst.op
                    && is_safe(&Point { block, index })
                    && open.contains_key(callee)
                {
                    *callee = copy_name(copied.insert_full(callee.clone()).0);
                }
            }
        }
        remove_checks(
            &mut function,
            analysed[name].open_checks.iter().copied().filter(is_safe),
            mode,
        );
        simplify(&mut function);
        function
    };
    let mut copied = IndexSet::new();
    for (name, function) in
        program.functions.iter_mut().filter(|(name, _)| analysed.contains_key(*name))
    {
        *function = stripped(name, open.get(name), &mut copied);
    }
    let mut next = 0;
    while let Some(name) = copied.get_index(next).cloned() {
        program.functions.insert(copy_name(next), stripped(&name, None, &mut copied));
        next += 1;
    }
}

struct Analysed {
    body: Arc<Function>,
    summary: Arc<Summary>,
    open_checks: Vec<Point>,
}

/// The program's own functions, as far as they have been analysed.
struct Prover<'a> {
    program: &'a Program,
    graph: &'a CallGraph,
    entries: FxHashSet<FnRef>,
    analysed: FxHashMap<FnRef, Analysed>,
    obligations: FxHashMap<FnRef, Arc<Obligations>>,
    /// The standard library's functions that lead to one of the user's that can trap, such as a sort
    /// with such a comparison. Their proofs cannot succeed, so they do not get the costly attempts.
    leaning_on_user: FxHashSet<FnRef>,
}

impl Prover<'_> {
    fn run(program: &Program) -> (FxHashMap<FnRef, Analysed>, OpenPoints) {
        let graph = &CallGraph::new(program);
        let is_written = |name: &FnRef| matches!(name, FnRef::Item(_));
        let is_seen = |own: &Component| own.members.iter().all(is_written);
        // What is not analysed may pass anything: an entry point that the lowering made, a helper that
        // prints by a type's own `text`, and whatever is on a cycle with such a helper.
        let unseen =
            graph.components.iter().filter(|own| !is_seen(own)).flat_map(|own| &own.members);
        let called = unseen.flat_map(|name| program.functions[name].callees());
        let entries = program.roots().into_iter().chain(called).filter(is_written).collect();
        let mut prover = Prover {
            program,
            graph,
            entries,
            analysed: FxHashMap::default(),
            obligations: FxHashMap::default(),
            leaning_on_user: FxHashSet::default(),
        };
        for level in levels(program) {
            let level = || Vec::from_iter(level.iter().filter(|own| is_seen(own)));
            let analysed = parallel::map(level(), |component| prover.analyse(component));
            prover.analysed.extend(analysed.into_iter().flatten());
            level().into_iter().for_each(|component| prover.note_leaning(component));
            let owed = parallel::map(level(), |component| prover.find_obligations(component));
            prover.obligations.extend(owed.into_iter().flatten());
        }
        let open = open_points(prover.entries.iter().cloned(), &prover);
        (prover.analysed, open)
    }

    fn analyse(&self, Component { members, is_recursive }: &Component) -> Vec<(FnRef, Analysed)> {
        let bodies: Vec<_> =
            members.iter().map(|name| (name, &self.program.functions[name])).collect();
        let analyses = analyse_component(&bodies, *is_recursive, &|callee| self.summary(callee));
        let analysed = bodies.into_iter().zip(analyses).map(|((name, body), analysis)| {
            let (summary, open_checks) = (analysis.summary(), analysis.open_checks().collect());
            (name.clone(), Analysed { body: body.clone().into(), summary, open_checks })
        });
        analysed.collect()
    }

    fn note_leaning(&mut self, Component { members, .. }: &Component) {
        let is_std = |name: &FnRef| self.program.functions[name].origin.is_std;
        let leans = |callee: FnRef| {
            self.leaning_on_user.contains(&callee)
                || self
                    .obligations
                    .get(&callee)
                    .is_some_and(|it| !it.is_empty() && !is_std(&callee))
        };
        if members.iter().flat_map(|name| self.program.functions[name].callees()).any(leans) {
            for name in Vec::from_iter(members.iter().filter(|name| is_std(name))) {
                let own = self.analysed.get_mut(name).expect("its level has been analysed");
                Arc::make_mut(&mut own.body).is_proven = false;
                self.leaning_on_user.insert(name.clone());
            }
        }
    }

    fn find_obligations(&self, component: &Component) -> Vec<(FnRef, Arc<Obligations>)> {
        let members = component.members.iter().map(|name| Member {
            name,
            function: &self.analysed[name].body,
            open_checks: &self.analysed[name].open_checks,
        });
        let found = find_obligations(&members.collect::<Vec<_>>(), component.is_recursive, self);
        component.members.iter().cloned().zip(found.into_iter().map(Arc::new)).collect()
    }
}

impl Functions for Prover<'_> {
    fn body(&self, name: &FnRef) -> Option<Arc<Function>> {
        Some(self.analysed.get(name)?.body.clone())
    }

    fn summary(&self, name: &FnRef) -> Option<Arc<Summary>> {
        Some(self.analysed.get(name)?.summary.clone())
    }

    fn obligations(&self, name: &FnRef) -> Option<Arc<Obligations>> {
        self.obligations.get(name).cloned()
    }

    fn is_recursive(&self, name: &FnRef) -> bool {
        self.graph.is_recursive(name)
    }

    fn is_entry(&self, name: &FnRef) -> bool {
        self.entries.contains(name) || self.program.functions[name].is_proven
    }

    /// Those checks belong to the back end, and are never removed.
    fn is_checked_host(&self, _: &FnRef) -> bool {
        false
    }

    fn fields(&self, instance: Instance) -> Vec<Ty> {
        self.program.fields(&Record::Struct(instance))
    }
}
