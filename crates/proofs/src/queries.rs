//! The analysis of each item, remembered until its body or a callee's summary changes.

use std::sync::Arc;

use ambit_hir::{Db, ItemId};
use ambit_lower::{Detail, lower};
use ambit_mir::{FnRef, Function};
use ambit_range_analysis::{Analysis, Effort, Summary, Verdict, analyse_with, has_open};

/// What the analysis of an item means to its callers.
#[derive(Clone, PartialEq, Eq)]
struct Outcome {
    summary: Arc<Summary>,
    has_checks: bool,
}

/// Analyses a function with the summaries of its callees.
pub(crate) fn analyse_item(db: &dyn Db, function: &Function, effort: Effort) -> Analysis {
    let summaries = |callee: &FnRef| match callee {
        // A chain of calls is as deep as the program is long.
        FnRef::Item(item) => stacker::maybe_grow(512 << 10, 8 << 20, || summary(db, item.item(db))),
        FnRef::Helper(_) | FnRef::Made(_) => None,
    };
    analyse_with(function, &summaries, effort)
}

/// Whether any check remains in the item's own body.
#[salsa::tracked(returns(copy))]
pub(crate) fn has_checks(db: &dyn Db, item: ItemId) -> bool {
    match outcome(db, item) {
        Some(outcome) => outcome.has_checks,
        None => examine(db, item).is_some_and(|outcome| outcome.has_checks),
    }
}

/// Whether a check of the item fails whenever it is reached.
#[salsa::tracked(returns(copy))]
pub(crate) fn must_fail(db: &dyn Db, item: ItemId) -> bool {
    lower(db, item, Detail::Plain).is_some_and(|function| {
        let analysis = analyse_with(&function, &|_| None, Effort::Intervals);
        analysis.checks().iter().any(|check| check.verdict == Verdict::MustFail)
    })
}

#[salsa::tracked(returns(clone), cycle_result = recursive_summary)]
fn summary(db: &dyn Db, item: ItemId) -> Option<Arc<Summary>> {
    outcome(db, item).map(|outcome| outcome.summary).or_else(|| signature_summary(db, item))
}

/// `None` for a function that calls itself, whose summary then rests on its signature alone.
#[salsa::tracked(returns(clone), cycle_result = recursive_outcome)]
fn outcome(db: &dyn Db, item: ItemId) -> Option<Outcome> {
    examine(db, item)
}

fn examine(db: &dyn Db, item: ItemId) -> Option<Outcome> {
    let analysis = analyse_item(db, &*lower(db, item, Detail::Plain)?, Effort::Full);
    let has_checks = has_open(analysis.checks());
    Some(Outcome { summary: analysis.summary(), has_checks })
}

fn signature_summary(db: &dyn Db, item: ItemId) -> Option<Arc<Summary>> {
    Some(Summary::of_signature(&*lower(db, item, Detail::Plain)?).into())
}

fn recursive_summary(db: &dyn Db, _: salsa::Id, item: ItemId) -> Option<Arc<Summary>> {
    signature_summary(db, item)
}

fn recursive_outcome(_: &dyn Db, _: salsa::Id, _: ItemId) -> Option<Outcome> {
    None
}
