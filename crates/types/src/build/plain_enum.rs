//! Plain enums and their numbers.

use ambit_hir::Span;
use ambit_interval::Interval;

use super::Builder;
use crate::enum_def;
use crate::tree::{Arm, Conversion, ExprId, ExprKind, FitMode, Pattern};
use crate::ty::{EnumDef, Ty};
use crate::value::BuiltinError;

impl<'a> Builder<'a> {
    pub fn as_plain_enum(&self, ty: &Ty) -> Option<&'a EnumDef> {
        let &Ty::Enum(instance) = ty else { return None };
        Some(&**enum_def(self.db, instance)).filter(|definition| definition.numbers.is_some())
    }

    /// A plain enum as its number, and anything else as it is.
    pub fn numbered(&mut self, value: ExprId) -> ExprId {
        let range = self.as_plain_enum(self.ty(value)).and_then(EnumDef::number_range);
        match (range, self.as_known(value)) {
            (None, _) => value,
            (Some(range), None) => self.converted(Conversion::ToNumber, value, Ty::exact(range)),
            (Some(range), Some(known)) => {
                self.known(known.clone(), Ty::exact(range), self.span(value))
            }
        }
    }

    /// `Op.to(n)`, as `match n { 1...2 or 255 => the variant, _ => overflow_error }`.
    pub fn variant_by_number(&mut self, number: ExprId, ty: Ty, span: Span) -> ExprId {
        if let Some(substitute) = self.cut_short(&[number], span) {
            return substitute;
        }
        let definition = self.as_plain_enum(&ty).expect("only a plain enum has `to`");
        let Some(range) = definition.number_range() else { return self.invalid(span) };
        let (mut statements, result) = (Vec::new(), Ty::result(ty.clone()));
        let subject = self.evaluated(number, &mut statements);
        let own = &self.int_ty(subject).range;
        let runs: Vec<Interval> =
            definition.runs().iter().filter_map(|run| run.meet(own)).collect();
        let mut arms = Vec::new();
        if !runs.is_empty() {
            // No value is out of range here, and saturating leaves nothing to prove.
            let narrow = self.fit(FitMode::Saturate, subject, Ty::exact(range), span);
            let variant = self.converted(Conversion::ToVariant, narrow, ty);
            let body = self.store(variant, &result);
            let pattern = Pattern::Or(runs.into_iter().map(Pattern::Within).collect());
            arms.push(Arm { pattern, guard: None, body });
        }
        let error = self.known(BuiltinError::Overflow.into(), Ty::Error, span);
        arms.push(Arm { pattern: Pattern::Any, guard: None, body: self.store(error, &result) });
        let choice = self.node(ExprKind::Match { subject, arms }, result, span);
        self.sequence(statements, choice, span)
    }
}
