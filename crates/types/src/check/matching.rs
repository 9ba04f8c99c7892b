//! `match`: its patterns, and that they cover the subject's type.

use std::collections::BTreeMap;
use std::ops::Bound;

use ambit_hir::{Diagnostic, Mistake, Span, Warning, ast};
use ambit_interval::{Interval, Number};
use rustc_hash::FxHashSet;

use super::Checker;
use super::constant::Purpose;
use super::interval::Ends;
use crate::Constant;
use crate::tree::{Arm, ExprId, ExprKind, Pattern};
use crate::ty::{Ty, short_number, short_range};
use crate::value::Value;

/// Intervals that do not overlap, by their lower ends.
type Ranges = BTreeMap<Option<Number>, Interval>;

/// The values that no pattern has taken yet.
enum Uncovered {
    Ranges(Ranges),
    AllBut(FxHashSet<Value>),
}

impl Checker<'_> {
    pub(super) fn match_expr(
        &mut self,
        subject: ast::ExprId,
        arms: &[ast::Arm],
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let subject = self.value(subject);
        let subject_ty = self.ty(subject).clone();
        let mut uncovered = Uncovered::all_of(&subject_ty);
        let mut sound = subject_ty != Ty::Unknown;
        let (mut patterns, mut bodies) = (Vec::new(), Vec::new());
        for arm in arms {
            let mut alternatives = Vec::new();
            for &written in &arm.patterns {
                let pattern = self.pattern(written, &subject_ty);
                sound &= pattern.is_some();
                let takes_nothing =
                    |pattern: &&Pattern| !uncovered.take(pattern) && **pattern != Pattern::Any;
                if let Some(pattern) = pattern.as_ref().filter(takes_nothing) {
                    self.report(self.unreachable(pattern, written, &subject_ty));
                }
                alternatives.extend(pattern);
            }
            patterns.push(alternatives);
            bodies.push(self.branch(arm.body, expected));
        }
        if sound && !uncovered.is_empty() {
            self.report_unless(self.is_damaged(span), self.not_covered(subject, &uncovered));
        }
        let ty = self.branches_type(&mut bodies, expected);
        let arms = patterns
            .into_iter()
            .zip(bodies)
            .map(|(patterns, body)| Arm { patterns, body })
            .collect();
        let choice = self.node(ExprKind::Match { subject, arms }, ty, span);
        if expected.is_none() {
            self.inherit_adaptability(choice);
        }
        choice
    }

    fn pattern(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Pattern> {
        let ast::Expr { kind, span } = self.syntax(id);
        if matches!(kind, ast::ExprKind::Name(name) if &**name == "_") {
            return Some(Pattern::Any);
        }
        if let Some(ends) = self.written_ends(id) {
            let Ends { start, end, inclusive } = ends?;
            let [start, end] = [start, end].map(|end| match end {
                Some(end) => self.pattern_end(end, subject).map(Some),
                None => Some(None),
            });
            return self
                .between(Ends { start: start?, end: end?, inclusive }, *span)
                .map(Pattern::Within);
        }
        let constant = self.pattern_constant(id, subject)?;
        match (&constant.ty, subject, &constant.value) {
            (Ty::Interval, Ty::Int(_), Value::Interval(range)) => {
                Some(Pattern::Within(Interval::clone(range)))
            }
            (Ty::Text, Ty::Text, _) | (Ty::Error, Ty::Error | Ty::Result(_), _) => {
                Some(Pattern::Equal(constant.value))
            }
            _ => self
                .pattern_number(constant, subject, *span)
                .map(|only| Pattern::Within(Interval::singleton(only))),
        }
    }

    fn pattern_constant(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Constant> {
        self.constant(Purpose::Pattern, |this| {
            let value = this.expr(id, None);
            this.adapt(value, subject);
            value
        })
    }

    fn pattern_end(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Number> {
        let constant = self.pattern_constant(id, subject)?;
        self.pattern_number(constant, subject, self.syntax(id).span)
    }

    fn pattern_number(&mut self, constant: Constant, subject: &Ty, span: Span) -> Option<Number> {
        let help = match (&constant.ty, subject, constant.value) {
            (_, Ty::Unknown, _) => return None,
            (Ty::Int(_), Ty::Int(_), Value::Int(number)) => return Some(number),
            (ty, _, Value::Int(number)) if ty == subject => return Some(number),
            (Ty::Char, Ty::Int(_), _) => "a character's number is written `b'a'`",
            (_, Ty::Result(_), _) => {
                "the patterns of a result are errors and `_`; `?`, `??` and `.unwrap()` take out its value"
            }
            (_, Ty::Text, _) => "the patterns of a text are whole texts and `_`",
            _ if subject.range().is_some() || *subject == Ty::Error => {
                "a pattern is a constant of the subject's type, an interval or `_`"
            }
            _ => {
                "`match` works on integers, `Bool`, characters, texts and errors; use `if` for others"
            }
        };
        let message = format!("this pattern cannot match {}", self.kind_name(subject));
        self.refuse(
            Diagnostic::error(Mistake::BadPattern, span, message)
                .with_label(format!("this is {}", self.kind_name(&constant.ty)))
                .with_help(help),
        )
    }

    fn unreachable(&self, pattern: &Pattern, written: ast::ExprId, subject: &Ty) -> Diagnostic {
        let label = match (pattern, subject.range()) {
            (Pattern::Within(range), Some(all)) if !all.overlaps(range) => {
                format!("this is outside {}", subject.trap_target())
            }
            _ => "the patterns before it take all of its values".into(),
        };
        Diagnostic::warning(
            Warning::UnreachablePattern,
            self.syntax(written).span,
            "this pattern never matches",
        )
        .with_label(label)
        .with_help("remove it, or move it up: the first pattern that matches is taken")
    }

    fn not_covered(&self, subject: ExprId, uncovered: &Uncovered) -> Diagnostic {
        const SHOWN: usize = 4;
        let ty = self.ty(subject);
        let (missing, help) = match uncovered {
            Uncovered::Ranges(ranges) => {
                let shown: Vec<_> =
                    ranges.values().take(SHOWN).map(|range| pattern_text(range, ty)).collect();
                let more = if ranges.len() > SHOWN { " and more" } else { "" };
                (
                    shown.join(", ") + more,
                    "add an arm for what is missing, or `_ => …` for all the rest",
                )
            }
            Uncovered::AllBut(_) => ("every value".into(), "add the arm `_ => …`"),
        };
        Diagnostic::error(
            Mistake::UncoveredMatch,
            self.span(subject),
            format!("this `match` does not cover {missing}"),
        )
        .with_label(format!("this is {}", self.spell(ty)))
        .with_help(help)
    }
}

impl Uncovered {
    fn all_of(ty: &Ty) -> Self {
        ty.range().map_or_else(
            || Self::AllBut(FxHashSet::default()),
            |range| Self::Ranges([(range.lo().cloned(), range)].into()),
        )
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Ranges(ranges) if ranges.is_empty())
    }

    /// Removes what the pattern matches, and says whether that was anything.
    fn take(&mut self, pattern: &Pattern) -> bool {
        match (&mut *self, pattern) {
            (Self::Ranges(ranges), Pattern::Within(taken)) => subtract(ranges, taken),
            (Self::AllBut(values), Pattern::Equal(value)) => values.insert(value.clone()),
            _ => !std::mem::replace(self, Self::Ranges(Ranges::new())).is_empty(),
        }
    }
}

fn subtract(ranges: &mut Ranges, taken: &Interval) -> bool {
    let last_start = taken.hi().map_or(Bound::Unbounded, |hi| Bound::Included(Some(hi.clone())));
    let downward = ranges.range((Bound::Unbounded, last_start)).rev().map(|(_, range)| range);
    let hit: Vec<_> = downward.take_while(|range| range.overlaps(taken)).cloned().collect();
    for range in &hit {
        ranges.remove(&range.lo().cloned());
        let below = taken.lo().and_then(|lo| range.meet(&Interval::at_most(lo - 1)));
        let above = taken.hi().and_then(|hi| range.meet(&Interval::at_least(hi + 1)));
        ranges.extend(below.into_iter().chain(above).map(|rest| (rest.lo().cloned(), rest)));
    }
    !hit.is_empty()
}

/// The pattern that would match the range.
fn pattern_text(range: &Interval, ty: &Ty) -> String {
    let end = |number: &Number| match (ty, number.to_u32().and_then(char::from_u32)) {
        (Ty::Bool, _) => (!number.is_zero()).to_string(),
        (Ty::Char | Ty::Codepoint, Some(character)) if character.is_ascii() => {
            format!("{character:?}")
        }
        (Ty::Char | Ty::Codepoint, _) => {
            format!("{}({number})", if *ty == Ty::Char { "Char" } else { "Codepoint" })
        }
        _ => short_number(number),
    };
    match range.bounds() {
        Some((lo, hi)) if lo == hi => end(lo),
        Some((lo, hi)) => format!("{}...{}", end(lo), end(hi)),
        None => short_range(range),
    }
}
