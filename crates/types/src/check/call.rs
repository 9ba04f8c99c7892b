//! Calls: what is called, and calls of the program's own functions.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, ItemKind, Namespace, Span, ast};

use super::Checker;
use super::argument::Slot;
use super::enums::Given;
use super::names::Named;
use crate::annotations::Definition;
use crate::library::Predefined;
use crate::tree::{Argument, ArgumentValue, ExprId, ExprKind};
use crate::ty::Ty;
use crate::value::Value;
use crate::{Instance, Param, signature};

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: ast::ExprId,
        args: &[ast::Arg],
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        if let Some(call) = self.call_by_callee(callee, args, expected, span) {
            return call;
        }
        // The call has failed before its arguments were looked at; they may have mistakes too.
        for arg in args {
            let is_range = matches!(self.syntax(arg.value).kind, ast::ExprKind::Range { .. });
            if !is_range && !self.is_type(arg.value) {
                self.expr(arg.value, Some(&Ty::Unknown));
            }
        }
        self.b.invalid(span)
    }

    fn call_by_callee(
        &mut self,
        callee: ast::ExprId,
        args: &[ast::Arg],
        expected: Option<&Ty>,
        span: Span,
    ) -> Option<ExprId> {
        if self.is_type(callee) {
            let ty = self.type_expr(callee);
            return self.construct(ty, args, span);
        }
        let what = if self.is_path(callee, Namespace::Value) {
            match self.resolve(callee, Namespace::Value)? {
                Named::Item(item) if item.kind(self.db) == ItemKind::Function => {
                    return self.call_function(item.into(), args, span);
                }
                Named::Item(item) if item.kind(self.db) == ItemKind::Error => {
                    return self.error_value(item, Given { args: Some(args), span });
                }
                Named::Predefined(Predefined::Function(function)) => {
                    return self.call_builtin(function, args, expected, span);
                }
                other => self.describe(&other),
            }
        } else if let ast::ExprKind::Field { base, name } = &self.syntax(callee).kind {
            return self.call_method(*base, name, args, span);
        } else {
            let value = self.expr(callee, None);
            if *self.b.ty(value) == Ty::Unknown {
                return None;
            }
            "a value"
        };
        let span = self.syntax(callee).span;
        let message = format!("`{}` is {what}, and cannot be called", self.b.quote(span));
        self.b.refuse(Diagnostic::error(ErrorCode::NotCallable, span, message).with_help(
            "only functions and types are called; a product needs `*`, and an element `[…]`",
        ))
    }

    fn call_function(&mut self, callee: Instance, args: &[ast::Arg], span: Span) -> Option<ExprId> {
        let item = callee.item(self.db);
        let signature = signature(self.db, callee);
        let params = &signature.params;
        let slots: Vec<_> = params
            .iter()
            .map(|param| Slot { name: &param.name, is_optional: param.default.is_some() })
            .collect();
        let positions =
            self.match_arguments(callee.name(self.db), &slots, args, span, Some(item))?;

        let mut checked = Vec::with_capacity(params.len());
        for (arg, &position) in args.iter().zip(&positions) {
            self.note_label(arg, item, position);
            checked.push(Argument {
                param: position as u32,
                value: self.argument(arg, &params[position]),
            });
        }
        self.forbid_overlaps(&checked, false);

        for (position, param) in params.iter().enumerate() {
            if let Some(default) = param.default.as_ref().filter(|_| !positions.contains(&position))
            {
                let value = ArgumentValue::Value(self.default_argument(default, &param.ty, span));
                checked.push(Argument { param: position as u32, value });
            }
        }
        Some(self.b.node(ExprKind::Call { callee, args: checked }, signature.result.clone(), span))
    }

    fn argument(&mut self, arg: &ast::Arg, param: &Param) -> ArgumentValue {
        if !param.inout {
            self.forbid_marker(arg);
            return ArgumentValue::Value(self.check(arg.value, &param.ty));
        }
        match self.inout_argument(arg, param) {
            Some(place) => ArgumentValue::Inout(place),
            None => ArgumentValue::Value(self.b.invalid(self.syntax(arg.value).span)),
        }
    }

    fn default_argument(&mut self, default: &Value, ty: &Ty, span: Span) -> ExprId {
        let owner = match (default, ty) {
            (Value::Items(items), Ty::View(element)) => {
                Ty::Array(element.clone(), items.len() as u64)
            }
            _ => ty.clone(),
        };
        let value = self.b.known(default.clone(), owner, span);
        self.b.store(value, ty)
    }

    fn note_label(&mut self, arg: &ast::Arg, callee: ItemId, position: usize) {
        // Reading the callee's syntax would make this body depend on the callee's.
        if let Some(label) = arg.name.as_ref().filter(|_| self.annotations.is_some())
            && let ast::ItemKind::Function(function) = &callee.syntax(self.db).kind
        {
            let declared = callee.at(function.params[position].name.span);
            self.note_reference(label.span, Definition::Binding(declared));
        }
    }
}
