//! Storing a value into a type.

use super::Builder;
use super::float::{F32, F64};
use super::tuple::are_tuples_of_one_length;
use crate::tree::{Arm, Conversion, ExprId, ExprKind, FitMode, Pattern};
use crate::ty::{Policy, Ty};

impl Builder<'_> {
    /// The value as a variable, an element, an argument or a result of type `target`.
    pub fn store(&mut self, value: ExprId, target: &Ty) -> ExprId {
        self.adapt(value, target);
        let span = self.span(value);
        match (self.ty(value), target) {
            (_, Ty::Unknown) => self.invalid(span),
            (Ty::Unknown | Ty::Never, _) => value,
            (Ty::Int(from), Ty::Int(to)) if !from.takes_name_of(to) => {
                self.fail(self.changes_name(value, target))
            }
            (from, Ty::Float(_)) if from.distinct().is_some() => {
                self.fail(self.changes_name(value, target))
            }
            (Ty::Int(from), Ty::Int(to)) => {
                if to.range.includes(&from.range) {
                    value
                } else if !to.range.overlaps(&from.range) {
                    self.fail(self.never_fits(value, target))
                } else if to.policy == Policy::Exact {
                    self.fit(FitMode::Trap, value, target.clone(), span)
                } else {
                    self.fail(self.needs_conversion(value, target))
                }
            }
            (from, _) if from == target => value,
            (Ty::Int(_), Ty::Float(_)) | (&F32, &F64) => self.nearest_float(value, target),
            (from, Ty::Tuple(parts)) if are_tuples_of_one_length(from, target) => {
                self.store_parts(value, parts, Self::store)
            }
            (_, Ty::Result(inner)) => self.store_in_result(value, inner, target),
            (from, _) if from.element().is_some() && target.element().is_some() => {
                self.store_elements(value, target)
            }
            _ => self.fail(self.mismatch(value, target)),
        }
    }

    /// A key that is looked up. An integer outside the keys' range is simply absent, in a tuple too.
    pub fn key(&mut self, value: ExprId, key: &Ty) -> ExprId {
        match (self.ty(value), key) {
            (Ty::Int(own), Ty::Int(wanted)) if !own.can_meet(wanted) => {
                self.fail(self.changes_name(value, key))
            }
            (_, Ty::Int(_)) => self.require_integer(value),
            (from, Ty::Tuple(parts)) if from != key && are_tuples_of_one_length(from, key) => {
                self.convert_parts(value, parts, Self::key)
            }
            _ => self.store(value, key),
        }
    }

    pub fn converted(&mut self, conversion: Conversion, value: ExprId, ty: Ty) -> ExprId {
        self.node(ExprKind::Convert(conversion, value), ty, self.span(value))
    }

    fn store_in_result(&mut self, value: ExprId, inner: &Ty, target: &Ty) -> ExprId {
        let span = self.span(value);
        let success = |this: &mut Self, value| {
            let stored = this.store(value, inner);
            this.converted(Conversion::Ok, stored, target.clone())
        };
        match self.ty(value).clone() {
            Ty::Error => self.converted(Conversion::Err, value, target.clone()),
            Ty::Result(from) if result_depth(&from) >= result_depth(inner) => {
                let (ok, error) =
                    (self.temporary((*from).clone(), span), self.temporary(Ty::Error, span));
                let (ok_value, error_value) = (self.read(ok, span), self.read(error, span));
                let failure = self.converted(Conversion::Err, error_value, target.clone());
                let arms = vec![
                    Arm {
                        pattern: Pattern::Ok(Pattern::Bind(ok).into()),
                        guard: None,
                        body: success(self, ok_value),
                    },
                    Arm { pattern: Pattern::Err(error), guard: None, body: failure },
                ];
                self.node(ExprKind::Match { subject: value, arms }, target.clone(), span)
            }
            _ => success(self, value),
        }
    }

    /// Between arrays, lists and views that are not of one type.
    fn store_elements(&mut self, value: ExprId, target: &Ty) -> ExprId {
        let from = self.ty(value);
        let conversion = match (from, target) {
            (_, Ty::View(_)) => Some(Conversion::ToView),
            (Ty::View(_), Ty::List(_)) => Some(Conversion::ToList),
            (Ty::View(_), _) => Some(Conversion::ToArray),
            _ => None,
        };
        if let Some(conversion) = conversion.filter(|_| from.element() == target.element()) {
            return self.converted(conversion, value, target.clone());
        }
        // A constant converts as the literal that it stands for would.
        let wanted = match (from, target) {
            (Ty::Array(_, count), Ty::View(element)) => Ty::Array(element.clone(), *count),
            _ => target.clone(),
        };
        match self.as_known(value) {
            Some(elements) if holds_unchanged(&wanted, from) => {
                let constant = self.known(elements.clone(), wanted, self.span(value));
                self.store(constant, target)
            }
            _ => self.fail(self.element_mismatch(value, target)),
        }
    }
}

/// Whether each constant of type `from` is, as it stands, one of type `to`.
pub(super) fn holds_unchanged(to: &Ty, from: &Ty) -> bool {
    match (to, from) {
        (Ty::Int(to), Ty::Int(from)) => to.range.includes(&from.range) && from.takes_name_of(to),
        (Ty::Tuple(to), Ty::Tuple(from)) => {
            to.len() == from.len()
                && to.iter().zip(&**from).all(|(to, from)| holds_unchanged(to, from))
        }
        (Ty::Array(to, wanted), Ty::Array(from, count)) => {
            wanted == count && holds_unchanged(to, from)
        }
        (Ty::List(to), Ty::Array(from, _)) => holds_unchanged(to, from),
        _ => to == from,
    }
}

fn result_depth(ty: &Ty) -> u32 {
    if let Ty::Result(inner) = ty { 1 + result_depth(inner) } else { 0 }
}
