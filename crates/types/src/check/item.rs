//! Whole items: what the queries ask of the checker.

use std::sync::Arc;

use ambit_hir::{Db, Diagnostic, ErrorCode, Namespace, Span, ast};
use rustc_hash::FxHashMap;

use super::constant::Purpose;
use super::names::Named;
use super::scope::{Binding, Variable};
use super::{Checker, field_flags};
use crate::annotations::{Annotations, BindingKind};
use crate::build::Code;
use crate::tree::{Body, ExprId, ExprKind, Local, LocalId};
use crate::ty::{Field, StructDef, Ty};
use crate::value::Value;
use crate::{Condition, Constant, Instance, Param, Signature, signature, struct_def};

/// A variable that an entry of `ambit eval` leaves to those after it.
#[derive(Clone)]
pub(crate) struct Remembered {
    pub name: Arc<str>,
    pub kind: BindingKind,
    pub constant: Constant,
}

impl<'a> Checker<'a> {
    pub fn signature(&mut self) -> Signature {
        if let Instance::Literal(literal) = self.instance {
            return self.literal_signature(literal.definition(self.db));
        }
        let (written, function) = match &self.ast.kind {
            ast::ItemKind::Function(function) => (&function.params[..], Some(function)),
            ast::ItemKind::Test { params, .. } => (&params[..], None),
            _ => (&[][..], None),
        };
        self.forbid_repeats(written.iter().map(|param| &param.name));
        self.scoped(Span::default(), |this| {
            let parameter = |(position, param)| this.parameter(position, param);
            let params = written.iter().enumerate().map(parameter).collect();
            let Some(function) = function else { return Signature { params, result: Ty::Unit } };
            let result = function.return_type.map_or(Ty::Unit, |ty| this.type_expr(ty));
            let signature = Signature { params, result };
            this.check_method_signature(function, &signature);
            signature
        })
    }

    /// `None` if there is no body, or it must not run.
    pub fn body(&mut self) -> Option<Arc<Body>> {
        if let Instance::Literal(literal) = self.instance {
            return self.literal_body(literal.definition(self.db));
        }
        let (written, body) = match &self.ast.kind {
            ast::ItemKind::Function(function) => (&function.params[..], function.body?),
            ast::ItemKind::Test { params, body } => (&params[..], *body),
            ast::ItemKind::Bench { body } => (&[][..], *body),
            _ => return None,
        };
        let Signature { params, result } = signature(self.db, self.instance);
        self.b.code.result = Some(result.clone());
        let span = self.syntax(body).span;
        let (params, root) = self.scoped(span, |this| {
            let declare = |(index, written): (usize, &'a ast::Param)| {
                let kind = params.get(index).map_or(parameter_kind(written), Param::binding_kind);
                this.declare_parameter(index, &written.name, params.get(index), kind, span.start)
            };
            let params = written.iter().enumerate().map(declare).collect();
            (params, this.branch(body, Some(result)))
        });
        self.finish(params, root)
    }

    pub fn struct_def(&mut self) -> StructDef {
        let written = if let ast::ItemKind::Struct { fields, .. } = &self.ast.kind {
            &fields[..]
        } else {
            &[]
        };
        self.forbid_repeats(written.iter().map(|field| &field.name));
        let field = |field: &ast::Field| Field {
            name: field.name.text.clone(),
            ty: self.type_expr(field.ty),
        };
        let fields = written.iter().map(field).collect();
        StructDef { name: self.ast.name.text.clone(), fields }
    }

    /// `None` if there is none, or it must not run.
    pub fn condition(&mut self) -> Option<Arc<Condition>> {
        let (db, written) = (self.db, self.ast.condition()?);
        let (names, params): (Vec<_>, Vec<_>) = match &self.ast.kind {
            ast::ItemKind::Function(function) => (
                function.params.iter().map(|param| &param.name).collect(),
                signature(db, self.instance).params.clone(),
            ),
            ast::ItemKind::Struct { fields, .. } => (
                fields.iter().map(|field| &field.name).collect(),
                (struct_def(db, self.instance).fields.iter())
                    .map(|field| Param::new(field.name.clone(), field.ty.clone()))
                    .collect(),
            ),
            _ => return None,
        };
        self.b.code = Code::default();
        let span = self.syntax(written).span;
        let (params, root) = self.scoped(span, |this| {
            let declare = |(index, name)| {
                this.declare_parameter(
                    index,
                    name,
                    params.get(index),
                    BindingKind::Tested,
                    span.start,
                )
            };
            let params = names.into_iter().enumerate().map(declare).collect();
            (params, this.check(written, &Ty::Bool))
        });
        let body = Arc::unwrap_or_clone(self.finish(params, root)?);
        Some(Condition::new(db, self.item, body, span).into())
    }

    pub fn alias_type(&mut self) -> Ty {
        match self.ast.kind {
            ast::ItemKind::TypeAlias { ty, is_distinct: false } => self.type_expr(ty),
            ast::ItemKind::TypeAlias { ty, is_distinct: true } => self.distinct_type(ty),
            _ => Ty::Unknown,
        }
    }

    pub fn const_value(&mut self) -> Option<Constant> {
        let ast::ItemKind::Const { ty, value } = self.ast.kind else { return None };
        self.declared_constant(ty, value)
    }

    pub fn annotate(db: &'a dyn Db, instance: Instance) -> Annotations {
        let item = instance.item(db);
        let mut checker = Self::taking_notes(db, instance, Some(Annotations::default()));
        let compile_time = checker.annotations.as_ref().map_or(0, |notes| notes.bindings.len());
        (0..checker.ast.generics.len()).for_each(|it| _ = checker.constant_parameter_type(it));
        checker.signature();
        // The body declares the parameters again, with their true scope.
        if !item.flags(db).is_extern {
            checker.note(|notes| notes.bindings.truncate(compile_time));
        }
        checker.body();
        checker.struct_def();
        (0..field_flags(db, item).len()).for_each(|it| _ = checker.field_default(it));
        checker.enum_def();
        checker.error_def();
        checker.alias_type();
        checker.const_value();
        checker.condition();
        checker.annotations.unwrap_or_default()
    }

    /// An entry of `ambit eval`. Its body gives the entry's value and then that of each variable,
    /// as the fields of a struct. Also gives the value's type, and the variables without their values.
    pub fn entry(&mut self, earlier: &'a [Remembered]) -> Option<(Arc<Body>, Ty, Vec<Remembered>)> {
        let ast::ItemKind::Test { body, .. } = self.ast.kind else { return None };
        let ast::Expr { kind: ast::ExprKind::Block { stmts, tail }, span } = self.syntax(body)
        else {
            return None;
        };
        let mut statements: Vec<_> =
            earlier.iter().filter_map(|variable| self.recall(variable)).collect();
        statements.extend(self.statements(stmts));
        let value = match tail {
            Some(tail) => self.expr(*tail, None),
            None => self.b.known(Value::Unit, Ty::Unit, *span),
        };
        let mut names: Vec<_> = self.scope.names().collect();
        names.sort_unstable();
        names.dedup();
        let (reads, variables): (Vec<_>, Vec<_>) =
            names.into_iter().filter_map(|name| self.remember(name)).unzip();
        let fields = (0..).zip([value].into_iter().chain(reads)).collect();
        let outcome = self.b.node(ExprKind::Struct(fields), Ty::Unit, *span);
        let (ty, root) = (self.b.ty(value).clone(), self.b.sequence(statements, outcome, *span));
        Some((self.finish(Vec::new(), root)?, ty, variables))
    }

    fn recall(&mut self, Remembered { name, kind, constant }: &'a Remembered) -> Option<ExprId> {
        let (declared, ty) = (Span::default(), constant.ty.clone());
        if *kind == BindingKind::Const {
            self.scope.insert(name, Binding::Const { value: Some(constant.clone()), declared });
            return None;
        }
        let mutable = kind.is_mutable();
        let local = self.b.code.locals.alloc(Local {
            name: Some(name.clone()),
            ty: ty.clone(),
            mutable,
            span: declared,
        });
        let value = self.b.known(constant.value.clone(), ty.clone(), declared);
        let kind = if mutable { *kind } else { BindingKind::Let { keyword: declared } };
        self.scope
            .insert(name, Binding::Variable(Variable { local, ty, kind, declared, level: 0 }));
        Some(self.b.node(ExprKind::Let(local, value), Ty::Unit, declared))
    }

    fn remember(&mut self, name: &str) -> Option<(ExprId, Remembered)> {
        let (read, kind) = match self.scope.get(name)?.clone() {
            Binding::Variable(variable) => {
                (self.b.read(variable.local, variable.declared), variable.kind)
            }
            Binding::Const { value, declared } => {
                let Constant { ty, value } = value?;
                (self.b.known(value, ty, declared), BindingKind::Const)
            }
            Binding::Type { .. } | Binding::Function(_) => return None,
        };
        let constant = Constant { ty: self.b.ty(read).clone(), value: Value::Unit };
        Some((read, Remembered { name: name.into(), kind, constant }))
    }

    pub(super) fn finish(&mut self, params: Vec<LocalId>, root: ExprId) -> Option<Arc<Body>> {
        let is_sound = self.b.error_count == 0 && !self.ast.has_errors && !self.is_open();
        is_sound.then(|| std::mem::take(&mut self.b.code).into_body(params, root).into())
    }

    /// `param` is `None` after an error.
    fn declare_parameter(
        &mut self,
        position: usize,
        name: &'a ast::Name,
        param: Option<&Param>,
        kind: BindingKind,
        from: u32,
    ) -> LocalId {
        let ty = param.map_or(Ty::Unknown, |param| param.ty.clone());
        self.b.error_count += usize::from(ty.has_unknown());
        match param.and_then(|param| param.function.as_ref()) {
            Some(ty) => self.declare_function(name, self.passed_function(position), ty, from),
            None => self.declare(name, kind, ty, from),
        }
    }

    /// One without a default.
    pub(super) fn typed_parameter(
        &mut self,
        name: Arc<str>,
        written: ast::ExprId,
        inout: bool,
    ) -> Param {
        let ty = self.type_expr(written);
        let is_type_parameter =
            matches!(self.peek(written, Namespace::Type), Some(Named::Local(Binding::Type { .. })));
        let is_buffer = inout && matches!(ty, Ty::View(_)) && !is_type_parameter;
        Param { inout, is_buffer, ..Param::new(name, ty) }
    }

    fn parameter(&mut self, position: usize, param: &'a ast::Param) -> Param {
        if let Some(function) = self.function_parameter(position, param) {
            self.declare_parameter(
                position,
                &param.name,
                Some(&function),
                BindingKind::Parameter,
                0,
            );
            return function;
        }
        let typed = self.typed_parameter(param.name.text.clone(), param.ty, param.is_inout);
        let mut ty = typed.ty.clone();
        let default = param.default.map(|default| {
            if param.is_inout {
                self.b.report(
                    Diagnostic::error(
                        ErrorCode::InoutDefault,
                        self.syntax(default).span,
                        "an `inout` parameter cannot have a default",
                    )
                    .with_help("remove the default: each call names the variable to change"),
                );
            }
            let constant =
                self.constant_of_type(default, &ty, Purpose::Default).filter(|_| !param.is_inout);
            if constant.is_none() {
                ty = Ty::Unknown;
            }
            constant.map_or(Value::Unit, |constant| constant.value)
        });
        self.declare(&param.name, parameter_kind(param), ty.clone(), 0);
        Param { ty, default, ..typed }
    }

    pub(super) fn forbid_repeats(&mut self, names: impl Iterator<Item = &'a ast::Name>) {
        let mut seen = FxHashMap::default();
        for name in names.filter(|name| !matches!(&*name.text, "" | "_")) {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.b.report(ambit_hir::declared_twice(&name.text, name.span, first));
            }
        }
    }
}

fn parameter_kind(param: &ast::Param) -> BindingKind {
    if param.is_inout { BindingKind::Inout } else { BindingKind::Parameter }
}
