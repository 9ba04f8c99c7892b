//! `match` and its patterns.

use ambit_hir::{Diagnostic, ErrorCode, Span, WarningCode, ast};
use ambit_interval::{Interval, Number};

use super::Checker;
use super::constant::Purpose;
use super::coverage::Uncovered;
use super::interval::Ends;
use crate::Constant;
use crate::tree::{Arm, ExprId, ExprKind, Pattern};
use crate::ty::{Ty, short_number, short_range};
use crate::value::Value;

impl<'a> Checker<'a> {
    pub(super) fn match_expr(
        &mut self,
        subject: ast::ExprId,
        arms: &[ast::Arm],
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let subject = self.value(subject);
        let subject_ty = self.b.ty(subject).clone();
        let mut uncovered = Uncovered::all_of(&subject_ty);
        let mut sound = subject_ty != Ty::Unknown;
        let (mut patterns, mut bodies) = (Vec::new(), Vec::new());
        for arm in arms {
            if let Some(guard) = arm.guard {
                self.unsupported(self.ast[guard].span);
            }
            let mut alternatives = Vec::new();
            for written in self.alternatives(arm.pattern) {
                let pattern = self.pattern(written, &subject_ty);
                sound &= pattern.is_some();
                let takes_nothing =
                    |pattern: &&Pattern| !uncovered.take(pattern) && **pattern != Pattern::Any;
                if let Some(pattern) = pattern.as_ref().filter(takes_nothing) {
                    self.b.report(self.unreachable(pattern, written, &subject_ty));
                }
                alternatives.extend(pattern);
            }
            patterns.push(alternatives);
            bodies.push(self.branch(arm.body, expected));
        }
        if sound && !uncovered.is_empty() {
            self.b.report_unless(self.is_damaged(span), self.not_covered(subject, &uncovered));
        }
        let ty = self.b.branches_type(&mut bodies, expected);
        let arms = patterns
            .into_iter()
            .zip(bodies)
            .map(|(patterns, body)| Arm { pattern: Pattern::Or(patterns), guard: None, body })
            .collect();
        let choice = self.b.node(ExprKind::Match { subject, arms }, ty, span);
        if expected.is_none() {
            self.b.inherit_adaptability(choice);
        }
        choice
    }

    fn alternatives(&self, id: ast::PatternId) -> Vec<&'a ast::Pattern> {
        match &self.ast[id].kind {
            ast::PatternKind::Or(all) => all.iter().map(|&one| &self.ast[one]).collect(),
            _ => vec![&self.ast[id]],
        }
    }

    /// One alternative. `None` after an error.
    fn pattern(&mut self, written: &ast::Pattern, subject: &Ty) -> Option<Pattern> {
        let ends = match written.kind {
            ast::PatternKind::Wildcard => return Some(Pattern::Any),
            ast::PatternKind::Range { lo, hi, is_inclusive } => {
                Ends { start: lo, end: hi, inclusive: is_inclusive }
            }
            // `integer_interval(lo, hi)` is a range too, and its ends may be characters.
            ast::PatternKind::Binding(_) | ast::PatternKind::Tuple(_) => {
                self.unsupported(written.span);
                return None;
            }
            ast::PatternKind::Name(id)
            | ast::PatternKind::Constant(id)
            | ast::PatternKind::Call { whole: id, .. } => match self.written_ends(id) {
                Some(ends) => ends?,
                None => return self.constant_pattern(id, subject),
            },
            ast::PatternKind::Or(_) => unreachable!("alternatives do not nest"),
        };
        let ends = ends.try_map(|end| self.pattern_end(end, subject))?;
        self.between(ends, written.span).map(Pattern::Within)
    }

    fn constant_pattern(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Pattern> {
        let constant = self.pattern_constant(id, subject)?;
        match (&constant.ty, subject, &constant.value) {
            (Ty::Interval, Ty::Int(_), Value::Interval(range)) => {
                Some(Pattern::Within(Interval::clone(range)))
            }
            (Ty::Error, Ty::Error | Ty::Result(_), Value::Error(error, _)) => {
                Some(Pattern::Error(*error, Vec::new()))
            }
            (Ty::Text, Ty::Text, _) => Some(Pattern::Equal(constant.value)),
            _ => self
                .pattern_number(constant, subject, self.syntax(id).span)
                .map(|only| Pattern::Within(Interval::singleton(only))),
        }
    }

    fn pattern_constant(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Constant> {
        self.constant(Purpose::Pattern, |this| {
            let value = this.expr(id, None);
            this.b.adapt(value, subject);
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
        let message = format!("this pattern cannot match {}", self.b.kind_name(subject));
        self.b.refuse(
            Diagnostic::error(ErrorCode::BadPattern, span, message)
                .with_label(format!("this is {}", self.b.kind_name(&constant.ty)))
                .with_help(help),
        )
    }

    fn unreachable(&self, pattern: &Pattern, written: &ast::Pattern, subject: &Ty) -> Diagnostic {
        let label = match (pattern, subject.range()) {
            (Pattern::Within(range), Some(all)) if !all.overlaps(range) => {
                format!("this is outside {}", subject.trap_target())
            }
            _ => "the patterns before it take all of its values".into(),
        };
        Diagnostic::warning(
            WarningCode::UnreachablePattern,
            written.span,
            "this pattern never matches",
        )
        .with_label(label)
        .with_help("remove it, or move it up: the first pattern that matches is taken")
    }

    fn not_covered(&self, subject: ExprId, uncovered: &Uncovered) -> Diagnostic {
        const SHOWN: usize = 4;
        let ty = self.b.ty(subject);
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
            ErrorCode::UncoveredMatch,
            self.b.span(subject),
            format!("this `match` does not cover {missing}"),
        )
        .with_label(format!("this is {}", self.b.spell(ty)))
        .with_help(help)
    }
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
