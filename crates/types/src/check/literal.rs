//! The signature and the body of a function literal.

use std::sync::Arc;

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::Checker;
use super::call::{Invocation, Passed};
use crate::annotations::BindingKind;
use crate::instance::{Definition, Outer};
use crate::tree::{Body, ExprId, ExprKind, Local, LocalId};
use crate::ty::Ty;
use crate::value::{BuiltinError, Value};
use crate::{Param, Signature};

impl<'a> Checker<'a> {
    pub(super) fn literal_signature(&mut self, definition: &'a Definition) -> Signature {
        let result = definition.result.clone().unwrap_or_else(|| self.literal_result(definition));
        let takes_captures = self.instance.takes_captures(self.db);
        let captures =
            takes_captures.then(|| Param::new("captures".into(), self.instance.captures(self.db)));
        Signature { params: definition.params.iter().cloned().chain(captures).collect(), result }
    }

    pub(super) fn literal_body(&mut self, definition: &'a Definition) -> Option<Arc<Body>> {
        let result = definition.result.as_ref()?;
        self.b.code.result = Some(result.clone());
        let (params, root) = self.whole_literal(definition, Some(result))?;
        self.finish(params, root)
    }

    /// The join of its last value and all that it returns.
    fn literal_result(&mut self, definition: &'a Definition) -> Ty {
        self.context.returned = Some(Vec::new());
        let Some((_, root)) = self.whole_literal(definition, None) else { return Ty::Unknown };
        let mut values = self.context.returned.take().unwrap_or_default();
        values.push(root);
        self.b.join(&mut values, "results")
    }

    /// `return`, while a literal's result is sought.
    pub(super) fn note_return(&mut self, value: Option<ast::ExprId>, span: Span) -> ExprId {
        let value = match value {
            Some(value) => self.expr(value, None),
            None => self.b.known(Value::Unit, Ty::Unit, span),
        };
        self.context.returned.get_or_insert_default().push(value);
        self.b.node(ExprKind::Return(Some(value)), Ty::Never, span)
    }

    /// `?`, likewise.
    pub(super) fn note_propagation(&mut self, span: Span) {
        let any_error = self.b.known(BuiltinError::Overflow.into(), Ty::Error, span);
        self.context.returned.get_or_insert_default().push(any_error);
    }

    fn whole_literal(
        &mut self,
        definition: &'a Definition,
        result: Option<&Ty>,
    ) -> Option<(Vec<LocalId>, ExprId)> {
        // After an edit, a literal that is gone may still be tested for changes.
        if definition.expr.into_raw().into_u32() as usize >= self.ast.exprs.len() {
            return None;
        }
        let (db, span) = (self.db, self.syntax(definition.expr).span);
        self.context.is_in_literal = true;
        let captures = self.b.temporary(self.instance.captures(db), span);
        let mut statements = Vec::new();
        for (name, outer) in &definition.surroundings {
            let local = match outer {
                Outer::Type(ty) => {
                    self.declare_type(name, ty.clone());
                    continue;
                }
                Outer::Constant(constant) => {
                    self.declare_const(name, Some(constant.clone()), 0);
                    continue;
                }
                Outer::Variable(ty, declared) => {
                    self.declared.variables.insert(name.span, declared.clone());
                    self.declare(name, BindingKind::Captured, ty.clone(), 0)
                }
                Outer::Function(callee, ty) => self.declare_function(name, Some(*callee), ty, 0),
            };
            if let Some(ty) = outer.captured(db) {
                let all = self.b.read(captures, span);
                let part = self.b.node(ExprKind::Field(all, statements.len() as u32), ty, span);
                statements.push(self.b.node(ExprKind::Let(local, part), Ty::Unit, span));
            }
        }
        let (mut params, code) = self.literal_code(definition.expr, &definition.params, result);
        params.extend(self.instance.takes_captures(db).then_some(captures));
        Some((params, self.b.sequence(statements, code, span)))
    }

    /// The parameters and the code of a literal, or of the one that a function's name is short for.
    pub(super) fn literal_code(
        &mut self,
        id: ast::ExprId,
        given: &[Param],
        result: Option<&Ty>,
    ) -> (Vec<LocalId>, ExprId) {
        let ast::ExprKind::FunctionLiteral { params, return_type, body } = &self.syntax(id).kind
        else {
            return self.forwarding_code(id, given, result);
        };
        let span = self.syntax(*body).span;
        self.forbid_repeats(params.iter().map(|param| &param.name));
        self.scoped(span, |this| {
            let mut statements = Vec::new();
            let declare = |(position, written)| {
                this.literal_parameter(written, given.get(position), span.start, &mut statements)
            };
            let locals = params.iter().enumerate().map(declare).collect();
            let written = return_type.map(|ty| (this.type_expr(ty), this.syntax(ty).span));
            let code = match (written, result) {
                (Some((written, _)), None) => {
                    this.context.returned = None;
                    this.b.node(ExprKind::Invalid, written, span)
                }
                (Some((written, span)), Some(wanted)) => {
                    this.require_same(&written, wanted, span);
                    this.branch(*body, result)
                }
                (None, _) => this.branch(*body, result),
            };
            (locals, this.b.sequence(statements, code, span))
        })
    }

    /// One with a written type is stored into that, as it would be by a named function.
    fn literal_parameter(
        &mut self,
        written: &'a ast::LiteralParam,
        given: Option<&Param>,
        from: u32,
        statements: &mut Vec<ExprId>,
    ) -> LocalId {
        let kind = given.map_or(BindingKind::Inout, Param::binding_kind);
        let ty = given.map_or(Ty::Unknown, |param| param.ty.clone());
        let Some(ast::ParamType { is_inout, ty: annotation }) = written.ty else {
            return self.declare(&written.name, kind, ty, from);
        };
        let (declared, span) = (self.type_expr(annotation), self.syntax(annotation).span);
        if is_inout && !kind.is_mutable() {
            let message = "this function is not called with an `inout` argument";
            self.b.report(
                Diagnostic::error(ErrorCode::InoutMarker, span, message)
                    .with_help("remove the `inout`, or add it to the function parameter's type"),
            );
        }
        if kind.is_mutable() || declared == ty {
            self.require_same(&declared, &ty, span);
            return self.declare(&written.name, kind, declared, from);
        }
        let passed = self.b.temporary(ty, written.name.span);
        let value = self.b.read(passed, written.name.span);
        let value = self.b.store(value, &declared);
        let local = self.declare(&written.name, kind, declared, from);
        statements.push(self.b.node(ExprKind::Let(local, value), Ty::Unit, span));
        passed
    }

    fn require_same(&mut self, written: &Ty, wanted: &Ty, span: Span) {
        if written != wanted && !written.has_unknown() && !wanted.has_unknown() {
            let message = format!("the parameter's type has {} here", self.b.spell(wanted));
            self.b.report(
                Diagnostic::error(ErrorCode::Mismatch, span, message)
                    .with_label(format!("this is {}", self.b.spell(written)))
                    .with_help("leave the type out: a literal takes its types from the parameter"),
            );
        }
    }

    fn forwarding_code(
        &mut self,
        name: ast::ExprId,
        params: &[Param],
        result: Option<&Ty>,
    ) -> (Vec<LocalId>, ExprId) {
        let span = self.syntax(name).span;
        let local = |param: &Param| {
            let local = Local { name: None, ty: param.ty.clone(), mutable: param.inout, span };
            self.b.code.locals.alloc(local)
        };
        let locals = Vec::from_iter(params.iter().map(local));
        let leading =
            Vec::from_iter(locals.iter().map(|&it| Passed::Checked(self.b.read(it, span))));
        let call = Invocation { leading: &leading, ..Invocation::of(&[], span) };
        let value = self.call_by_callee(name, call, None).unwrap_or_else(|| self.b.invalid(span));
        let code = match result {
            None => value,
            Some(Ty::Unit) => self.b.discarded(value),
            Some(ty) => self.b.store(value, ty),
        };
        (locals, code)
    }
}
