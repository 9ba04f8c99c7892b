//! Array literals, and arrays whose elements take a wider type.

use ambit_hir::{Diagnostic, Mistake, Span, ast};
use ambit_interval::{Interval, Number};

use super::Checker;
use super::store::holds_unchanged;
use crate::tree::{ExprId, ExprKind, Local, Place, Source, Step};
use crate::ty::{Policy, Ty};
use crate::value::Value;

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
            None if values.is_empty() => return self.fail(unknown_element_type(span)),
            None => self.join(&mut values, "elements"),
        };
        if element == Ty::Never {
            return self.node(ExprKind::Block(values, None), Ty::Never, span);
        }
        let ty = self.literal_type(element, values.len() as u64, expected, span);
        self.elements(values, ty, span)
    }

    pub(super) fn repeat(
        &mut self,
        element: ast::ExprId,
        count: ast::ExprId,
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let expected = expected_collection(expected);
        let element = self.element(element, expected);
        let Some(count) = self.array_length(count) else { return self.invalid(span) };
        if let Some(stand_in) = self.cut_short(&[element], span) {
            return stand_in;
        }
        let element_ty = expected.map_or(self.ty(element), element_of).clone();
        let ty = self.literal_type(element_ty, count, expected, span);
        self.node(ExprKind::Repeat { element, count }, ty, span)
    }

    /// The values of the nodes, if each is known.
    pub(super) fn all_known(&self, nodes: impl Iterator<Item = ExprId>) -> Option<Value> {
        nodes.map(|node| self.as_known(node).cloned()).collect::<Option<Vec<_>>>().map(Value::from)
    }

    /// Like a store, but it also converts each element of an array.
    pub(super) fn widen(&mut self, value: ExprId, target: &Ty) -> ExprId {
        let (from, span) = (self.ty(value), self.span(value));
        let (Ty::Array(_, count), Some(element)) = (from, target.element()) else {
            return self.store(value, target);
        };
        if from == target {
            return value;
        }
        match self.code.exprs[value].kind.clone() {
            ExprKind::Value(known) if holds_unchanged(target, from) => {
                self.known(known, target.clone(), span)
            }
            ExprKind::Elements(values) => {
                let values = values.into_iter().map(|value| self.widen(value, element)).collect();
                self.elements(values, target.clone(), span)
            }
            ExprKind::Repeat { element: value, count } => {
                let element = self.widen(value, element);
                self.node(ExprKind::Repeat { element, count }, target.clone(), span)
            }
            _ => self
                .copy_elements(value, *count, element, target)
                .unwrap_or_else(|| self.store(value, target)),
        }
    }

    /// `{ let from = value; var to = [0; count]; for i in 0..<count { to[i] = from[i] }; to }`
    fn copy_elements(
        &mut self,
        value: ExprId,
        count: u64,
        element: &Ty,
        target: &Ty,
    ) -> Option<ExprId> {
        let span = self.span(value);
        let from_element = self.ty(value).element()?.clone();
        let filler = self.filler(element, span)?;
        let mut statements = Vec::new();
        let from = self.hold(value, &mut statements);
        let to =
            self.code.locals.alloc(Local { name: None, ty: target.clone(), mutable: true, span });
        let filled = self.node(ExprKind::Repeat { element: filler, count }, target.clone(), span);
        statements.push(self.node(ExprKind::Let(to, filled), Ty::Unit, span));

        let variable =
            self.temporary(Ty::exact(Interval::between(0, count.saturating_sub(1))), span);
        let [from_index, to_index] = [(); 2].map(|()| self.read(variable, span));
        let read = self.node(ExprKind::Index(from, from_index), from_element, span);
        let widened = self.widen(read, element);
        let place = Place { root: to, steps: vec![Step::Index(to_index)], span };
        let body = self.node(ExprKind::Assign(place, widened), Ty::Unit, span);
        let (start, end) = (self.literal(0, span), Some(self.literal(count, span)));
        let source = Source::Range {
            variable,
            start,
            end,
            inclusive: false,
            step: None,
            reversed: false,
            step_first: false,
        };
        statements.push(self.node(ExprKind::For { source, body }, Ty::Unit, span));
        let copy = self.read(to, span);
        Some(self.sequence(statements, copy, span))
    }

    /// Some value of a type that is made of numbers.
    fn filler(&mut self, ty: &Ty, span: Span) -> Option<ExprId> {
        let kind = match ty {
            Ty::Array(element, count) => {
                ExprKind::Repeat { element: self.filler(element, span)?, count: *count }
            }
            Ty::Float(_) => ExprKind::Value(Value::Float(0)),
            _ => ExprKind::Value(Value::Int(ty.range()?.saturate(&Number::ZERO))),
        };
        Some(self.node(kind, ty.clone(), span))
    }

    fn element(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> ExprId {
        if let Some(collection) = expected {
            return self.check(id, element_of(collection));
        }
        let value = self.expr(id, None);
        self.storable(value)
    }

    fn elements(&mut self, values: Vec<ExprId>, ty: Ty, span: Span) -> ExprId {
        match self.all_known(values.iter().copied()) {
            Some(known) if !values.is_empty() => self.known(known, ty, span),
            _ => self.node(ExprKind::Elements(values), ty, span),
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
        Ty::Int(int) if int.policy == Policy::Exact => Ty::INT,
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

fn unknown_element_type(span: Span) -> Diagnostic {
    Diagnostic::error(Mistake::UnknownElementType, span, "the type of these elements is not known")
        .with_label("this is empty")
        .with_help("write `List(T)()` with the type of the elements, as in `List(Int)()`")
}
