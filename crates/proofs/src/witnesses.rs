//! Tells a bug from a weak proof: each refusal of a `proven fn` gets a call that traps, or a note
//! that none was found.

use std::collections::BTreeSet;

use ambit_hir::{Code, Db, Diagnostic, FileDiagnostic, ItemSpan, SourceFile};
use ambit_lower::Detail;
use ambit_mir::TrapKind;
use ambit_range_analysis::{Effort, Limit, analyse};
use ambit_types::Instance;
use ambit_witness::values::Constants;
use ambit_witness::{Findings, Target, Witness, search};

use crate::diagnostics::{Demand, Refusal, by_function, placed};
use crate::help::without_trust;
use crate::queries::{body, obligations};

/// Steps of the evaluator for one function, once the file's earlier functions have used so many.
/// The first is about a quarter of a second. The others keep a file of many refusals quick.
const STEPS_AFTER: [(u64, u64); 3] = [(0, 6_000_000), (20_000_000, 200_000), (30_000_000, 20_000)];

type Refused = Diagnostic<ItemSpan>;

/// The [`diagnostics`](crate::diagnostics()) as users see them, with witnesses.
pub fn report(db: &dyn Db, file: SourceFile, demand: Demand) -> Vec<FileDiagnostic> {
    let mut found = by_function(db, file, demand);
    let wants_witness =
        |found: &&mut Refused| found.is_error() && found.code != Refusal::Extern.into();
    let mut spent = 0;
    for (code, own) in found.iter_mut().filter(|(code, _)| code.flags(db).is_proven) {
        let refusals = Vec::from_iter(own.iter_mut().filter(wants_witness));
        let targets: Option<Vec<_>> = refusals.iter().map(|refusal| target(refusal)).collect();
        let Some(targets) = targets.filter(|targets| !targets.is_empty()) else { continue };
        let &(_, steps) =
            STEPS_AFTER.iter().rfind(|&&(after, _)| after <= spent).expect("one starts at 0");
        let findings = find(db, file, *code, targets, steps);
        spent += findings.steps;
        for (refusal, witness) in refusals.into_iter().zip(&findings.witnesses) {
            match witness {
                Some(witness) => show(db, refusal, witness),
                None => refusal.notes.extend(excuses(db, *code, findings, steps)),
            }
        }
    }
    placed(db, file, demand, found)
}

/// The ranges that the analysis finds join the program's constants as values to start from.
#[salsa::tracked]
fn find(
    db: &dyn Db,
    file: SourceFile,
    code: Instance,
    targets: Vec<Target>,
    steps: u64,
) -> Findings {
    let mut constants = Constants::of(db, code);
    if let Some(function) = body(db, code, Detail::Plain) {
        let analysis = analyse(&function, &|_| None, Effort::Intervals);
        for check in analysis.open_checks().take(16) {
            let params = function.blocks[function.entry].params.iter();
            params
                .filter_map(|&param| analysis.range_at(param, check))
                .for_each(|range| constants.add_range(&range));
        }
    }
    search(db, file, code, &targets, constants, steps)
}

/// The refusal of a call marks the callee's check with its first secondary label.
fn target(refusal: &Refused) -> Option<Target> {
    use TrapKind::*;
    let place = refusal.primary.span;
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
    let check = refusal.secondary.first().map(|label| label.span);
    Some(match check.filter(|_| code == Refusal::Callee) {
        Some(check) => Target { check, kinds, call: Some(place) },
        None => Target { check: place, kinds, call: None },
    })
}

fn show(db: &dyn Db, refusal: &mut Refused, witness: &Witness) {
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
fn excuses(db: &dyn Db, code: Instance, findings: &Findings, steps: u64) -> Vec<String> {
    let Findings { runs, witnesses, .. } = findings;
    let here = if witnesses.iter().any(Option::is_some) { " here" } else { "" };
    let search = match runs {
        _ if findings.is_unwritten => {
            "a call that traps was found, but cannot be written in this file".into()
        }
        0 => "no call that traps was found, as the arguments are too large to try".into(),
        _ if steps < STEPS_AFTER[0].1 => format!(
            "no call that traps{here} was found in {runs} tries; \
             the file's earlier refusals used up most of the search's budget"
        ),
        _ => format!(
            "no call that traps{here} was found in {runs} tries, so this may be safe and beyond the prover"
        ),
    };
    let owed = obligations(db, code);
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
