//! The refusal of a call under which a check can fail.

use std::collections::VecDeque;
use std::sync::Arc;

use ambit_hir::{Db, Diagnostic, ItemSpan};
use ambit_lower::Detail;
use ambit_mir::{FnRef, Function, Op, Point};
use ambit_range_analysis::{
    CheckSource, Effort, Functions, InContext, Obligations, Target, explain_in_context,
};
use ambit_types::Instance;
use rustc_hash::FxHashSet;

use crate::diagnostics::Refusal;
use crate::entries::is_library;
use crate::help::Offers;
use crate::queries::{Program, analyse_alone, body};
use crate::wording::finding;
use crate::written::{Quote, Written};

/// The nearest thing under a call that can fail.
enum Culprit {
    Check(Instance, Point),
    Host(Instance),
}

/// One error for each function whose call can trap, at the first such call that is wanted. The checks
/// under a callee that reports them itself are left out.
pub(crate) fn refusals(
    db: &dyn Db,
    caller: Instance,
    function: &Function,
    obligations: &Arc<Obligations>,
    is_wanted: &dyn Fn(Point) -> bool,
    reports_itself: &dyn Fn(Instance) -> bool,
) -> Vec<Diagnostic<ItemSpan>> {
    let mut calls: Vec<_> =
        obligations.frames.first().into_iter().flat_map(|own| &own.calls).collect();
    calls.retain(|&&(point, _)| is_wanted(point));
    calls.sort_by_key(|&&(point, _)| call_at(function, point).map(|(_, at)| at.span.start));
    let (mut context, mut reported, mut errors) = (None, FxHashSet::default(), Vec::new());
    for &(point, ref target) in calls {
        let Some((callee, at)) =
            call_at(function, point).filter(|(callee, _)| !reported.contains(callee))
        else {
            continue;
        };
        let error = match culprit(db, obligations, target, reports_itself) {
            Some(Culprit::Host(host)) => host_refusal(db, callee, host, at),
            Some(Culprit::Check(owner, check)) => {
                let context = context
                    .get_or_insert_with(|| explain_in_context(function, obligations, &Program(db)));
                let source = CheckSource {
                    through: Some(point),
                    function: FnRef::Item(owner),
                    point: check,
                };
                check_refusal(db, caller, (callee, at), owner, &source, context)
            }
            None => continue,
        };
        reported.insert(callee);
        errors.push(error);
    }
    errors
}

/// The callee of the instruction at a point, and its place.
pub(crate) fn call_at(function: &Function, point: Point) -> Option<(Instance, ItemSpan)> {
    let inst = function.blocks[point.block].insts.get(point.index)?;
    let Op::Call(FnRef::Item(callee)) = inst.op else { return None };
    Some((callee, inst.origin.item.at(inst.origin.span)))
}

fn culprit(
    db: &dyn Db,
    obligations: &Arc<Obligations>,
    target: &Target,
    reports_itself: &dyn Fn(Instance) -> bool,
) -> Option<Culprit> {
    let mut pending = VecDeque::from([(obligations.clone(), target.clone())]);
    let mut seen = FxHashSet::default();
    while let Some((owner, target)) = pending.pop_front() {
        let (owner, index) = match target {
            Target::Host(FnRef::Item(host)) => return Some(Culprit::Host(host)),
            Target::Host(_) => continue,
            Target::Frame(index) => (owner, index),
            Target::Function(callee) => (Program(db).obligations(&callee).unwrap_or_default(), 0),
        };
        let Some(frame) = owner.frames.get(index) else { continue };
        let FnRef::Item(instance) = frame.function else { continue };
        if reports_itself(instance) || !seen.insert((Arc::as_ptr(&owner), index)) {
            continue;
        }
        if let Some(&check) = frame.checks.first() {
            return Some(Culprit::Check(instance, check));
        }
        pending.extend(frame.calls.iter().map(|(_, target)| (owner.clone(), target.clone())));
    }
    None
}

/// How a message names a function.
pub(crate) fn named(db: &dyn Db, function: Instance) -> String {
    match function {
        Instance::Literal(_) => "the function that is passed".into(),
        Instance::Plain(_) | Instance::Applied(_) => format!("`{}`", function.full_name(db)),
    }
}

fn message(db: &dyn Db, callee: Instance) -> String {
    format!("cannot prove that this call of {} never traps", named(db, callee))
}

fn through(db: &dyn Db, callee: Instance, culprit: Instance) -> String {
    if callee == culprit {
        String::new()
    } else {
        format!(", through its call of {}", named(db, culprit))
    }
}

pub(crate) fn host_refusal(
    db: &dyn Db,
    callee: Instance,
    host: Instance,
    at: ItemSpan,
) -> Diagnostic<ItemSpan> {
    Diagnostic::error(Refusal::Extern, at, message(db, callee))
        .with_label(format!("what the host returns is checked{}", through(db, callee, host)))
        .with_secondary(host.item(db).name_span(db), "the host can return a value outside this result's range")
        .with_help("declare the result with a whole machine type, such as i32, and test it where it is used")
}

/// The claim is in the callee's words. What stands in its way is in the caller's, where the call was
/// inlined.
fn check_refusal(
    db: &dyn Db,
    caller: Instance,
    (callee, at): (Instance, ItemSpan),
    owner: Instance,
    source: &CheckSource,
    context: &InContext,
) -> Diagnostic<ItemSpan> {
    let label = format!("a check remains in {}{}", named(db, callee), through(db, callee, owner));
    let error = Diagnostic::error(Refusal::Callee, at, message(db, callee)).with_label(label);
    let alone = body(db, owner, Detail::Plain).and_then(|function| {
        finding(
            db,
            &[owner],
            &function,
            &analyse_alone(db, &function, Effort::Explained),
            source.point,
        )
    });
    let need = alone.as_ref().and_then(|alone| alone.need.as_deref()).filter(|_| callee == owner);
    let error = error.with_help(help(db, caller, owner, at, need));
    let Some(check) = alone.map(|alone| alone.check) else { return error };
    let copy = context.open_checks.iter().find(|(_, own)| own == source);
    let inlined = copy.and_then(|&(point, _)| {
        finding(db, &[owner, caller], &context.function, &context.analysis, point)
    });
    let reason = inlined.map_or(check.reason, |inlined| inlined.check.reason);
    error.with_secondary(
        owner.item(db).at(check.span),
        format!("cannot prove that {}: {reason}", check.claim),
    )
}

/// `need` is a condition on the parameters of `owner`, which holds the check.
fn help(
    db: &dyn Db,
    caller: Instance,
    owner: Instance,
    at: ItemSpan,
    need: Option<&str>,
) -> String {
    let at_call = Written::new(db, caller)
        .zip(need)
        .and_then(|(written, need)| written.at_call(at.span, need));
    let condition = at_call.filter(Quote::is_repeatable);
    let test = match &condition {
        Some(condition) => format!("`{}` first", condition.text),
        None => format!("what {} needs before this call", named(db, owner)),
    };
    let mut advice = format!("test {test}, and return an error if it fails");
    if !matches!(owner, Instance::Literal(_)) && !is_library(db, caller.item(db).file(db), owner) {
        advice += &format!("\nor let {} make that test and return a `result`", named(db, owner));
    }
    let rest = match condition {
        Some(_) => String::new(),
        None => format!("\nor give {} narrower parameter types, or a `where`", named(db, caller)),
    };
    Offers { condition, advice: Some(advice + &rest), ..Offers::default() }.text(db, caller)
}
