//! Expressions that are evaluated while the program is compiled.
//!
//! Each is built as a body of its own, one `level` deeper, and run by the evaluator. It sees the
//! variables around it, as `type_of(x)` and the `len` of an array need only their types. A read of
//! one is logged in `outer_reads`, and is an error unless such a use takes it back.

use std::mem::{replace, take};

use ambit_hir::{Diagnostic, ErrorCode, Settings, Span, ast};
use ambit_interval::{Interval, Number};

use super::{Checker, Context};
use crate::annotations::BindingKind;
use crate::build::Code;
use crate::eval::{self};
use crate::tree::ExprId;
use crate::ty::{IntTy, Policy, Ty};
use crate::value::Value;
use crate::{Constant, Definitions, stops};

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
    Number,
    Argument,
    FieldDefault,
}

impl<'a> Checker<'a> {
    /// The value of a `const` declaration.
    pub(super) fn declared_constant(
        &mut self,
        ty: Option<ast::ExprId>,
        value: ast::ExprId,
    ) -> Option<Constant> {
        if let Some(ty) = ty {
            let ty = self.type_expr(ty);
            return self.constant_of_type(value, &ty, Purpose::Const);
        }
        let constant = self.constant(Purpose::Const, |this| {
            let value = this.expr(value, None);
            if *this.b.ty(value) == Ty::Interval { value } else { this.b.require_value(value) }
        });
        constant.map(typed_by_value)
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

    /// Builds an expression as a body of its own, and runs it. `None` after an error.
    pub(super) fn constant(
        &mut self,
        purpose: Purpose,
        build: impl FnOnce(&mut Self) -> ExprId,
    ) -> Option<Constant> {
        let error_count = self.b.error_count;
        let (root, code, context) = self.apart(build);
        if let Some((name, span, variable)) = context.outer_reads.first() {
            let error = not_constant(name, *span, purpose)
                .with_secondary(variable.declared, "this gets its value when the program runs");
            return self.b.refuse(match variable.kind {
                BindingKind::Let { keyword } if holds_one_value(&variable.ty) => error
                    .with_help(format!("declare it with `const {name} = …`"))
                    .with_fix("make it a constant", keyword, "const"),
                _ => error,
            });
        }
        // What a syntax error has left of a `const` may be an endless loop.
        if self.b.error_count > error_count
            || self.ast.has_errors && matches!(purpose, Purpose::Const) && code.exprs.len() > 1
        {
            self.b.taint();
            return None;
        }
        let (ty, span) = (code.exprs[root].ty.clone(), code.exprs[root].span);
        let (body, settings) = (code.into_body(Vec::new(), root), Settings::get(self.db));
        match eval::constant(&Definitions(self.db), self.item, &body, settings.step_budget(self.db))
        {
            Ok(value) => Some(Constant { ty, value }),
            Err(stop) => {
                self.b.taint();
                self.b.diagnostics.extend(stops::diagnostic(self.db, &stop, self.item.at(span)));
                None
            }
        }
    }

    /// Checks code that never runs, and so may mention any variable.
    pub(super) fn unevaluated<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer_reads = self.context.outer_reads.len();
        let loops = self.context.loops.clone();
        let checked = check(self);
        self.context.outer_reads.truncate(outer_reads);
        self.context.loops = loops;
        checked
    }

    /// Builds an expression in a body and a context of its own.
    fn apart(&mut self, build: impl FnOnce(&mut Self) -> ExprId) -> (ExprId, Code, Context<'a>) {
        let inner = Context { level: self.context.level + 1, ..Context::default() };
        let (code, context) = (take(&mut self.b.code), replace(&mut self.context, inner));
        let root = build(self);
        (root, replace(&mut self.b.code, code), replace(&mut self.context, context))
    }
}

/// An exact integer has the type that holds its value alone.
pub(super) fn typed_by_value(mut constant: Constant) -> Constant {
    if let (Ty::Int(IntTy { range, policy: Policy::Exact, .. }), Value::Int(number)) =
        (&mut constant.ty, &constant.value)
    {
        *range = Interval::singleton(number);
    }
    constant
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
        Purpose::Argument => ("a compile-time argument", "pass it as an ordinary argument"),
        Purpose::FieldDefault => ("a field's default", "give the field in each constructor"),
        Purpose::Number => ("a variant's number", "write a literal or a `const`"),
        Purpose::Flag => ("`truncate`", "choose between `T.truncate(x)` and `T(x)` with an `if`"),
    };
    Diagnostic::error(ErrorCode::NotConstant, span, format!("`{name}` is not a constant"))
        .with_label(format!("{what} must be known at compile time"))
        .with_help(help)
}
