//! Tells a bug from a weak proof: each refusal of a `proven fn` gets a call that traps, or a note
//! that none was found.

use std::collections::BTreeSet;

use ambit_hir::{Code, Db, FileDiagnostic, FileSpan, ItemId, ItemSpan, SourceFile, Span};
use ambit_lower::Detail;
use ambit_mir::TrapKind;
use ambit_range_analysis::{Effort, Limit, analyse};
use ambit_witness::values::Constants;
use ambit_witness::{Findings, Target, Witness, search};
use indexmap::IndexMap;

use crate::diagnostics::{Demand, Refusal, diagnostics};
use crate::help::without_trust;
use crate::queries::{body, obligations};

/// Steps of the evaluator for one function, once the file's earlier functions have used so many.
/// The first is about a quarter of a second. The others keep a file of many refusals quick.
const STEPS_AFTER: [(u64, u64); 3] = [(0, 6_000_000), (20_000_000, 200_000), (30_000_000, 20_000)];

/// The [`diagnostics`] as users see them, with witnesses.
pub fn report(db: &dyn Db, file: SourceFile, demand: Demand) -> Vec<FileDiagnostic> {
    let mut found = diagnostics(db, file, demand);
    let mut by_item: IndexMap<ItemId, Vec<&mut FileDiagnostic>> = IndexMap::new();
    let wants_witness = |found: &&mut FileDiagnostic| {
        found.is_error()
            && ![Refusal::Extern, Refusal::Unproven].map(Code::from).contains(&found.code)
    };
    for refusal in found.iter_mut().filter(wants_witness) {
        let item = in_item(db, refusal.primary.span).map(|place| place.item);
        if let Some(item) = item.filter(|item| item.flags(db).is_proven) {
            by_item.entry(item).or_default().push(refusal);
        }
    }
    let mut spent = 0;
    for (item, refusals) in by_item {
        let Some(targets) = refusals.iter().map(|refusal| target(db, refusal)).collect() else {
            continue;
        };
        let &(_, steps) =
            STEPS_AFTER.iter().rfind(|&&(after, _)| after <= spent).expect("one starts at 0");
        let findings = find(db, item, targets, steps);
        spent += findings.steps;
        for (refusal, witness) in refusals.into_iter().zip(&findings.witnesses) {
            match witness {
                Some(witness) => show(db, refusal, witness),
                None => refusal.notes.extend(excuses(db, item, findings, steps)),
            }
        }
    }
    found
}

/// The ranges that the analysis finds join the program's constants as values to start from.
#[salsa::tracked]
fn find(db: &dyn Db, item: ItemId, targets: Vec<Target>, steps: u64) -> Findings {
    let mut constants = Constants::of(db, item.into());
    if let Some(function) = body(db, item.into(), Detail::Plain) {
        let analysis = analyse(&function, &|_| None, Effort::Intervals);
        for check in analysis.open_checks().take(16) {
            let params = function.blocks[function.entry].params.iter();
            params
                .filter_map(|&param| analysis.range_at(param, check))
                .for_each(|range| constants.add_range(&range));
        }
    }
    search(db, item.into(), &targets, constants, steps)
}

fn in_item(db: &dyn Db, FileSpan { file, span }: FileSpan) -> Option<ItemSpan> {
    let (item, start) = file.item_at(db, span.start)?;
    Some(item.at(Span::new(start, start + (span.end - span.start))))
}

/// The refusal of a call marks the callee's check with its first secondary label.
fn target(db: &dyn Db, refusal: &FileDiagnostic) -> Option<Target> {
    use TrapKind::*;
    let place = in_item(db, refusal.primary.span)?;
    let code = Refusal::ALL.into_iter().find(|&code| Code::from(code) == refusal.code)?;
    let kinds: &[TrapKind] = match code {
        Refusal::Overflow => &[Overflow],
        Refusal::Index => &[IndexOutOfBounds],
        Refusal::Divisor => &[DivisionByZero],
        Refusal::Argument => &[NegativeCount, InvalidArgument],
        Refusal::Assertion => &[AssertionFailed],
        Refusal::Condition => &[ConditionFailed],
        Refusal::Absent => &[MissingKey, UnwrappedError],
        _ => &[],
    };
    let check = refusal.secondary.first().and_then(|label| in_item(db, label.span));
    Some(match check.filter(|_| code == Refusal::Callee) {
        Some(check) => Target { check, kinds, call: Some(place) },
        None => Target { check: place, kinds, call: None },
    })
}

fn show(db: &dyn Db, refusal: &mut FileDiagnostic, witness: &Witness) {
    refusal.witness = Some(witness.source.clone());
    if witness.is_on_target {
        refusal.help = refusal.help.as_deref().map(without_trust);
    }
    refusal.notes.push(match witness.is_on_target {
        true => format!("that call gives `{}`", witness.trap),
        false => {
            let place = witness.place.in_file(db).location(db);
            format!("that call traps at another check, {place}, with `{}`", witness.trap)
        }
    });
}

/// What to say in place of a witness.
fn excuses(db: &dyn Db, item: ItemId, findings: &Findings, steps: u64) -> Vec<String> {
    let Findings { runs, witnesses, .. } = findings;
    let here = if witnesses.iter().any(Option::is_some) { " here" } else { "" };
    let search = match runs {
        0 => "no call that traps was found, as the arguments are too large to try".into(),
        _ if steps < STEPS_AFTER[0].1 => format!(
            "no call that traps{here} was found in {runs} tries; \
             the file's earlier refusals used up most of the search's budget"
        ),
        _ => format!(
            "no call that traps{here} was found in {runs} tries, so this may be safe and beyond the prover"
        ),
    };
    let owed = obligations(db, item.into());
    let budgets = BTreeSet::from_iter(
        owed.iter().flat_map(|owed| &owed.limits_hit).map(|&limit| budget_name(limit)),
    );
    let budgets = Vec::from_iter(budgets).join(", and of ");
    let proof =
        (!budgets.is_empty()).then(|| format!("the prover used up its budget of {budgets}"));
    [search].into_iter().chain(proof).collect()
}

fn budget_name(limit: Limit) -> &'static str {
    match limit {
        Limit::IntervalVisits => "passes over loops",
        Limit::ReadVersions => "changes to one collection",
        Limit::MergePaths => "paths that meet at one place",
        Limit::FunctionSteps => "steps for one function",
        Limit::QuestionSteps => "steps for one check",
        Limit::QuestionAtoms => "values for one check",
        Limit::QuestionDepth => "cases for one check",
        Limit::LoopVariables => "variables of one loop",
        Limit::Candidates => "relations to try for one loop",
        Limit::SummarySize => "facts about one function's results",
        Limit::InlinedSize => "code to follow calls into",
    }
}
