//! Array literals.

use ambit_hir::{Span, ast};
use ambit_interval::Interval;

use super::Checker;
use crate::build::unknown_element_type;
use crate::tree::{ExprId, ExprKind};
use crate::ty::{IntTy, Policy, Ty};

impl Checker<'_> {
    pub(super) fn array(
        &mut self,
        elements: &[ast::ExprId],
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let expected = expected_collection(expected);
        let mut values: Vec<_> =
            elements.iter().map(|&element| self.element(element, expected)).collect();
        let element = match expected.map(element_of) {
            Some(element) => element.clone(),
            None if values.is_empty() => return self.b.fail(unknown_element_type(span)),
            None => self.b.join(&mut values, "elements"),
        };
        if element == Ty::Never {
            return self.b.node(ExprKind::Block(values, None), Ty::Never, span);
        }
        let ty = self.literal_type(element, values.len() as u64, expected, span);
        self.b.elements(values, ty, span)
    }

    pub(super) fn repeat(
        &mut self,
        element: ast::ExprId,
        count: ast::ExprId,
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let expected = expected_collection(expected);
        let element = match expected {
            Some(collection) => self.check(element, element_of(collection)),
            None => self.value(element),
        };
        let Some(count) = self.array_length(count) else { return self.b.invalid(span) };
        if let Some(substitute) = self.b.cut_short(&[element], span) {
            return substitute;
        }
        let element_ty = expected.map_or(self.b.ty(element), element_of).clone();
        let ty = self.literal_type(element_ty, count, expected, span);
        self.b.node(ExprKind::Repeat { element, count }, ty, span)
    }

    fn element(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> ExprId {
        if let Some(collection) = expected {
            return self.check(id, element_of(collection));
        }
        let value = self.joined_value(id);
        self.b.require_value(value)
    }

    /// One of several values that will be joined. `[]` waits to learn its type from the others.
    pub(super) fn joined_value(&mut self, id: ast::ExprId) -> ExprId {
        let ast::Expr { kind, span } = self.syntax(id);
        match kind {
            ast::ExprKind::Array(elements) if elements.is_empty() => self.b.untyped_empty(*span),
            ast::ExprKind::Block { stmts, tail: Some(tail) }
                if stmts.is_empty()
                    && self.syntax(*tail).kind == ast::ExprKind::Array(Vec::new()) =>
            {
                self.joined_value(*tail)
            }
            _ => self.expr(id, None),
        }
    }

    fn literal_type(&mut self, element: Ty, count: u64, expected: Option<&Ty>, span: Span) -> Ty {
        match expected {
            _ if element == Ty::Unknown => Ty::Unknown,
            Some(list @ Ty::List(_)) => list.clone(),
            _ => self.within_limits(Ty::Array(element.into(), count), span).unwrap_or(Ty::Unknown),
        }
    }
}

/// The type that `var` gives a variable whose first value has type `ty`.
pub(super) fn variable_type(ty: &Ty) -> Ty {
    match ty {
        Ty::Int(int) if int.policy == Policy::Exact => {
            Ty::Int(IntTy { range: Interval::ALL, ..int.clone() })
        }
        Ty::Tuple(parts) => Ty::Tuple(parts.iter().map(variable_type).collect()),
        Ty::Array(element, count) => Ty::Array(variable_type(element).into(), *count),
        _ => ty.clone(),
    }
}

/// The expected type, if a literal can take its element type from it.
fn expected_collection(expected: Option<&Ty>) -> Option<&Ty> {
    match expected? {
        Ty::Result(value) => expected_collection(Some(value)),
        ty => (ty.element().is_some() || *ty == Ty::Unknown).then_some(ty),
    }
}

fn element_of(collection: &Ty) -> &Ty {
    collection.element().unwrap_or(&Ty::Unknown)
}
