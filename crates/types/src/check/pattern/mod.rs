//! The pattern of one arm of a `match`.

mod bindings;
mod constant;
mod variant;

use ambit_hir::{Diagnostic, ErrorCode, ItemKind, Namespace, Span, ast};

use super::Checker;
use super::interval::Ends;
use super::names::Named;
use super::scope::Binding;
use crate::library::Predefined;
use crate::tree::Pattern;
use crate::ty::Ty;
use bindings::Occurrence;

/// An arm's whole pattern, or an alternative of an `or`.
pub(super) struct Choice {
    pub pattern: ast::PatternId,
    /// The type, if a number in the pattern lies outside it.
    pub outside: Option<Ty>,
}

/// What checking a pattern gathers.
struct Gathered<'c> {
    /// In the order of [`Coverage::reached`](super::coverage::Coverage::reached).
    choices: &'c mut Vec<Choice>,
    names: Vec<Occurrence>,
}

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// A bare name here never binds.
    Top,
    Inside,
}

impl Checker<'_> {
    /// Declares the names that it binds, and adds its choices. `None` after an error.
    pub(super) fn arm_pattern(
        &mut self,
        id: ast::PatternId,
        subject: &Ty,
        choices: &mut Vec<Choice>,
    ) -> Option<Pattern> {
        let mut gathered = Gathered { choices, names: Vec::new() };
        let mut pattern = self.choice(id, subject, Depth::Top, &mut gathered);
        self.declare_bindings(&gathered.names, pattern.as_mut(), self.ast[id].span.end);
        pattern
    }

    fn choice(
        &mut self,
        id: ast::PatternId,
        subject: &Ty,
        depth: Depth,
        gathered: &mut Gathered,
    ) -> Option<Pattern> {
        gathered.choices.push(Choice { pattern: id, outside: None });
        self.pattern(id, subject, depth, gathered)
    }

    fn pattern(
        &mut self,
        id: ast::PatternId,
        subject: &Ty,
        depth: Depth,
        gathered: &mut Gathered,
    ) -> Option<Pattern> {
        let ast::Pattern { kind, span } = &self.ast[id];
        let pattern = match *kind {
            ast::PatternKind::Wildcard | ast::PatternKind::Binding(_) => Some(Pattern::Any),
            ast::PatternKind::Or(ref all) => self.alternatives(all, subject, depth, gathered),
            ast::PatternKind::Tuple(ref parts) => {
                self.tuple_pattern(parts, subject, *span, gathered)
            }
            ast::PatternKind::Range { lo, hi, is_inclusive } => self.range_pattern(
                Ends { start: lo, end: hi, inclusive: is_inclusive },
                subject,
                *span,
            ),
            ast::PatternKind::Name(name)
                if depth == Depth::Inside && self.is_new(name, subject) =>
            {
                Some(self.bind(name, subject, gathered))
            }
            ast::PatternKind::Name(path) | ast::PatternKind::Constant(path) => {
                self.headed_pattern(path, None, path, subject, gathered)
            }
            ast::PatternKind::Call { callee, ref parts, whole } => {
                self.headed_pattern(callee, Some(parts), whole, subject, gathered)
            }
        };
        if let (Some(Pattern::Within(range)), Some(all)) = (&pattern, subject.range())
            && !all.overlaps(range)
            && let Some(choice) = gathered.choices.last_mut()
        {
            choice.outside = Some(subject.clone());
        }
        pattern
    }

    /// Checks all even after an error, so that their names are declared.
    fn each_pattern<'t>(
        &mut self,
        parts: impl Iterator<Item = (ast::PatternId, &'t Ty)>,
        gathered: &mut Gathered,
    ) -> Option<Vec<Pattern>> {
        let mut own = Vec::new();
        let part = |(id, ty)| {
            let before = gathered.names.len();
            let pattern = self.pattern(id, ty, Depth::Inside, gathered);
            own.push(before..gathered.names.len());
            pattern
        };
        let patterns: Vec<_> = parts.map(part).collect();
        self.bind_apart(&gathered.names, &own).then(|| patterns.into_iter().collect())?
    }

    /// The parts of a pattern that has an error of its own.
    fn stray_parts(
        &mut self,
        parts: &[ast::PatternId],
        gathered: &mut Gathered,
    ) -> Option<Pattern> {
        self.each_pattern(parts.iter().map(|&part| (part, &Ty::Unknown)), gathered);
        None
    }

    fn tuple_pattern(
        &mut self,
        parts: &[ast::PatternId],
        subject: &Ty,
        span: Span,
        gathered: &mut Gathered,
    ) -> Option<Pattern> {
        match subject {
            Ty::Tuple(tys) if tys.len() == parts.len() => {
                return self
                    .each_pattern(parts.iter().copied().zip(&**tys), gathered)
                    .map(Pattern::Tuple);
            }
            Ty::Unknown => {}
            _ => self.b.report(self.wrong_shape(subject, parts.len(), span)),
        }
        self.stray_parts(parts, gathered)
    }

    fn alternatives(
        &mut self,
        all: &[ast::PatternId],
        subject: &Ty,
        depth: Depth,
        gathered: &mut Gathered,
    ) -> Option<Pattern> {
        let mut own = Vec::new();
        let alternative = |&id: &ast::PatternId| {
            let before = gathered.names.len();
            let pattern = self.choice(id, subject, depth, gathered);
            own.push((self.ast[id].span, before..gathered.names.len()));
            pattern
        };
        let patterns: Vec<_> = all.iter().map(alternative).collect();
        let patterns = patterns.into_iter().collect::<Option<_>>()?;
        self.bind_alike(&gathered.names, &own).then_some(Pattern::Or(patterns))
    }

    /// Whether a name is none of the subject's variants, no constant and no error.
    fn is_new(&self, name: ast::ExprId, subject: &Ty) -> bool {
        self.variant_named(name, subject).is_none()
            && match self.peek(name, Namespace::Value) {
                Some(
                    Named::Local(Binding::Const { .. })
                    | Named::Predefined(Predefined::Constant(_)),
                ) => false,
                Some(Named::Item(item)) => {
                    !matches!(item.kind(self.db), ItemKind::Const | ItemKind::Error)
                }
                _ => true,
            }
    }

    fn cannot_match(&self, subject: &Ty, what: &str, span: Span) -> Diagnostic {
        let help = match subject {
            Ty::Result(_) => "the patterns of a result are `ok(…)` for its value, errors and `_`",
            Ty::Text => "the patterns of a text are whole texts and `_`",
            Ty::Enum(_) => "the patterns of an enum are its variants and `_`",
            Ty::Tuple(_) => "write a pattern for each part, in parentheses",
            _ if subject.range().is_some() || *subject == Ty::Error => {
                "a pattern is a constant of the subject's type, an interval or `_`"
            }
            _ => {
                "patterns look into integers, `Bool`, characters, texts, tuples, enums and results; test others with `if`"
            }
        };
        let message = format!("this pattern cannot match {}", self.b.kind_name(subject));
        Diagnostic::error(ErrorCode::BadPattern, span, message)
            .with_label(format!("this is {what}"))
            .with_help(help)
    }
}
