//! `while`, `for`, `break` and `continue`.

use ambit_hir::{Diagnostic, ErrorCode, Namespace, Span, ast};
use ambit_interval::Interval;

use super::Checker;
use super::argument::Slot;
use super::interval::{Ends, Operand};
use crate::annotations::BindingKind;
use crate::tree::{ExprId, ExprKind, LocalId, Source};
use crate::ty::Ty;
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
        first: &'a ast::Name,
        second: Option<&'a ast::Name>,
        subject: ast::ExprId,
        body: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let walked = self.walked(subject);
        let mut tys = walked.as_ref().map_or_else(Vec::new, |walked| self.variable_types(walked));
        let names = Vec::from_iter([Some(first), second].into_iter().flatten());
        if !tys.is_empty() && tys.len() != names.len() {
            self.b.report(wrong_variables(first, second));
            tys.clear();
        }
        let body_span = self.syntax(body).span;
        self.scoped(body_span, |this| {
            let declare = |(index, name): (usize, &&'a ast::Name)| {
                this.declare(
                    name,
                    BindingKind::Loop,
                    tys.get(index).cloned().unwrap_or(Ty::Unknown),
                    body_span.start,
                )
            };
            let variables: Vec<_> = names.iter().enumerate().map(declare).collect();
            let is_endless =
                matches!(&walked, Some(Walked::Range { ends, .. }) if ends.end.is_none());
            let (body, ty) = this.loop_body(body, is_endless);
            match walked.filter(|_| !tys.is_empty()) {
                Some(walked) => this.b.node(
                    ExprKind::For { source: source(walked, &variables), body },
                    ty,
                    span,
                ),
                None => this.b.invalid(span),
            }
        })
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

    fn variable_types(&self, walked: &Walked) -> Vec<Ty> {
        match walked {
            Walked::Range { start, ends, .. } => {
                let starts = &self.b.int_ty(*start).range;
                let last = ends.end.and_then(|end| self.b.int_ty(end).range.hi());
                let range = Interval::new(
                    starts.lo().cloned(),
                    last.map(|last| last - u8::from(!ends.inclusive)),
                );
                vec![Ty::exact(range.map_or_else(|| starts.clone(), |range| range.capped()))]
            }
            Walked::Collection(collection) => match self.b.ty(*collection) {
                Ty::Table(key, value) => vec![Ty::clone(key), Ty::clone(value)],
                other => Vec::from_iter(other.element().cloned()),
            },
        }
    }
}

fn source(walked: Walked, variables: &[LocalId]) -> Source {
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
        (Walked::Collection(subject), &[key, value]) => Source::Table { key, value, subject },
        (Walked::Collection(subject), _) => {
            Source::Elements { index: None, variable: variables[0], subject }
        }
    }
}

fn wrong_variables(first: &ast::Name, second: Option<&ast::Name>) -> Diagnostic {
    match second {
        Some(second) => Diagnostic::error(
            ErrorCode::LoopVariables,
            second.span,
            "only a table gives two variables",
        )
        .with_help("for positions and elements, write `for i in 0..<xs.len` and read `xs[i]`"),
        None => Diagnostic::error(
            ErrorCode::LoopVariables,
            first.span,
            "a table gives a key and a value",
        )
        .with_help(format!("write `for {}, _ in …` to leave out the value", first.text))
        .with_fix("leave out the value", Span::at(first.span.end), ", _"),
    }
}
