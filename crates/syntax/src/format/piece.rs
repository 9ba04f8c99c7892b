//! The formatter's view of valid source: its tokens and comments, with the line breaks before each.

use crate::error::Report;
use crate::layout;
use crate::lexer::lex;
use crate::token::{Bracket, Kind, Token};

#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    /// A whole text literal is one [`Kind::TextRun`], so that it stays as it is written.
    pub kind: Kind,
    pub text: &'a str,
    pub gap: Gap,
    /// The token that the grammar sees before this one: a newline only if that ends a statement.
    pub follows: Kind,
}

/// What lies between a piece and the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    SameLine,
    NewLine,
    Blank,
}

impl Piece<'_> {
    pub fn starts_line(&self) -> bool {
        self.gap != Gap::SameLine
    }

    pub fn follows_operand(&self) -> bool {
        self.follows.ends_operand()
    }
}

pub(super) fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut report = Report::new(text);
    let mut settled = layout::tokens(text, &mut report).into_iter().peekable();
    let mut raw = lex(text, &mut report).into_iter();
    let mut pieces = Vec::new();
    let (mut gap, mut follows) = (Gap::NewLine, Kind::Newline);
    while let Some(mut token) = raw.next() {
        if token.kind == Kind::Newline {
            gap = if gap == Gap::SameLine { Gap::NewLine } else { Gap::Blank };
        } else if token.kind == Kind::Open(Bracket::Quote) {
            token = whole_text(token, &mut raw);
        }
        let mut last = None;
        while let Some(seen) = settled.next_if(|seen| seen.span.end <= token.span.end) {
            last = Some(seen.kind);
        }
        if token.kind != Kind::Newline {
            let kind = last.filter(|_| token.kind != Kind::TextRun).unwrap_or(token.kind);
            pieces.push(Piece {
                kind,
                text: text[token.span.range()].trim_ascii_end(),
                gap,
                follows,
            });
            gap = Gap::SameLine;
        }
        follows = last.unwrap_or(follows);
    }
    pieces
}

fn whole_text(quote: Token, rest: &mut impl Iterator<Item = Token>) -> Token {
    let mut depth = 1;
    let closer = rest.find(|token| {
        depth += token.kind.depth_change();
        depth == 0
    });
    Token { kind: Kind::TextRun, span: quote.span.to(closer.unwrap_or(quote).span) }
}
