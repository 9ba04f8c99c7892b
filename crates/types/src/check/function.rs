//! Function parameters, and the names and literals that are passed to them.

use std::mem::{replace, take};
use std::sync::Arc;

use ambit_hir::{Diagnostic, ErrorCode, ItemKind, Namespace, Span, ast};
use rustc_hash::FxHashSet;

use super::Checker;
use super::call::{Invocation, Passed};
use super::names::Named;
use super::scope::{Binding, FunctionParameter, Variable};
use crate::instance::{Definition, Literal, Outer, Parameter, heading};
use crate::library::Predefined;
use crate::mentions::{free_names_in, names_in};
use crate::tree::{Argument, ArgumentValue, ExprId, ExprKind};
use crate::ty::Ty;
use crate::wording::counted;
use crate::{Instance, Param, Signature, signature};

impl<'a> Checker<'a> {
    /// The parameter at that position, if its type is written `fn(…) -> …`.
    pub(super) fn function_parameter(
        &mut self,
        position: usize,
        written: &'a ast::Param,
    ) -> Option<Param> {
        let ast::Expr { kind: ast::ExprKind::FunctionType { params, return_type }, span } =
            self.syntax(written.ty)
        else {
            return None;
        };
        if written.is_inout || written.default.is_some() {
            let message = "a function parameter cannot be `inout` or have a default";
            self.b.report(
                Diagnostic::error(ErrorCode::BadGeneric, *span, message).with_help(
                    "declare it as `name: fn(…) -> …`, and pass a function in each call",
                ),
            );
        }
        let param = |(number, written): (usize, &ast::ParamType)| {
            self.typed_parameter(format!("#{number}").into(), written.ty, written.is_inout)
        };
        let params = (1..).zip(params).map(param).collect();
        let result = return_type.map_or(Ty::Unit, |ty| self.type_expr(ty));
        let captures =
            self.passed_function(position).map_or(Ty::Unknown, |it| it.captures(self.db));
        let function = Some(Signature { params, result }.into());
        Some(Param { function, ..Param::new(written.name.text.clone(), captures) })
    }

    /// This instance's argument for the function parameter at that position.
    pub(super) fn passed_function(&self, position: usize) -> Option<Instance> {
        self.instance.function_at(self.db, position)
    }

    /// The type that an instance gives its function parameter. `None` if that has an error.
    pub(super) fn function_type(
        &mut self,
        callee: Instance,
        position: usize,
        span: Span,
    ) -> Option<&'a Signature> {
        self.function_inputs(callee, position, span)?;
        let wanted = signature(self.db, callee).params[position].function.as_deref()?;
        self.unless_faulty(wanted, wanted.result.has_unknown(), callee, span)
    }

    /// Likewise its parameters alone, for an instance that may leave the result open.
    pub(super) fn function_inputs(
        &mut self,
        callee: Instance,
        position: usize,
        span: Span,
    ) -> Option<&'a [Param]> {
        let param = signature(self.db, callee).params.get(position);
        let wanted = param.and_then(|param| param.function.as_deref());
        let is_faulty = wanted.is_none_or(|it| it.params.iter().any(|it| it.ty.has_unknown()));
        Some(&self.unless_faulty(wanted, is_faulty, callee, span)??.params)
    }

    /// The error is in the callee's signature, which is reported for each instance that is logged.
    fn unless_faulty<T>(
        &mut self,
        value: T,
        is_faulty: bool,
        callee: Instance,
        span: Span,
    ) -> Option<T> {
        if is_faulty {
            self.log_use(callee, span);
        }
        (!is_faulty).then_some(value)
    }

    /// The function that an argument stands for. Without a `result`, its signature tells what it gives.
    pub(super) fn function_argument(
        &mut self,
        given: Passed,
        params: &[Param],
        result: Option<&Ty>,
    ) -> Option<Instance> {
        let span = self.given_span(given);
        let Passed::Written(arg) = given else { return self.not_a_function(span) };
        self.forbid_marker(arg);
        let suits = |own: &Signature| {
            let passing = |it: &Param| (it.ty.clone(), it.inout, it.is_buffer);
            own.params.iter().map(passing).eq(params.iter().map(passing))
                && result.is_none_or(|result| *result == own.result)
        };
        match &self.syntax(arg.value).kind {
            ast::ExprKind::FunctionLiteral { params: written, .. } => {
                if written.len() != params.len() {
                    return self.b.refuse(self.wrong_count(written.len(), params, span));
                }
            }
            _ if self.is_path(arg.value, Namespace::Value) => {
                match self.resolve(arg.value, Namespace::Value)? {
                    Named::Local(Binding::Function(own)) if suits(&own.signature) => {
                        return own.callee;
                    }
                    Named::Item(item) if item.kind(self.db) == ItemKind::Function => {
                        let flags = item.flags(self.db);
                        // A condition is tested, and fails, where the function is named.
                        if !flags.is_generic
                            && !flags.has_condition
                            && suits(signature(self.db, item))
                        {
                            return Some(item.into());
                        }
                    }
                    _ if self.names_function(arg.value) => {}
                    _ => return self.not_a_function(span),
                }
            }
            _ if self.names_function(arg.value) => {}
            _ => return self.not_a_function(span),
        }
        let definition = Definition {
            expr: arg.value,
            params: params.to_vec(),
            result: result.cloned(),
            surroundings: self.surroundings(arg.value)?,
        };
        let literal = Instance::Literal(Literal::new(self.db, self.item, definition));
        if result.is_some() {
            self.log_use(literal, span);
        }
        Some(literal)
    }

    /// Whether it is `f`, `module.f`, `Type.method`, or one of these with compile-time arguments.
    pub(super) fn names_function(&self, id: ast::ExprId) -> bool {
        let db = self.db;
        match (self.peek(id, Namespace::Value), &self.syntax(id).kind) {
            (Some(Named::Item(item)), _) => item.kind(db) == ItemKind::Function,
            (Some(Named::Local(Binding::Function(_))), _)
            | (Some(Named::Predefined(Predefined::Function(_))), _) => true,
            (None, ast::ExprKind::Field { base, .. }) => self.is_type(*base),
            (None, ast::ExprKind::Call { callee, args }) => {
                let Some(Named::Item(item)) = self.peek(*callee, Namespace::Value) else {
                    return false;
                };
                let is_compile_time = |(own, arg): (&Parameter, &ast::Arg)| {
                    own.is_constant || self.is_type(arg.value)
                };
                let own = heading(db, item).own();
                item.kind(db) == ItemKind::Function
                    && (1..=own.len()).contains(&args.len())
                    && own.iter().zip(args).all(is_compile_time)
            }
            _ => false,
        }
    }

    /// `None` if one of them has an error.
    fn surroundings(&self, id: ast::ExprId) -> Option<Vec<(ast::Name, Outer)>> {
        let free = FxHashSet::from_iter(free_names_in(self.ast, id));
        let mut names = Vec::from_iter(names_in(self.ast, id).map(|(name, _)| name));
        names.sort_unstable();
        names.dedup();
        let mut surroundings = Vec::new();
        for name in names {
            let is_hidden = !free.contains(name);
            let value =
                self.scope.get(name).filter(|it| !is_hidden && !matches!(it, Binding::Type { .. }));
            for binding in self.scope.type_named(name).into_iter().chain(value) {
                let outer = match binding {
                    Binding::Type { ty, .. } => Outer::Type(ty.clone()),
                    Binding::Const { value, .. } => Outer::Constant(value.clone()?),
                    Binding::Variable(variable) => Outer::Variable(
                        variable.ty.clone(),
                        self.declared.of_variable(variable.declared, &variable.ty),
                    ),
                    Binding::Function(it) => Outer::Function(it.callee?, it.signature.clone()),
                };
                if matches!(&outer, Outer::Type(ty) | Outer::Variable(ty, _) if ty.has_unknown()) {
                    return None;
                }
                surroundings
                    .push((ast::Name { text: name.into(), span: binding.declared() }, outer));
            }
        }
        Some(surroundings)
    }

    /// What travels with a function argument: the variables that it reads, as they are now.
    pub(super) fn captures(
        &mut self,
        id: ast::ExprId,
        function: Instance,
        ty: &Signature,
    ) -> ExprId {
        let (db, span) = (self.db, self.syntax(id).span);
        if self.annotations.is_some() || self.is_open() {
            self.check_in_place(id, &ty.params, &ty.result);
        }
        if let ast::ExprKind::Name(name) = &self.syntax(id).kind
            && let Some(Binding::Function(own)) = self.scope.get(name).cloned()
            && own.callee == Some(function)
        {
            return self.read_captured(name, own.variable, span);
        }
        let captured = function.surroundings(db).iter().filter(|(_, outer)| outer.is_captured(db));
        let read = |(name, _): &'a (ast::Name, Outer)| match self.scope.get(&name.text).cloned() {
            Some(
                Binding::Variable(variable) | Binding::Function(FunctionParameter { variable, .. }),
            ) => self.read_captured(&name.text, variable, span),
            _ => unreachable!("a literal captures what is in scope where it stands"),
        };
        let parts = Vec::from_iter((0..).zip(captured.map(read)));
        self.b.node(ExprKind::Struct(parts), function.captures(db), span)
    }

    /// The node's span is empty, as no text of its own stands for it.
    fn read_captured(&mut self, name: &'a str, variable: Variable, around: Span) -> ExprId {
        let read = self.read_variable(name, variable, around);
        self.b.code.exprs[read].span = Span::at(around.start);
        read
    }

    /// `less(a, b)`, where `less` is a parameter.
    pub(super) fn call_parameter(
        &mut self,
        name: &'a str,
        function: FunctionParameter,
        call: Invocation,
    ) -> Option<ExprId> {
        let Signature { params, result } = &*Arc::clone(&function.signature);
        let given = self.arrange(name, params, call, None)?;
        let mut args = self.arguments(None, params, &given);
        let captures = self.read_captured(name, function.variable, call.span);
        let Some(callee) = function.callee else { return Some(self.b.invalid(call.span)) };
        if callee.takes_captures(self.db) {
            args.push(Argument {
                param: params.len() as u32,
                value: ArgumentValue::Value(captures),
            });
        }
        Some(self.b.node(ExprKind::Call { callee, args }, result.clone(), call.span))
    }

    /// A literal anywhere but as the argument for a function parameter.
    pub(super) fn misplaced_literal(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> ExprId {
        let span = self.syntax(id).span;
        if expected != Some(&Ty::Unknown) {
            self.b.report(misplaced_function("a function literal", span));
        }
        self.check_in_place(id, &[], &Ty::Unknown);
        self.b.invalid(span)
    }

    /// Checks a function argument where it stands, for an editor's notes or for its mistakes alone.
    fn check_in_place(&mut self, id: ast::ExprId, params: &[Param], result: &Ty) {
        self.unevaluated(|this| {
            let outer = this.b.code.result.replace(result.clone());
            let (loops, returned) = (take(&mut this.context.loops), this.context.returned.take());
            let was_in_literal = replace(&mut this.context.is_in_literal, true);
            this.literal_code(id, params, Some(result));
            (this.b.code.result, this.context.is_in_literal) = (outer, was_in_literal);
            (this.context.loops, this.context.returned) = (loops, returned);
        });
    }

    fn not_a_function<T>(&mut self, span: Span) -> Option<T> {
        self.b.refuse(
            Diagnostic::error(ErrorCode::NotAFunction, span, "this parameter takes a function")
                .with_label("this is no function")
                .with_help("pass a function's name, or a literal such as `fn(x) { x > 0 }`"),
        )
    }

    fn wrong_count(&self, count: usize, wanted: &[Param], span: Span) -> Diagnostic {
        let takes = counted(wanted.len() as u64, "parameter");
        let message = format!("this function must take {takes}, not {count}");
        let tys = Vec::from_iter(wanted.iter().map(|param| self.b.spell(&param.ty)));
        Diagnostic::error(ErrorCode::NotAFunction, span, message).with_help(format!(
            "it is called as `fn({})`; write `_` for a parameter that it does not need",
            tys.join(", ")
        ))
    }
}

pub(super) fn misplaced_function(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(ErrorCode::MisplacedFunction, span, format!("{what} cannot stand here"))
        .with_label("a function is no value")
        .with_help(
            "only a function's parameter can be a function, and it can only be called or passed on; \
            to keep a choice, use an enum",
        )
}
