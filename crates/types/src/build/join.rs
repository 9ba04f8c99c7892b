//! The common type of branches, or of elements, where no type is expected.

use ambit_hir::{Diagnostic, ErrorCode};

use super::float::F64;
use super::tuple::are_tuples_of_one_length;
use super::{Builder, unknown_element_type};
use crate::tree::ExprId;
use crate::ty::{IntTy, Ty};
use crate::typing;

impl Builder<'_> {
    /// Brings the values into one type, and gives it. `what` names them in a message.
    pub fn join(&mut self, values: &mut [ExprId], what: &str) -> Ty {
        self.adapt_together(values);
        self.type_array_literals(values);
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

    /// An array literal takes the type of a view or a list beside it.
    fn type_array_literals(&mut self, values: &mut [ExprId]) {
        let tys = || values.iter().map(|&value| self.ty(value));
        let view = tys().find(|ty| matches!(ty, Ty::View(_)));
        let kept = view.or_else(|| tys().find(|ty| matches!(ty, Ty::List(_)))).cloned();
        let has_unknown = tys().any(|ty| *ty == Ty::Unknown);
        for value in values {
            if let Some(typed) = kept.as_ref().and_then(|kept| self.literal_as(*value, kept)) {
                *value = typed;
            } else if self.ty(*value).element() == Some(&Ty::Never) {
                self.report_unless(has_unknown, unknown_element_type(self.span(*value)));
                *value = self.invalid(self.span(*value));
            }
        }
    }

    fn common_type(&mut self, values: Vec<ExprId>, what: &str) -> Option<Ty> {
        if values.iter().any(|&value| *self.ty(value) == Ty::Unknown) {
            return None;
        }
        // An interval exists only at compile time, so no branch can choose one.
        if let Some(&interval) = values.iter().find(|&&value| *self.ty(value) == Ty::Interval) {
            self.require_value(interval);
            return None;
        }
        let tys: Vec<_> = values.iter().map(|&value| self.ty(value)).collect();
        match join_all(&tys) {
            Ok(common) => Some(common),
            Err(clash) => {
                let Clash { earlier, common, later } = *clash;
                self.refuse(self.no_common_type((values[earlier], &common), values[later], what))
            }
        }
    }

    fn no_common_type(
        &self,
        (earlier, common): (ExprId, &Ty),
        value: ExprId,
        what: &str,
    ) -> Diagnostic {
        let help = match (common, self.ty(value)) {
            (Ty::Int(a), Ty::Int(b)) if !a.can_meet(b) => return self.names_meet(earlier, value),
            (Ty::Int(named @ IntTy { name: Some(name), .. }), Ty::Int(other))
                if !other.takes_name_of(named) =>
            {
                format!(
                    "{0} joins with plain constants only: convert the other with `{0}(…)`",
                    name.spelling
                )
            }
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

/// The type at `later` does not join with `common`, which the one at `earlier` last widened.
pub(crate) struct Clash {
    earlier: usize,
    common: Ty,
    later: usize,
}

/// The common type of any number of types, whatever their order.
pub(crate) fn join_all(tys: &[&Ty]) -> Result<Ty, Box<Clash>> {
    if let Some(tuple) = join_by_part(tys) {
        return Ok(tuple);
    }
    // Plain constants would join into a range that takes no name, and a checked type may be
    // promoted by any other. So names come first, and then fixed types last.
    let has_name = tys.iter().any(|ty| ty.distinct().is_some());
    let mut order = Vec::from_iter(0..tys.len());
    order.sort_by_key(|&at| match tys[at] {
        Ty::Int(int) => (has_name && int.name.is_none(), int.is_fixed()),
        ty => (!matches!(ty, Ty::View(_)) && ty.element().is_some() || has_name, false),
    });
    let Some((&first, others)) = order.split_first() else { return Ok(Ty::Never) };
    let (mut earlier, mut common) = (first, tys[first].clone());
    for &later in others {
        match joined(&common, tys[later]) {
            None => return Err(Clash { earlier, common, later }.into()),
            Some(wider) if wider != common => (earlier, common) = (later, wider),
            Some(_) => {}
        }
    }
    Ok(common)
}

fn join_by_part(tys: &[&Ty]) -> Option<Ty> {
    let Ty::Tuple(first) = tys.first()? else { return None };
    let column = |index: usize| {
        let parts = tys.iter().map(|ty| match ty {
            Ty::Tuple(parts) if parts.len() == first.len() => Some(&parts[index]),
            _ => None,
        });
        join_all(&parts.collect::<Option<Vec<_>>>()?).ok()
    };
    (0..first.len()).map(column).collect::<Option<_>>().map(Ty::Tuple)
}

fn joined(a: &Ty, b: &Ty) -> Option<Ty> {
    Some(match (a, b) {
        (Ty::Int(a), Ty::Int(b)) => {
            let name = [(a, b), (b, a)]
                .into_iter()
                .find(|(to, from)| from.takes_name_of(to))?
                .0
                .name
                .clone();
            Ty::Int(IntTy { name, ..typing::mix(a, b)? })
        }
        _ if a == b => a.clone(),
        _ if are_tuples_of_one_length(a, b) => join_by_part(&[a, b])?,
        (Ty::Float(_), named) | (named, Ty::Float(_)) if named.distinct().is_some() => return None,
        (view @ Ty::View(element), other) | (other, view @ Ty::View(element))
            if other.element() == Some(element) =>
        {
            view.clone()
        }
        (Ty::Float(_), Ty::Float(_)) => F64,
        (float @ Ty::Float(_), Ty::Int(_)) | (Ty::Int(_), float @ Ty::Float(_)) => float.clone(),
        (Ty::Array(a, count), Ty::Array(b, other)) if count == other => {
            Ty::Array(joined(a, b)?.into(), *count)
        }
        (Ty::List(kept), Ty::Array(other, _)) | (Ty::Array(other, _), Ty::List(kept)) => {
            Ty::list(joined(kept, other).filter(|element| element == &**kept)?)
        }
        (Ty::Unit, _) | (_, Ty::Unit) => return None,
        (result @ Ty::Result(_), Ty::Error) | (Ty::Error, result @ Ty::Result(_)) => result.clone(),
        (value, Ty::Error) | (Ty::Error, value) => Ty::result(value.clone()),
        (Ty::Result(a), Ty::Result(b)) => Ty::result(joined(a, b)?),
        (Ty::Result(inner), value) | (value, Ty::Result(inner)) => {
            Ty::result(joined(inner, value)?)
        }
        _ => return None,
    })
}
