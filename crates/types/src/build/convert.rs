//! Explicit conversions.

use ambit_hir::{Diagnostic, ErrorCode, Span};
use ambit_interval::Interval;

use super::Builder;
use crate::tree::{Conversion, ExprId, ExprKind, FitMode};
use crate::ty::{IntTy, Policy, Ty};

impl Builder<'_> {
    /// `T(x)` and `x as T`, but for a float that becomes an integer.
    pub fn convert(&mut self, value: ExprId, target: Ty, span: Span) -> ExprId {
        let value = if target.as_int().is_some() { self.numbered(value) } else { value };
        let (from, text) = (self.ty(value), self.quote(self.span(value)));
        let help = match (from, &target) {
            (Ty::Unknown | Ty::Never, _) | (_, Ty::Unknown) => {
                return self.node(ExprKind::Block(vec![value], None), target, span);
            }
            (Ty::Int(_) | Ty::Float(_), Ty::Float(_)) => {
                let float = self.nearest_float(value, &target);
                self.code.adaptable.remove(&float);
                return float;
            }
            (Ty::Int(_) | Ty::Bool, Ty::Int(_))
            | (Ty::Int(_) | Ty::Char | Ty::Codepoint, Ty::Int(_) | Ty::Char | Ty::Codepoint) => {
                if from.range().zip(target.range()).is_some_and(|(from, to)| !from.overlaps(&to)) {
                    return self.fail(self.never_fits(value, &target));
                }
                return self.fit(FitMode::Trap, value, target, span);
            }
            (Ty::Float(_), Ty::Int(_)) => self.whole_float_help(value).unwrap_or_else(|| {
                format!(
                    "a float becomes an integer only through `as`: `{} as {}`",
                    self.operand_text(value),
                    self.spell(&target)
                )
            }),
            (Ty::Int(_), Ty::Bool) => format!("compare it: `{text} != 0`"),
            (Ty::Bool, Ty::Float(_)) => format!("make it an integer first: `u1({text})`"),
            _ => {
                let stored = self.store(value, &target);
                return self.node(ExprKind::Block(Vec::new(), Some(stored)), target, span);
            }
        };
        let message = format!(
            "cannot convert {} to {} in this way",
            self.kind_name(from),
            self.spell(&target)
        );
        self.fail(Diagnostic::error(ErrorCode::BadConversion, span, message).with_help(help))
    }

    /// What `T.to`, `T.truncate` and `T.saturate` take: a float, or anything that has a number.
    pub fn convertible(&mut self, value: ExprId) -> ExprId {
        if let Ty::Float(_) = self.ty(value) { value } else { self.ordinal(value) }
    }

    /// `T.truncate(x)` and `T.saturate(x)`.
    pub fn force(&mut self, mode: FitMode, mut value: ExprId, ty: Ty, span: Span) -> ExprId {
        if let Ty::Float(_) = self.ty(value) {
            let conversion = match mode {
                FitMode::Saturate => Conversion::SaturateFloat,
                _ if ty.range() == Some(Interval::ALL) => Conversion::FloatToInt,
                _ => {
                    let exact = ExprKind::Convert(Conversion::FloatToInt, value);
                    let exact = self.node(exact, Ty::exact(Interval::ALL), span);
                    return self.force(mode, exact, ty, span);
                }
            };
            return self.node(ExprKind::Convert(conversion, value), ty, span);
        }
        if mode == FitMode::Wrap {
            if ty.range().is_none_or(|range| !range.is_bounded()) {
                let message =
                    format!("cannot truncate into {}, which lacks an end", self.spell(&ty));
                return self.fail(
                    Diagnostic::error(ErrorCode::NeedsBounds, span, message)
                        .with_help("truncate into a type with both ends, such as `u64`"),
                );
            }
            if let Ty::Int(IntTy { range, policy: Policy::Base, .. }) = self.ty(value)
                && let Some(whole) = range.whole()
            {
                value = self.fit(mode, value, Ty::unsigned(whole.bits), span);
            }
        }
        self.fit(mode, value, ty, span)
    }
}
