//! The errors of `proven fn` and `--deny-checks`, and the warning for a check that must fail.

use ambit_hir::{Code, Db, Diagnostic, FileDiagnostic, ItemId, ItemKind, ItemSpan, SourceFile};
use ambit_lower::Detail;
use ambit_mir::{Function, Point, TrapKind};
use ambit_range_analysis::{Effort, Requirement, Verdict, analyse};
use ambit_types::{Instance, UnprovenAssert, unproven_asserts};
use rustc_hash::FxHashSet;

use crate::entries::{code_of, is_library};
use crate::queries::{analyse_alone, body, can_trap, must_fail, obligations};
use crate::wording::{Finding, findings};
use crate::{calls, foreign_errors};

/// Which functions have to be free of checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// Those that are declared `proven`.
    Declared,
    /// The same, and there may be no `unproven assert`.
    DenyUnproven,
    /// All of them, without an `unproven assert`.
    DenyChecks,
}

/// The stable codes of this stage. `docs/proofs.md` explains them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Overflow = 301,
    Index = 302,
    Divisor = 303,
    Argument = 304,
    Assertion = 305,
    Absent = 306,
    Callee = 307,
    Extern = 308,
    Condition = 309,
    Unproven = 310,
    /// A warning.
    MustFail = 380,
}

impl Refusal {
    pub const ALL: [Self; 11] = {
        use Refusal::*;
        [
            Overflow, Index, Divisor, Argument, Assertion, Absent, Callee, Extern, Condition,
            Unproven, MustFail,
        ]
    };
}

impl From<Refusal> for Code {
    fn from(refusal: Refusal) -> Code {
        Code(refusal as u16)
    }
}

/// The errors and warnings of a file's own items, and of the instances of generics that they use.
/// An item with other errors has none.
pub fn diagnostics(db: &dyn Db, file: SourceFile, demand: Demand) -> Vec<FileDiagnostic> {
    placed(db, file, demand, by_function(db, file, demand))
}

/// Each function's diagnostics, at the places in its own code.
pub(crate) type ByFunction = Vec<(Instance, Vec<Diagnostic<ItemSpan>>)>;

pub(crate) fn by_function(db: &dyn Db, file: SourceFile, demand: Demand) -> ByFunction {
    let mut found = Vec::new();
    for code in code_of(db, file) {
        let is_literal = matches!(code, Instance::Literal(_));
        let own = if demand == Demand::DenyChecks && code.item(db).kind(db) == ItemKind::Function {
            denied_checks(db, file, code).clone()
        } else if code.flags(db).is_proven {
            refusals(db, file, code).clone()
        // What must fail for one list of arguments is often in code that never runs with them.
        } else if (is_literal || code.arguments(db).is_empty()) && must_fail(db, code) {
            warnings(db, code)
        } else {
            continue;
        };
        found.push((code, own));
    }
    found
}

/// Moves those of an instance to the file's use of it, and adds the `unproven assert`s that are denied.
pub(crate) fn placed(
    db: &dyn Db,
    file: SourceFile,
    demand: Demand,
    all: ByFunction,
) -> Vec<FileDiagnostic> {
    let mut found = Vec::new();
    for (code, own) in all {
        found.extend(own.into_iter().map(|own| code.with_chain(db, file, own)));
    }
    found.extend(foreign_errors::refusals(db, file));
    if demand != Demand::Declared {
        found
            .extend(file.items(db).iter().flat_map(|&item| unproven_asserts(db, item)).map(denied));
    }
    found.into_iter().map(|found| found.map_spans(|span| span.in_file(db))).collect()
}

fn denied(assert: UnprovenAssert) -> Diagnostic<ItemSpan> {
    Diagnostic::error(Refusal::Unproven, assert.place, "this `unproven assert` is not allowed here")
        .with_label(format!("it can trap unless `{}`", assert.condition))
        .with_help(
            "return an error where it is false, or state it as a `where` that the callers meet",
        )
}

/// The errors of a `proven fn`: its own checks that remain, and its calls that can trap.
#[salsa::tracked]
fn refusals(db: &dyn Db, file: SourceFile, code: Instance) -> Vec<Diagnostic<ItemSpan>> {
    let Some(owed) = obligations(db, code).filter(|owed| !owed.is_empty()) else {
        return Vec::new();
    };
    let Some(function) = body(db, code, Detail::Plain) else { return Vec::new() };
    let mut errors =
        own_checks(db, code, &function, &owed.frames[0].checks.iter().copied().collect());
    let reports_itself =
        |callee: Instance| callee.flags(db).is_proven && !is_library(db, file, callee);
    errors.extend(calls::refusals(db, code, &function, &owed, &|_| true, &reports_itself));
    errors
}

/// The errors of `--deny-checks`. Every function reports its own checks, so only the host's and the
/// standard library's are reported at a call.
#[salsa::tracked]
fn denied_checks(db: &dyn Db, file: SourceFile, code: Instance) -> Vec<Diagnostic<ItemSpan>> {
    let Some(function) = body(db, code, Detail::Plain) else { return Vec::new() };
    let open = can_trap(db, file, code);
    let mut hosts: Vec<_> =
        open.iter().filter_map(|&point| calls::call_at(&function, point)).collect();
    hosts.sort_by_key(|(_, at)| at.span.start);
    let mut seen = FxHashSet::default();
    hosts.retain(|&(callee, _)| callee.flags(db).is_extern && seen.insert(callee));
    let mut errors = own_checks(db, code, &function, open);
    errors.extend(hosts.into_iter().map(|(host, at)| calls::host_refusal(db, host, host, at)));
    let reports_itself = |callee: Instance| !is_library(db, file, callee);
    let is_wanted = |point: Point| {
        open.contains(&point)
            && calls::call_at(&function, point).is_some_and(|(callee, _)| !reports_itself(callee))
    };
    let owed = obligations(db, code).unwrap_or_default();
    errors.extend(calls::refusals(db, code, &function, &owed, &is_wanted, &reports_itself));
    errors
}

/// One error for each of these points that has a check.
fn own_checks(
    db: &dyn Db,
    code: Instance,
    function: &Function,
    open: &FxHashSet<Point>,
) -> Vec<Diagnostic<ItemSpan>> {
    if !open.iter().any(|&point| Requirement::at(function, point).is_some()) {
        return Vec::new();
    }
    let (item, analysis) = (code.item(db), analyse_alone(db, function, Effort::Explained));
    let refusal = |finding: &Finding| {
        let message = format!("cannot prove that {}", finding.check.claim);
        let error =
            Diagnostic::error(refusal_of(finding.check.kind), item.at(finding.check.span), message);
        described(error, item, finding)
    };
    findings(db, &[code], function, &analysis, |check| open.contains(&check.point))
        .iter()
        .map(refusal)
        .collect()
}

fn warnings(db: &dyn Db, code: Instance) -> Vec<Diagnostic<ItemSpan>> {
    let item = code.item(db);
    let Some(function) = body(db, code, Detail::Plain) else { return Vec::new() };
    let analysis = analyse(&function, &|_| None, Effort::Intervals);
    let findings =
        findings(db, &[code], &function, &analysis, |check| check.verdict == Verdict::MustFail);
    let warning = |finding: &Finding| {
        let message = format!("this traps whenever it runs: {}", finding.check.kind.name());
        described(
            Diagnostic::warning(Refusal::MustFail, item.at(finding.check.span), message),
            item,
            finding,
        )
    };
    findings.iter().map(warning).collect()
}

fn described(bare: Diagnostic<ItemSpan>, item: ItemId, finding: &Finding) -> Diagnostic<ItemSpan> {
    let labelled =
        Diagnostic { help: finding.check.help.clone(), ..bare.with_label(&finding.check.reason) };
    finding
        .causes
        .iter()
        .fold(labelled, |all, (span, text)| all.with_secondary(item.at(*span), text))
}

fn refusal_of(kind: TrapKind) -> Refusal {
    match kind {
        TrapKind::IndexOutOfBounds => Refusal::Index,
        TrapKind::DivisionByZero => Refusal::Divisor,
        TrapKind::NegativeCount | TrapKind::InvalidArgument => Refusal::Argument,
        TrapKind::AssertionFailed => Refusal::Assertion,
        TrapKind::ConditionFailed => Refusal::Condition,
        TrapKind::MissingKey | TrapKind::UnwrappedError => Refusal::Absent,
        _ => Refusal::Overflow,
    }
}
