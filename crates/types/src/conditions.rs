//! The `where` of a function or a struct, and the rules that reach through its calls.
//!
//! Later stages take a condition to be true wherever it was once tested, and skip a test that they
//! can prove. So its value must follow from the parameters or fields alone, and computing it must
//! leave no trace. With no pointers and no global variables, only input and output can break that.

use std::collections::VecDeque;
use std::sync::Arc;

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemId, ItemSpan, SourceFile, Span};
use ambit_syntax::{on_one_line, printable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::instance::{Family, Frame, MOST_INSTANCES, reach};
use crate::trap::{Failure, TrapKind};
use crate::tree::{Body, Builtin, ExprId, ExprKind};
use crate::uses::{Uses, body_uses};
use crate::{Instance, condition, with_stack};

/// A trap's line has room for so many values, and for so many characters of the condition.
const MOST_SHOWN: usize = 8;
const LONGEST_QUOTE: usize = 200;

/// One test may set off so many others directly. Each is written out where it happens.
const MOST_NESTED_TESTS: u32 = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    /// Takes the function's parameters or the struct's fields, none as `inout`, and gives a `Bool`.
    pub body: Body,
    /// Within its item.
    pub span: Span,
    /// The source, on one line.
    pub text: Arc<str>,
    pub failure: Failure,
    /// The nodes whose values the failure shows. They read a parameter or a part of one, and never trap.
    pub shown: Vec<ExprId>,
    /// One for each parameter.
    pub reads: Vec<Reads>,
    pub(crate) uses: Uses,
}

/// How much of a parameter or field the value of a condition can depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reads {
    Nothing,
    Length,
    Anything,
}

impl Condition {
    pub(crate) fn new(db: &dyn Db, item: ItemId, body: Body, span: Span) -> Self {
        let positions: FxHashMap<_, _> = body.params.iter().copied().zip(0..).collect();
        let parameter_under = |mut id: ExprId| loop {
            id = match &body.exprs[id].kind {
                ExprKind::Local(local) => return positions.get(local).copied(),
                ExprKind::Field(subject, _) => *subject,
                ExprKind::Builtin(Builtin::Len, subject) => subject[0],
                _ => return None,
            };
        };
        let (mut reads, mut shown) = (vec![Reads::Nothing; body.params.len()], Vec::new());
        body.walk(|id, _| {
            let Some(position): Option<usize> = parameter_under(id) else { return true };
            let is_length = matches!(&body.exprs[id].kind, ExprKind::Builtin(Builtin::Len, subject)
                if matches!(body.exprs[subject[0]].kind, ExprKind::Local(_)));
            let read = if is_length { Reads::Length } else { Reads::Anything };
            reads[position] = reads[position].max(read);
            // What a function argument captures is not written in the condition.
            shown.extend(Some(id).filter(|&id| !body.exprs[id].span.is_empty()));
            false
        });
        let written = |span| printable(&on_one_line(item.text(db, span)));
        let mut seen = FxHashSet::default();
        shown.sort_by_key(|&id| body.exprs[id].span.start);
        let named = shown.into_iter().map(|id| (id, written(body.exprs[id].span)));
        let (shown, names): (Vec<_>, Vec<_>) =
            named.filter(|(_, name)| seen.insert(name.clone())).take(MOST_SHOWN).unzip();
        let text = written(span);
        let quoted = match text.char_indices().nth(LONGEST_QUOTE) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.clone(),
        };
        let (owner, names) = (item.name(db).into(), names.into());
        // The `where` of a built-in method is its domain.
        let kind = match Family::of_file(db, item.file(db)) {
            Some(_) => TrapKind::InvalidArgument,
            None => TrapKind::ConditionFailed,
        };
        let failure =
            Failure::Condition { owner, text: quoted.into(), names, kind, argument: None };
        Condition {
            uses: Uses::of(db, &body),
            body,
            span,
            text: text.into(),
            failure,
            shown,
            reads,
        }
    }
}

/// Whether its condition, if it has one, is free of errors.
pub(crate) fn is_sound(db: &dyn Db, owner: Instance) -> bool {
    !owner.flags(db).has_condition
        || condition(db, owner).is_some() && diagnostic(db, owner).is_none()
}

#[salsa::tracked(returns(deref))]
fn owners(db: &dyn Db, file: SourceFile) -> Vec<ItemId> {
    file.items(db).iter().copied().filter(|item| item.flags(db).has_condition).collect()
}

/// The functions that the file's conditions call. They run wherever those are tested, which may be
/// in another file, or on entry from the host.
#[salsa::tracked]
pub fn called_by_conditions(db: &dyn Db, file: SourceFile) -> FxHashSet<ItemId> {
    let plain = owners(db, file).iter().map(|&item| Instance::Plain(item));
    let all = plain.chain(reach(db, file).instances.iter().copied()).filter(|it| !it.is_open(db));
    let conditions = all.filter_map(|owner| condition(db, owner));
    conditions.flat_map(|own| &own.uses.calls).map(|(callee, _)| callee.item(db)).collect()
}

/// What is wrong with the item's condition beyond its own text.
pub(crate) fn diagnostic(db: &dyn Db, owner: Instance) -> Option<Diagnostic<ItemSpan>> {
    let condition = condition(db, owner)?;
    input_output(db, owner.item(db), condition).or_else(|| endless(db, owner, condition))
}

fn input_output(db: &dyn Db, item: ItemId, own: &Condition) -> Option<Diagnostic<ItemSpan>> {
    let error = |span, label: String| {
        let message = "a condition cannot do input or output";
        Diagnostic::error(ErrorCode::ConditionInputOutput, item.at(span), message)
            .with_label(label)
            .with_help(
                "it must depend on the values alone; test anything else with `assert` or `if`",
            )
    };
    if let Some(span) = own.uses.input_output {
        return Some(error(span, "this reaches outside the program".into()));
    }
    let mut seen = FxHashSet::default();
    let mut pending = VecDeque::from_iter(own.uses.calls.iter().copied());
    while let Some((function, call)) = pending.pop_front() {
        // Endless instances have an error of their own.
        if !seen.insert(function)
            || !function.arguments(db).is_empty() && seen.len() > MOST_INSTANCES
        {
            continue;
        }
        let (culprit, uses) = (function.item(db), body_uses(db, function));
        let (place, what) = match uses.input_output {
            Some(span) => (culprit.at(span), "does it here"),
            None if function.flags(db).is_extern => (culprit.name_span(db), "is the host's"),
            None => {
                pending.extend(uses.calls.iter().map(|&(callee, _)| (callee, call)));
                continue;
            }
        };
        let error = error(call, "this call reaches outside the program".into());
        return Some(error.with_secondary(place, format!("`{}` {what}", culprit.name(db))));
    }
    None
}

/// Reported for the conditions where the trouble starts, and not for those that merely lead there.
fn endless(db: &dyn Db, instance: Instance, own: &Condition) -> Option<Diagnostic<ItemSpan>> {
    let item = instance.item(db);
    let error = |span, message: String| {
        Diagnostic::error(ErrorCode::EndlessCondition, item.at(span), message).with_help(
            "move this part into a function without a `where`, and call that in the condition",
        )
    };
    let name = item.name(db);
    match nesting(db, instance) {
        Nesting::Tests(count) if count > MOST_NESTED_TESTS => Some(error(
            own.span,
            format!(
                "a test of `{name}` needs more than {MOST_NESTED_TESTS} tests of other conditions"
            ),
        )),
        Nesting::Tests(_) => None,
        Nesting::Cyclic => {
            let is_cyclic = |&&(owner, _): &&_| nesting(db, owner) == Nesting::Cyclic;
            let &(owner, span) = own.uses.tests.iter().find(is_cyclic)?;
            let error = error(span, format!("the condition of `{name}` depends on itself"));
            Some(error.with_label(format!("this tests the condition of `{}`", owner.name(db))))
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Nesting {
    /// How many tests one test needs, without those in the bodies of functions. One that has an
    /// error counts as one.
    Tests(u32),
    Cyclic,
}

#[salsa::tracked(returns(copy), cycle_result = cyclic)]
fn nesting(db: &dyn Db, instance: Instance) -> Nesting {
    let _frame = Frame::enter(instance);
    let tests = condition(db, instance).into_iter().flat_map(|own| &own.uses.tests);
    let counts = tests.map(|&(owner, _)| match with_stack(|| nesting(db, owner)) {
        Nesting::Tests(count @ ..=MOST_NESTED_TESTS) => count + 1,
        Nesting::Tests(_) | Nesting::Cyclic => 1,
    });
    Nesting::Tests(counts.fold(0, u32::saturating_add))
}

fn cyclic(_: &dyn Db, _: salsa::Id, _: Instance) -> Nesting {
    Nesting::Cyclic
}
