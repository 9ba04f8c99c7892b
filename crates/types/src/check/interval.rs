//! Intervals. Each use takes one apart into its ends; only a constant holds one whole.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};
use ambit_interval::{Interval, Number};

use super::Checker;
use super::argument::Slot;
use super::constant::Purpose;
use crate::library::Constructor;
use crate::tree::{ExprId, IntOp};
use crate::ty::{Ty, short_number};
use crate::value::Value;

/// The ends of an interval, as syntax or as checked nodes.
#[derive(Clone, Copy)]
pub(super) struct Ends<T = ExprId> {
    pub start: Option<T>,
    pub end: Option<T>,
    pub inclusive: bool,
}

impl<T> Ends<T> {
    /// Converts both ends even if the first fails, so that the errors of both are reported.
    pub fn try_map<U>(self, mut convert: impl FnMut(T) -> Option<U>) -> Option<Ends<U>> {
        let [start, end] = [self.start, self.end].map(|end| match end {
            Some(end) => convert(end).map(Some),
            None => Some(None),
        });
        Some(Ends { start: start?, end: end?, inclusive: self.inclusive })
    }
}

/// What may follow `in`, or stand in the brackets of an index.
pub(super) enum Operand {
    Interval(Ends),
    Value(ExprId),
}

impl Checker<'_> {
    /// The ends, if the expression spells out an interval. `Some(None)` after an error.
    pub(super) fn written_ends(&mut self, id: ast::ExprId) -> Option<Option<Ends<ast::ExprId>>> {
        let ast::Expr { kind, span } = self.syntax(id);
        if let ast::ExprKind::Range { lo, hi, is_inclusive } = *kind {
            return Some(Some(Ends { start: lo, end: hi, inclusive: is_inclusive }));
        }
        let (Constructor::Interval, args) = self.constructor_call(id)? else { return None };
        let slots = ["lo", "hi"].map(Slot::required);
        let ends = self.arguments_by_slot("integer_interval(lo, hi)", &slots, args, *span);
        Some(ends.map(|ends| Ends { start: ends[0], end: ends[1], inclusive: true }))
    }

    /// The ends of an interval, of whatever type, or else the expression as a value.
    pub(super) fn interval_or_value(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> Operand {
        let span = self.syntax(id).span;
        match self.written_ends(id) {
            Some(Some(Ends { start, end, inclusive })) => {
                let [start, end] = [start, end].map(|end| end.map(|end| self.value(end)));
                return Operand::Interval(Ends { start, end, inclusive });
            }
            Some(None) => return Operand::Value(self.b.invalid(span)),
            None => {}
        }
        let value = self.expr(id, expected);
        let Some(Value::Interval(range)) = self.b.as_known(value).cloned() else {
            return Operand::Value(self.b.require_value(value));
        };
        let [start, end] =
            [range.lo(), range.hi()].map(|end| end.map(|end| self.b.literal(end, span)));
        Operand::Interval(Ends { start, end, inclusive: true })
    }

    /// The ends, if those that are there are integers.
    pub(super) fn integer_ends(&mut self, ends: Ends) -> Option<Ends> {
        let [start, end] =
            [ends.start, ends.end].map(|end| end.map(|end| self.b.require_integer(end)));
        let sound = start.into_iter().chain(end).all(|end| self.b.ty(end).as_int().is_some());
        sound.then_some(Ends { start, end, ..ends })
    }

    /// An integer plus a small constant, exactly.
    pub(super) fn offset(&mut self, value: ExprId, by: i8) -> ExprId {
        let span = self.b.span(value);
        let by = self.b.literal(by, span);
        self.b.exact(IntOp::Add, &[value, by], span)
    }

    /// An interval that is spelt out where a value stands.
    pub(super) fn interval_value(&mut self, ends: Option<Ends<ast::ExprId>>, span: Span) -> ExprId {
        match ends.and_then(|ends| self.evaluate_ends(ends, span, Purpose::Interval)) {
            Some(range) => self.b.known(Value::Interval(range.into()), Ty::Interval, span),
            None => self.b.invalid(span),
        }
    }

    /// The argument of `integer(…)`.
    pub(super) fn constant_interval(&mut self, id: ast::ExprId) -> Option<Interval> {
        let span = self.syntax(id).span;
        if let Some(ends) = self.written_ends(id) {
            return self.evaluate_ends(ends?, span, Purpose::Type);
        }
        let constant = self.constant(Purpose::Type, |this| this.expr(id, None))?;
        if let Value::Interval(range) = constant.value {
            return Some((*range).clone());
        }
        self.b.refuse(
            Diagnostic::error(ErrorCode::BadTypeArgument, span, "`integer` needs an interval")
                .with_label(format!("this is {}", self.b.spell(&constant.ty)))
                .with_help("write `integer(lo...hi)`, or `unsigned(n)` or `signed(n)` for n bits"),
        )
    }

    /// The interval between constant ends, unless it is empty.
    pub(super) fn between(&mut self, ends: Ends<Number>, span: Span) -> Option<Interval> {
        let last = ends.end.map(|end| end - u8::from(!ends.inclusive));
        Interval::new(ends.start.clone(), last.clone()).or_else(|| {
            let (first, last) = (short_number(&ends.start?), short_number(&last?));
            self.b.refuse(
                Diagnostic::error(ErrorCode::EmptyRange, span, "this range is empty")
                    .with_label(format!("it would start at {first} and end at {last}"))
                    .with_help(
                        "put the lower end first; `a...b` includes `b`, and `a..<b` does not",
                    ),
            )
        })
    }

    fn evaluate_ends(
        &mut self,
        ends: Ends<ast::ExprId>,
        span: Span,
        purpose: Purpose,
    ) -> Option<Interval> {
        let ends = ends.try_map(|end| self.constant_integer(end, purpose))?;
        self.between(ends, span)
    }
}
