//! Puts a check and its verdict into words: what must hold, what is known, and how to mend it.

use ambit_hir::{Db, Span};
use ambit_interval::Interval;
use ambit_mir::analysis::definitions::Definition;
use ambit_mir::{Arith, Binary, CompareOp, Failure, Function, Inst, Point, Test, Value};
use ambit_range_analysis::{Analysis, Check, Requirement, Verdict};
use ambit_types::ty::short_number;

use crate::ExplainedCheck;
use crate::phrases::{
    Words, disorder, extent, is_high, is_low, need_words, of_range, of_trap, or_x, quoted,
    range_words,
};
use crate::source::Source;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub check: ExplainedCheck,
    /// The definitions and branches that led there.
    pub causes: Vec<(Span, String)>,
}

struct Narrator<'a> {
    source: Source<'a>,
    analysis: &'a Analysis,
}

/// One for each check that is wanted, in the order of the source.
pub(crate) fn findings(
    db: &dyn Db,
    function: &Function,
    analysis: &Analysis,
    wanted: impl Fn(&Check) -> bool,
) -> Vec<Finding> {
    let narrator = Narrator { source: Source { db, function, analysis }, analysis };
    let checks = analysis.checks().iter().filter(|check| wanted(check));
    let mut findings: Vec<Finding> = checks.filter_map(|check| narrator.finding(check)).collect();
    findings.sort_by_key(|finding| (finding.check.span.start, finding.check.span.end));
    findings.dedup_by(|a, b| a.check == b.check);
    findings
}

/// The one for the check at a point.
pub(crate) fn finding(
    db: &dyn Db,
    function: &Function,
    analysis: &Analysis,
    point: Point,
) -> Option<Finding> {
    findings(db, function, analysis, |check| check.point == point).pop()
}

impl Narrator<'_> {
    fn finding(&self, &Check { point, verdict }: &Check) -> Option<Finding> {
        let Requirement { test, failure, origin } = Requirement::at(self.source.function, point)?;
        let failed = self.source.condition(point.block);
        let condition = failed.map(|(_, own)| Binary { op: own.op.negated(), ..own });
        let (words, values) = match &test {
            Some((test, tested)) => {
                (self.of_test(test, failure, tested, point, verdict), tested.to_vec())
            }
            None => {
                let compared = condition.filter(|_| matches!(failure, Failure::Assertion { .. }));
                let text = compared.map(|compared| self.source.comparison(compared));
                (
                    of_trap(failure, text, verdict),
                    compared.map_or(Vec::new(), |own| vec![own.left, own.right]),
                )
            }
        };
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
                (words.fault, Some(words.help), self.causes(&values, before, origin.span, verdict))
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
        Some(Finding { check, causes })
    }

    fn range(&self, value: Value, point: Point) -> Interval {
        self.analysis.range_at(value, point).unwrap_or(Interval::ALL)
    }

    fn of_test(
        &self,
        test: &Test,
        failure: &Failure,
        tested: &[Value],
        point: Point,
        verdict: Verdict,
    ) -> Words {
        let texts: Vec<String> = tested.iter().map(|&value| self.source.text(value)).collect();
        let (first, last) = (&texts[0], &texts[texts.len() - 1]);
        let found = self.range(tested[0], point);
        let gap = self.analysis.gap(point);
        let order = |a: usize, b: usize, strict: bool| {
            let ranges = [a, b].map(|at| self.range(tested[at], point));
            disorder([&texts[a], &texts[b]], &ranges, strict, gap, verdict)
        };
        let negative = || {
            format!(
                "needs to be at least 0, but {}",
                extent(&found, &Interval::NON_NEGATIVE, gap, verdict)
            )
        };
        let starts_low = gap.map_or(found.can_be_negative(), |gap| gap.demand == 0);
        match test {
            Test::Within(needed) => {
                let fault = format!(
                    "needs {}, but {}",
                    need_words(needed),
                    extent(&found, needed, gap, verdict)
                );
                of_range(
                    first,
                    &self.guard_for(tested[0], &found, needed),
                    &found.join(needed),
                    needed,
                    failure,
                    fault,
                )
            }
            Test::NonZero => Words {
                claim: format!("the divisor {} is not 0", quoted(first)),
                fault: match verdict {
                    Verdict::MustFail => "the divisor is always 0 here".into(),
                    _ => format!("the divisor is {}, which includes 0", range_words(&found)),
                },
                help: match self.source.name(tested[0]) {
                    Some(_) => format!("test `{first} != 0` first, or give it a type without 0"),
                    None => format!("test `{} != 0` first", or_x(first)),
                },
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
                    true => format!(
                        "test `{}` first",
                        self.guard_for(tested[0], &found, &Interval::NON_NEGATIVE)
                    ),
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

    /// A condition that keeps a value within the range that is needed.
    fn guard_for(&self, value: Value, found: &Interval, needed: &Interval) -> String {
        let text = self.source.text(value);
        let (subject, unnamed) = (or_x(&text), self.source.name(value).is_none());
        let difference = self
            .source
            .inst(value)
            .and_then(Inst::as_arith)
            .filter(|own| unnamed && own.op == Arith::Sub);
        let lo = needed.lo().filter(|_| is_low(found, needed));
        match (lo, needed.hi().filter(|_| is_high(found, needed)), difference) {
            (Some(lo), None, Some(Binary { left, right, .. })) if lo.is_zero() => {
                self.source.comparison(Binary { op: CompareOp::Ge, left, right })
            }
            (Some(lo), Some(hi), _) => {
                format!("{subject} in {}...{}", short_number(lo), short_number(hi))
            }
            (Some(lo), None, _) => format!("{subject} >= {}", short_number(lo)),
            (None, hi, _) => format!("{subject} <= {}", hi.map_or(String::new(), short_number)),
        }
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
        let definitions =
            self.source.ingredients(values).into_iter().filter_map(|value| self.definition(value));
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

    fn definition(&self, value: Value) -> Option<(Span, String)> {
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
                format!("`{name}` is {range} in this loop{steps}")
            }
            _ => match self.source.formula(value) {
                Some(formula) => format!("`{name}` is `{formula}`, which is {range}"),
                None => format!("`{name}` is {range}"),
            },
        };
        Some((function.values[value].origin.span, text))
    }
}
