//! `if`, `assert`, `return` and the operators on results.

use ambit_hir::{Diagnostic, ErrorCode, ItemKind, Span, ast};

use super::Checker;
use crate::tree::{Builtin, ExprId, ExprKind};
use crate::ty::Ty;

impl Checker<'_> {
    pub(super) fn if_chain(
        &mut self,
        branches: &[ast::Branch],
        mut otherwise: Option<ast::ExprId>,
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let gives_value = otherwise.is_some();
        let expected = if gives_value { expected } else { Some(&Ty::Unit) };
        let (mut conditions, mut bodies) = (Vec::new(), Vec::new());
        for branch in branches {
            match self.settled_condition(branch.condition) {
                Some(false) => continue,
                Some(true) => {
                    otherwise = Some(branch.body);
                    break;
                }
                None => {}
            }
            conditions.push(self.check(branch.condition, &Ty::Bool));
            bodies.push(self.branch(branch.body, expected));
        }
        bodies.extend(otherwise.map(|otherwise| self.branch(otherwise, expected)));
        let ty = if gives_value { self.b.branches_type(&mut bodies, expected) } else { Ty::Unit };
        let mut chain = otherwise.and_then(|_| bodies.pop());
        for (condition, then) in conditions.into_iter().zip(bodies).rev() {
            let choice =
                self.b.node(ExprKind::If { condition, then, otherwise: chain }, ty.clone(), span);
            if expected.is_none() {
                self.b.inherit_adaptability(choice);
            }
            chain = Some(choice);
        }
        // Settled conditions may have left no choice at all.
        match chain {
            Some(chain) if gives_value || *self.b.ty(chain) == ty => chain,
            _ => self.b.node(ExprKind::Block(Vec::from_iter(chain), None), ty, span),
        }
    }

    /// One of the ways in which an expression gets its value.
    pub(super) fn branch(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> ExprId {
        match expected {
            None => self.joined_value(id),
            Some(Ty::Unit) => self.statement(id),
            Some(ty) => self.check(id, ty),
        }
    }

    pub(super) fn assertion(
        &mut self,
        condition: ast::ExprId,
        message: Option<ast::ExprId>,
        is_unproven: bool,
        span: Span,
    ) -> ExprId {
        let never_holds = self.syntax(condition).kind == ast::ExprKind::Bool(false);
        let condition = self.check(condition, &Ty::Bool);
        let message = message.map(|message| self.check(message, &Ty::Text));
        self.b.node(
            ExprKind::Assert { condition, message, is_unproven },
            if never_holds { Ty::Never } else { Ty::Unit },
            span,
        )
    }

    pub(super) fn return_expr(&mut self, value: Option<ast::ExprId>, span: Span) -> ExprId {
        if self.context.returned.is_some() {
            return self.note_return(value, span);
        }
        let Some(result) = self.b.code.result.clone() else {
            return self.b.fail(
                Diagnostic::error(ErrorCode::CannotReturn, span, "`return` outside a function")
                    .with_help("the value of a block is its last expression"),
            );
        };
        let value = match value {
            None if result == Ty::Unit => None,
            None if matches!(&result, Ty::Result(value) if **value == Ty::Unit) => {
                let nothing = self.b.node(ExprKind::Block(Vec::new(), None), Ty::Unit, span);
                Some(self.b.store(nothing, &result))
            }
            None if result == Ty::Unknown => Some(self.b.invalid(span)),
            None => Some(
                self.b.fail(
                    Diagnostic::error(
                        ErrorCode::NoValue,
                        span,
                        format!("this function must give {}", self.b.spell(&result)),
                    )
                    .with_help("write the value after `return`"),
                ),
            ),
            Some(value) if result == Ty::Unit => Some(self.returned_nothing(value)),
            Some(value) => Some(self.check(value, &result)),
        };
        self.b.node(ExprKind::Return(value), Ty::Never, span)
    }

    /// `result?`
    pub(super) fn propagate(&mut self, result: ast::ExprId, span: Span) -> ExprId {
        let result = self.value(result);
        let Some(ty) = self.success_type(result, "?") else { return self.b.invalid(span) };
        if self.context.returned.is_some() {
            self.note_propagation(span);
            return self.b.node(ExprKind::Try(result), ty, span);
        }
        let help = match &self.b.code.result {
            Some(Ty::Result(_) | Ty::Unknown) => {
                return self.b.node(ExprKind::Try(result), ty, span);
            }
            Some(_) if self.context.is_in_literal => {
                "`?` leaves the literal, which gives no result here; use".into()
            }
            // The trap fails the test, and shows the error and its place.
            Some(Ty::Unit) if self.item.kind(self.db) == ItemKind::Test => {
                return self.b.node(ExprKind::Builtin(Builtin::Unwrap, vec![result]), ty, span);
            }
            Some(Ty::Unit) if self.item.name(self.db) == "main" => {
                "declare `fn main() -> result(u8)` and end it with `0`, or use".into()
            }
            Some(Ty::Unit) if self.item.kind(self.db) == ItemKind::Function => {
                "declare the function with `-> result()`, or use".into()
            }
            Some(Ty::Unit) | None => "use".into(),
            Some(given) => {
                format!("declare the function with `-> result({})`, or use", self.b.spell(given))
            }
        };
        self.b.report(
            Diagnostic::error(
                ErrorCode::CannotReturn,
                span,
                "`?` needs a function that gives a result",
            )
            .with_label("this would return the error")
            .with_help(format!("{help} `??` or `.unwrap()`")),
        );
        self.b.node(ExprKind::Invalid, ty, span)
    }

    /// `result ?? otherwise`
    pub(super) fn or_else(
        &mut self,
        result: ast::ExprId,
        otherwise: ast::ExprId,
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let result = self.value(result);
        let value_ty = self.success_type(result, "??").unwrap_or(Ty::Unknown);
        let ok = self.b.temporary(value_ty.clone(), self.b.span(result));
        let value = self.b.read(ok, self.b.span(result));
        let then = match expected {
            None => value,
            Some(Ty::Unit) => self.b.discarded(value),
            Some(ty) => self.b.store(value, ty),
        };
        // As in `lists.get(key) ?? []` and `trees.get(key) ?? Tree.Leaf`.
        let otherwise = match (expected, &self.syntax(otherwise).kind, &value_ty) {
            (None, ast::ExprKind::Array(_), Ty::List(_) | Ty::View(_) | Ty::Unknown) => {
                self.check(otherwise, &value_ty)
            }
            (None, ast::ExprKind::Tuple(_), Ty::Tuple(_))
            | (
                None,
                ast::ExprKind::Call { .. } | ast::ExprKind::Field { .. },
                Ty::Struct(_) | Ty::Enum(_),
            ) => self.beside(&value_ty, otherwise),
            _ => self.branch(otherwise, expected),
        };
        let mut sides = [then, otherwise];
        let ty = self.b.branches_type(&mut sides, expected);
        let [then, otherwise] = sides;
        self.b.node(ExprKind::Coalesce { result, ok, then, otherwise }, ty, span)
    }

    fn success_type(&mut self, result: ExprId, operator: &str) -> Option<Ty> {
        match self.b.ty(result) {
            Ty::Result(value) => Some(Ty::clone(value)),
            Ty::Unknown => None,
            other => {
                let message = format!("`{operator}` needs a result");
                let help = format!(
                    "remove the `{operator}`; `table.get(key)` and `T.to(x)` give a result \
                    where `table[key]` and `T(x)` trap"
                );
                let error = Diagnostic::error(ErrorCode::NotAResult, self.b.span(result), message);
                self.b.refuse(
                    error.with_label(format!("this is {}", self.b.spell(other))).with_help(help),
                )
            }
        }
    }

    /// What follows `return` in a function that gives nothing.
    fn returned_nothing(&mut self, id: ast::ExprId) -> ExprId {
        let value = self.expr(id, None);
        let wanted = match self.b.ty(value) {
            Ty::Unit | Ty::Never | Ty::Unknown => return value,
            Ty::Error => "result()".into(),
            ty if self.b.as_number(value).is_some() && ty.as_int().is_some() => "Int".into(),
            ty => self.b.spell(ty),
        };
        let error = Diagnostic::error(
            ErrorCode::CannotReturn,
            self.b.span(value),
            "this function gives no value",
        )
        .with_label("but this returns one")
        .with_help(format!("declare the type of its result, as in `-> {wanted}`"));
        self.b.report_unless(
            self.item.has_damaged_heading(self.db) || self.is_damaged(self.b.span(value)),
            error,
        );
        value
    }
}
