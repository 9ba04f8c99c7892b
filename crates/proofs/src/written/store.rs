//! A value that is stored into a type, by an assignment, `op=`, a conversion or a checked operation.

use ambit_hir::Span;
use ambit_interval::Interval;
use ambit_types::tree::{Expr, ExprId, ExprKind, FitMode, IntOp, Step};
use ambit_types::ty::Policy;

use super::{Quote, QuoteKind, Written};

/// A value that must fit a type.
pub(crate) struct Store {
    /// The value as it was written, but `x += 1` as `x + 1`.
    pub shown: String,
    /// An expression that gives the exact value, and has no check for that type in it.
    pub exact: Quote,
    pub type_name: String,
    /// The variable or element that `op=` changes.
    pub updated: Option<Quote>,
    pub is_integer: bool,
}

impl<'a> Written<'a> {
    /// The two sides, if the value that is stored at the span is a difference.
    pub fn difference(&self, span: Span, needed: &Interval) -> Option<[Quote; 2]> {
        let (_, value) = self.fit(span, needed)?;
        let sides = self.subtraction(value?)?;
        Some(self.update(span).map_or(sides, |(place, _, by)| [place, by]))
    }

    pub fn subtraction(&self, id: ExprId) -> Option<[Quote; 2]> {
        let ExprKind::Int(IntOp::Sub, sides) = &self.body.exprs[id].kind else { return None };
        Some([self.quote(sides[0]), self.quote(sides[1])])
    }

    pub fn store(&self, span: Span, needed: &Interval) -> Option<Store> {
        let (fit, value) = self.fit(span, needed)?;
        // An operation on a checked type would trap before `T.to` saw its result.
        let first_operand = match (&fit.kind, value.map(|value| &self.body.exprs[value])) {
            (&ExprKind::FitPower { base, .. }, _) => Some(base),
            (_, Some(Expr { kind: ExprKind::Int(_, operands), span: own, .. })) if *own == span => {
                operands.first().copied()
            }
            _ => None,
        };
        let is_checked = fit.ty.as_int().is_some_and(|int| int.policy == Policy::Checked);
        let widened = first_operand.filter(|_| is_checked);
        let update = self.update(span).filter(|_| first_operand.is_some());
        let exact = match (&update, widened) {
            (Some((place, operator, by)), None) => place.join(operator, by),
            (Some((place, operator, by)), Some(_)) => {
                Quote { text: format!("Int({})", place.text), ..*place }.join(operator, by)
            }
            (None, Some(first)) => self.with_exact_operand(value, span, first),
            (None, None) => self.quote(value?),
        };
        let shown = match (&update, widened) {
            (Some((place, operator, by)), _) => place.join(operator, by).text,
            (None, Some(_)) => self.quote_span(span, || exact.kind).text,
            (None, None) => exact.text.clone(),
        };
        let (updated, is_integer) = (update.map(|(place, ..)| place), fit.ty.as_int().is_some());
        Some(Store {
            shown,
            exact,
            type_name: self.type_name(&fit.ty, span, value),
            updated,
            is_integer,
        })
    }

    /// The node that traps outside this range, and its operand if it has just one.
    fn fit(&self, span: Span, needed: &Interval) -> Option<(&Expr, Option<ExprId>)> {
        let mut fits = self.nodes_at(span).filter(|expr| expr.ty.range().as_ref() == Some(needed));
        fits.find_map(|expr| match expr.kind {
            ExprKind::Fit(FitMode::Trap, value) => Some((expr, Some(value))),
            ExprKind::FitPower { mode: FitMode::Trap, .. } => Some((expr, None)),
            _ => None,
        })
    }

    /// The place, the operator and the right side of `op=`, `++` or `--`.
    pub(super) fn update(&self, span: Span) -> Option<(Quote, &'a str, Quote)> {
        let place = self.nodes_at(span).find_map(|expr| match &expr.kind {
            ExprKind::Update { place, .. } => Some(place),
            _ => None,
        })?;
        let kind_of = |step: &Step| match *step {
            Step::Index(index) => self.kind(index),
            _ => QuoteKind::Repeatable,
        };
        let kind = || place.steps.iter().map(kind_of).fold(QuoteKind::Repeatable, QuoteKind::max);
        let target = self.quote_span(place.span, kind);
        let Some(&(operator, by)) = self.index.assignments.get(&span) else {
            let is_down = self.text(span).starts_with("--") || self.text(span).ends_with("--");
            return Some((target, if is_down { "-" } else { "+" }, Quote::constant("1".into())));
        };
        let (id, _) = self.ids_at(by).last()?;
        Some((target, self.text(operator).trim_end_matches('='), self.tight_quote(id)))
    }

    /// `a * b` as `Int(a) * b`.
    fn with_exact_operand(&self, value: Option<ExprId>, span: Span, first: ExprId) -> Quote {
        let whole =
            self.quote_span(span, || value.map_or(QuoteKind::Movable, |value| self.kind(value)));
        let inner = self.body.exprs[first].span;
        if whole.kind == QuoteKind::Elided || inner.start < span.start || inner.end > span.end {
            return Quote::rebuilt("…".into());
        }
        let [before, after] = [Span::new(span.start, inner.start), Span::new(inner.end, span.end)]
            .map(|part| self.text(part));
        Quote { text: format!("{before}Int({}){after}", self.text(inner)), ..whole }
    }
}
