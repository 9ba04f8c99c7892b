//! Prepares tokens for the grammar: afterwards there are no comments, every bracket has its
//! partner, each newline ends a statement, and a word is a keyword only where it acts as one.
//!
//! ```text
//! let type = a +⏎ b mod 2 // sum⏎ type T = wrapping u8
//! let Name = Name + Name Op(Mod) 2 Newline Type Name = Policy Name
//! ```
//!
//! Ending statements by the token before a newline follows Go's rule for semicolons.

mod angles;
mod brackets;
mod conditions;
mod guards;
mod habits;
mod keywords;

use crate::ast::BinaryOp;
use crate::error::Report;
use crate::lexer::lex;
use crate::token::{Bracket, Kind, Token};

pub(crate) fn tokens(text: &str, report: &mut Report<'_>) -> Vec<Token> {
    let mut tokens = lex(text, report);
    tokens.retain(|token| token.kind != Kind::Comment);
    tokens.dedup_by(|next, previous| next.kind == Kind::Newline && previous.kind == Kind::Newline);
    let mut tokens = brackets::balance(text, &tokens, report);
    keywords::mark_anonymous_functions(&mut tokens);
    conditions::mark_where(text, &mut tokens);
    let mut tokens = join_lines(text, &tokens);
    keywords::mark_keywords(text, &mut tokens);
    guards::mark_guards(&mut tokens);
    let tokens = habits::translate(text, &tokens, report);
    angles::translate(text, &tokens, report)
}

/// Drops the newlines that end no statement, and settles the operators that depend on what precedes them.
fn join_lines(text: &str, tokens: &[Token]) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut open = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        let previous = joined.last().map_or(Kind::Newline, |token| token.kind);
        let next = tokens.get(index + 1).map(|token| token.kind);
        // In `if a { … } ++i`, the block ends a statement.
        let can_be_postfix = previous.ends_operand() && previous != Kind::Close(Bracket::Curly);
        let kind = match token.kind {
            Kind::Newline => {
                let is_in_list = matches!(open.last(), Some(Bracket::Round | Bracket::Square));
                if is_in_list || line_continues(previous, next) {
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
            // In `private mod: u8`, it names a field.
            Kind::Name if previous.ends_operand() && next != Some(Kind::Colon) => {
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
