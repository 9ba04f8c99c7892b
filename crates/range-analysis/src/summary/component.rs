//! Analyses one strongly connected component of the call graph, once all that it calls is done.

use std::sync::Arc;

use ambit_mir::{FnRef, Function};
use rustc_hash::FxHashMap;

use super::Summary;
use crate::{Analysis, Effort, Summaries, analyse};

/// An analysis of each member. `outside` has the summaries of the functions that they call.
///
/// In a recursion, each member is first summarised from the signatures of the others alone, so that
/// their order does not matter. The analyses rest on those summaries, and give them as their own.
pub fn analyse_component(
    members: &[(&FnRef, &Function)],
    is_recursive: bool,
    outside: Summaries,
) -> Vec<Analysis> {
    let analyse_all = |assumed: &[Arc<Summary>]| -> Vec<Analysis> {
        let assumed: FxHashMap<&FnRef, _> =
            members.iter().map(|&(name, _)| name).zip(assumed).collect();
        let summaries = |callee: &FnRef| match assumed.get(callee) {
            Some(&summary) => Some(summary.clone()),
            None => outside(callee),
        };
        members.iter().map(|(_, function)| analyse(function, &summaries, Effort::Full)).collect()
    };
    if !is_recursive {
        return analyse_all(&[]);
    }
    let signatures: Vec<_> =
        members.iter().map(|(_, function)| Summary::of_signature(function).into()).collect();
    let summaries: Vec<_> = analyse_all(&signatures).iter().map(Analysis::summary).collect();
    let mut analyses = analyse_all(&summaries);
    for (analysis, summary) in analyses.iter_mut().zip(summaries) {
        analysis.summary = summary;
    }
    analyses
}
