//! Reporting errors, and the words that their messages are made of.

use ambit_hir::{Diagnostic, ItemId, ItemKind, ItemSpan, Severity, Span, imported_file};
use ambit_interval::Interval;

use super::Builder;
use crate::alias_type;
use crate::tree::ExprId;
use crate::ty::{IntTy, Ty};

/// Past this many in one item, further diagnostics tell nothing new.
const MAX_DIAGNOSTICS: usize = 100;

impl<'a> Builder<'a> {
    /// The source under a span, as a hint quotes it. Long code is left out.
    pub fn quote(&self, span: Span) -> &'a str {
        let text = self.item.text(self.db, span);
        if text.len() > 60 || text.contains('\n') { "…" } else { text }
    }

    /// A type's name for a message.
    pub fn spell(&self, ty: &Ty) -> String {
        ty.spell(self.db, &|int| self.alias(int).unwrap_or_else(|| int.short_name()))
    }

    /// The program's name for a range that has no short one. Only a function's body asks, and only
    /// among the aliases that it rests on anyway, so a message never closes a cycle of queries.
    fn alias(&self, int: &IntTy) -> Option<String> {
        let db = self.db;
        if self.code.result.is_none() || int.range.whole().is_some() || int.range == Interval::ALL {
            return None;
        }
        let mut candidates = Vec::new();
        for (name, &item) in self.item.mentions(db) {
            match item.kind(db) {
                ItemKind::Struct => candidates.extend(
                    item.mentions(db).iter().map(|(name, &own)| (true, name.to_string(), own)),
                ),
                ItemKind::Import => {
                    let items =
                        imported_file(db, item).into_iter().flat_map(|file| file.public_items(db));
                    candidates
                        .extend(items.map(|own| (true, format!("{name}.{}", own.name(db)), own)))
                }
                _ => candidates.push((false, name.to_string(), item)),
            }
        }
        let is_alias = |item: ItemId| {
            item.kind(db) == ItemKind::TypeAlias && alias_type(db, item).as_int() == Some(int)
        };
        let aliases = candidates.into_iter().filter(|&(.., item)| is_alias(item));
        aliases.map(|(is_indirect, name, _)| (is_indirect, name)).min().map(|(_, name)| name)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        let item = self.item;
        self.report_across_items(diagnostic.map_spans(|span| item.at(span)));
    }

    pub fn report_across_items(&mut self, diagnostic: Diagnostic<ItemSpan>) {
        self.error_count += usize::from(diagnostic.is_error());
        if !self.has_said_enough(diagnostic.severity) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Warnings leave room for errors, so that a refused item always says why.
    pub fn has_said_enough(&self, severity: Severity) -> bool {
        let room = if severity == Severity::Error { MAX_DIAGNOSTICS } else { MAX_DIAGNOSTICS / 2 };
        self.diagnostics.len() >= room
    }

    /// Reports that something is absent, unless another error may be the cause.
    pub fn report_unless(&mut self, is_explained: bool, diagnostic: Diagnostic) {
        if is_explained {
            self.error_count += 1;
        } else {
            self.report(diagnostic);
        }
    }

    /// Reports an error and gives a node to stand for the faulty code.
    pub fn fail(&mut self, diagnostic: Diagnostic) -> ExprId {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        self.invalid(span)
    }

    /// Reports an error and gives up on what was being worked out.
    pub fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Counts an error that is reported elsewhere, or that another one is the cause of.
    pub fn taint(&mut self) {
        self.error_count += 1;
    }
}
