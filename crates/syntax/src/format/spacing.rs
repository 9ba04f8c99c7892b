//! Whether two pieces on one line have a space between them.

use super::piece::Piece;
use crate::lexer::symbol;
use crate::token::{Bracket, Kind};

/// `in_arguments` says that they are directly inside the parentheses of a call.
pub(super) fn is_spaced(left: &Piece<'_>, right: &Piece<'_>, in_arguments: bool) -> bool {
    reads_better_apart(left, right, in_arguments) || would_merge(left.text, right.text)
}

fn reads_better_apart(left: &Piece<'_>, right: &Piece<'_>, in_arguments: bool) -> bool {
    use Kind::*;
    match (left.kind, right.kind) {
        (Open(_), Close(_)) => false,
        (Open(Bracket::Curly), _) | (_, Close(Bracket::Curly)) => true,
        (Open(_) | Dot, _) => false,
        (_, Close(_) | Comma | Colon | Semicolon | Dot) => false,
        (_, Question | PostIncrement | PostDecrement) => false,
        (Assign(_), _) | (_, Assign(_)) => !in_arguments,
        (Tilde | Bang | Increment | Decrement, _) => false,
        (Op(_), _) => is_infix(left),
        (_, Open(Bracket::Curly)) | (Close(Bracket::Curly), _) => true,
        (AnonymousFn, _) => false,
        (TextRun, Open(Bracket::Round)) => true,
        (_, Open(_)) if right.follows_operand() => false,
        (_, Through | UpTo) => !right.follows_operand(),
        (Through, Op(_)) => !right.kind.starts_operand(),
        (Through | UpTo, kind) => matches!(kind, FatArrow | Guard | As | Else),
        _ => true,
    }
}

fn is_infix(operator: &Piece<'_>) -> bool {
    operator.follows_operand()
        || (operator.follows == Kind::Through && !operator.kind.starts_operand())
}

/// `- -x` must not become `--x`.
fn would_merge(left: &str, right: &str) -> bool {
    symbol(left.as_bytes()).is_some_and(|(_, len)| {
        let joined: Vec<u8> = left.bytes().chain(right.bytes().take(3)).collect();
        symbol(&joined).is_some_and(|(_, joined_len)| joined_len > len)
    })
}
