//! Finds the words that are keywords only where a name could not stand.
//!
//! Two names never follow each other, so the first of such a pair can be a keyword without being
//! reserved. Before a bracket, the place decides.

use crate::ast::Policy;
use crate::token::{Bracket, Kind, Modifier, Token};

/// Tells the `fn` of a function literal or type from that of an item.
pub(super) fn mark_anonymous_functions(tokens: &mut [Token]) {
    let mut depth = 0;
    for index in 1..tokens.len().saturating_sub(1) {
        let previous = tokens[index - 1].kind;
        depth += previous.depth_change();
        // A name before it is a modifier.
        let starts_item = depth == 0 && (previous.ends_statement() || previous.ends_operand());
        if tokens[index].kind == Kind::Fn
            && tokens[index + 1].kind == Kind::Open(Bracket::Round)
            && !starts_item
        {
            tokens[index].kind = Kind::AnonymousFn;
        }
    }
}

pub(super) fn mark_keywords(text: &str, tokens: &mut [Token]) {
    use Kind::*;
    // The token before each bracket that is open.
    let mut before_groups = Vec::new();
    let mut is_in_alias = false;
    for index in 0..tokens.len().saturating_sub(1) {
        let (token, next) = (tokens[index], tokens[index + 1].kind);
        let previous = index.checked_sub(1).map_or(Newline, |previous| tokens[previous].kind);
        is_in_alias = (is_in_alias || previous == Type) && !previous.ends_statement();
        match token.kind {
            Open(_) => before_groups.push(previous),
            Close(_) => drop(before_groups.pop()),
            _ => {}
        }
        let may_be_keyword =
            matches!(next, Name | Fn | AnonymousFn | Struct | Binding(_) | Open(_) | Assert);
        if token.kind != Name || !may_be_keyword {
            continue;
        }
        let starts_param_type = previous == Colon || before_groups.last() == Some(&AnonymousFn);
        let starts_aliased = is_in_alias && previous == Assign(None) && before_groups.is_empty();
        tokens[index].kind = match (&text[token.span.range()], next) {
            ("inout", Name | AnonymousFn) => Inout,
            ("inout", Open(Bracket::Square | Bracket::Round)) if starts_param_type => Inout,
            ("distinct", Open(Bracket::Square | Bracket::Round)) if starts_aliased => Distinct,
            ("test", Open(Bracket::Quote)) => Test,
            ("bench", Open(Bracket::Quote)) => Bench,
            ("unproven", Assert) => Unproven,
            (_, Open(_) | Assert) => Name,
            (word, _) => keyword_before_word(word).unwrap_or(Name),
        };
    }
}

pub(super) fn keyword_before_word(word: &str) -> Option<Kind> {
    Some(match word {
        "checked" => Kind::Policy(Policy::Checked),
        "wrapping" => Kind::Policy(Policy::Wrapping),
        "saturating" => Kind::Policy(Policy::Saturating),
        "pub" => Kind::Modifier(Modifier::Pub),
        "export" => Kind::Modifier(Modifier::Export),
        "extern" => Kind::Modifier(Modifier::Extern),
        "proven" => Kind::Modifier(Modifier::Proven),
        "distinct" => Kind::Distinct,
        "enum" => Kind::Enum,
        "error" => Kind::Error,
        "import" => Kind::Import,
        "private" => Kind::Private,
        "type" => Kind::Type,
        _ => return None,
    })
}
