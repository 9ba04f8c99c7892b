//! Text and character literals. The code inside `"{…}"` becomes ordinary tokens.

use super::Lexer;
use crate::error::respell;
use crate::token::{Bracket, Kind};
use crate::{Diagnostic, SyntaxError};

pub(super) struct OpenText {
    /// The index of the opening quote's token.
    quote: usize,
    insertion: Option<Insertion>,
}

/// The code between the braces of `"{…}"`.
struct Insertion {
    /// The index of the opening brace's token.
    brace: usize,
    open_blocks: u32,
    open_lists: u32,
}

impl Lexer<'_, '_> {
    pub(super) fn is_in_text(&self) -> bool {
        self.open_texts.last().is_some_and(|text| text.insertion.is_none())
    }

    pub(super) fn open_text(&mut self) {
        self.open_texts.push(OpenText { quote: self.tokens.len(), insertion: None });
        self.take(Kind::Open(Bracket::Quote), 1);
    }

    pub(super) fn text_piece(&mut self) {
        let len = text_run_len(self.rest().as_bytes());
        if len > 0 {
            self.refuse_bidirectional(len);
            return self.take(Kind::TextRun, len);
        }
        if self.rest().starts_with('"') {
            self.open_texts.pop();
            return self.take(Kind::Close(Bracket::Quote), 1);
        }
        self.set_insertion(Some(Insertion {
            brace: self.tokens.len(),
            open_blocks: 0,
            open_lists: 0,
        }));
        self.take(Kind::Open(Bracket::Insert), 1);
    }

    /// Follows the brackets in an insertion, and takes the symbol if it ends the code there.
    pub(super) fn symbol_in_insertion(&mut self, kind: Kind) -> bool {
        let Some(OpenText { insertion: Some(insertion), .. }) = self.open_texts.last_mut() else {
            return false;
        };
        match kind {
            Kind::Close(Bracket::Curly) if insertion.open_blocks == 0 => {
                self.set_insertion(None);
                self.take(Kind::Close(Bracket::Insert), 1);
                return true;
            }
            Kind::Colon if insertion.open_blocks == 0 && insertion.open_lists == 0 => {
                let rest = self.rest();
                self.take(Kind::TextFormat, rest.find(['}', '"', '\n']).unwrap_or(rest.len()));
                return true;
            }
            Kind::Open(Bracket::Curly) => insertion.open_blocks += 1,
            Kind::Close(Bracket::Curly) => insertion.open_blocks -= 1,
            Kind::Open(_) => insertion.open_lists += 1,
            Kind::Close(_) => insertion.open_lists = insertion.open_lists.saturating_sub(1),
            _ => {}
        }
        false
    }

    fn set_insertion(&mut self, insertion: Option<Insertion>) {
        if let Some(text) = self.open_texts.last_mut() {
            text.insertion = insertion;
        }
    }

    /// The line has ended inside a literal: makes one invalid token of it.
    pub(super) fn abandon_text(&mut self) {
        let Some(outermost) = self.open_texts.drain(..).next() else { return };
        let line_end = self.at;
        let brace = outermost.insertion.map(|insertion| self.tokens[insertion.brace].span);
        self.at = self.tokens[outermost.quote].span.start as usize;
        self.tokens.truncate(outermost.quote);
        self.report.retract_from(self.at as u32);

        let whole_line = line_end - self.at;
        // Resuming in mid-line reads the line again, which must not happen without limit.
        let closed = quoted_len(self.rest(), 1, b'"').filter(|_| !self.report.is_full());
        let (diagnostic, len) = match (brace, closed) {
            (Some(brace), Some(len)) => {
                let diagnostic = respell(
                    SyntaxError::Insertion,
                    brace,
                    "this `{` starts an insertion that never ends",
                    "{{",
                )
                .with_help("end the inserted value with `}`, or write `{{` for a brace");
                (diagnostic, len)
            }
            _ => {
                let diagnostic = Diagnostic::error(
                    SyntaxError::UnclosedLiteral,
                    self.span(whole_line),
                    "this text is not closed",
                )
                .with_help(
                    "end it with `\"` on the same line; `\\n` is a line break, and `+` joins texts",
                );
                (diagnostic, whole_line)
            }
        };
        self.report.damage(diagnostic);
        self.take(Kind::Invalid, len);
    }

    /// `opening` is the length of `'` or `b'`.
    pub(super) fn character(&mut self, kind: Kind, opening: usize) {
        // In `'''` the middle quote is meant as the character.
        let unescaped_quote = self.rest()[opening..].starts_with("''").then_some(opening + 2);
        if let Some(len) = unescaped_quote.or_else(|| quoted_len(self.rest(), opening, b'\'')) {
            self.refuse_bidirectional(len);
            return self.take(kind, len);
        }
        let len = self.rest_of_line().len();
        let diagnostic = Diagnostic::error(
            SyntaxError::UnclosedLiteral,
            self.span(len),
            "this character literal is not closed",
        )
        .with_help("end it with `'`; a backslash is written `'\\\\'`");
        self.report.damage(diagnostic);
        self.take(Kind::Invalid, len);
    }
}

/// The length of the characters before the next quote, insertion or line end.
fn text_run_len(bytes: &[u8]) -> usize {
    let mut len = 0;
    loop {
        len += match &bytes[len..] {
            [b'\\', b'u', b'{', ..] => 3,
            [b'\\', b'\\' | b'"' | b'{', ..] | [b'{', b'{', ..] => 2,
            [] | [b'"' | b'{' | b'\n', ..] => return len,
            _ => 1,
        };
    }
}

/// The length up to and with the first unescaped `quote` on the line, from offset `from` on.
pub(super) fn quoted_len(text: &str, from: usize, quote: u8) -> Option<usize> {
    let mut len = from;
    loop {
        len += match &text.as_bytes()[len..] {
            [] | [b'\n', ..] => return None,
            [byte, ..] if *byte == quote => return Some(len + 1),
            [b'\\', next, ..] if *next != b'\n' => 2,
            _ => 1,
        };
    }
}
