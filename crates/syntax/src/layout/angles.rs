//! Reads `List<u8>` and `fn first<T>` as `List(u8)` and `fn first(T)`, with an error and a fix.
//!
//! It looks only where a type or a declared name stands, as a `<` cannot follow either.

use crate::ast::{BinaryOp, BindingKind};
use crate::error::{Report, respell};
use crate::token::{Bracket, Kind, Token};
use crate::{Diagnostic, SyntaxError};

/// Enough for any real type, and it keeps the search for the `>` linear.
const MAX_TOKENS: usize = 64;

pub(super) fn translate(text: &str, tokens: &[Token], report: &mut Report<'_>) -> Vec<Token> {
    let mut translated = Vec::with_capacity(tokens.len());
    let mut rest = tokens;
    while let [token, after @ ..] = rest {
        let is_opener = token.kind == Kind::Op(BinaryOp::Lt) && ends_in_type_name(&translated);
        let Some(len) = is_opener.then(|| arguments_len(rest)).flatten() else {
            translated.push(*token);
            rest = after;
            continue;
        };
        let (written, after) = rest.split_at(len);
        translated.extend(written.iter().flat_map(|&token| with_parentheses(token)));
        let span = token.span.to(written[len - 1].span);
        let spelling = text[span.range()].replace('<', "(").replace('>', ")").replace("const ", "");
        let message = "compile-time parameters and arguments stand in parentheses";
        if has_bound(written) {
            let help = "write `(T)`: there are no bounds, as each instance is checked by itself";
            report.damage(
                Diagnostic::error(SyntaxError::ForeignSpelling, span, message).with_help(help),
            );
        } else {
            report.error(respell(SyntaxError::ForeignSpelling, span, message, &spelling));
        }
        rest = after;
    }
    translated
}

fn ends_in_type_name(tokens: &[Token]) -> bool {
    use Kind::*;
    let mut earlier = tokens.iter().rev().map(|token| token.kind).take(MAX_TOKENS);
    earlier.next() == Some(Name)
        && matches!(
            earlier.find(|kind| !matches!(kind, Name | Dot)),
            Some(Fn | Struct | Enum | Type | Colon | Arrow | Inout)
        )
}

/// How many tokens there are from the first `<` to its `>`, if they can be the arguments of a type.
fn arguments_len(tokens: &[Token]) -> Option<usize> {
    use Kind::*;
    // For each bracket that is open, whether it is a `<`.
    let mut open = Vec::new();
    for (index, token) in tokens.iter().take(MAX_TOKENS).enumerate() {
        match token.kind {
            Op(BinaryOp::Lt) => open.push(true),
            Open(Bracket::Round | Bracket::Square) => open.push(false),
            Close(_) => open.pop().filter(|is_angle| !is_angle).map(drop)?,
            Name | Integer | Comma | Colon | Dot | Semicolon | Policy(_) | Op(BinaryOp::Add) => {}
            Binding(BindingKind::Const) => {}
            kind => {
                (0..closers(kind)?).try_for_each(|_| open.pop_if(|is_angle| *is_angle).map(drop))?
            }
        }
        if open.is_empty() {
            return Some(index + 1);
        }
    }
    None
}

fn closers(kind: Kind) -> Option<usize> {
    match kind {
        Kind::Op(BinaryOp::Gt) => Some(1),
        Kind::Op(BinaryOp::Shr) => Some(2),
        Kind::Op(BinaryOp::PatternShr) => Some(3),
        _ => None,
    }
}

fn with_parentheses(token: Token) -> impl Iterator<Item = Token> {
    let (kind, count) = match (token.kind, closers(token.kind)) {
        (_, Some(count)) => (Kind::Close(Bracket::Round), count),
        (Kind::Op(BinaryOp::Lt), _) => (Kind::Open(Bracket::Round), 1),
        (kind @ Kind::Binding(_), _) => (kind, 0),
        (kind, _) => (kind, 1),
    };
    std::iter::repeat_n(Token { kind, ..token }, count)
}

/// `T: Ord`, as opposed to `const N: usize`.
fn has_bound(tokens: &[Token]) -> bool {
    tokens
        .windows(3)
        .any(|three| three[2].kind == Kind::Colon && !matches!(three[0].kind, Kind::Binding(_)))
}
