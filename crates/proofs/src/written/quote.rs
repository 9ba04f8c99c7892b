//! Expressions for messages, and what a help may do with each.

use ambit_hir::Span;
use ambit_interval::Number;
use ambit_types::tree::{Builtin, ExprId, ExprKind, LocalId};
use ambit_types::ty::{Ty, short_number};

use super::{Written, words};

/// Longer code is left out of a sentence.
const LONGEST_QUOTE: usize = 80;

/// An expression for a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Quote {
    /// It has `…` for what cannot be shown.
    pub text: String,
    pub kind: QuoteKind,
}

/// From the most to the least that a help can do with an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum QuoteKind {
    /// It has its value on entry to the function, so a caller can test it.
    OfParameters,
    /// It can be evaluated again, in a test.
    Repeatable,
    /// It may have an effect, so a help may move it but not repeat it.
    Movable,
    /// It cannot be shown whole.
    Elided,
}

impl Quote {
    /// Of a text that was put together from the MIR, which shows a call as `f(…)`.
    pub fn rebuilt(text: String) -> Quote {
        let kind = if text.contains('…') { QuoteKind::Elided } else { QuoteKind::Repeatable };
        Quote { text, kind }
    }

    pub fn constant(text: String) -> Quote {
        Quote { text, kind: QuoteKind::OfParameters }
    }

    pub fn number(number: &Number) -> Quote {
        match short_number(number) {
            text if text.contains('<') => Quote::rebuilt("…".into()),
            text => Quote::constant(text),
        }
    }

    /// With an operator between the two.
    pub fn join(&self, operator: &str, other: &Quote) -> Quote {
        let text = format!("{} {operator} {}", self.text, other.text);
        Quote { text, kind: self.kind.max(other.kind) }
    }

    pub fn is_repeatable(&self) -> bool {
        self.kind <= QuoteKind::Repeatable
    }
}

impl Written<'_> {
    pub fn quote(&self, id: ExprId) -> Quote {
        self.quote_span(self.body.exprs[id].span, || self.kind(id))
    }

    /// In brackets if an operator next to it would bind to only a part.
    pub fn tight_quote(&self, id: ExprId) -> Quote {
        self.tightened(self.quote(id), self.body.exprs[id].span)
    }

    fn tightened(&self, quote: Quote, span: Span) -> Quote {
        let is_loose = quote.kind != QuoteKind::Elided && self.index.loose.contains(&span);
        if is_loose { Quote { text: format!("({})", quote.text), ..quote } } else { quote }
    }

    pub(super) fn quote_span(&self, span: Span, kind: impl FnOnce() -> QuoteKind) -> Quote {
        match self.text(span) {
            text if text.len() > LONGEST_QUOTE || text.contains(['\n', '\r']) => {
                Quote::rebuilt("…".into())
            }
            text => Quote { text: text.into(), kind: kind() },
        }
    }

    /// Any call counts as an effect. Even without one, a second call would prove nothing of the first.
    pub(super) fn kind(&self, id: ExprId) -> QuoteKind {
        let of = |ids: &[ExprId]| {
            ids.iter().map(|&id| self.kind(id)).max().unwrap_or(QuoteKind::OfParameters)
        };
        match &self.body.exprs[id].kind {
            ExprKind::Value(_) if self.names_local_constant(id) => QuoteKind::Repeatable,
            ExprKind::Value(_) => QuoteKind::OfParameters,
            &ExprKind::Local(local) => {
                let own = &self.body.locals[local];
                let is_fixed = !own.mutable || self.has_fixed_length(local);
                if self.body.params.contains(&local) && is_fixed {
                    QuoteKind::OfParameters
                } else {
                    QuoteKind::Repeatable
                }
            }
            ExprKind::Int(_, operands)
            | ExprKind::Bits { args: operands, .. }
            | ExprKind::Float(_, operands)
            | ExprKind::Builtin(
                Builtin::Len | Builtin::TableHas | Builtin::Contains | Builtin::IsOk,
                operands,
            ) => of(operands),
            &(ExprKind::Fit(_, operand)
            | ExprKind::Convert(_, operand)
            | ExprKind::Field(operand, _)) => self.kind(operand),
            &(ExprKind::Compare(_, a, b)
            | ExprKind::Logical(_, a, b)
            | ExprKind::FitPower { base: a, count: b, .. }) => of(&[a, b]),
            // It has a check of its own, and the element can change.
            &ExprKind::Index(a, b) => of(&[a, b]).max(QuoteKind::Repeatable),
            _ => QuoteKind::Movable,
        }
    }

    /// Whether a folded constant names something that is no item, and so is unknown at the entry.
    fn names_local_constant(&self, id: ExprId) -> bool {
        let mentions = self.item.mentions(self.db);
        let first = words(self.text(self.body.exprs[id].span)).next();
        first.is_some_and(|word| {
            word.starts_with(char::is_uppercase) && !mentions.contains_key(word)
        })
    }

    /// The length of an `inout` view or array never changes.
    pub(super) fn has_fixed_length(&self, local: LocalId) -> bool {
        matches!(self.body.locals[local].ty, Ty::View(_) | Ty::Array(..))
    }
}
