//! Calls of the methods that are written in Ambit.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, Span, ast};

use super::Checker;
use super::call::{Invocation, Passed};
use crate::Signature;
use crate::annotations::Definition;
use crate::instance::{Method, declared_owner, heading};
use crate::tree::ExprId;
use crate::ty::Ty;

impl Checker<'_> {
    /// `base.name(…)`. `subject` is the value of `base`, unless that is a type.
    pub(super) fn call_declared(
        &mut self,
        method: Method,
        (base, subject): (ast::ExprId, Option<ExprId>),
        name: &ast::Name,
        call: Invocation,
    ) -> Option<ExprId> {
        let (db, item) = (self.db, method.item);
        self.note_reference(name.span, Definition::Item(item));
        self.require_public(item, name.span);
        let Some(subject) = subject else { return self.call_item(item, method.inherited, call) };
        if !heading(db, item).has_self {
            let (ty, name) = (self.b.spell(self.b.ty(subject)), &name.text);
            let error = Diagnostic::error(
                ErrorCode::BadMethod,
                call.span,
                format!("`{name}` has no `self`"),
            )
            .with_help(format!("call it on the type: `{ty}.{name}(…)`"));
            self.b.report_unless(self.is_incomplete(item), error);
            return None;
        }
        let leading = [Passed::Receiver(base, subject)];
        self.call_item(item, method.inherited, Invocation { leading: &leading, ..call })
    }

    fn require_public(&mut self, method: ItemId, span: Span) {
        let (db, file) = (self.db, method.file(self.db));
        let is_here = file.is_one_with(db, self.item.file(db));
        if method.flags(db).is_pub || method.name(db) == "text" || is_here {
            return;
        }
        let (name, module) = (method.qualified_name(db), file.module_name(db));
        let message = format!("`{name}` is private to the module `{module}`");
        self.b.report_across_items(
            Diagnostic::error(ErrorCode::PrivateItem, self.item.at(span), message)
                .with_label("used here")
                .with_secondary(method.name_span(db), "declared without `pub`")
                .with_help("write `pub` before its declaration")
                .with_fix("make it public", method.at(Span::at(0)), "pub "),
        );
    }

    /// What the types of a method must be. `declarations` has the rules that need no types.
    pub(super) fn check_method_signature(&mut self, function: &ast::Function, own: &Signature) {
        let (db, Some(method)) = (self.db, &function.method) else { return };
        let Some(owner) = declared_owner(db, self.item) else { return };
        self.note_reference(method.type_name.span, Definition::Item(owner));
        let whole = self.instance.self_type(db).unwrap_or(Ty::Unknown);
        if let Some(first) = own.params.first().filter(|_| method.has_self)
            && first.ty != whole
            && !first.ty.has_unknown()
        {
            let message = format!("`self` must have the type {}", self.b.spell(&whole));
            self.b.report(
                Diagnostic::error(
                    ErrorCode::BadMethod,
                    self.syntax(function.params[0].ty).span,
                    message,
                )
                .with_help("write just `self`, or `inout self`"),
            );
        }
        if method.operator == Some(ast::Operator::Binary(ast::BinaryOp::Compare))
            && !matches!(own.result, Ty::Int(_) | Ty::Unknown)
        {
            let span = function.return_type.map_or(self.ast.name.span, |ty| self.syntax(ty).span);
            self.b.report(
                Diagnostic::error(ErrorCode::BadOperator, span, "`<=>` must give an integer")
                    .with_help("give one below 0, 0 or one above 0, as in `-> integer(-1...1)`"),
            );
        }
    }
}
