//! Arrays from their elements, and arrays whose elements take a wider type.

use ambit_hir::{Diagnostic, ErrorCode, Span};
use ambit_interval::{Interval, Number};

use super::Builder;
use super::store::holds_unchanged;
use super::tuple::are_tuples_of_one_length;
use crate::tree::{ExprId, ExprKind, Local, Place, Source, Step};
use crate::ty::{Policy, Ty};
use crate::value::Value;

impl Builder<'_> {
    pub fn elements(&mut self, values: Vec<ExprId>, ty: Ty, span: Span) -> ExprId {
        match self.all_known(values.iter().copied()) {
            Some(known) if !values.is_empty() => self.known(known, ty, span),
            _ => self.node(ExprKind::Elements(values), ty, span),
        }
    }

    /// The values of the nodes, if each is known.
    pub fn all_known(&self, nodes: impl Iterator<Item = ExprId>) -> Option<Value> {
        nodes.map(|node| self.constant_value(node)).collect::<Option<Vec<_>>>().map(Value::from)
    }

    /// The value of a known node, or of a tuple of such nodes.
    pub fn constant_value(&self, node: ExprId) -> Option<Value> {
        match self.written_parts(node) {
            Some(parts) => self.all_known(parts.into_iter()),
            None => self.as_known(node).cloned(),
        }
    }

    /// `[]` among values that will be joined. It has no elements, so they have the type `Never`.
    pub fn untyped_empty(&mut self, span: Span) -> ExprId {
        self.node(ExprKind::Elements(Vec::new()), Ty::Array(Ty::Never.into(), 0), span)
    }

    /// An array literal with its elements stored into those of `target`, a list or a view.
    /// `None` if the node is no literal.
    pub(super) fn literal_as(&mut self, value: ExprId, target: &Ty) -> Option<ExprId> {
        let (Ty::Array(own, count), element) = (self.ty(value).clone(), target.element()?) else {
            return None;
        };
        let span = self.span(value);
        let ty = if let Ty::List(_) = target {
            target.clone()
        } else {
            Ty::Array(element.clone().into(), count)
        };
        let values = match self.code.exprs[value].kind.clone() {
            ExprKind::Block(statements, Some(last)) => {
                let last = self.literal_as(last, target)?;
                return Some(self.sequence(statements, last, span));
            }
            ExprKind::Repeat { element: value, count } => {
                let element = self.stored_element(value, element);
                let repeat = self.node(ExprKind::Repeat { element, count }, ty, span);
                return Some(self.store(repeat, target));
            }
            ExprKind::Elements(values) => values,
            ExprKind::Value(Value::Items(items))
                if self.item.text(self.db, span).starts_with('[') =>
            {
                items.iter().map(|item| self.as_written(item, &own, span)).collect()
            }
            _ => return None,
        };
        let values = values.into_iter().map(|value| self.stored_element(value, element)).collect();
        let literal = self.elements(values, ty, span);
        Some(self.store(literal, target))
    }

    fn stored_element(&mut self, value: ExprId, ty: &Ty) -> ExprId {
        let nested = if let Ty::Array(..) = ty { None } else { self.literal_as(value, ty) };
        nested.unwrap_or_else(|| self.widen(value, ty))
    }

    /// An element of a folded literal, with the type that it had before the elements were joined.
    fn as_written(&mut self, value: &Value, ty: &Ty, span: Span) -> ExprId {
        match (value, ty) {
            (Value::Int(number), Ty::Int(int)) if int.policy == Policy::Exact => {
                let literal = self.literal(number, span);
                self.named(literal, int.name.clone())
            }
            _ => self.known(value.clone(), ty.clone(), span),
        }
    }

    /// Like a store, but it also converts each element of an array.
    pub fn widen(&mut self, value: ExprId, target: &Ty) -> ExprId {
        let (from, span) = (self.ty(value), self.span(value));
        if from == target {
            return value;
        }
        let (count, element) = match (from, target) {
            (_, Ty::Tuple(parts)) if are_tuples_of_one_length(from, target) => {
                return self.store_parts(value, parts, Self::widen);
            }
            (Ty::Array(_, count), Ty::Array(element, wanted)) if count == wanted => {
                (count, &**element)
            }
            (Ty::Array(_, count), Ty::List(element)) => (count, &**element),
            _ => return self.store(value, target),
        };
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
        let mut statements = Vec::new();
        let from = self.hold(value, &mut statements);
        let filler = match self.filler(element, span) {
            Some(filler) => filler,
            None if count == 0 => {
                let empty = self.node(ExprKind::Elements(Vec::new()), target.clone(), span);
                return Some(self.sequence(statements, empty, span));
            }
            None => {
                let zero = self.literal(0, span);
                let first = self.node(ExprKind::Index(from, zero), from_element.clone(), span);
                self.widen(first, element)
            }
        };
        let to =
            self.code.locals.alloc(Local { name: None, ty: target.clone(), mutable: true, span });
        let filled = self.node(ExprKind::Repeat { element: filler, count }, target.clone(), span);
        statements.push(self.node(ExprKind::Let(to, filled), Ty::Unit, span));

        let variable =
            self.temporary(Ty::exact(Interval::between(0, count.saturating_sub(1))), span);
        let [from_index, to_index] = [(); 2].map(|()| self.read(variable, span));
        let read = self.node(ExprKind::Index(from, from_index), from_element, span);
        let widened = self.widen(read, element);
        let place =
            Place { root: to, steps: vec![Step::Index(to_index)], guards: Vec::new(), span };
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
}

pub(crate) fn unknown_element_type(span: Span) -> Diagnostic {
    Diagnostic::error(
        ErrorCode::UnknownElementType,
        span,
        "the type of these elements is not known",
    )
    .with_label("this is empty")
    .with_help("write `List(T)()` with the type of the elements, as in `List(Int)()`")
}
