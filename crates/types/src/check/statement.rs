//! Blocks and their statements.

use ambit_hir::{Diagnostic, Span, WarningCode, ast};

use super::Checker;
use super::array::variable_type;
use crate::annotations::BindingKind;
use crate::tree::{ExprId, ExprKind};
use crate::ty::Ty;

impl<'a> Checker<'a> {
    pub(super) fn block(
        &mut self,
        stmts: &'a [ast::Stmt],
        tail: Option<ast::ExprId>,
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        self.scoped(span, |this| {
            let mut statements = this.statements(stmts);
            let diverges = this.b.any_diverges(&statements);
            let last = match (tail, expected) {
                (None, _) => None,
                (Some(tail), Some(Ty::Unit)) => {
                    statements.push(this.statement(tail));
                    None
                }
                (Some(tail), _) => Some(this.last_value(tail, expected, diverges, span)),
            };
            match last {
                Some(last) if !diverges => this.b.sequence(statements, last, span),
                _ => {
                    statements.extend(last);
                    let ty = if this.b.any_diverges(&statements) {
                        Ty::Never
                    } else {
                        this.silent_end(span)
                    };
                    this.b.node(ExprKind::Block(statements, None), ty, span)
                }
            }
        })
    }

    /// Declares what the statements declare, in the current scope.
    pub(super) fn statements(&mut self, stmts: &'a [ast::Stmt]) -> Vec<ExprId> {
        let mut statements = Vec::new();
        for stmt in stmts {
            match stmt {
                ast::Stmt::Binding(binding) => match self.ast.bound_name(binding.pattern) {
                    Some(name) => statements.extend(self.binding(binding, name)),
                    None => statements.extend(self.binding_of_parts(binding)),
                },
                ast::Stmt::Expr(id) => statements.push(self.statement(*id)),
            }
            if let &ast::Stmt::Binding(ast::Binding { pattern, ty: None, value, .. }) = stmt {
                self.bind_declared(pattern, value);
            }
        }
        statements
    }

    /// An expression whose value is not used. The node gives nothing.
    pub(super) fn statement(&mut self, id: ast::ExprId) -> ExprId {
        let value = self.expr(id, Some(&Ty::Unit));
        self.warn_if_wasted(id, value);
        self.b.discarded(value)
    }

    /// The type of a block that ends without a value. A syntax error may have taken the value.
    fn silent_end(&self, span: Span) -> Ty {
        if self.is_damaged(span) { Ty::Unknown } else { Ty::Unit }
    }

    /// After a statement that never ends, the last expression need not give a value.
    fn last_value(
        &mut self,
        tail: ast::ExprId,
        expected: Option<&Ty>,
        diverges: bool,
        block: Span,
    ) -> ExprId {
        let value = self.expr(tail, expected);
        match (expected, self.b.ty(value)) {
            (_, Ty::Unit) if diverges => value,
            (_, Ty::Unit) if self.is_damaged(block) => self.b.invalid(self.b.span(value)),
            (Some(ty), _) => self.b.store(value, ty),
            (None, Ty::Interval) => self.b.require_value(value),
            (None, _) => value,
        }
    }

    fn binding(&mut self, binding: &ast::Binding, name: &'a ast::Name) -> Option<ExprId> {
        let ast::Binding { kind, keyword, ty, value, .. } = binding;
        let span = keyword.to(self.syntax(*value).span);
        let kind = match kind {
            ast::BindingKind::Let => BindingKind::Let { keyword: *keyword },
            ast::BindingKind::Var => BindingKind::Var,
            ast::BindingKind::Const => {
                let constant = self.declared_constant(*ty, *value);
                self.declare_const(name, constant, span.end);
                return None;
            }
        };
        let (value, ty) = match ty {
            Some(ty) => {
                let ty = self.type_expr(*ty);
                (self.check(*value, &ty), ty)
            }
            None if &*name.text == "_" => {
                let value = self.expr(*value, None);
                return Some(self.b.discarded(value));
            }
            None => self.inferred(*value, kind),
        };
        let local = self.declare(name, kind, ty, span.end);
        let ty = if self.b.any_diverges(&[value]) { Ty::Never } else { Ty::Unit };
        Some(self.b.node(ExprKind::Let(local, value), ty, span))
    }

    /// `let (a, b) = …` or `var (a, b) = …`
    fn binding_of_parts(&mut self, binding: &ast::Binding) -> Vec<ExprId> {
        let &ast::Binding { kind, keyword, pattern, ty, value } = binding;
        let (end, is_var) = (self.syntax(value).span.end, kind == ast::BindingKind::Var);
        let value = match ty.map(|ty| self.type_expr(ty)) {
            Some(ty) => self.check(value, &ty),
            None => self.value(value),
        };
        let kind = if is_var { BindingKind::Var } else { BindingKind::Let { keyword } };
        self.destructure(pattern, value, kind, is_var && ty.is_none(), end)
    }

    /// The first value of a variable without a declared type, and the variable's type.
    fn inferred(&mut self, id: ast::ExprId, kind: BindingKind) -> (ExprId, Ty) {
        let value = self.value(id);
        if kind != BindingKind::Var {
            return (value, self.b.ty(value).clone());
        }
        let ty = self
            .within_limits(variable_type(self.b.ty(value)), self.b.span(value))
            .unwrap_or(Ty::Unknown);
        (self.b.widen(value, &ty), ty)
    }

    fn warn_if_wasted(&mut self, id: ast::ExprId, value: ExprId) {
        use ast::ExprKind as Kind;
        let ast::Expr { kind, span } = self.syntax(id);
        let unused = |help| {
            Diagnostic::warning(WarningCode::UnusedValue, *span, "this value is not used")
                .with_help(help)
        };
        let warning = match (self.b.ty(value), kind) {
            (Ty::Unit | Ty::Never | Ty::Unknown | Ty::Interval, _) => return,
            _ if self.ast.has_errors => return,
            (Ty::Result(_) | Ty::Error, _) => {
                Diagnostic::warning(WarningCode::UnusedResult, *span, "this result is not used")
                    .with_label("an error here would go unnoticed")
                    .with_help(
                        "handle it with `?`, `??` or `.unwrap()`, or discard it with `_ = …`",
                    )
                    .with_fix("discard it", Span::at(span.start), "_ = ")
            }
            (_, Kind::Binary { op: ast::BinaryOp::Eq, .. }) => {
                unused("`=` assigns, and `assert a == b` tests")
            }
            (_, Kind::Unary { op: ast::UnaryOp::Neg, .. }) => unused(
                "a line goes on only if it ends in the operator: move the `-` to the line above",
            ),
            // `a or b` may be there for what `b` does.
            (_, Kind::Binary { .. })
                if matches!(self.b.code.exprs[value].kind, ExprKind::Logical(..)) =>
            {
                return;
            }
            (_, Kind::Binary { .. }) => {
                unused("store it, or return it from a function that declares `-> T`")
            }
            _ => return,
        };
        self.b.report(warning);
    }
}
