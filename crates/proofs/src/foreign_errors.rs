//! The refusal of a `proven fn` that prints errors which its own file does not know.
//!
//! Errors are an open set. A proof covers the `text` methods of the parts of those that its file
//! reaches, so the file that brings it together with others answers for the rest.

use ambit_hir::{Db, Diagnostic, ItemSpan, SourceFile, files_reached};
use ambit_lower::{own_texts_of_errors, prints_errors};
use ambit_mir::FnRef;
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_range_analysis::Functions;
use ambit_types::Instance;

use crate::calls::named;
use crate::diagnostics::Refusal;
use crate::entries::code_of;
use crate::queries::{Program, obligations};

pub(crate) fn refusals(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic<ItemSpan>> {
    let mut texts = own_texts_of_errors(db, file).clone();
    texts.retain(|&text| obligations(db, text).is_some_and(|owed| !owed.is_empty()));
    if texts.is_empty() {
        return Vec::new();
    }
    let files = files_reached(db, file).into_iter().filter(|own| !own.is_std(db));
    let proven = files.flat_map(|own| code_of(db, own)).filter(|code| code.flags(db).is_proven);
    let mut errors = Vec::new();
    for function in proven {
        let graph =
            CallGraph::discover([FnRef::Item(function)], |caller: &FnRef| callees(db, caller));
        let called = graph.components.iter().flat_map(|component| &component.members);
        let printers = Vec::from_iter(called.filter_map(|caller| match caller {
            FnRef::Item(code) if prints_any_error(db, caller) => Some(code),
            _ => None,
        }));
        // A `text` that is `proven` is refused itself.
        let is_unknown = |text: &Instance| {
            !text.flags(db).is_proven
                && printers
                    .iter()
                    .any(|code| !own_texts_of_errors(db, code.item(db).file(db)).contains(text))
        };
        errors.extend(
            texts.extract_if(.., |text| is_unknown(text)).map(|text| refusal(db, function, text)),
        );
    }
    errors
}

fn callees(db: &dyn Db, caller: &FnRef) -> Vec<FnRef> {
    Program(db).body(caller).map_or_else(Vec::new, |body| body.callees())
}

fn prints_any_error(db: &dyn Db, caller: &FnRef) -> bool {
    let prints = |callee: &FnRef| matches!(callee, FnRef::Helper(own) if prints_errors(db, own));
    callees(db, caller).iter().any(prints)
}

fn refusal(db: &dyn Db, function: Instance, text: Instance) -> Diagnostic<ItemSpan> {
    let (printer, method) = (named(db, function), named(db, text));
    let message = format!("cannot prove that {printer} never traps when it prints an error");
    Diagnostic::error(Refusal::Callee, text.item(db).name_span(db), message)
        .with_label(format!("a check remains in {method}, which prints a part of an error"))
        .with_secondary(function.item(db).name_span(db), "this can print any error of the program")
        .with_help(format!("declare {method} `proven` to see that check, and remove it"))
}
