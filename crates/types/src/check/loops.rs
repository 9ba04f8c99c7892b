//! `while`, `for`, `break` and `continue`.

use ambit_hir::{Diagnostic, ErrorCode, Namespace, Span, ast};
use ambit_interval::Interval;

use super::Checker;
use super::argument::Slot;
use super::interval::{Ends, Operand};
use crate::annotations::BindingKind;
use crate::tree::{ExprId, ExprKind, LocalId, Source};
use crate::ty::{IntTy, MAX_LEN, Policy, Ty};
use crate::wording::replacing;

/// What `.reverse()` and `.step(n)` say of a range.
#[derive(Default)]
struct Order {
    step: Option<ast::ExprId>,
    reversed: bool,
    step_first: bool,
}

/// What a `for` goes through.
enum Walked {
    Range { start: ExprId, ends: Ends, step: Option<ExprId>, order: Order },
    Collection(ExprId),
}

impl<'a> Checker<'a> {
    pub(super) fn while_loop(
        &mut self,
        condition: ast::ExprId,
        body: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let condition = self.check(condition, &Ty::Bool);
        let (body, ty) = self.loop_body(body, self.b.as_known(condition) == Some(&true.into()));
        self.b.node(ExprKind::While { condition, body }, ty, span)
    }

    pub(super) fn for_loop(
        &mut self,
        first: ast::PatternId,
        second: Option<ast::PatternId>,
        subject: ast::ExprId,
        body: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let walked = self.walked(subject);
        let tys = walked.as_ref().and_then(|walked| self.variable_types(walked, first, second));
        self.bind_declared_in_loop(first, second, subject);
        let body_span = self.syntax(body).span;
        self.scoped(body_span, |this| {
            let mut statements = Vec::new();
            let declare = |(index, pattern)| {
                let ty = tys.as_ref().map_or(Ty::Unknown, |tys: &Vec<Ty>| Ty::clone(&tys[index]));
                this.loop_variable(pattern, ty, body_span.start, &mut statements)
            };
            let variables: Vec<_> =
                std::iter::once(first).chain(second).enumerate().map(declare).collect();
            let is_endless =
                matches!(&walked, Some(Walked::Range { ends, .. }) if ends.end.is_none());
            let (body, ty) = this.loop_body(body, is_endless);
            let body = this.b.sequence(statements, body, body_span);
            let Some(walked) = walked.filter(|_| tys.is_some()) else {
                return this.b.invalid(span);
            };
            let source = this.source(walked, &variables);
            this.b.node(ExprKind::For { source, body }, ty, span)
        })
    }

    /// A tuple is taken apart by `statements`, at the start of the body.
    fn loop_variable(
        &mut self,
        pattern: ast::PatternId,
        ty: Ty,
        from: u32,
        statements: &mut Vec<ExprId>,
    ) -> LocalId {
        if let Some(name) = self.ast.bound_name(pattern) {
            return self.declare(name, BindingKind::Loop, ty, from);
        }
        let span = self.ast[pattern].span;
        let whole = self.b.temporary(ty, span);
        let value = self.b.read(whole, span);
        statements.extend(self.destructure(pattern, value, BindingKind::Loop, false, from));
        whole
    }

    /// `break` or `continue`.
    pub(super) fn loop_exit(&mut self, kind: ExprKind, span: Span) -> ExprId {
        let Some(has_break) = self.context.loops.last_mut() else {
            let message = format!("`{}` outside a loop", self.b.quote(span));
            return self.b.fail(
                Diagnostic::error(ErrorCode::OutsideLoop, span, message)
                    .with_help("`return` leaves a function"),
            );
        };
        *has_break |= kind == ExprKind::Break;
        self.b.node(kind, Ty::Never, span)
    }

    pub(super) fn is_in_loop(&self) -> bool {
        !self.context.loops.is_empty()
    }

    /// The body, and the type of its loop.
    fn loop_body(&mut self, body: ast::ExprId, is_endless: bool) -> (ExprId, Ty) {
        self.context.loops.push(false);
        let body = self.statement(body);
        let has_break = self.context.loops.pop() == Some(true);
        (body, if is_endless && !has_break { Ty::Never } else { Ty::Unit })
    }

    fn walked(&mut self, subject: ast::ExprId) -> Option<Walked> {
        let (inner, order) = self.peel_order(subject)?;
        let operand = self.interval_or_value(inner, None);
        let step = order.step.map(|step| self.integer(step));
        let span = self.syntax(inner).span;
        let (message, help) = match operand {
            Operand::Interval(ends) => match self.integer_ends(ends)? {
                Ends { start: None, .. } => {
                    ("a range without a start".into(), "write its first value: `0..<n`")
                }
                Ends { end: None, .. } if order.reversed => (
                    "a range without an end, backwards".into(),
                    "write its last value: `(0...n).reverse()`",
                ),
                ends => return Some(Walked::Range { start: ends.start?, ends, step, order }),
            },
            Operand::Value(value) => match self.b.ty(value) {
                Ty::Unknown => return None,
                Ty::Result(_) => return self.b.refuse(self.b.unhandled_result(value)),
                Ty::Array(..) | Ty::List(_) | Ty::View(_) | Ty::Table(..) if inner == subject => {
                    return Some(Walked::Collection(value));
                }
                Ty::Array(..) | Ty::List(_) | Ty::View(_) | Ty::Table(..) => (
                    "a collection in another order".into(),
                    "go through its indexes: `for i in (0..<xs.len).reverse()`",
                ),
                Ty::Text => ("a text".into(), "go through its `bytes()` or its `codepoints()`"),
                other => {
                    (self.b.kind_name(other), "give it a range, such as `0..<n`, or a collection")
                }
            },
        };
        self.b.refuse(
            Diagnostic::error(
                ErrorCode::NotIterable,
                span,
                format!("`for` cannot go through {message}"),
            )
            .with_help(help),
        )
    }

    /// Takes `.reverse()` and `.step(n)` off the subject of a `for`.
    fn peel_order(&mut self, mut subject: ast::ExprId) -> Option<(ast::ExprId, Order)> {
        let mut order = Order::default();
        while let ast::Expr { kind: ast::ExprKind::Call { callee, args }, span } =
            self.syntax(subject)
            && let ast::ExprKind::Field { base, name } = &self.syntax(*callee).kind
            && !self.is_path(*callee, Namespace::Value)
        {
            let error = |message| Diagnostic::error(ErrorCode::NotIterable, name.span, message);
            match &*name.text {
                "reverse" if !order.reversed => {
                    self.arguments_by_slot("reverse", &[], args, *span)?;
                    order.reversed = true;
                }
                "step" if order.step.is_none() => {
                    order.step =
                        self.arguments_by_slot("step", &[Slot::required("n")], args, *span)?[0];
                    order.step_first = order.reversed;
                }
                "reverse" | "step" => {
                    return self.b.refuse(
                        error(format!("a range takes `{}` only once", name.text))
                            .with_help("combine the two"),
                    );
                }
                habit @ ("rev" | "reversed" | "step_by") => {
                    let ours = if habit == "step_by" { "step" } else { "reverse" };
                    return self
                        .b
                        .refuse(replacing(error(format!("a range has no `{habit}`")), ours));
                }
                _ => break,
            }
            subject = *base;
        }
        Some((subject, order))
    }

    /// One for each of the patterns.
    fn variable_types(
        &mut self,
        walked: &Walked,
        first: ast::PatternId,
        second: Option<ast::PatternId>,
    ) -> Option<Vec<Ty>> {
        let collection = match (walked, second) {
            (Walked::Range { start, ends, .. }, None) => {
                return Some(vec![self.counter_type(*start, *ends)?]);
            }
            (Walked::Range { .. }, Some(second)) => return self.b.refuse(
                Diagnostic::error(
                    ErrorCode::LoopVariables,
                    self.ast[second].span,
                    "a range gives one variable",
                )
                .with_help(
                    "a table gives keys and values, and any other collection indexes and elements",
                ),
            ),
            (Walked::Collection(collection), _) => self.b.ty(*collection),
        };
        Some(match (collection, second) {
            (Ty::Table(key, value), Some(_)) => vec![Ty::clone(key), Ty::clone(value)],
            (Ty::Table(..), None) => return self.b.refuse(self.lacks_value(first)),
            (_, None) => vec![collection.element()?.clone()],
            (_, Some(_)) => {
                let most = if let Ty::Array(_, count) = collection { *count } else { MAX_LEN };
                vec![
                    Ty::exact(Interval::between(0, most.saturating_sub(1))),
                    collection.element()?.clone(),
                ]
            }
        })
    }

    /// Like the result of an operation, it has the name of an end that has one.
    fn counter_type(&mut self, start: ExprId, ends: Ends) -> Option<Ty> {
        let name = self.b.common_name(&Vec::from_iter(std::iter::once(start).chain(ends.end)))?;
        let starts = &self.b.int_ty(start).range;
        let last = ends.end.and_then(|end| self.b.int_ty(end).range.hi());
        let range =
            Interval::new(starts.lo().cloned(), last.map(|last| last - u8::from(!ends.inclusive)));
        let range = range.map_or_else(|| starts.clone(), |range| range.capped());
        Some(Ty::Int(IntTy { range, policy: Policy::Exact, name }))
    }

    fn source(&self, walked: Walked, variables: &[LocalId]) -> Source {
        match (walked, variables) {
            (Walked::Range { start, ends, step, order }, _) => Source::Range {
                variable: variables[0],
                start,
                end: ends.end,
                inclusive: ends.inclusive,
                step,
                reversed: order.reversed,
                step_first: order.step_first,
            },
            (Walked::Collection(subject), &[key, value])
                if matches!(self.b.ty(subject), Ty::Table(..)) =>
            {
                Source::Table { key, value, subject }
            }
            (Walked::Collection(subject), &[index, variable]) => {
                Source::Elements { index: Some(index), variable, subject }
            }
            (Walked::Collection(subject), _) => {
                Source::Elements { index: None, variable: variables[0], subject }
            }
        }
    }

    fn lacks_value(&self, pattern: ast::PatternId) -> Diagnostic {
        let span = self.ast[pattern].span;
        let error =
            Diagnostic::error(ErrorCode::LoopVariables, span, "a table gives a key and a value");
        match self.ast.bound_name(pattern) {
            Some(name) => error
                .with_help(format!("write `for {}, _ in …` to leave out the value", name.text))
                .with_fix("leave out the value", Span::at(span.end), ", _"),
            None => {
                error.with_help("write `for key, value in …`, without parentheses around the two")
            }
        }
    }
}
