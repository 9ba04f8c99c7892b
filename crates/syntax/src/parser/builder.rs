//! The parser's state: the item under construction, and the errors so far.

use std::sync::Arc;

use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;
use chumsky::span::SimpleSpan;
use la_arena::Arena;
use unicode_normalization::UnicodeNormalization;

use super::{Context, Input, hints, matched};
use crate::Span;
use crate::ast::{Expr, ExprId, ExprKind, Name, Pattern};
use crate::error::Report;
use crate::token::{Kind, Token};

pub(super) struct Builder<'a> {
    text: &'a str,
    tokens: &'a [Token],
    pub report: Report<'a>,
    pub exprs: Arena<Expr>,
    pub patterns: Arena<Pattern>,
    /// Where the current item starts. Nodes count from here, diagnostics from the start of the text.
    pub item_start: u32,
    /// Set from an unexpected token to the next separator, as more complaints would only be echoes.
    pub is_recovering: bool,
}

/// Adds a node that covers what the current rule has matched.
pub(super) fn node(kind: ExprKind, context: &mut Context<'_, '_>) -> ExprId {
    let span = matched(context);
    context.state().add(kind, span)
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token], report: Report<'a>) -> Self {
        Builder {
            text,
            tokens,
            report,
            exprs: Arena::new(),
            patterns: Arena::new(),
            item_start: 0,
            is_recovering: false,
        }
    }

    /// Beyond either end of the text there is, in effect, a newline.
    pub fn kind(&self, at: usize) -> Kind {
        self.tokens.get(at).map_or(Kind::Newline, |token| token.kind)
    }

    pub fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn token_text(&self, at: usize) -> &'a str {
        self.source(self.token_span(at))
    }

    pub fn token_span(&self, at: usize) -> Span {
        self.tokens.get(at).map_or_else(|| self.gap_before(self.tokens.len()), |token| token.span)
    }

    /// The empty span after the token before `at`.
    pub fn gap_before(&self, at: usize) -> Span {
        Span::at(self.tokens[..at].last().map_or(0, |token| token.span.end))
    }

    pub fn span(&self, tokens: SimpleSpan) -> Span {
        if tokens.start == tokens.end {
            return self.gap_before(tokens.start);
        }
        self.tokens[tokens.start].span.to(self.tokens[tokens.end - 1].span)
    }

    pub fn in_item(&self, span: Span) -> Span {
        Span::new(span.start - self.item_start, span.end - self.item_start)
    }

    /// The inverse of [`Self::in_item`].
    pub fn in_text(&self, span: Span) -> Span {
        span.shifted(self.item_start)
    }

    /// The keyword of the current item.
    pub fn item_keyword(&self) -> Option<Kind> {
        let first = self.tokens.partition_point(|token| token.span.start < self.item_start);
        self.tokens[first..]
            .iter()
            .map(|token| token.kind)
            .find(|kind| !matches!(kind, Kind::Modifier(_)))
    }

    /// The index of the token after the group that the bracket at `opener` starts.
    pub fn after_group(&self, opener: usize) -> usize {
        let mut depth = 0;
        let closer = self.tokens[opener..].iter().position(|token| {
            depth += token.kind.depth_change();
            depth == 0
        });
        closer.map_or(self.tokens.len(), |closer| opener + closer + 1)
    }

    /// A name is in normal form C, so that what looks the same is the same.
    pub fn name(&self, at: usize) -> Name {
        let written = self.token_text(at);
        let text = if written.is_ascii() {
            Arc::from(written)
        } else {
            written.nfc().collect::<String>().into()
        };
        Name { text, span: self.in_item(self.token_span(at)) }
    }

    pub fn add(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.alloc(Expr { kind, span })
    }

    /// The name as an expression.
    pub fn mention(&mut self, name: &Name) -> ExprId {
        let kind = if name.text.is_empty() {
            ExprKind::Missing
        } else {
            ExprKind::Name(name.text.clone())
        };
        self.add(kind, name.span)
    }

    /// A node for what is missing before the token at `at`.
    pub fn hole(&mut self, at: usize) -> ExprId {
        let span = self.in_item(self.gap_before(at));
        self.add(ExprKind::Missing, span)
    }

    /// The `///` lines among the comment lines directly above a token that starts its line.
    pub fn docs(&self, at: usize) -> Option<String> {
        let above = self.text[..self.token_span(at).start as usize]
            .trim_end_matches([' ', '\t'])
            .strip_suffix('\n')?;
        let comments = above.rsplit('\n').map(str::trim).take_while(|line| line.starts_with("//"));
        let docs = comments
            .filter_map(|line| line.strip_prefix("///"))
            .filter(|line| !line.starts_with('/'));
        let mut lines: Vec<&str> =
            docs.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// Reports that the token at `at` is not `what` the grammar needs.
    pub fn expected(&mut self, what: &str, at: usize) {
        if std::mem::replace(&mut self.is_recovering, true) || self.report.is_full() {
            return;
        }
        if self.kind(at) != Kind::Invalid && !self.report.is_damaged(self.token_span(at)) {
            self.report.error(hints::unexpected(self, what, at));
        }
    }
}

/// The grammar never goes back over a node that it has built, so there is nothing to undo.
impl<'a> Inspector<'a, Input<'a>> for Builder<'a> {
    type Checkpoint = ();

    fn on_token(&mut self, _: &Kind) {}

    fn on_save<'parse>(&self, _: &Cursor<'a, 'parse, Input<'a>>) {}

    fn on_rewind<'parse>(&mut self, _: &Checkpoint<'a, 'parse, Input<'a>, ()>) {}
}
