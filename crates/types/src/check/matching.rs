//! `match`: its arms, and what is wrong with them as a whole.

use ambit_hir::{Diagnostic, ErrorCode, Span, WarningCode, ast};

use super::Checker;
use super::coverage::{Coverage, TooComplex};
use super::pattern::Choice;
use crate::tree::{Arm, ExprId, ExprKind, Pattern};
use crate::ty::Ty;

const MISSED_SHOWN: usize = 4;

impl Checker<'_> {
    pub(super) fn match_expr(
        &mut self,
        subject: ast::ExprId,
        written: &[ast::Arm],
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let (written_subject, subject) = (subject, self.value(subject));
        written.iter().for_each(|arm| self.bind_declared(arm.pattern, written_subject));
        let subject_ty = self.b.ty(subject).clone();
        let (mut arms, mut choices, mut is_sound) =
            (Vec::new(), Vec::new(), subject_ty != Ty::Unknown);
        for arm in written {
            let head = self.ast[arm.pattern].span;
            arms.push(self.scoped(head.to(self.syntax(arm.body).span), |this| {
                let pattern = this.arm_pattern(arm.pattern, &subject_ty, &mut choices);
                is_sound &= pattern.is_some();
                let guard = arm.guard.map(|guard| this.check(guard, &Ty::Bool));
                Arm {
                    pattern: pattern.unwrap_or(Pattern::Any),
                    guard,
                    body: this.branch(arm.body, expected),
                }
            }));
        }
        if is_sound {
            let coverage = Coverage::new(self.db, &subject_ty, &arms);
            self.require_cover(
                &coverage,
                subject,
                arms.iter().any(|arm| arm.guard.is_some()),
                span,
            );
            // A warning is not worth an error: if the search gives up, there is none.
            if let Ok(reached) = coverage.reached() {
                self.warn_of_unreached(&choices, &reached, &subject_ty);
            }
        } else {
            self.b.taint();
        }
        let mut bodies: Vec<_> = arms.iter().map(|arm| arm.body).collect();
        let ty = self.b.branches_type(&mut bodies, expected);
        arms.iter_mut().zip(bodies).for_each(|(arm, body)| arm.body = body);
        let choice = self.b.node(ExprKind::Match { subject, arms }, ty, span);
        if expected.is_none() {
            self.b.inherit_adaptability(choice);
        }
        choice
    }

    fn require_cover(
        &mut self,
        coverage: &Coverage,
        subject: ExprId,
        has_guards: bool,
        span: Span,
    ) {
        let (ty, at) = (self.b.ty(subject), self.b.span(subject));
        let error = match coverage.missed(MISSED_SHOWN + 1) {
            Ok(missed) if missed.is_empty() => return,
            Ok(missed) => {
                let more = if missed.len() > MISSED_SHOWN { " and more" } else { "" };
                let shown = missed[..missed.len().min(MISSED_SHOWN)].join(", ");
                let help = match ty {
                    Ty::Result(_) | Ty::Error => {
                        "errors are an open set: end with the arm `_ => …`"
                    }
                    Ty::Text => "add the arm `_ => …` for all other texts",
                    _ => "add an arm for what is missing, or `_ => …` for all the rest",
                };
                let guards = if has_guards { "; an arm with `if` covers nothing" } else { "" };
                Diagnostic::error(
                    ErrorCode::UncoveredMatch,
                    at,
                    format!("this `match` does not cover {shown}{more}"),
                )
                .with_label(format!("this is {}", self.b.spell(ty)))
                .with_help(format!("{help}{guards}"))
            }
            Err(TooComplex) => Diagnostic::error(
                ErrorCode::MatchTooComplex,
                at,
                "this `match` is too complex to check",
            )
            .with_label("its patterns split this into too many cases")
            .with_help("end it with the arm `_ => …`, or match on fewer parts at a time"),
        };
        self.b.report_unless(self.is_damaged(span), error);
    }

    fn warn_of_unreached(&mut self, choices: &[Choice], reached: &[bool], subject: &Ty) {
        let (mut reported_to, mut after_wildcard) = (0, false);
        for (choice, &is_reached) in choices.iter().zip(reached) {
            let is_wildcard = self.ast[choice.pattern].kind == ast::PatternKind::Wildcard;
            // Whether intervals leave anything over can depend on the target, as for a `usize`.
            let is_spare = is_wildcard && !after_wildcard && subject.as_int().is_some();
            after_wildcard |= is_wildcard && is_reached && subject.as_int().is_some();
            let span = self.ast[choice.pattern].span;
            if is_reached || is_spare || span.start < reported_to {
                continue;
            }
            reported_to = span.end;
            let label = match &choice.outside {
                Some(ty) => format!("this is outside {}", ty.trap_target()),
                None => "the patterns before it take all of its values".into(),
            };
            self.b.report(
                Diagnostic::warning(
                    WarningCode::UnreachablePattern,
                    span,
                    "this pattern never matches",
                )
                .with_label(label)
                .with_help("remove it, or move it up: the first pattern that matches is taken"),
            );
        }
    }
}
