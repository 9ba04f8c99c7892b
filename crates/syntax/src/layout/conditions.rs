//! Finds the `where` that starts a condition. Anywhere else the word is a name.
//!
//! It stands outside all brackets, where a heading could end: after a function's parameters or
//! result, or after a struct's fields. It may begin a line, as no item starts with a name.
//!
//! ```text
//! fn where(where: where) -> where where where > 0 { where }
//!                                 ^^^^^
//! ```

use super::keywords::keyword_before_word;
use crate::token::{Bracket, Kind, Token};

/// The brackets are balanced.
pub(super) fn mark_where(text: &str, tokens: &mut [Token]) {
    let word = |token: Token| if token.kind == Kind::Name { &text[token.span.range()] } else { "" };
    // The keyword of the item whose condition may still come.
    let (mut item, mut depth) = (None, 0);
    for index in 0..tokens.len() {
        let token = tokens[index];
        match (token.kind, item) {
            _ if depth > 0 => {}
            (Kind::Fn | Kind::Struct, _) => item = Some(token.kind),
            (Kind::Open(Bracket::Curly), Some(Kind::Fn)) => item = None,
            (kind, _) if kind.starts_item() || kind == Kind::Semicolon => item = None,
            (Kind::Name, Some(keyword)) => {
                let starts_line = tokens[index - 1].kind == Kind::Newline;
                let last = tokens[index - 1 - usize::from(starts_line)];
                let is_policy = matches!(keyword_before_word(word(last)), Some(Kind::Policy(_)));
                let can_end = match keyword {
                    Kind::Fn => last.kind.ends_operand() && (starts_line || !is_policy),
                    _ => last.kind == Kind::Close(Bracket::Curly),
                };
                if can_end && word(token) == "where" {
                    tokens[index].kind = Kind::Where;
                    item = None;
                } else if can_end && (starts_line || keyword == Kind::Struct) {
                    item = None;
                }
            }
            _ => {}
        }
        depth += token.kind.depth_change();
    }
}
