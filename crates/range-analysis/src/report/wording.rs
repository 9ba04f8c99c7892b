//! Puts a check and its verdict into words: what must hold, what is known, and how to mend it.

use ambit_hir::{Db, Span};
use ambit_interval::{Interval, Number};
use ambit_mir::cfg::Definition;
use ambit_mir::{Failure, Function, Test, Value};
use ambit_types::ty::{short_number, short_range};

use super::ExplainedCheck;
use super::source::Source;
use crate::check::{Gap, Requirement};
use crate::intervals::{Known, rules};
use crate::shape::Shape;
use crate::{Analysis, Check, Place, Verdict};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Finding {
    pub check: ExplainedCheck,
    /// The definitions and branches that led there.
    pub causes: Vec<(Span, String)>,
}

/// What a check asks, what is wrong if it stays, and the mend for that.
struct Words {
    claim: String,
    fault: String,
    help: String,
}

struct Narrator<'a> {
    source: Source<'a>,
    analysis: &'a Analysis,
}

/// One for each check whose verdict is wanted, in the order of the source.
pub(super) fn findings(
    db: &dyn Db,
    function: &Function,
    analysis: &Analysis,
    wanted: impl Fn(Verdict) -> bool,
) -> Vec<Finding> {
    let narrator =
        Narrator { source: Source { db, shape: Shape::new(function, &|_| None) }, analysis };
    let checks = analysis.checks().iter().filter(|check| wanted(check.verdict));
    let mut findings: Vec<Finding> = checks.filter_map(|check| narrator.finding(check)).collect();
    findings.sort_by_key(|finding| (finding.check.span.start, finding.check.span.end));
    findings.dedup_by(|a, b| a.check == b.check);
    findings
}

impl Narrator<'_> {
    fn finding(&self, &Check { place, verdict }: &Check) -> Option<Finding> {
        let Requirement { test, failure, origin } = Requirement::at(self.source.function(), place)?;
        let condition = self.source.shape.condition(place.block);
        let condition = condition.and_then(|(value, truth)| self.source.condition(value, !truth));
        let (words, values) = match &test {
            Some((test, tested)) => {
                (self.of_test(test, failure, tested, place, verdict), tested.to_vec())
            }
            None => {
                let compared = condition.filter(|_| matches!(failure, Failure::Assertion { .. }));
                let text = compared.map(|(op, [a, b])| self.source.comparison(op, a, b));
                (
                    of_trap(failure, text, verdict),
                    compared.map_or(Vec::new(), |(_, values)| values.into()),
                )
            }
        };
        // A trap's own block knows only that the check has failed.
        let before = match test {
            Some(_) => place,
            None => self
                .source
                .shape
                .cfg
                .dominator(place.block)
                .map_or(place, |block| self.source.shape.end(block)),
        };
        let (reason, help, causes) = match verdict {
            Verdict::Proved => (
                self.proof(test.as_ref().map(|(test, _)| &**test), &values, before),
                None,
                Vec::new(),
            ),
            Verdict::Kept | Verdict::MustFail => {
                (words.fault, Some(words.help), self.causes(&values, before, origin.span))
            }
        };
        let check = ExplainedCheck {
            span: origin.span,
            kind: failure.kind(),
            verdict,
            claim: words.claim,
            reason,
            help,
        };
        Some(Finding { check, causes })
    }

    fn range(&self, value: Value, place: Place) -> Interval {
        self.analysis.range_at(value, place).unwrap_or(Interval::ALL)
    }

    fn of_test(
        &self,
        test: &Test,
        failure: &Failure,
        tested: &[Value],
        place: Place,
        verdict: Verdict,
    ) -> Words {
        let texts: Vec<String> = tested.iter().map(|&value| self.source.text(value)).collect();
        let (first, last) = (&texts[0], &texts[texts.len() - 1]);
        let found = self.range(tested[0], place);
        let gap = self.analysis.gaps.get(&place);
        let order = |a: usize, b: usize, strict: bool| {
            let ranges = [a, b].map(|at| self.range(tested[at], place));
            disorder([&texts[a], &texts[b]], &ranges, strict, gap, verdict)
        };
        let negative =
            || format!("`{first}` {}", extent(&found, &Interval::NON_NEGATIVE, gap, verdict));
        let starts_low = gap.map_or(found.can_be_negative(), |gap| gap.demand == 0);
        match test {
            Test::Within(needed) => of_range(first, &found, needed, failure, gap, verdict),
            Test::NonZero => Words {
                claim: format!("the divisor {} is not 0", quoted(first)),
                fault: match verdict {
                    Verdict::MustFail => "the divisor is always 0 here".into(),
                    _ => format!("the divisor is {}, which includes 0", range_words(&found)),
                },
                help: format!(
                    "test `{first} != 0` first, or give it a type without 0, such as `integer(1...)`"
                ),
            },
            Test::Ordered => Words {
                claim: format!("the range `{first}...{last}` is not empty"),
                fault: order(0, 1, false),
                help: format!("test `{first} <= {last}` first"),
            },
            Test::Index => Words {
                claim: format!("the index {} is in bounds", quoted(first)),
                fault: if starts_low { negative() } else { order(0, 1, true) },
                help: match starts_low {
                    true => format!("test `{first} >= 0` first"),
                    false => format!("test `{first} < {last}` first"),
                },
            },
            Test::Slice => {
                let (a, b) = if gap.is_some_and(|gap| gap.demand == 1) { (0, 1) } else { (1, 2) };
                Words {
                    claim: format!("the slice `{first}..<{}` is in bounds", texts[1]),
                    fault: if starts_low { negative() } else { order(a, b, false) },
                    help: match starts_low {
                        true => format!("test `{first} >= 0` first"),
                        false => format!("test `{} <= {}` first", texts[a], texts[b]),
                    },
                }
            }
        }
    }

    /// Why a check cannot fail.
    fn proof(&self, test: Option<&Test>, values: &[Value], place: Place) -> String {
        if !self.analysis.ranges.reaches(place) {
            return "this code never runs".into();
        }
        let sets: Option<Vec<Known>> =
            values.iter().map(|&value| self.analysis.known_at(value, place)).collect();
        let by_ranges =
            test.zip(sets).is_some_and(|(test, sets)| rules::always_passes(test, &sets));
        let guards = self.source.guards(values, place);
        if !by_ranges && !guards.is_empty() {
            let texts: Vec<String> =
                guards.iter().rev().map(|guard| format!("`{}`", guard.text)).collect();
            return format!("it follows from what is known here, such as {}", texts.join(" and "));
        }
        let variable = values.iter().filter(|&&value| self.source.shape.constant(value).is_none());
        let ranges: Vec<String> = variable
            .map(|&value| {
                format!(
                    "{} is {}",
                    quoted(&self.source.text(value)),
                    range_words(&self.range(value, place))
                )
            })
            .collect();
        match test {
            Some(Test::NonZero) if self.range(values[0], place).can_be_zero() => {
                "0 has been ruled out".into()
            }
            _ if by_ranges && ranges.is_empty() => "it is a constant".into(),
            _ if by_ranges => ranges.join(", and "),
            _ => "it follows from how the values are computed".into(),
        }
    }

    /// Labels for the variables behind some values, and for the branches that speak of them.
    fn causes(&self, values: &[Value], place: Place, primary: Span) -> Vec<(Span, String)> {
        const MOST_DEFINITIONS: usize = 4;
        let definitions =
            self.source.ingredients(values).into_iter().filter_map(|value| self.definition(value));
        let guards = self.source.guards(values, place).into_iter();
        let guards = guards
            .map(|guard| (guard.span, format!("from here on, only `{}` is known", guard.text)));
        let mut causes: Vec<(Span, String)> = Vec::new();
        for (span, text) in definitions.take(MOST_DEFINITIONS).chain(guards) {
            // A loop or an `if` is marked by its first word, so that its lines are not all shown.
            let is_long = span.start < primary.start && primary.end <= span.end;
            let span = if is_long { Span::new(span.start, span.start + 2) } else { span };
            match causes.iter_mut().find(|(own, _)| *own == span) {
                Some((_, own)) => *own = format!("{own}; {text}"),
                None if span != primary => causes.push((span, text)),
                None => {}
            }
        }
        causes.sort_by_key(|(span, _)| span.start);
        causes
    }

    fn definition(&self, value: Value) -> Option<(Span, String)> {
        let (shape, name) = (&self.source.shape, self.source.name(value)?);
        let range = range_words(&self.analysis.range(value)?);
        let text = match self.source.definition(value) {
            Definition::Param { block, .. } if block == shape.function.entry => {
                format!("`{name}` can be {range}")
            }
            Definition::Param { block, .. } if shape.header_of(value).is_some() => {
                let often =
                    match self.analysis.most_repeats(block).filter(|most| most.bit_length() < 48) {
                        Some(most) => format!("up to {} steps", most + 1),
                        None => "steps that have no useful bound".into(),
                    };
                let repeats = if shape.step(value).is_some() {
                    String::new()
                } else {
                    format!(", over {often}")
                };
                format!("`{name}` is {range} in this loop{repeats}")
            }
            _ => match self.source.formula(value) {
                Some(formula) => format!("`{name}` is `{formula}`, which is {range}"),
                None => format!("`{name}` is {range}"),
            },
        };
        Some((shape.function.values[value].origin.span, text))
    }
}

fn of_range(
    text: &str,
    found: &Interval,
    needed: &Interval,
    failure: &Failure,
    gap: Option<&Gap>,
    verdict: Verdict,
) -> Words {
    let fault =
        format!("needs {}, but {}", short_range(needed), extent(found, needed, gap, verdict));
    let subject = if text == "…" { "x" } else { text };
    let test = match (
        needed.lo().filter(|_| is_low(found, needed)),
        needed.hi().filter(|_| is_high(found, needed)),
    ) {
        (Some(lo), Some(hi)) => format!("{subject} in {}...{}", short_number(lo), short_number(hi)),
        (Some(lo), None) => format!("{subject} >= {}", short_number(lo)),
        (None, hi) => format!("{subject} <= {}", hi.map_or(String::new(), short_number)),
    };
    let (Failure::Overflow { target } | Failure::PowerOverflow { target, .. }) = failure else {
        let role = if *failure == Failure::NegativeCount { "count" } else { "argument" };
        let help =
            format!("test `{test}` first, or give it the type `integer({})`", short_range(needed));
        return Words {
            claim: format!("the {role} {} is {}", quoted(text), range_words(needed)),
            fault,
            help,
        };
    };
    let target = target.split(" (").next().unwrap_or(target);
    let receiver = if target.contains(' ') { format!("({target})") } else { target.to_owned() };
    let wider = type_around(&found.join(needed));
    Words {
        claim: format!("{} fits {target}", quoted(text)),
        fault,
        help: format!(
            "test `{test}` first, use a wider type such as {wider}, or write `{receiver}.saturate({subject})`"
        ),
    }
}

fn of_trap(failure: &Failure, comparison: Option<String>, verdict: Verdict) -> Words {
    let can = if verdict == Verdict::MustFail { "is always" } else { "can be" };
    let (claim, fault, help) = match failure {
        Failure::MissingKey => (
            "the key is in the table".into(),
            format!("the key {can} absent"),
            "test it with `in` first, or write `table.get(key) ?? fallback`",
        ),
        Failure::Unwrap => (
            "this result is not an error".into(),
            format!("it {can} an error here"),
            "give a fallback with `??`, or pass the error on with `?`",
        ),
        Failure::Overflow { target } => (
            format!("this float fits {}", target.split(" (").next().unwrap_or(target)),
            "the range of a float is not followed, and it can be a NaN".into(),
            "compute in integers, or convert it in a function that is not proven",
        ),
        _ => (
            comparison.map_or("this assertion holds".into(), |text| format!("`{text}` holds")),
            format!("the condition {can} false"),
            "test the condition with `if` and return an error, or narrow the parameters' types",
        ),
    };
    Words { claim, fault, help: help.into() }
}

fn is_low(found: &Interval, needed: &Interval) -> bool {
    needed.lo().is_some_and(|lo| found.lo().is_none_or(|own| own < lo))
}

fn is_high(found: &Interval, needed: &Interval) -> bool {
    needed.hi().is_some_and(|hi| found.hi().is_none_or(|own| own > hi))
}

/// How far a value leaves the range that is needed: "can be as large as 510".
fn extent(found: &Interval, needed: &Interval, gap: Option<&Gap>, verdict: Verdict) -> String {
    if verdict == Verdict::MustFail {
        return format!("is {}", range_words(found));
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
fn disorder(
    [a, b]: [&String; 2],
    ranges: &[Interval; 2],
    strict: bool,
    gap: Option<&Gap>,
    verdict: Verdict,
) -> String {
    const NEAR: u64 = 10;
    let relation = if strict { "below" } else { "at most" };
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
            "needs to be {relation} `{b}`, but {} is {} and `{b}` can be as small as {}",
            quoted(a),
            range_words(&ranges[0]),
            ranges[1].lo().map_or("any number".into(), short_number)
        ),
    }
}

fn quoted(text: &str) -> String {
    if text == "…" { "this value".into() } else { format!("`{text}`") }
}

fn range_words(range: &Interval) -> String {
    match (range.lo(), range.hi()) {
        (None, None) => "any integer".into(),
        (Some(lo), None) => format!("at least {}", short_number(lo)),
        (None, Some(hi)) => format!("at most {}", short_number(hi)),
        (Some(lo), Some(hi)) if lo == hi => short_number(lo),
        (Some(_), Some(_)) => short_range(range),
    }
}

/// The smallest `uN` or `iN` that holds the range, or `Int`.
fn type_around(range: &Interval) -> String {
    let letter = if range.can_be_negative() { 'i' } else { 'u' };
    range.bits().map_or("Int".into(), |bits| format!("{letter}{bits}"))
}
