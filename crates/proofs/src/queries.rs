//! The analysis of each function, remembered until its body or a callee's summary changes.

use std::sync::Arc;

use ambit_hir::{Db, SourceFile};
use ambit_lower::{Detail, lower};
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::{FnRef, Function};
use ambit_range_analysis::{Analysis, Effort, Summary, Verdict, analyse, analyse_component};
use ambit_types::Instance;
use rustc_hash::FxHashMap;

use crate::explanation::has_code;

/// What the analysis of a function means to its callers.
#[derive(Clone, PartialEq, Eq)]
struct Outcome {
    summary: Arc<Summary>,
    has_checks: bool,
}

/// Analyses a function with the summaries of its callees.
pub(crate) fn analyse_item(db: &dyn Db, function: &Function, effort: Effort) -> Analysis {
    analyse(function, &|callee| callee_summary(db, callee), effort)
}

/// Whether any check remains in the function's own body.
#[salsa::tracked(returns(copy))]
pub(crate) fn has_checks(db: &dyn Db, instance: Instance) -> bool {
    outcome(db, instance).is_some_and(|outcome| outcome.has_checks)
}

/// Whether a check of the function fails whenever it is reached.
#[salsa::tracked(returns(copy))]
pub(crate) fn must_fail(db: &dyn Db, instance: Instance) -> bool {
    lower(db, instance, Detail::Plain).is_some_and(|function| {
        let analysis = analyse(&function, &|_| None, Effort::Intervals);
        analysis.checks().iter().any(|check| check.verdict == Verdict::MustFail)
    })
}

fn callee_summary(db: &dyn Db, callee: &FnRef) -> Option<Arc<Summary>> {
    let &FnRef::Item(instance) = callee else { return None };
    // A chain of calls is as deep as the program is long.
    stacker::maybe_grow(512 << 10, 8 << 20, || summary(db, instance))
}

#[salsa::tracked(returns(clone))]
fn summary(db: &dyn Db, instance: Instance) -> Option<Arc<Summary>> {
    Some(outcome(db, instance)?.summary.clone())
}

fn outcome(db: &dyn Db, instance: Instance) -> Option<&Outcome> {
    let first = recursion(db, instance).as_ref().map_or(instance, |members| members[0]);
    outcomes(db, first).get(&instance)
}

/// For each member of the call graph's component that has this first member.
#[salsa::tracked]
fn outcomes(db: &dyn Db, first: Instance) -> FxHashMap<Instance, Outcome> {
    let recursion = recursion(db, first).as_deref();
    let instances = recursion.unwrap_or(std::slice::from_ref(&first));
    let lowered =
        |&instance: &Instance| Some((FnRef::Item(instance), lower(db, instance, Detail::Plain)?));
    let Some(bodies) = instances.iter().map(lowered).collect::<Option<Vec<_>>>() else {
        return FxHashMap::default();
    };
    let members: Vec<_> = bodies.iter().map(|(name, function)| (name, &**function)).collect();
    let analyses =
        analyse_component(&members, recursion.is_some(), &|callee| callee_summary(db, callee));
    let outcome = |analysis: Analysis| Outcome {
        summary: analysis.summary(),
        has_checks: analysis.open_checks().next().is_some(),
    };
    instances.iter().copied().zip(analyses.into_iter().map(outcome)).collect()
}

/// The functions with which this one is recursive, itself included.
#[salsa::tracked]
fn recursion(db: &dyn Db, instance: Instance) -> Option<Arc<[Instance]>> {
    recursions(db, instance.item(db).file(db)).get(&instance).cloned()
}

/// Those among the functions of a file and all that they call.
#[salsa::tracked]
fn recursions(db: &dyn Db, file: SourceFile) -> FxHashMap<Instance, Arc<[Instance]>> {
    let roots = file.items(db).iter().filter(|&&item| has_code(db, item)).map(|&item| item.into());
    let graph = CallGraph::discover(roots, |&caller: &Instance| {
        crate::diagnostics::calls(db, caller).iter().map(|&(callee, _)| callee).collect()
    });
    let mut recursions = FxHashMap::default();
    for mut component in graph.components.into_iter().filter(|component| component.is_recursive) {
        // A cycle of imports, though an error, shows one recursion to several files. They must agree.
        component.members.sort_by_key(|member| member.index());
        let members: Arc<[Instance]> = component.members.into();
        recursions.extend(members.iter().map(|&member| (member, members.clone())));
    }
    recursions
}
