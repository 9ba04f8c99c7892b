//! The sentences of refusals, from plain ranges and texts.

use ambit_interval::{Interval, Number};
use ambit_range_analysis::{Gap, Verdict};
use ambit_types::ty::{short_number, short_range};

pub(crate) fn is_low(found: &Interval, needed: &Interval) -> bool {
    needed.lo().is_some_and(|lo| found.lo().is_none_or(|own| own < lo))
}

pub(crate) fn is_high(found: &Interval, needed: &Interval) -> bool {
    needed.hi().is_some_and(|hi| found.hi().is_none_or(|own| own > hi))
}

/// How far a value leaves the range that is needed: "can be as large as 510".
pub(crate) fn extent(
    found: &Interval,
    needed: &Interval,
    gap: Option<&Gap>,
    verdict: Verdict,
) -> String {
    if verdict == Verdict::MustFail {
        return format!("is {}", range_words(found));
    }
    if is_low(found, needed) && is_high(found, needed) && gap.is_none_or(|gap| gap.demand == 0) {
        return format!("can be {}", range_words(found));
    }
    let low = needed.lo().is_some() && gap.map_or(is_low(found, needed), |gap| gap.demand == 0);
    let shortfall = gap.and_then(|gap| gap.shortfall.as_ref());
    let lowest = needed
        .lo()
        .zip(shortfall)
        .map(|(lo, by)| lo - by)
        .into_iter()
        .chain(found.lo().cloned())
        .max();
    let highest = needed
        .hi()
        .zip(shortfall)
        .map(|(hi, by)| hi + by)
        .into_iter()
        .chain(found.hi().cloned())
        .min();
    match (low, if low { lowest } else { highest }) {
        (true, Some(end)) => format!("can be as small as {}", short_number(&end)),
        (false, Some(end)) => format!("can be as large as {}", short_number(&end)),
        (true, None) => "has no lower bound".into(),
        (false, None) => "has no upper bound".into(),
    }
}

/// How `a` can pass `b`, which it must stay below if `strict`, and otherwise at or below.
pub(crate) fn disorder(
    [a, b]: [&str; 2],
    ranges: &[Interval; 2],
    strict: bool,
    gap: Option<&Gap>,
    verdict: Verdict,
) -> String {
    const NEAR: u64 = 10;
    let (relation, symbol) = if strict { ("below", "<") } else { ("at most", "<=") };
    let shortfall = gap.and_then(|gap| gap.shortfall.as_ref()).filter(|by| by.bit_length() <= NEAR);
    match (ranges[1].as_singleton(), shortfall.map(|by| by - u8::from(strict))) {
        (Some(end), _) => {
            let needed = Interval::at_most(end - u8::from(strict));
            format!(
                "needs to be {relation} {}, but {}",
                short_number(end),
                extent(&ranges[0], &needed, gap, verdict)
            )
        }
        _ if verdict == Verdict::MustFail => format!("`{a}` is never {relation} `{b}`"),
        (_, Some(excess)) if excess == Number::ZERO => {
            format!("needs `{a} < {b}`, but the two can be equal")
        }
        (_, Some(excess))
            if ranges[1].lo().is_some_and(|lo| ranges[0].hi() != Some(&(lo + &excess))) =>
        {
            format!("needs to be {relation} `{b}`, but can be as large as `{b} + {excess}`")
        }
        _ => format!(
            "needs `{a} {symbol} {b}`, but {} is {} and `{b}` can be as small as {}",
            quoted(a),
            range_words(&ranges[0]),
            ranges[1].lo().map_or("any number".into(), short_number)
        ),
    }
}

pub(crate) fn quoted(text: &str) -> String {
    if text == "…" { "this value".into() } else { format!("`{text}`") }
}

pub(crate) fn need_words(range: &Interval) -> String {
    if range.is_bounded() { short_range(range) } else { format!("to be {}", range_words(range)) }
}

pub(crate) fn range_words(range: &Interval) -> String {
    match (range.lo(), range.hi()) {
        (None, None) => "any integer".into(),
        (Some(lo), None) => format!("at least {}", short_number(lo)),
        (None, Some(hi)) => format!("at most {}", short_number(hi)),
        (Some(lo), Some(hi)) if lo == hi => short_number(lo),
        (Some(_), Some(_)) => short_range(range),
    }
}

/// The smallest `uN` or `iN` that holds the range, or `Int`.
pub(crate) fn type_around(range: &Interval) -> String {
    let letter = if range.can_be_negative() { 'i' } else { 'u' };
    range.bits().map_or("Int".into(), |bits| format!("{letter}{bits}"))
}
