//! What to say when a computation at compile time stops without a value.

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemId, ItemSpan, Settings, Span};
use ambit_interval::MAX_CONSTANT_BITS;

use crate::eval::{Reason, Stop};
use crate::trap::TrapKind;

/// How many different calls an error shows of the stack.
const CALLS_SHOWN: usize = 8;

const AT_RUN_TIME: &str = "compute it when the program runs, with `let` in a function";

/// For the constant expression at `constant`. `None` if an error elsewhere is the cause.
pub(crate) fn diagnostic(
    db: &dyn Db,
    stop: &Stop,
    constant: ItemSpan,
) -> Option<Diagnostic<ItemSpan>> {
    let at = |&(item, span): &(ItemId, Span)| item.at(span);
    let place = stop.stack.last().map_or(constant, at);
    let mut error =
        explain(db, &stop.reason, place)?.with_label("while computing this at compile time");
    let mut shown = vec![place];
    for (depth, call) in stop.stack.iter().map(at).enumerate() {
        if !shown.contains(&call) && shown.len() <= CALLS_SHOWN {
            let what = if depth == 0 { "it stopped here" } else { "by way of this call" };
            error = error.with_secondary(call, format!("{what}, in `{}`", call.item.name(db)));
            shown.push(call);
        }
    }
    Some(error)
}

pub(crate) fn number_too_large<S>(span: S) -> Diagnostic<S> {
    let limit = MAX_CONSTANT_BITS.ilog2();
    let message = format!("this number takes more than 2**{limit} bits, the limit at compile time");
    Diagnostic::error(ErrorCode::NumberTooLarge, span, message).with_help(
        "compute it when the program runs: in a function, with an `Int` operand such as `Int(9)`",
    )
}

pub(crate) fn out_of_steps<S>(db: &dyn Db, span: S) -> Diagnostic<S> {
    let budget = Settings::get(db).step_budget(db);
    let message = format!("this constant did not finish within its budget of {budget} steps");
    Diagnostic::error(ErrorCode::OutOfSteps, span, message)
        .with_help(format!("if it does end, raise `--const-steps`, or {AT_RUN_TIME}"))
}

fn explain(db: &dyn Db, reason: &Reason, place: ItemSpan) -> Option<Diagnostic<ItemSpan>> {
    let reaches_outside = |message: &str| {
        Diagnostic::error(ErrorCode::ConstantInputOutput, place, message).with_help(AT_RUN_TIME)
    };
    Some(match reason {
        Reason::Trap(trap) if trap.kind == TrapKind::NumberTooLarge => number_too_large(place),
        Reason::Trap(trap) => {
            let help = match trap.kind {
                TrapKind::StackOverflow => "see that the recursion ends, or write it as a loop",
                TrapKind::OutOfMemory => AT_RUN_TIME,
                _ => "a trap in a constant stops the compilation; change the values or the types",
            };
            let message = format!("this constant traps: {trap}");
            Diagnostic::error(ErrorCode::ConstantTraps, place, message).with_help(help)
        }
        Reason::OutOfSteps => out_of_steps(db, place),
        Reason::NoBody(function) if function.flags(db).is_extern => {
            let name = function.name(db);
            reaches_outside(&format!("a constant cannot call the `extern` function `{name}`"))
        }
        Reason::NoBody(_) => return None,
        Reason::InputOutput | Reason::Exit(_) | Reason::WriteFailed(..) => {
            reaches_outside("a constant cannot do input or output, or exit")
        }
    })
}
