//! The errors of `proven fn` and `--deny-checks`, and the warning for a check that must fail.

use std::collections::VecDeque;

use ambit_hir::{Code, Db, Diagnostic, FileDiagnostic, ItemId, ItemSpan, SourceFile};
use ambit_lower::{Detail, lower};
use ambit_mir::{FnRef, Op, TrapKind};
use ambit_range_analysis::{Effort, Verdict, analyse};
use ambit_types::Instance;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explanation::has_code;
use crate::queries::{analyse_item, has_checks, must_fail};
use crate::wording::{Finding, findings};

/// Which functions have to be free of checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// Those that are declared `proven`.
    Declared,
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
    /// A warning.
    MustFail = 380,
}

impl Refusal {
    pub const ALL: [Self; 9] = {
        use Refusal::*;
        [Overflow, Index, Divisor, Argument, Assertion, Absent, Callee, Extern, MustFail]
    };
}

impl From<Refusal> for Code {
    fn from(refusal: Refusal) -> Code {
        Code(refusal as u16)
    }
}

/// The errors and warnings of a file's own items. An item with other errors has none.
pub fn diagnostics(db: &dyn Db, file: SourceFile, demand: Demand) -> Vec<FileDiagnostic> {
    let is_demanded = |item: ItemId| {
        let denied = demand == Demand::DenyChecks && item.kind(db) == ambit_hir::ItemKind::Function;
        denied || item.flags(db).is_proven
    };
    let mut callees = Callees { db, is_demanded: &is_demanded, clean: FxHashSet::default() };
    let mut found = Vec::new();
    for &item in file.items(db).iter().filter(|&&item| has_code(db, item)) {
        if is_demanded(item) {
            found.extend(refusals(db, item));
            found.extend(
                calls(db, item.into())
                    .iter()
                    .filter_map(|&(callee, at)| callees.refusal(callee.item(db), at)),
            );
        } else if must_fail(db, item.into()) {
            found.extend(warnings(db, item));
        }
    }
    found.into_iter().map(|found| found.map_spans(|span| span.in_file(db))).collect()
}

/// One error for each check that remains in the item's own body.
fn refusals(db: &dyn Db, item: ItemId) -> Vec<Diagnostic<ItemSpan>> {
    let refusal = |finding: &Finding| {
        let message = format!("cannot prove that {}", finding.check.claim);
        described(
            Diagnostic::error(code(finding.check.kind), item.at(finding.check.span), message),
            item,
            finding,
        )
    };
    if has_checks(db, item.into()) {
        remaining(db, item).iter().map(refusal).collect()
    } else {
        Vec::new()
    }
}

#[salsa::tracked]
fn remaining(db: &dyn Db, item: ItemId) -> Vec<Finding> {
    let Some(function) = lower(db, item, Detail::Plain) else { return Vec::new() };
    let analysis = analyse_item(db, &function, Effort::Explained);
    findings(db, &function, &analysis, |verdict| verdict != Verdict::Proved)
}

fn warnings(db: &dyn Db, item: ItemId) -> Vec<Diagnostic<ItemSpan>> {
    let Some(function) = lower(db, item, Detail::Plain) else { return Vec::new() };
    let analysis = analyse(&function, &|_| None, Effort::Intervals);
    let findings = findings(db, &function, &analysis, |verdict| verdict == Verdict::MustFail);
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

fn code(kind: TrapKind) -> Refusal {
    match kind {
        TrapKind::IndexOutOfBounds => Refusal::Index,
        TrapKind::DivisionByZero => Refusal::Divisor,
        TrapKind::NegativeCount | TrapKind::InvalidArgument => Refusal::Argument,
        TrapKind::AssertionFailed => Refusal::Assertion,
        TrapKind::MissingKey | TrapKind::UnwrappedError => Refusal::Absent,
        _ => Refusal::Overflow,
    }
}

/// The functions that an item calls, each with its first call.
#[salsa::tracked]
pub(crate) fn calls(db: &dyn Db, instance: Instance) -> Vec<(Instance, ItemSpan)> {
    let item = instance.item(db);
    let Some(function) = lower(db, instance, Detail::Plain) else { return Vec::new() };
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    let mut calls: Vec<(Instance, ItemSpan)> = insts
        .filter_map(|inst| match inst.op {
            Op::Call(FnRef::Item(callee)) => Some((callee, item.at(inst.origin.span))),
            _ => None,
        })
        .collect();
    calls.sort_by_key(|(_, at)| at.span.start);
    let mut seen = FxHashSet::default();
    calls.retain(|&(callee, _)| seen.insert(callee));
    calls
}

/// Searches what a proven function calls for a check that remains.
struct Callees<'a> {
    db: &'a dyn Db,
    /// Such a function reports its checks itself.
    is_demanded: &'a dyn Fn(ItemId) -> bool,
    /// The functions from which no check can be reached.
    clean: FxHashSet<ItemId>,
}

impl Callees<'_> {
    fn refusal(&mut self, callee: ItemId, call: ItemSpan) -> Option<Diagnostic<ItemSpan>> {
        let db = self.db;
        let path = self.path_to_check(callee)?;
        let (&culprit, name) = (path.last()?, callee.name(db));
        let through = match path.len() {
            1 => String::new(),
            _ => format!(", through its call of `{}`", culprit.name(db)),
        };
        let message = format!("cannot prove that this call of `{name}` never traps");
        if culprit.flags(db).is_extern {
            let error = Diagnostic::error(Refusal::Extern, call, message)
                .with_label(format!("what the host returns is checked{through}"))
                .with_secondary(culprit.name_span(db), "the host can return a value outside this result's range")
                .with_help("declare the result with a whole machine type, such as i32, and test it where it is used");
            return Some(error);
        }
        let check = &remaining(db, culprit).first()?.check;
        let error = Diagnostic::error(Refusal::Callee, call, message)
            .with_label(format!("a check remains in `{name}`{through}"))
            .with_secondary(culprit.at(check.span), format!("cannot prove that {}: {}", check.claim, check.reason))
            .with_help(format!(
                "a proof knows only the types of a function's parameters: give those of `{0}` tighter ones, or write `proven fn {0}` to see how else to mend it",
                culprit.name(db)
            ));
        Some(error)
    }

    /// The shortest chain of calls from `start` to a function with a check.
    fn path_to_check(&mut self, start: ItemId) -> Option<Vec<ItemId>> {
        let mut callers: FxHashMap<ItemId, Option<ItemId>> = FxHashMap::from_iter([(start, None)]);
        let mut pending = VecDeque::from([start]);
        while let Some(item) = pending.pop_front() {
            if self.clean.contains(&item)
                || (self.is_demanded)(item) && !item.flags(self.db).is_extern
            {
                continue;
            }
            if has_checks(self.db, item.into()) || is_checked_extern(self.db, item) {
                let mut path: Vec<ItemId> =
                    std::iter::successors(Some(item), |item| callers[item]).collect();
                path.reverse();
                return Some(path);
            }
            for &(callee, _) in calls(self.db, item.into()) {
                let callee = callee.item(self.db);
                callers.entry(callee).or_insert_with(|| {
                    pending.push_back(callee);
                    Some(item)
                });
            }
        }
        self.clean.extend(callers.into_keys());
        None
    }
}

/// Whether the host could return, in the result's storage, a value outside its range.
fn is_checked_extern(db: &dyn Db, item: ItemId) -> bool {
    let is_partial = |range: ambit_interval::Interval| {
        range.whole().map(|whole| whole.bits) != range.storage_bits() && range.is_bounded()
    };
    item.flags(db).is_extern
        && ambit_types::signature(db, item).result.any(&|ty| ty.range().is_some_and(is_partial))
}
