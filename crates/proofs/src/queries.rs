//! The analysis of each function, remembered until something that it rests on changes.

use std::sync::Arc;

use ambit_hir::{Db, Settings, SourceFile};
use ambit_lower::{Detail, lower};
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::{FnRef, Function, Point, Ty};
use ambit_range_analysis::{
    Analysis, Effort, Functions, Member, Obligations, OpenPoints, Summary, Verdict, analyse,
    analyse_component, find_obligations, open_points,
};
use ambit_types::Instance;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::entries::{code_of, is_entry};
use crate::explanation::has_code;

/// The database as the functions that a proof asks about.
pub(crate) struct Program<'a>(pub &'a dyn Db);

impl Program<'_> {
    fn ask<T>(
        &self,
        name: &FnRef,
        query: impl FnOnce(&dyn Db, Instance) -> Option<T>,
    ) -> Option<T> {
        let &FnRef::Item(instance) = name else { return None };
        // A chain of calls is as deep as the program is long.
        stacker::maybe_grow(512 << 10, 8 << 20, || query(self.0, instance))
    }

    fn holds(&self, name: &FnRef, test: impl FnOnce(&dyn Db, Instance) -> bool) -> bool {
        matches!(*name, FnRef::Item(instance) if test(self.0, instance))
    }
}

impl Functions for Program<'_> {
    fn body(&self, name: &FnRef) -> Option<Arc<Function>> {
        self.ask(name, |db, instance| body(db, instance, Detail::Plain))
    }

    fn summary(&self, name: &FnRef) -> Option<Arc<Summary>> {
        self.ask(name, summary)
    }

    fn obligations(&self, name: &FnRef) -> Option<Arc<Obligations>> {
        self.ask(name, obligations)
    }

    fn is_recursive(&self, name: &FnRef) -> bool {
        self.holds(name, |db, instance| recursion(db, instance).is_some())
    }

    fn is_entry(&self, name: &FnRef) -> bool {
        self.holds(name, is_entry)
    }

    /// It is if the host could return, in the result's storage, a value outside its range.
    fn is_checked_host(&self, name: &FnRef) -> bool {
        let is_partial = |range: ambit_interval::Interval| {
            range.whole().map(|whole| whole.bits) != range.storage_bits() && range.is_bounded()
        };
        self.holds(name, |db, instance| {
            instance.flags(db).is_extern
                && ambit_types::signature(db, instance)
                    .result
                    .any(&|ty| ty.range().is_some_and(is_partial))
        })
    }

    fn fields(&self, instance: Instance) -> Vec<Ty> {
        ambit_lower::struct_fields(self.0, instance)
    }
}

/// A function's code as the optimiser first sees it, with lengths that fit the target.
pub(crate) fn body(db: &dyn Db, instance: Instance, detail: Detail) -> Option<Arc<Function>> {
    match Ty::unsigned(Settings::get(db).pointer_bits(db)).includes(&Ty::length()) {
        true => lower(db, instance, detail),
        false => with_short_lengths(db, instance, detail),
    }
}

#[salsa::tracked(returns(clone))]
fn with_short_lengths(db: &dyn Db, instance: Instance, detail: Detail) -> Option<Arc<Function>> {
    let mut function = Function::clone(&*lower(db, instance, detail)?);
    ambit_mir::edit::bound_lengths(&mut function, Settings::get(db).pointer_bits(db));
    ambit_mir::simplify::simplify(&mut function);
    Some(function.into())
}

/// Analyses a function with the summaries of its callees.
pub(crate) fn analyse_alone(db: &dyn Db, function: &Function, effort: Effort) -> Analysis {
    analyse(function, &|callee| Program(db).summary(callee), effort)
}

/// Whether a check of the function fails whenever it is reached.
#[salsa::tracked(returns(copy))]
pub(crate) fn must_fail(db: &dyn Db, instance: Instance) -> bool {
    body(db, instance, Detail::Plain).is_some_and(|function| {
        let analysis = analyse(&function, &|_| None, Effort::Intervals);
        analysis.checks().iter().any(|check| check.verdict == Verdict::MustFail)
    })
}

/// The checks and calls that can trap when the program runs, whoever calls the file's code.
#[salsa::tracked]
pub(crate) fn can_trap(db: &dyn Db, file: SourceFile, code: Instance) -> FxHashSet<Point> {
    open_in_file(db, file).get(&FnRef::Item(code)).cloned().unwrap_or_default()
}

#[salsa::tracked]
fn open_in_file(db: &dyn Db, file: SourceFile) -> OpenPoints {
    let entries = code_of(db, file).filter(|&code| is_entry(db, code));
    open_points(entries.map(FnRef::Item), &Program(db))
}

#[salsa::tracked(returns(clone))]
pub(crate) fn obligations(db: &dyn Db, instance: Instance) -> Option<Arc<Obligations>> {
    component_obligations(db, first_member(db, instance)).get(&instance).cloned()
}

#[salsa::tracked]
fn component_obligations(db: &dyn Db, first: Instance) -> FxHashMap<Instance, Arc<Obligations>> {
    let (bodies, outcomes) = (bodies(db, first), outcomes(db, first));
    let members = bodies.iter().map(|(instance, name, function)| Member {
        name,
        function,
        open_checks: &outcomes[instance].open_checks,
    });
    let found = find_obligations(
        &members.collect::<Vec<_>>(),
        recursion(db, first).is_some(),
        &Program(db),
    );
    bodies.iter().map(|&(instance, ..)| instance).zip(found.into_iter().map(Arc::new)).collect()
}

#[salsa::tracked(returns(clone))]
fn summary(db: &dyn Db, instance: Instance) -> Option<Arc<Summary>> {
    Some(outcomes(db, first_member(db, instance)).get(&instance)?.summary.clone())
}

/// What the analysis of a function finds without knowing its callers.
#[derive(PartialEq, Eq)]
struct Outcome {
    summary: Arc<Summary>,
    open_checks: Vec<Point>,
}

#[salsa::tracked]
fn outcomes(db: &dyn Db, first: Instance) -> FxHashMap<Instance, Outcome> {
    let bodies = bodies(db, first);
    let members: Vec<_> = bodies.iter().map(|(_, name, function)| (name, &**function)).collect();
    let outside = |callee: &FnRef| Program(db).summary(callee);
    let analyses = analyse_component(&members, recursion(db, first).is_some(), &outside);
    let outcome = |analysis: Analysis| Outcome {
        summary: analysis.summary(),
        open_checks: analysis.open_checks().collect(),
    };
    bodies.iter().map(|&(instance, ..)| instance).zip(analyses.into_iter().map(outcome)).collect()
}

/// The member that stands for the function's component of the call graph.
fn first_member(db: &dyn Db, instance: Instance) -> Instance {
    recursion(db, instance).as_ref().map_or(instance, |members| members[0])
}

/// The members of a component that have code.
fn bodies(db: &dyn Db, first: Instance) -> Vec<(Instance, FnRef, Arc<Function>)> {
    let members = recursion(db, first).as_deref().unwrap_or(std::slice::from_ref(&first));
    let with_body =
        |&member: &Instance| Some((member, FnRef::Item(member), body(db, member, Detail::Plain)?));
    members.iter().filter_map(with_body).collect()
}

/// The functions with which this one is recursive, itself included.
#[salsa::tracked]
fn recursion(db: &dyn Db, instance: Instance) -> Option<Arc<[Instance]>> {
    match instance {
        Instance::Plain(item) => recursions(db, item.file(db)).get(&instance).cloned(),
        // The file of a generic does not know the instances that other files make.
        Instance::Applied(_) | Instance::Literal(_) => {
            let is_plain = |code: &Instance| matches!(code, Instance::Plain(_));
            let through_instances = |code: &Instance| {
                if is_plain(code) { Vec::new() } else { callees(db, *code).clone() }
            };
            let reached = CallGraph::discover([instance], through_instances).components;
            // A plain function on the cycle knows it, which spares a walk of all that is called.
            let plain = reached.iter().flat_map(|own| &own.members).filter(|own| is_plain(own));
            let mut cycles = plain.filter_map(|&function| recursion(db, function).clone());
            let own = reached.last().filter(|own| own.is_recursive);
            (cycles.find(|members| members.contains(&instance)))
                .or_else(|| Some(in_order(db, own?.members.clone())))
        }
    }
}

/// Those among the functions of a file and all that they call.
#[salsa::tracked]
fn recursions(db: &dyn Db, file: SourceFile) -> FxHashMap<Instance, Arc<[Instance]>> {
    let items = file.items(db).iter().filter(|&&item| has_code(db, item));
    let roots = items.map(|&item| item.into());
    let graph = CallGraph::discover(roots, |&caller: &Instance| callees(db, caller).clone());
    let mut recursions = FxHashMap::default();
    for component in graph.components.into_iter().filter(|component| component.is_recursive) {
        let members = in_order(db, component.members);
        recursions.extend(members.iter().map(|&member| (member, members.clone())));
    }
    recursions
}

/// One recursion is found from several roots, which must agree on its order.
fn in_order(db: &dyn Db, mut members: Vec<Instance>) -> Arc<[Instance]> {
    members.sort_by_cached_key(|member| member.sort_key(db));
    members.into()
}

#[salsa::tracked]
fn callees(db: &dyn Db, instance: Instance) -> Vec<Instance> {
    let called =
        lower(db, instance, Detail::Plain).into_iter().flat_map(|function| function.callees());
    called
        .filter_map(|callee| if let FnRef::Item(callee) = callee { Some(callee) } else { None })
        .collect()
}
