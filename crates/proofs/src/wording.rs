//! Puts a check and its verdict into words: what must hold, what is known, and how to mend it.

use ambit_hir::{Db, Span};
use ambit_interval::{Interval, Number};
use ambit_mir::analysis::definitions::Definition;
use ambit_mir::{Binary, Failure, Function, Point, Test, Value};
use ambit_range_analysis::{Analysis, Check, Requirement, Verdict};
use ambit_types::Instance;
use ambit_types::ty::short_number;

use crate::ExplainedCheck;
use crate::help::Offers;
use crate::phrases::{
    disorder, extent, is_high, is_low, need_words, quoted, range_words, type_around,
};
use crate::source::Source;
use crate::written::{Quote, QuoteKind, Written};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub check: ExplainedCheck,
    /// The definitions and branches that led there.
    pub causes: Vec<(Span, String)>,
    /// A condition on the function's parameters under which the check passes.
    pub need: Option<String>,
}

/// What a check asks, what is wrong if it stays, and the mends for that.
struct Words {
    claim: String,
    fault: String,
    offers: Offers,
}

/// One check that tests values.
struct Tested<'a> {
    values: &'a [Value],
    quotes: Vec<Quote>,
    written: &'a Written<'a>,
    point: Point,
    span: Span,
    verdict: Verdict,
}

const RUNS_PAST: &str = "but nothing here stops the loop from going past that";

struct Narrator<'a> {
    source: Source<'a>,
    analysis: &'a Analysis,
}

/// One for each check that is wanted, in the order of the source. `code` is as in [`Source`].
pub(crate) fn findings(
    db: &dyn Db,
    code: &[Instance],
    function: &Function,
    analysis: &Analysis,
    wanted: impl Fn(&Check) -> bool,
) -> Vec<Finding> {
    let narrator = Narrator { source: Source { db, code, function, analysis }, analysis };
    let checks = analysis.checks().iter().filter(|check| wanted(check));
    let mut findings: Vec<Finding> = checks.filter_map(|check| narrator.finding(check)).collect();
    findings.sort_by_key(|finding| (finding.check.span.start, finding.check.span.end));
    findings.dedup_by(|a, b| a.check == b.check);
    findings
}

/// The one for the check at a point.
pub(crate) fn finding(
    db: &dyn Db,
    code: &[Instance],
    function: &Function,
    analysis: &Analysis,
    point: Point,
) -> Option<Finding> {
    findings(db, code, function, analysis, |check| check.point == point).pop()
}

impl Narrator<'_> {
    fn finding(&self, &Check { point, verdict }: &Check) -> Option<Finding> {
        let Requirement { test, failure, origin } = Requirement::at(self.source.function, point)?;
        let failed = self.source.condition(point.block);
        let condition = failed.map(|(_, own)| Binary { op: own.op.negated(), ..own });
        let (written, span) = (&self.source.written(origin)?, origin.span);
        let (mut words, values) = match &test {
            &Some((ref test, values)) => {
                let mut quotes = written.operands(test, failure, span).into_iter();
                let quote = |&value| quotes.next().flatten().unwrap_or_else(|| self.rebuilt(value));
                let quotes = values.iter().map(quote).collect();
                let tested = Tested { values, quotes, written, point, span, verdict };
                (self.of_test(test, failure, &tested), values.to_vec())
            }
            None => {
                let compared = condition.filter(|_| matches!(failure, Failure::Assertion { .. }));
                let values = compared.map_or(Vec::new(), |own| vec![own.left, own.right]);
                (of_trap(failure, written, span, verdict), values)
            }
        };
        words.offers.parameters = self.source.parameters(&values);
        // A trap's own block knows only that the check has failed.
        let before = match test {
            Some(_) => point,
            None => self.analysis.cfg.dominator(point.block).map_or(point, |block| Point {
                block,
                index: self.source.function.blocks[block].insts.len(),
            }),
        };
        let (reason, help, causes) = match verdict {
            Verdict::Proved => (
                self.proof(test.as_ref().map(|(test, _)| &**test), &values, before),
                None,
                Vec::new(),
            ),
            Verdict::Kept => {
                let help = match failure {
                    Failure::Overflow { .. } if test.is_none() => {
                        "compute in integers, or convert it in a function that is not proven".into()
                    }
                    _ => words.offers.text(self.source.db, written.code),
                };
                let help = Some(help).filter(|_| !failure.is_unproven());
                (words.fault, help, self.causes(&values, before, origin.span, verdict))
            }
            Verdict::MustFail => {
                let help = match failure {
                    Failure::Index => {
                        "indexes run from 0 to one below the length; correct the index, or the test that leads here"
                    }
                    _ => "correct the value, or the test that leads here",
                };
                (words.fault, Some(help.into()), self.causes(&values, before, origin.span, verdict))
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
        Some(Finding { check, causes, need: words.offers.need().map(Into::into) })
    }

    fn range(&self, value: Value, point: Point) -> Interval {
        self.analysis.range_at(value, point).unwrap_or(Interval::ALL)
    }

    fn rebuilt(&self, value: Value) -> Quote {
        let text = self.source.text(value);
        if self.source.constant(value).is_some() {
            Quote::constant(text)
        } else {
            Quote::rebuilt(text)
        }
    }

    fn of_test(&self, test: &Test, failure: &Failure, tested: &Tested) -> Words {
        let &Tested { values, ref quotes, point, verdict, .. } = tested;
        let (first, last) = (&quotes[0], &quotes[quotes.len() - 1]);
        let (found, gap) = (self.range(values[0], point), self.analysis.gap(point));
        let zero = Quote::constant("0".into());
        let ordered = |a: usize, b: usize, strict: bool| {
            let ranges = [a, b].map(|at| self.range(values[at], point));
            let condition = quotes[a].join(if strict { "<" } else { "<=" }, &quotes[b]);
            let fault = match self.runs_past(tested, values[a], Some(values[b])) {
                true => format!("needs `{}`, {RUNS_PAST}", condition.text),
                false => {
                    disorder([&quotes[a].text, &quotes[b].text], &ranges, strict, gap, verdict)
                }
            };
            (fault, condition)
        };
        let index = tested
            .written
            .indexing(tested.span)
            .map(|(_, index)| index)
            .filter(|_| *test == Test::Index);
        let negative = || {
            let extent = extent(&found, &Interval::NON_NEGATIVE, gap, verdict);
            let sides = index.and_then(|index| tested.written.subtraction(index));
            let condition =
                sides.map_or_else(|| first.join(">=", &zero), |[a, b]| a.join(">=", &b));
            (format!("needs to be at least 0, but {extent}"), condition)
        };
        let starts_low = gap.map_or(found.can_be_negative(), |gap| gap.demand == 0);
        let words = |claim, (fault, condition)| Words {
            claim,
            fault,
            offers: Offers { condition: Some(condition), ..Offers::default() },
        };
        match test {
            Test::Within(needed) => self.of_range(needed, failure, tested),
            Test::NonZero => {
                let fault = match verdict {
                    Verdict::MustFail => "the divisor is always 0 here".into(),
                    _ => format!("the divisor is {}, which includes 0", range_words(&found)),
                };
                words(
                    format!("the divisor {} is not 0", quoted(&first.text)),
                    (fault, first.join("!=", &zero)),
                )
            }
            Test::Ordered => words(
                format!("the range `{}...{}` is not empty", first.text, last.text),
                ordered(0, 1, false),
            ),
            Test::Index => {
                let claim = format!("the index {} is in bounds", quoted(&first.text));
                let mut words =
                    words(claim, if starts_low { negative() } else { ordered(0, 1, true) });
                words.offers.fallible = tested.written.lookup(tested.span);
                // One test before a `for` serves all its indexes.
                let end = index.and_then(|index| tested.written.loop_end(index));
                if let Some((end, is_included)) = end
                    .filter(|(end, _)| !starts_low && end.is_repeatable() && end.text != last.text)
                {
                    words.offers.condition =
                        Some(end.join(if is_included { "<" } else { "<=" }, last));
                }
                words
            }
            Test::Slice => {
                let (a, b) = if gap.is_some_and(|gap| gap.demand == 1) { (0, 1) } else { (1, 2) };
                let claim = format!("the slice `{}..<{}` is in bounds", first.text, quotes[1].text);
                words(claim, if starts_low { negative() } else { ordered(a, b, false) })
            }
        }
    }

    /// Of a value that must fit a type, or lie in an operation's domain.
    fn of_range(&self, needed: &Interval, failure: &Failure, tested: &Tested) -> Words {
        let &Tested { values, ref quotes, written, point, span, verdict } = tested;
        let (found, gap) = (self.range(values[0], point), self.analysis.gap(point));
        let fault = match !is_low(&found, needed) && self.runs_past(tested, values[0], None) {
            true => format!("needs {}, {RUNS_PAST}", need_words(needed)),
            false => format!(
                "needs {}, but {}",
                need_words(needed),
                extent(&found, needed, gap, verdict)
            ),
        };
        let (Failure::Overflow { target } | Failure::PowerOverflow { target, .. }) = failure else {
            let role = if *failure == Failure::NegativeCount { "count" } else { "argument" };
            let claim =
                format!("the {role} {} is {}", quoted(&quotes[0].text), range_words(needed));
            let condition = Some(within(&quotes[0], None, &found, needed));
            return Words { claim, fault, offers: Offers { condition, ..Offers::default() } };
        };
        let mut offers =
            Offers { wider: Some(type_around(&found.join(needed))), ..Offers::default() };
        let Some(store) = written.store(span, needed) else {
            let name = target.split(" (").next().unwrap_or(target);
            return Words { claim: format!("this value fits {name}"), fault, offers };
        };
        let (name, exact) = (&store.type_name, &store.exact);
        offers.condition = Some(within(exact, written.difference(span, needed), &found, needed));
        let receiver = if name.contains(' ') && !name.starts_with("integer(") {
            format!("({name})")
        } else {
            name.clone()
        };
        let converted = format!("{receiver}.to({})?", exact.text);
        offers.fallible = match &store.updated {
            _ if !store.is_integer => None,
            None => Some(converted),
            Some(place) => place.is_repeatable().then(|| format!("{} = {converted}", place.text)),
        };
        Words { claim: format!("{} fits {name}", quoted(&store.shown)), fault, offers }
    }

    /// Whether the value misses by one only because the check ends the loop that makes it grow.
    fn runs_past(&self, tested: &Tested, value: Value, limit: Option<Value>) -> bool {
        let shortfall = self.analysis.gap(tested.point).and_then(|gap| gap.shortfall.as_ref());
        tested.verdict == Verdict::Kept
            && shortfall == Some(&Number::ONE)
            && self.source.is_unstopped(value, limit, tested.point)
    }

    /// Why a check cannot fail.
    fn proof(&self, test: Option<&Test>, values: &[Value], point: Point) -> String {
        if !self.analysis.reaches(point) {
            return "this code never runs".into();
        }
        let by_ranges = test.is_some_and(|test| self.analysis.ranges_prove(test, values, point));
        let guards = self.source.guards(values, point);
        if !by_ranges && !guards.is_empty() {
            let texts: Vec<String> =
                guards.iter().rev().map(|guard| format!("`{}`", guard.text)).collect();
            return format!("it follows from what is known here, such as {}", texts.join(" and "));
        }
        let variable = values.iter().filter(|&&value| self.source.constant(value).is_none());
        let ranges: Vec<String> = variable
            .map(|&value| {
                format!(
                    "{} is {}",
                    quoted(&self.source.text(value)),
                    range_words(&self.range(value, point))
                )
            })
            .collect();
        match test {
            Some(Test::NonZero) if self.range(values[0], point).can_be_zero() => {
                "0 has been ruled out".into()
            }
            _ if by_ranges && ranges.is_empty() => "it is a constant".into(),
            _ if by_ranges => ranges.join(", and "),
            _ => "it follows from how the values are computed".into(),
        }
    }

    /// Labels for the variables behind some values, and for the branches that speak of them.
    fn causes(
        &self,
        values: &[Value],
        point: Point,
        primary: Span,
        verdict: Verdict,
    ) -> Vec<(Span, String)> {
        const MOST_DEFINITIONS: usize = 4;
        let only = if verdict == Verdict::Kept { " only" } else { "" };
        let definitions = self
            .source
            .ingredients(values)
            .into_iter()
            .filter_map(|value| self.definition(value, point));
        let guards = self.source.guards(values, point).into_iter();
        let guards = guards.map(|guard| (guard.span, format!("this gives{only} `{}`", guard.text)));
        let mut causes: Vec<(Span, String)> = Vec::new();
        for (span, text) in definitions.take(MOST_DEFINITIONS).chain(guards) {
            let span = self.source.brief(span);
            match causes.iter_mut().find(|(own, _)| *own == span) {
                Some((_, own)) => *own = format!("{own}; {text}"),
                None if span != primary => causes.push((span, text)),
                None => {}
            }
        }
        causes.sort_by_key(|(span, _)| span.start);
        causes
    }

    fn definition(&self, value: Value, point: Point) -> Option<(Span, String)> {
        let (function, name) = (self.source.function, self.source.name(value)?);
        let range = range_words(&self.analysis.range(value)?);
        let text = match self.analysis.definitions[value] {
            Definition::Param { block, .. } if block == function.entry => {
                format!("`{name}` can be {range}")
            }
            Definition::Param { block, .. }
                if self.analysis.cfg.loop_with_header(block).is_some() =>
            {
                let most = self
                    .analysis
                    .max_iterations(block)
                    .filter(|_| !self.analysis.is_induction_variable(value));
                let steps = most.map_or(String::new(), |most| {
                    format!(" of up to {} steps", short_number(&(most + 1)))
                });
                match self.analysis.is_induction_variable(value)
                    && self.source.is_unstopped(value, None, point)
                {
                    true => format!("`{name}` counts in this loop"),
                    false => format!("`{name}` is {range} in this loop{steps}"),
                }
            }
            _ => match self.source.formula(value) {
                Some(formula) => format!("`{name}` is `{formula}`, which is {range}"),
                None => format!("`{name}` is {range}"),
            },
        };
        Some((function.values[value].origin.span, text))
    }
}

/// Of a check that is a branch to a trap.
fn of_trap(failure: &Failure, written: &Written, span: Span, verdict: Verdict) -> Words {
    let can = if verdict == Verdict::MustFail { "is always" } else { "can be" };
    let mut offers = Offers::default();
    let (claim, fault) = match failure {
        Failure::MissingKey => {
            if let Some((table, key)) = written.indexing(span) {
                let key = written.quote(key);
                offers.fallible = written.lookup(span);
                offers.condition = Some(key.join("in", &table));
            }
            ("the key is in the table".into(), format!("the key {can} absent"))
        }
        Failure::Unwrap => {
            let result = written.unwrapped(span).map_or("…".into(), |result| result.text);
            offers.fallible = Some(format!("{result}?"));
            ("this result is not an error".into(), format!("it {can} an error here"))
        }
        Failure::Overflow { target } => (
            format!("this float fits {}", target.split(" (").next().unwrap_or(target)),
            "the range of a float is not followed, and it can be a NaN".into(),
        ),
        Failure::Condition { owner, text, .. } => {
            offers.condition = written.callee_condition(span, owner);
            offers.advice = offers.condition.is_none().then(|| {
                format!(
                    "test first that the values meet `{text}`, and return an error if they do not"
                )
            });
            (format!("the condition `{text}` of `{owner}` holds"), format!("it {can} false here"))
        }
        _ => {
            offers.condition = written.assertion(span).filter(|own| own.kind != QuoteKind::Elided);
            let claim = offers.condition.as_ref().map(|own| format!("`{}` holds", own.text));
            offers.advice = Some("test the condition with `if`, and return an error".into());
            (claim.unwrap_or("this assertion holds".into()), format!("the condition {can} false"))
        }
    };
    Words { claim, fault, offers }
}

/// A condition that keeps a value within the range that is needed.
fn within(
    value: &Quote,
    difference: Option<[Quote; 2]>,
    found: &Interval,
    needed: &Interval,
) -> Quote {
    let end = Quote::number;
    let lo = needed.lo().filter(|_| is_low(found, needed));
    match (lo, needed.hi().filter(|_| is_high(found, needed)), difference) {
        (Some(lo), None, Some([left, right])) if lo.is_zero() => left.join(">=", &right),
        (Some(lo), Some(hi), _) => {
            let (lo, hi) = (end(lo), end(hi));
            value.join(
                "in",
                &Quote { text: format!("{}...{}", lo.text, hi.text), kind: lo.kind.max(hi.kind) },
            )
        }
        (Some(lo), None, _) => value.join(">=", &end(lo)),
        (None, hi, _) => {
            value.join("<=", &hi.or(needed.hi()).map_or(Quote::rebuilt("…".into()), end))
        }
    }
}
