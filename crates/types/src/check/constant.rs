//! Expressions that are evaluated while the program is compiled.

use ambit_hir::{Diagnostic, ItemId, ItemSpan, Mistake, Settings, Span, ast};
use ambit_interval::{Interval, MAX_CONSTANT_BITS, MAX_TYPE_BITS, Number};

use super::{Checker, Code};
use crate::annotations::BindingKind;
use crate::eval::{self, Reason, Stop};
use crate::trap::TrapKind;
use crate::tree::ExprId;
use crate::ty::{IntTy, Policy, Ty};
use crate::value::Value;
use crate::{Constant, Definitions};

/// How many different calls an error shows of the stack.
const CALLS_SHOWN: usize = 8;
/// How many bits of a huge power take about as long as one step of the evaluator.
const BITS_PER_STEP: u64 = 4;

/// Why an expression must be constant.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Const,
    Type,
    Length,
    Default,
    Pattern,
    Interval,
    Flag,
}

impl Checker<'_> {
    /// The value of a `const` declaration.
    pub(super) fn declared_constant(
        &mut self,
        ty: Option<ast::ExprId>,
        value: ast::ExprId,
    ) -> Option<Constant> {
        if let Some(ty) = ty {
            let ty = self.stored_type(ty);
            return self.constant_of_type(value, &ty, Purpose::Const);
        }
        let mut constant = self.constant(Purpose::Const, |this| {
            let value = this.expr(value, None);
            if *this.ty(value) == Ty::Interval { value } else { this.storable(value) }
        })?;
        if let (Ty::Int(IntTy { range, policy: Policy::Exact }), Value::Int(number)) =
            (&mut constant.ty, &constant.value)
        {
            *range = Interval::singleton(number);
        }
        Some(constant)
    }

    pub(super) fn constant_of_type(
        &mut self,
        id: ast::ExprId,
        ty: &Ty,
        purpose: Purpose,
    ) -> Option<Constant> {
        let Constant { value, .. } = self.constant(purpose, |this| this.check(id, ty))?;
        Some(Constant { ty: ty.clone(), value })
    }

    pub(super) fn constant_integer(&mut self, id: ast::ExprId, purpose: Purpose) -> Option<Number> {
        let constant = self.constant(purpose, |this| this.integer(id))?;
        if let Value::Int(number) = constant.value { Some(number) } else { None }
    }

    /// Builds an expression as a body of its own, and runs it. `None` after a mistake.
    pub(super) fn constant(
        &mut self,
        purpose: Purpose,
        build: impl FnOnce(&mut Self) -> ExprId,
    ) -> Option<Constant> {
        let flaws = self.flaws;
        let (root, code) = self.apart(build);
        if let Some((name, span, variable)) = code.outer_reads.first() {
            let error = not_constant(name, *span, purpose)
                .with_secondary(variable.declared, "this gets its value when the program runs");
            return self.refuse(match variable.kind {
                BindingKind::Let { keyword } if holds_one_value(&variable.ty) => error
                    .with_help(format!("declare it with `const {name} = …`"))
                    .with_fix("make it a constant", keyword, "const"),
                _ => error,
            });
        }
        // What a syntax error has left of a `const` may be an endless loop.
        if self.flaws > flaws
            || self.ast.has_errors && matches!(purpose, Purpose::Const) && code.exprs.len() > 1
        {
            self.flaws += 1;
            return None;
        }
        let (ty, span) = (code.exprs[root].ty.clone(), code.exprs[root].span);
        let (body, steps) = (code.into_body(Vec::new(), root), Settings::get(self.db));
        match eval::constant(&Definitions(self.db), self.item, &body, steps.step_budget(self.db)) {
            Ok(value) => Some(Constant { ty, value }),
            Err(stop) => {
                self.flaws += 1;
                self.diagnostics.extend(self.stopped(&stop, span));
                None
            }
        }
    }

    /// Operators on literals are worked out for their types. Huge results draw on the budget of
    /// steps, which bounds their time and memory.
    pub(super) fn pay_for_folding(&mut self, result: &Number, span: Span) {
        if result.bit_length() <= u64::from(MAX_TYPE_BITS) {
            return;
        }
        self.folded_bits += result.bit_length();
        if self.has_folded_too_much()
            && let Some((mistake, message, help)) = self.explain(&Reason::OutOfSteps)
        {
            let label = "too many huge numbers are computed at compile time up to here";
            self.report(
                Diagnostic::error(mistake, span, message).with_label(label).with_help(help),
            );
        }
    }

    pub(super) fn has_folded_too_much(&self) -> bool {
        self.folded_bits > 0
            && self.folded_bits / BITS_PER_STEP > Settings::get(self.db).step_budget(self.db)
    }

    /// Checks code that never runs, and so may mention any variable.
    pub(super) fn unevaluated<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (outer_reads, accesses) = (self.code.outer_reads.len(), self.code.accesses.suspend());
        let loops = self.code.loops.clone();
        let checked = check(self);
        self.code.outer_reads.truncate(outer_reads);
        self.code.accesses = accesses;
        self.code.loops = loops;
        checked
    }

    /// `None` if a mistake elsewhere is the cause.
    fn stopped(&self, stop: &Stop, span: Span) -> Option<Diagnostic<ItemSpan>> {
        let at = |&(item, span): &(ItemId, Span)| item.at(span);
        let place = stop.stack.last().map_or(self.item.at(span), at);
        let (mistake, message, help) = self.explain(&stop.reason)?;
        let mut error = Diagnostic::error(mistake, place, message)
            .with_label("while computing this at compile time")
            .with_help(help);
        let mut shown = vec![place];
        for (depth, call) in stop.stack.iter().map(at).enumerate() {
            if !shown.contains(&call) && shown.len() <= CALLS_SHOWN {
                let what = if depth == 0 { "it stopped here" } else { "by way of this call" };
                error =
                    error.with_secondary(call, format!("{what}, in `{}`", call.item.name(self.db)));
                shown.push(call);
            }
        }
        Some(error)
    }

    fn explain(&self, reason: &Reason) -> Option<(Mistake, String, String)> {
        let at_run_time = "compute it when the program runs, with `let` in a function";
        Some(match reason {
            Reason::Trap(trap) if trap.kind == TrapKind::NumberTooLarge => {
                let Diagnostic { message, help, .. } = number_too_large(Span::default());
                (Mistake::NumberTooLarge, message, help?)
            }
            Reason::Trap(trap) => {
                let help = match trap.kind {
                    TrapKind::StackOverflow => "see that the recursion ends, or write it as a loop",
                    TrapKind::OutOfMemory => at_run_time,
                    _ => {
                        "a trap in a constant stops the compilation; change the values or the types"
                    }
                };
                (Mistake::ConstantTraps, format!("this constant traps: {trap}"), help.into())
            }
            Reason::OutOfSteps => {
                let budget = Settings::get(self.db).step_budget(self.db);
                let help = format!("if it does end, raise `--const-steps`, or {at_run_time}");
                let message =
                    format!("this constant did not finish within its budget of {budget} steps");
                (Mistake::OutOfSteps, message, help)
            }
            Reason::NoBody(function) if function.flags(self.db).is_extern => {
                let name = function.name(self.db);
                let message = format!("a constant cannot call the `extern` function `{name}`");
                (Mistake::ConstantInputOutput, message, at_run_time.into())
            }
            Reason::NoBody(_) => return None,
            Reason::InputOutput | Reason::Exit(_) | Reason::WriteFailed(..) => {
                let message = "a constant cannot do input or output, or exit".into();
                (Mistake::ConstantInputOutput, message, at_run_time.into())
            }
        })
    }
}

impl<'a> Checker<'a> {
    fn apart(&mut self, build: impl FnOnce(&mut Self) -> ExprId) -> (ExprId, Code<'a>) {
        let inner = Code { level: self.code.level + 1, ..Code::default() };
        let outer = std::mem::replace(&mut self.code, inner);
        let root = build(self);
        (root, std::mem::replace(&mut self.code, outer))
    }
}

pub(super) fn number_too_large(span: Span) -> Diagnostic {
    let limit = MAX_CONSTANT_BITS.ilog2();
    let message = format!("this number takes more than 2**{limit} bits, the limit at compile time");
    Diagnostic::error(Mistake::NumberTooLarge, span, message).with_help(
        "compute it when the program runs: in a function, with an `Int` operand such as `Int(9)`",
    )
}

/// Whether the type shows that a variable was given a constant.
fn holds_one_value(ty: &Ty) -> bool {
    ty.range().is_some_and(|range| range.as_singleton().is_some())
}

fn not_constant(name: &str, span: Span, purpose: Purpose) -> Diagnostic {
    let (what, help) = match purpose {
        Purpose::Const => ("the value of a `const`", "write `let` in place of `const`"),
        Purpose::Type => ("a type's range", "use the widest range that can occur, and an `assert`"),
        Purpose::Length => ("an array's length", "write `List(T)(n, fill)` for `n` elements"),
        Purpose::Default => ("a default argument", "pass the value in each call"),
        Purpose::Pattern => ("a pattern", "compare with `if`, or write `_` for all other values"),
        Purpose::Interval => (
            "an interval that is kept",
            "write the interval where it is used: in a `for`, after `in` or in a slice",
        ),
        Purpose::Flag => ("`truncate`", "choose between `T.truncate(x)` and `T(x)` with an `if`"),
    };
    Diagnostic::error(Mistake::NotConstant, span, format!("`{name}` is not a constant"))
        .with_label(format!("{what} must be known at compile time"))
        .with_help(help)
}
