//! The common type of branches, or of elements, where no type is expected.

use ambit_hir::{Diagnostic, ErrorCode};

use super::Builder;
use super::float::F64;
use crate::tree::ExprId;
use crate::ty::Ty;
use crate::typing;

impl Builder<'_> {
    /// Brings the values into one type, and gives it. `what` names them in a message.
    pub fn join(&mut self, values: &mut [ExprId], what: &str) -> Ty {
        self.adapt_together(values);
        let giving = values.iter().copied().filter(|&value| *self.ty(value) != Ty::Never);
        let Some(ty) = self.common_type(giving.collect(), what) else { return Ty::Unknown };
        for value in values {
            *value = self.widen(*value, &ty);
        }
        ty
    }

    pub fn branches_type(&mut self, branches: &mut [ExprId], expected: Option<&Ty>) -> Ty {
        match expected {
            _ if branches.iter().all(|&branch| *self.ty(branch) == Ty::Never) => Ty::Never,
            Some(ty) => ty.clone(),
            None => self.join(branches, "branches"),
        }
    }

    fn common_type(&mut self, mut values: Vec<ExprId>, what: &str) -> Option<Ty> {
        if values.iter().any(|&value| *self.ty(value) == Ty::Unknown) {
            return None;
        }
        // An interval exists only at compile time, so no branch can choose one.
        if let Some(&interval) = values.iter().find(|&&value| *self.ty(value) == Ty::Interval) {
            self.require_value(interval);
            return None;
        }
        values.sort_by_key(|&value| self.ty(value).as_int().is_some_and(|int| int.is_fixed()));
        let Some((&first, others)) = values.split_first() else { return Some(Ty::Never) };
        let (mut shown, mut common) = (first, self.ty(first).clone());
        for &value in others {
            let Some(wider) = joined(&common, self.ty(value)) else {
                return self.refuse(self.no_common_type((shown, &common), value, what));
            };
            if wider != common {
                (shown, common) = (value, wider);
            }
        }
        Some(common)
    }

    fn no_common_type(
        &self,
        (earlier, common): (ExprId, &Ty),
        value: ExprId,
        what: &str,
    ) -> Diagnostic {
        let help = match (common, self.ty(value)) {
            (Ty::Int(a), Ty::Int(b)) => return self.mixed((earlier, a), (value, b)),
            (Ty::Unit, _) | (_, Ty::Unit) => "end each of them with a value".into(),
            (Ty::Array(a, _), Ty::Array(b, _)) if joined(a, b).is_some() => {
                "arrays of different lengths fit one `List(T)`: declare the type that is expected"
                    .into()
            }
            _ => format!("give all {what} one type, or declare the type that is expected"),
        };
        let label = |ty: &Ty| match ty {
            Ty::Unit => "this gives nothing".into(),
            _ => format!("this is {}", self.kind_name(ty)),
        };
        Diagnostic::error(
            ErrorCode::BranchMismatch,
            self.span(value),
            format!("these {what} have no common type"),
        )
        .with_label(label(self.ty(value)))
        .with_secondary(self.span(earlier), label(common))
        .with_help(help)
    }
}

fn joined(a: &Ty, b: &Ty) -> Option<Ty> {
    Some(match (a, b) {
        (Ty::Int(a), Ty::Int(b)) => Ty::Int(typing::mix(a, b)?),
        _ if a == b => a.clone(),
        (Ty::Float(_), Ty::Float(_)) => F64,
        (float @ Ty::Float(_), Ty::Int(_)) | (Ty::Int(_), float @ Ty::Float(_)) => float.clone(),
        (Ty::Array(a, count), Ty::Array(b, other)) if count == other => {
            Ty::Array(joined(a, b)?.into(), *count)
        }
        (Ty::List(kept), Ty::Array(other, _)) | (Ty::Array(other, _), Ty::List(kept)) => {
            Ty::list(joined(kept, other).filter(|element| element == &**kept)?)
        }
        (Ty::Unit | Ty::View(_), _) | (_, Ty::Unit | Ty::View(_)) => return None,
        (result @ Ty::Result(_), Ty::Error) | (Ty::Error, result @ Ty::Result(_)) => result.clone(),
        (value, Ty::Error) | (Ty::Error, value) => Ty::result(value.clone()),
        (Ty::Result(a), Ty::Result(b)) => Ty::result(joined(a, b)?),
        (Ty::Result(inner), value) | (value, Ty::Result(inner)) => {
            Ty::result(joined(inner, value)?)
        }
        _ => return None,
    })
}
