//! Puts a check and its verdict into words.

use ambit_hir::{Db, ItemId, Span};
use ambit_mir::{Function, Value};
use ambit_types::ty::short_range;

use super::ExplainedCheck;
use crate::check::Requirement;
use crate::{Analysis, Check};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Finding {
    pub check: ExplainedCheck,
    /// The definitions and branches that led there.
    pub causes: Vec<(Span, String)>,
}

pub(super) struct Narrator<'a> {
    db: &'a dyn Db,
    item: ItemId,
    function: &'a Function,
    analysis: &'a Analysis,
}

impl<'a> Narrator<'a> {
    pub fn new(
        db: &'a dyn Db,
        item: ItemId,
        function: &'a Function,
        analysis: &'a Analysis,
    ) -> Self {
        Self { db, item, function, analysis }
    }

    pub fn findings(&self) -> Vec<Finding> {
        self.analysis.checks().iter().filter_map(|check| self.finding(check)).collect()
    }

    fn finding(&self, &Check { place, verdict }: &Check) -> Option<Finding> {
        let requirement = Requirement::at(self.function, place)?;
        let (span, kind) = (requirement.origin.span, requirement.failure.kind());
        let tested = requirement.test.iter().flat_map(|(_, tested)| tested.iter());
        let range = |&value: &Value| Some(short_range(&self.analysis.range_at(value, place)?));
        let reason = tested.filter_map(range).collect::<Vec<_>>().join(" and ");
        let claim = format!("`{}` is free of {}", self.item.text(self.db, span), kind.name());
        let check = ExplainedCheck { span, kind, verdict, claim, reason, help: None };
        Some(Finding { check, causes: Vec::new() })
    }
}
