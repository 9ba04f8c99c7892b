//! Finds the `if` that starts the guard of a `match` arm: `=>` follows its condition, and no body.
//!
//! ```text
//! 0...if WIDE { 9 } else { 4 } if if a { b } else { c } => …
//!                              ^^
//! ```

use crate::token::{Bracket, Kind, Token};

/// The brackets are balanced, and each newline ends a statement. A guard may begin a line.
pub(super) fn mark_guards(tokens: &mut Vec<Token>) {
    // The keywords of this group whose body has not come yet, and those of the groups around it.
    let (mut heads, mut outer) = (Vec::new(), Vec::new());
    for index in 0..tokens.len() {
        let kind_at = |index: usize| tokens.get(index).map_or(Kind::Newline, |token| token.kind);
        match tokens[index].kind {
            Kind::Open(bracket) => {
                if bracket == Bracket::Curly && ends_head(kind_at(index.wrapping_sub(1))) {
                    heads.pop();
                }
                outer.push(std::mem::take(&mut heads));
            }
            Kind::Close(_) => heads = outer.pop().unwrap_or_default(),
            Kind::Newline if kind_at(index + 1) == Kind::Open(Bracket::Curly) => {}
            Kind::Newline | Kind::Semicolon | Kind::Comma => heads.clear(),
            Kind::FatArrow => {
                if let Some(first) = heads.drain(..).find(|&head| kind_at(head) == Kind::If) {
                    tokens[first].kind = Kind::Guard;
                }
            }
            Kind::Else => {}
            kind if kind.heads_body() => heads.push(index),
            _ => {}
        }
    }
    tokens.dedup_by(|token, previous| {
        let begins_line = token.kind == Kind::Guard && previous.kind == Kind::Newline;
        if begins_line {
            *previous = *token;
        }
        begins_line
    });
}

/// Whether a `{` after this token starts a body, and not a block that is an operand.
fn ends_head(kind: Kind) -> bool {
    kind.ends_operand() || matches!(kind, Kind::Through | Kind::Newline)
}
