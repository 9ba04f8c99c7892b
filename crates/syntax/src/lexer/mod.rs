//! Splits text into tokens, comments and newlines included. Only blanks are left out.

mod stray;
mod text;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::Span;
use crate::ast::BinaryOp;
use crate::error::Report;
use crate::token::{Bracket, Kind, Token};

pub(crate) fn lex(text: &str, report: &mut Report<'_>) -> Vec<Token> {
    let tokens = Vec::with_capacity(text.len() / 3);
    let mut lexer = Lexer { text, at: 0, tokens, report, open_texts: Vec::new() };
    if text.starts_with("#!") {
        lexer.comment();
    }
    lexer.run();
    lexer.tokens
}

struct Lexer<'a, 'r> {
    text: &'a str,
    at: usize,
    tokens: Vec<Token>,
    report: &'a mut Report<'r>,
    /// The text literals that the lexer is inside, outermost first.
    open_texts: Vec<text::OpenText>,
}

impl<'a> Lexer<'a, '_> {
    fn run(&mut self) {
        loop {
            let rest = self.rest().as_bytes();
            match rest {
                [] | [b'\n', ..] if !self.open_texts.is_empty() => self.abandon_text(),
                [] => return,
                _ if self.is_in_text() => self.text_piece(),
                [b' ' | b'\t' | b'\r' | b'\x0C', ..] => self.at += 1,
                [b'\n', ..] => self.take(Kind::Newline, 1),
                [b'b', b'\'', ..] => self.character(Kind::Byte, 2),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
                [b'0'..=b'9', ..] => self.number(),
                [b'/', b'/', ..] => self.comment(),
                [b'\'', ..] => self.character(Kind::Char, 1),
                [b'"', ..] => self.open_text(),
                [0x80..=0xFF, ..] if self.rest().starts_with(is_xid_start) => self.word(),
                _ => self.symbol(),
            }
        }
    }

    fn word(&mut self) {
        let word = &self.rest()[..word_len(self.rest())];
        self.take(Kind::reserved(word).unwrap_or(Kind::Name), word.len());
    }

    /// Takes in any letters that follow, so that the parser can judge the literal as a whole.
    fn number(&mut self) {
        let rest = self.rest();
        let bytes = rest.as_bytes();
        let digits = |from: usize| {
            from + bytes[from..]
                .iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'_'))
                .count()
        };
        let integer_len = digits(0);
        // `t.0.1` selects twice.
        if self.tokens.last().is_some_and(|last| last.kind == Kind::Dot) {
            return self.take(Kind::Integer, word_len(rest));
        }
        let mut len = integer_len;
        if let [b'.', b'0'..=b'9', ..] = bytes[len..] {
            len = digits(len + 1);
        }
        match bytes[len..] {
            [b'e' | b'E', b'0'..=b'9', ..] => len = digits(len + 1),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => len = digits(len + 2),
            _ => {}
        }
        let kind = if len == integer_len { Kind::Integer } else { Kind::Float };
        self.take(kind, len + word_len(&rest[len..]));
    }

    fn comment(&mut self) {
        let len = self.rest_of_line().len();
        self.refuse_bidirectional(len);
        self.take(Kind::Comment, len);
    }

    fn symbol(&mut self) {
        if self.foreign_symbol() {
            return;
        }
        let Some((kind, len)) = symbol(self.rest().as_bytes()) else {
            return self.stray_character();
        };
        if !self.symbol_in_insertion(kind) {
            self.take(kind, len);
        }
    }

    fn take(&mut self, kind: Kind, len: usize) {
        self.tokens.push(Token { kind, span: self.span(len) });
        self.at += len;
    }

    /// The span of the next `len` bytes.
    fn span(&self, len: usize) -> Span {
        (self.at..self.at + len).into()
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'a str {
        let rest = self.rest();
        rest.find('\n').map_or(rest, |end| &rest[..end])
    }
}

fn word_len(text: &str) -> usize {
    let ascii =
        text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    // Some scripts need the joiners, but after ASCII they would only make two names look the same.
    if text[ascii..].starts_with(['\u{200C}', '\u{200D}']) {
        return ascii;
    }
    text[ascii..].find(|next| !is_xid_continue(next)).map_or(text.len(), |len| ascii + len)
}

/// The longest symbol that `bytes` starts with, and its length.
pub(crate) fn symbol(bytes: &[u8]) -> Option<(Kind, usize)> {
    use BinaryOp::*;
    let arithmetic = |op, len: usize| match bytes.get(len) {
        Some(b'=') => (Kind::Assign(Some(op)), len + 1),
        _ => (Kind::Op(op), len),
    };
    Some(match bytes {
        [b'(', ..] => (Kind::Open(Bracket::Round), 1),
        [b')', ..] => (Kind::Close(Bracket::Round), 1),
        [b'[', ..] => (Kind::Open(Bracket::Square), 1),
        [b']', ..] => (Kind::Close(Bracket::Square), 1),
        [b'{', ..] => (Kind::Open(Bracket::Curly), 1),
        [b'}', ..] => (Kind::Close(Bracket::Curly), 1),
        [b',', ..] => (Kind::Comma, 1),
        [b':', ..] => (Kind::Colon, 1),
        [b';', ..] => (Kind::Semicolon, 1),
        [b'~', ..] => (Kind::Tilde, 1),
        [b'.', b'.', b'.', ..] => (Kind::Through, 3),
        [b'.', b'.', b'<', ..] => (Kind::UpTo, 3),
        [b'.', ..] => (Kind::Dot, 1),
        [b'?', b'?', ..] => (Kind::Op(OrElse), 2),
        [b'?', ..] => (Kind::Question, 1),
        [b'=', b'=', ..] => (Kind::Op(Eq), 2),
        [b'=', b'>', ..] => (Kind::FatArrow, 2),
        [b'=', ..] => (Kind::Assign(None), 1),
        [b'!', b'=', ..] => (Kind::Op(Ne), 2),
        [b'!', ..] => (Kind::Bang, 1),
        [b'+', b'+', ..] => (Kind::Increment, 2),
        [b'+', ..] => arithmetic(Add, 1),
        [b'-', b'-', ..] => (Kind::Decrement, 2),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'-', ..] => arithmetic(Sub, 1),
        [b'*', b'*', ..] => arithmetic(Pow, 2),
        [b'*', ..] => arithmetic(Mul, 1),
        [b'/', ..] => arithmetic(Div, 1),
        [b'%', ..] => arithmetic(Mod, 1),
        [b'^', ..] => arithmetic(BitXor, 1),
        [b'&', b'&', ..] => (Kind::Op(LogicalAnd), 2),
        [b'&', b'^', ..] => arithmetic(BitAndNot, 2),
        [b'&', ..] => arithmetic(BitAnd, 1),
        [b'|', b'|', ..] => (Kind::Op(LogicalOr), 2),
        [b'|', ..] => arithmetic(BitOr, 1),
        [b'<', b'<', b'<', ..] => arithmetic(PatternShl, 3),
        [b'<', b'<', ..] => arithmetic(Shl, 2),
        [b'<', b'=', b'>', ..] => (Kind::Op(Compare), 3),
        [b'<', b'=', ..] => (Kind::Op(Le), 2),
        [b'<', ..] => (Kind::Op(Lt), 1),
        [b'>', b'>', b'>', ..] => arithmetic(PatternShr, 3),
        [b'>', b'>', ..] => arithmetic(Shr, 2),
        [b'>', b'=', ..] => (Kind::Op(Ge), 2),
        [b'>', ..] => (Kind::Op(Gt), 1),
        _ => return None,
    })
}
