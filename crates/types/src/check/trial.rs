//! Checking something on trial: what it reports is kept aside, to be dropped or passed on.

use ambit_hir::{Diagnostic, ItemSpan, Span};

use super::Checker;
use crate::Instance;

/// What checking leaves behind, besides its nodes.
#[derive(Clone)]
pub(super) struct Effects {
    pub diagnostics: Vec<Diagnostic<ItemSpan>>,
    instances: Vec<(Instance, Span)>,
    error_count: usize,
}

impl Checker<'_> {
    /// The nodes that `check` makes never run.
    pub(super) fn on_trial<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Effects) {
        let (reported, used) = (self.b.diagnostics.len(), self.instances.len());
        let (error_count, annotations) = (self.b.error_count, self.annotations.take());
        let returned = self.context.returned.clone();
        let checked = self.unevaluated(check);
        let effects = Effects {
            diagnostics: self.b.diagnostics.split_off(reported),
            instances: self.instances.split_off(used),
            error_count: self.b.error_count - error_count,
        };
        (self.b.error_count, self.annotations) = (error_count, annotations);
        self.context.returned = returned;
        (checked, effects)
    }

    pub(super) fn pass_on(&mut self, effects: Effects) {
        effects.diagnostics.into_iter().for_each(|found| self.b.report_across_items(found));
        self.instances.extend(effects.instances);
        self.b.error_count += effects.error_count;
    }
}
