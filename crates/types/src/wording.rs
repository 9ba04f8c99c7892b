//! Phrases and hints that many messages share.

use ambit_hir::{Diagnostic, closest};

/// `a`, `a and b`, or `a, b and c`, each in backquotes.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 12;
    let mut names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MOST + 1 {
        let more = names.split_off(MOST).len();
        names.push(format!("{more} more"));
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// `1 argument`, `2 arguments`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Offers the candidate that `name` is a slip for, or else lists them all.
pub(crate) fn suggesting<'n>(
    error: Diagnostic,
    name: &str,
    candidates: impl Iterator<Item = &'n str>,
) -> Diagnostic {
    let candidates: Vec<_> = candidates.collect();
    match closest(name, candidates.iter().copied()) {
        Some(near) => replacing(error, near),
        None if candidates.is_empty() => error,
        None => error.with_help(format!("it has {}", listed(candidates))),
    }
}

/// Offers `name` in place of what the error points at.
pub(crate) fn replacing(error: Diagnostic, name: &str) -> Diagnostic {
    let span = error.primary.span;
    error.with_help(format!("did you mean `{name}`?")).with_fix(
        format!("write `{name}`"),
        span,
        name,
    )
}
