//! Questions about unfinished text, for editors and for `ambit eval`.

use crate::error::Report;
use crate::layout::line_continues;
use crate::lexer::lex;
use crate::token::{Bracket, Kind, Token};

/// The reserved words, and those that are keywords only where no name could stand.
pub const KEYWORDS: &[&str] = &[
    "and",
    "as",
    "assert",
    "bench",
    "break",
    "checked",
    "const",
    "continue",
    "distinct",
    "else",
    "enum",
    "error",
    "export",
    "extern",
    "false",
    "fn",
    "for",
    "if",
    "import",
    "in",
    "inout",
    "let",
    "match",
    "mod",
    "mod1",
    "not",
    "or",
    "private",
    "proven",
    "pub",
    "return",
    "saturating",
    "struct",
    "test",
    "true",
    "type",
    "unproven",
    "var",
    "where",
    "while",
    "wrapping",
    "xor",
];

/// Whether an entry of `ambit eval` goes on: a bracket is open, or it ends in an operator.
pub fn is_incomplete(text: &str) -> bool {
    let mut code = kinds(text);
    code.retain(|kind| !matches!(kind, Kind::Comment | Kind::Newline));
    let depth: i32 = code.iter().map(|kind| kind.depth_change()).sum();
    depth > 0 || code.last().is_some_and(|&last| line_continues(last, Some(Kind::Name)))
}

/// Whether a program can declare exactly this text as a name.
pub fn is_name(text: &str) -> bool {
    let tokens = lex(text, &mut Report::new(text));
    matches!(tokens[..], [only] if only.kind == Kind::Name && only.span.range() == (0..text.len()))
}

/// Whether a name could be typed at this offset of a line: not in a comment, a literal or a format.
pub fn is_code_at(line: &str, offset: u32) -> bool {
    let tokens = lex(line, &mut Report::new(line));
    tokens.iter().rfind(|token| token.span.start < offset).is_none_or(|token| match token.kind {
        Kind::Comment | Kind::TextRun | Kind::TextFormat => false,
        Kind::Open(Bracket::Quote) | Kind::Close(Bracket::Insert) => false,
        Kind::Integer | Kind::Float | Kind::Char | Kind::Byte | Kind::Invalid => {
            token.span.end < offset
        }
        _ => true,
    })
}

/// Code as a message quotes it: without comments, and with one space for each gap.
pub fn on_one_line(code: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for Token { kind, span } in lex(code, &mut Report::new(code)) {
        if !matches!(kind, Kind::Comment | Kind::Newline) {
            line += if span.start > end && !line.is_empty() { " " } else { "" };
            line += &code[span.range()];
            end = span.end;
        }
    }
    line
}

fn kinds(text: &str) -> Vec<Kind> {
    lex(text, &mut Report::new(text)).iter().map(|token| token.kind).collect()
}
