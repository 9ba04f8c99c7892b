//! Prepares tokens for the grammar: afterwards there are no comments, every bracket has its
//! partner, each newline ends a statement, and a word is a keyword only where it acts as one.
//!
//! ```text
//! let type = a +⏎ b mod 2 // sum⏎ type T = wrapping u8
//! let Name = Name + Name Op(Mod) 2 Newline Type Name = Policy Name
//! ```
//!
//! Ending statements by the token before a newline follows Go's rule for semicolons.

mod brackets;
mod conditions;
mod habits;

use crate::ast::{BinaryOp, Policy};
use crate::error::Report;
use crate::lexer::lex;
use crate::token::{Bracket, Kind, Modifier, Token};

pub(crate) fn tokens(text: &str, report: &mut Report<'_>) -> Vec<Token> {
    let mut tokens = lex(text, report);
    tokens.retain(|token| token.kind != Kind::Comment);
    tokens.dedup_by(|next, previous| next.kind == Kind::Newline && previous.kind == Kind::Newline);
    let mut tokens = brackets::balance(text, &tokens, report);
    conditions::mark_where(text, &mut tokens);
    let mut tokens = join_lines(text, &tokens);
    mark_keywords(text, &mut tokens);
    habits::translate(text, &tokens, report)
}

/// Drops the newlines that end no statement, and settles the operators that depend on what precedes them.
fn join_lines(text: &str, tokens: &[Token]) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut open = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        let previous = joined.last().map_or(Kind::Newline, |token| token.kind);
        // In `if a { … } ++i`, the block ends a statement.
        let can_be_postfix = previous.ends_operand() && previous != Kind::Close(Bracket::Curly);
        let kind = match token.kind {
            Kind::Newline => {
                let is_in_list = matches!(open.last(), Some(Bracket::Round | Bracket::Square));
                if is_in_list
                    || line_continues(previous, tokens.get(index + 1).map(|token| token.kind))
                {
                    continue;
                }
                Kind::Newline
            }
            Kind::Open(bracket) => {
                open.push(bracket);
                token.kind
            }
            Kind::Close(_) => {
                open.pop();
                token.kind
            }
            Kind::Increment if can_be_postfix => Kind::PostIncrement,
            Kind::Decrement if can_be_postfix => Kind::PostDecrement,
            Kind::Name if previous.ends_operand() => {
                word_operator(&text[token.span.range()]).map_or(Kind::Name, Kind::Op)
            }
            kind => kind,
        };
        joined.push(Token { kind, ..token });
    }
    joined
}

pub(crate) fn line_continues(last: Kind, next: Option<Kind>) -> bool {
    use Kind::*;
    match next {
        Some(Else | Where) => true,
        // No expression goes on with these, so the line is unfinished, and the next one is sound.
        Some(Binding(_) | Fn | Struct) | None => last == Newline,
        Some(_) => matches!(
            last,
            Newline | Op(_) | Assign(_) | UpTo | As | Not | Comma | Arrow | FatArrow | Else | Where
        ),
    }
}

/// These words are operators after an operand, and names elsewhere.
fn word_operator(word: &str) -> Option<BinaryOp> {
    match word {
        "mod" => Some(BinaryOp::Mod),
        "mod1" => Some(BinaryOp::Mod1),
        "xor" => Some(BinaryOp::Xor),
        _ => None,
    }
}

/// Two names never follow each other, so the first of such a pair can be a keyword without being reserved.
fn mark_keywords(text: &str, tokens: &mut [Token]) {
    use Kind::*;
    for index in 0..tokens.len().saturating_sub(1) {
        let (token, next) = (tokens[index], tokens[index + 1].kind);
        if token.kind != Name || !matches!(next, Name | Fn | Struct | Binding(_) | Open(_) | Assert)
        {
            continue;
        }
        let previous = index.checked_sub(1).map_or(Newline, |previous| tokens[previous].kind);
        tokens[index].kind = match (&text[token.span.range()], next) {
            ("inout", Name) => Inout,
            ("inout", Open(Bracket::Square | Bracket::Round)) if previous == Colon => Inout,
            ("test", Open(Bracket::Quote)) => Test,
            ("bench", Open(Bracket::Quote)) => Bench,
            ("unproven", Assert) => Unproven,
            (_, Open(_) | Assert) => Name,
            (word, _) => keyword_before_word(word).unwrap_or(Name),
        };
    }
}

fn keyword_before_word(word: &str) -> Option<Kind> {
    Some(match word {
        "checked" => Kind::Policy(Policy::Checked),
        "wrapping" => Kind::Policy(Policy::Wrapping),
        "saturating" => Kind::Policy(Policy::Saturating),
        "pub" => Kind::Modifier(Modifier::Pub),
        "export" => Kind::Modifier(Modifier::Export),
        "extern" => Kind::Modifier(Modifier::Extern),
        "proven" => Kind::Modifier(Modifier::Proven),
        "error" => Kind::Error,
        "import" => Kind::Import,
        "type" => Kind::Type,
        _ => return None,
    })
}
