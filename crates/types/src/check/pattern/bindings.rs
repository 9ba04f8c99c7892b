//! The names that a pattern binds.
//!
//! Each occurrence first gets a local of the type that is matched there. Once all are known, those
//! of one name are joined, and the pattern is rewritten to bind the one variable.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Gathered};
use crate::annotations::{BindingKind, Definition};
use crate::tree::{LocalId, Pattern};
use crate::ty::Ty;

/// A new name, at one place in a pattern.
pub(super) struct Occurrence {
    /// An [`ast::ExprKind::Name`].
    name: ast::ExprId,
    part: LocalId,
}

impl<'a> Checker<'a> {
    pub(super) fn bind(&mut self, name: ast::ExprId, ty: &Ty, gathered: &mut Gathered) -> Pattern {
        let part = self.b.temporary(ty.clone(), self.syntax(name).span);
        gathered.names.push(Occurrence { name, part });
        Pattern::Bind(part)
    }

    /// Whether no two parts of one pattern bind the same name. Each part has a range of `names`.
    pub(super) fn bind_apart(&mut self, names: &[Occurrence], parts: &[Range<usize>]) -> bool {
        let (mut seen, mut is_sound) = (FxHashMap::default(), true);
        for (position, part) in parts.iter().enumerate() {
            for (text, span) in
                Vec::from_iter(names[part.clone()].iter().map(|it| self.written(it)))
            {
                let &mut (first_part, first) = seen.entry(text).or_insert((position, span));
                if first_part != position {
                    let help = format!(
                        "give it another name, and compare in a guard: `… if {text} == other`"
                    );
                    self.b.report(ambit_hir::declared_twice(text, span, first).with_help(help));
                    is_sound = false;
                }
            }
        }
        is_sound
    }

    /// Whether all alternatives bind the same names. Each has its span and a range of `names`.
    pub(super) fn bind_alike(
        &mut self,
        names: &[Occurrence],
        alternatives: &[(Span, Range<usize>)],
    ) -> bool {
        let bound = |range: &Range<usize>| {
            Vec::from_iter(names[range.clone()].iter().map(|it| self.written(it)))
        };
        let lacking = |(span, own): &(Span, Range<usize>), other: &Range<usize>| {
            let own = FxHashSet::from_iter(bound(own).into_iter().map(|(text, _)| text));
            bound(other).into_iter().find(|(text, _)| !own.contains(text)).map(|name| (*span, name))
        };
        let first = &alternatives[0];
        let uneven = alternatives[1..]
            .iter()
            .find_map(|it| lacking(it, &first.1).or_else(|| lacking(first, &it.1)));
        let Some((span, (name, elsewhere))) = uneven else { return true };
        self.b.report(
            Diagnostic::error(
                ErrorCode::UnevenAlternatives,
                span,
                format!("this alternative does not bind `{name}`"),
            )
            .with_secondary(elsewhere, "a new name here")
            .with_help("bind the same names on both sides of `or`, or write two arms"),
        );
        false
    }

    /// Declares a variable for each name, visible from the offset `from`, and has the pattern bind it.
    pub(super) fn declare_bindings(
        &mut self,
        names: &[Occurrence],
        pattern: Option<&mut Pattern>,
        from: u32,
    ) {
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for occurrence in names {
            by_name.entry(self.written(occurrence).0).or_default().push(occurrence);
        }
        let mut rewritten = FxHashMap::default();
        for (text, occurrences) in by_name {
            let spans = Vec::from_iter(occurrences.iter().map(|it| self.written(it).1));
            let mut values = Vec::from_iter(
                occurrences.iter().zip(&spans).map(|(it, &span)| self.b.read(it.part, span)),
            );
            let is_spoilt = pattern.is_none() && values.len() > 1;
            let ty = if is_spoilt { Ty::Unknown } else { self.b.join(&mut values, "alternatives") };
            let local = self.declare_as(text, spans[0], BindingKind::Pattern, ty.clone(), from);
            for &span in &spans[1..] {
                self.note_reference(span, Definition::Binding(self.item.at(spans[0])));
            }
            for (&&Occurrence { part, .. }, converted) in occurrences.iter().zip(values) {
                let is_same = self.b.code.locals[part].ty == ty;
                rewritten.insert(
                    part,
                    if is_same {
                        Pattern::Bind(local)
                    } else {
                        Pattern::BindAs { part, converted, local }
                    },
                );
            }
        }
        if let Some(pattern) = pattern.filter(|_| !names.is_empty()) {
            rewrite(pattern, &mut rewritten);
        }
    }

    fn written(&self, occurrence: &Occurrence) -> (&'a Arc<str>, Span) {
        match self.syntax(occurrence.name) {
            ast::Expr { kind: ast::ExprKind::Name(text), span } => (text, *span),
            _ => unreachable!("only a name binds"),
        }
    }
}

fn rewrite(pattern: &mut Pattern, bindings: &mut FxHashMap<LocalId, Pattern>) {
    match pattern {
        Pattern::Bind(part) => {
            *pattern = bindings.remove(part).expect("each occurrence is declared")
        }
        Pattern::Ok(value) => rewrite(value, bindings),
        Pattern::Or(parts)
        | Pattern::Tuple(parts)
        | Pattern::Variant(_, parts)
        | Pattern::Error(_, parts) => {
            parts.iter_mut().for_each(|part| rewrite(part, bindings));
        }
        Pattern::Any
        | Pattern::BindAs { .. }
        | Pattern::Within(_)
        | Pattern::Equal(_)
        | Pattern::Err(_) => {}
    }
}
