//! Calls: what is called, and calls of the program's own functions.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, ItemKind, Namespace, Span, ast};

use super::Checker;
use super::argument::Slot;
use super::enums::Given;
use super::generic::Required;
use super::names::Named;
use super::scope::Binding;
use crate::annotations::Definition;
use crate::instance::{Shape, heading, shapes};
use crate::library::Predefined;
use crate::tree::{Argument, ArgumentValue, ExprId, ExprKind, Place};
use crate::ty::Ty;
use crate::value::Value;
use crate::wording::counted;
use crate::{GenericArgument, Instance, Param, signature};

/// All of a call but what is called.
#[derive(Clone, Copy)]
pub(super) struct Invocation<'g> {
    /// The `5` of `low(5)(x)`, and the span up to its parenthesis.
    pub compile_time: Option<(&'g [ast::Arg], Span)>,
    /// The first arguments, which stand outside the parentheses: a receiver or operands.
    pub leading: &'g [Passed<'g>],
    pub args: &'g [ast::Arg],
    pub span: Span,
}

/// An argument, before it is stored into its parameter.
#[derive(Clone, Copy)]
pub(super) enum Passed<'g> {
    Written(&'g ast::Arg),
    Checked(ExprId),
    /// What stands before a method's dot, and its checked form.
    Receiver(ast::ExprId, ExprId),
}

impl<'g> Invocation<'g> {
    pub fn of(args: &'g [ast::Arg], span: Span) -> Self {
        Invocation { compile_time: None, leading: &[], args, span }
    }
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: ast::ExprId,
        args: &[ast::Arg],
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let call = self.call_by_callee(callee, Invocation::of(args, span), expected);
        call.unwrap_or_else(|| self.failed_call(args, span))
    }

    /// A call has failed before its arguments were looked at; they may have mistakes too.
    pub(super) fn failed_call(&mut self, args: &[ast::Arg], span: Span) -> ExprId {
        for &ast::Arg { value, .. } in args {
            match self.syntax(value).kind {
                ast::ExprKind::Range { lo, hi, .. } => {
                    lo.into_iter().chain(hi).for_each(|end| _ = self.expr(end, None));
                }
                _ if self.is_type(value) && self.may_construct(value).is_none() => {
                    self.type_expr(value);
                }
                _ if self.names_function(value) && !self.is_value(value) => {
                    self.resolve(value, Namespace::Value);
                }
                _ => _ = self.expr(value, Some(&Ty::Unknown)),
            }
        }
        self.b.invalid(span)
    }

    fn is_value(&mut self, id: ast::ExprId) -> bool {
        self.on_trial(|this| this.expr(id, Some(&Ty::Unknown))).1.diagnostics.is_empty()
    }

    /// `None` if the arguments have not been looked at.
    pub(super) fn call_by_callee(
        &mut self,
        callee: ast::ExprId,
        call: Invocation,
        expected: Option<&Ty>,
    ) -> Option<ExprId> {
        let ast::Expr { kind, span } = self.syntax(callee);
        if self.is_type(callee) {
            let ty = self.type_before(callee, expected);
            return self.construct(ty, call.args, call.span);
        }
        let what = if self.is_path(callee, Namespace::Value) {
            match (self.resolve(callee, Namespace::Value)?, kind) {
                (Named::Item(item), _) if item.kind(self.db) == ItemKind::Function => {
                    return self.call_item(item, Vec::new(), call);
                }
                (Named::Item(item), _) if item.kind(self.db) == ItemKind::Error => {
                    self.forbid_compile_time_arguments(call)?;
                    return self
                        .error_value(item, Given { args: Some(call.args), span: call.span });
                }
                (Named::Local(Binding::Function(function)), ast::ExprKind::Name(name)) => {
                    self.forbid_compile_time_arguments(call)?;
                    return self.call_parameter(name, function, call);
                }
                (Named::Predefined(Predefined::Function(function)), _) => {
                    self.forbid_compile_time_arguments(call)?;
                    return self.call_builtin(function, call, expected);
                }
                (other, _) => self.describe(&other),
            }
        } else if let ast::ExprKind::Field { base, name } = kind {
            return self.call_method(*base, name, call, expected);
        } else if let ast::ExprKind::Call { callee: inner, args } = kind
            && call.compile_time.is_none()
            && !self.is_type(*inner)
        {
            // No call gives a function, so the first parentheses hold compile-time arguments.
            let call = Invocation { compile_time: Some((args, *span)), ..call };
            let checked = self.call_by_callee(*inner, call, expected);
            if checked.is_none() {
                self.failed_call(args, *span);
            }
            return checked;
        } else {
            let value = self.expr(callee, None);
            if *self.b.ty(value) == Ty::Unknown {
                return None;
            }
            "a value"
        };
        self.b.refuse(self.not_callable(what, *span))
    }

    fn not_callable(&self, what: &str, span: Span) -> Diagnostic {
        let message = format!("`{}` is {what}, and cannot be called", self.b.quote(span));
        Diagnostic::error(ErrorCode::NotCallable, span, message).with_help(
            "only functions and types are called; a product needs `*`, and an element `[…]`",
        )
    }

    /// For a callee that has no compile-time parameters, `f(a)(b)` calls what `f(a)` gives.
    pub(super) fn forbid_compile_time_arguments(&mut self, call: Invocation) -> Option<()> {
        let Some((_, span)) = call.compile_time else { return Some(()) };
        self.b.refuse(self.not_callable("a value", span))
    }

    /// Calls a function or a method. `inherited` has the arguments of a method's type.
    pub(super) fn call_item(
        &mut self,
        item: ItemId,
        inherited: Vec<GenericArgument>,
        call: Invocation,
    ) -> Option<ExprId> {
        let db = self.db;
        let is_generic = item.flags(db).is_generic;
        let arguments = match call.compile_time {
            Some((args, span)) if is_generic && !heading(db, item).own().is_empty() => {
                self.written_arguments(item, inherited, args, Required::Any, span)?
            }
            _ => self.forbid_compile_time_arguments(call).map(|()| inherited)?,
        };
        let passed = self.arrange(item.name(db), &signature(db, item).params, call, Some(item))?;
        let callee = match is_generic {
            true => self.infer(item, arguments, &passed, call.span)?,
            false => item.into(),
        };
        let signature = signature(db, callee);
        // A signature that depends on itself has no parameters.
        if passed.iter().any(|&(position, _)| position >= signature.params.len()) {
            return None;
        }
        let mut args = self.arguments(Some(callee), &signature.params, &passed);
        for (position, param) in signature.params.iter().enumerate() {
            let is_absent = !passed.iter().any(|&(given, _)| given == position);
            if let Some(default) = param.default.as_ref().filter(|_| is_absent) {
                let value = self.default_argument(default, &param.ty, call.span);
                args.push(Argument { param: position as u32, value: ArgumentValue::Value(value) });
            }
        }
        self.trace_call(callee, &passed, call.span);
        Some(self.b.node(ExprKind::Call { callee, args }, signature.result.clone(), call.span))
    }

    /// Each argument with the position of its parameter, in the order of evaluation.
    pub(super) fn arrange<'g>(
        &mut self,
        name: &str,
        params: &[Param],
        call: Invocation<'g>,
        item: Option<ItemId>,
    ) -> Option<Vec<(usize, Passed<'g>)>> {
        let count = call.leading.len();
        let Some(rest) = params.get(count..) else {
            let is_explained = item.is_some_and(|item| self.is_incomplete(item));
            self.b.report_unless(is_explained, self.not_forwarded(name, count, call.span));
            return None;
        };
        let slots: Vec<_> = rest
            .iter()
            .map(|param| Slot { name: &param.name, is_optional: param.default.is_some() })
            .collect();
        let positions = self.match_arguments(name, &slots, call.args, call.span, item)?;
        let mut passed = Vec::from_iter(call.leading.iter().copied().enumerate());
        for (arg, position) in call.args.iter().zip(positions) {
            self.note_label(arg, item, count + position);
            passed.push((count + position, Passed::Written(arg)));
        }
        Some(passed)
    }

    /// For a function that is passed by its name.
    pub(super) fn not_forwarded(&self, name: &str, count: usize, span: Span) -> Diagnostic {
        let count = counted(count as u64, "argument");
        let message = format!("`{name}` cannot be passed as a function of {count}");
        Diagnostic::error(ErrorCode::NotAFunction, span, message)
            .with_help(format!("pass a literal that calls it, as in `fn(x) {{ {name}(x) }}`"))
    }

    /// The arguments, each stored into its parameter. Without a `callee` it is a parameter that is called.
    pub(super) fn arguments(
        &mut self,
        callee: Option<Instance>,
        params: &[Param],
        passed: &[(usize, Passed)],
    ) -> Vec<Argument> {
        let argument = |&(position, passed): &(usize, Passed)| {
            let param = &params[position];
            let value = match param.inout {
                true => self.lent(passed, param).map(ArgumentValue::Inout),
                false => self.stored(passed, callee, position, param).map(ArgumentValue::Value),
            };
            let invalid = || ArgumentValue::Value(self.b.invalid(self.given_span(passed)));
            Argument { param: position as u32, value: value.unwrap_or_else(invalid) }
        };
        let args = Vec::from_iter(passed.iter().map(argument));
        self.forbid_overlaps(&args, matches!(passed, [(_, Passed::Receiver(..)), ..]));
        args
    }

    fn stored(
        &mut self,
        passed: Passed,
        callee: Option<Instance>,
        position: usize,
        param: &Param,
    ) -> Option<ExprId> {
        let value = match (passed, &param.function) {
            (Passed::Written(arg), Some(ty)) => {
                return Some(self.captures(arg.value, callee?.function_at(self.db, position)?, ty));
            }
            (Passed::Written(arg), None) => {
                self.forbid_marker(arg);
                self.expr(arg.value, Some(&param.ty))
            }
            (Passed::Checked(value) | Passed::Receiver(_, value), _) => value,
        };
        if let Some(taken) =
            callee.and_then(|it| self.taken_by_built_in(it, position, param, value))
        {
            return Some(taken);
        }
        // A bare `T` is a join, or widened as by `var`, and both convert an array's elements.
        let is_joined = matches!(callee, Some(callee @ Instance::Applied(_))
            if matches!(shapes(self.db, callee.item(self.db))[position],
                Shape::Parameter(index) if index >= heading(self.db, callee.item(self.db)).inherited));
        Some(if is_joined {
            self.b.widen(value, &param.ty)
        } else {
            self.b.store(value, &param.ty)
        })
    }

    fn lent(&mut self, passed: Passed, param: &Param) -> Option<Place> {
        let value = match passed {
            Passed::Written(arg) => return self.inout_argument(arg, param),
            Passed::Receiver(id, read) => return self.lent_place(id, read, param),
            Passed::Checked(value) => value,
        };
        let (ty, span) = (self.b.ty(value), self.b.span(value));
        match self.b.code.exprs[value].kind {
            ExprKind::Local(root) if self.b.code.locals[root].mutable && *ty == param.ty => {
                Some(Place { root, steps: Vec::new(), guards: Vec::new(), span })
            }
            _ => {
                let (name, wanted) = (&param.name, self.b.spell(&param.ty));
                let message =
                    format!("this function would not get `{name}` as an `inout {wanted}`");
                self.b.refuse(
                    Diagnostic::error(ErrorCode::NotAFunction, span, message)
                        .with_help("write the same `inout` type in the function parameter's type"),
                )
            }
        }
    }

    pub(super) fn given_span(&self, passed: Passed) -> Span {
        match passed {
            Passed::Written(arg) => self.syntax(arg.value).span,
            Passed::Checked(value) | Passed::Receiver(_, value) => self.b.span(value),
        }
    }

    pub(super) fn default_argument(&mut self, default: &Value, ty: &Ty, span: Span) -> ExprId {
        let owner = match (default, ty) {
            (Value::Items(items), Ty::View(element)) => {
                Ty::Array(element.clone(), items.len() as u64)
            }
            _ => ty.clone(),
        };
        let value = self.b.known(default.clone(), owner, span);
        self.b.store(value, ty)
    }

    fn note_label(&mut self, arg: &ast::Arg, callee: Option<ItemId>, position: usize) {
        // Reading the callee's syntax would make this body depend on the callee's.
        if let Some((label, callee)) = arg.name.as_ref().zip(callee)
            && self.annotations.is_some()
            && let ast::ItemKind::Function(function) = &callee.syntax(self.db).kind
        {
            let declared = callee.at(function.params[position].name.span);
            self.note_reference(label.span, Definition::Binding(declared));
        }
    }
}
