//! Arrays from their elements, and arrays whose elements take a wider type.

use ambit_hir::Span;
use ambit_interval::{Interval, Number};

use super::Builder;
use super::store::holds_unchanged;
use crate::tree::{ExprId, ExprKind, Local, Place, Source, Step};
use crate::ty::Ty;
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
        nodes.map(|node| self.as_known(node).cloned()).collect::<Option<Vec<_>>>().map(Value::from)
    }

    /// Like a store, but it also converts each element of an array.
    pub fn widen(&mut self, value: ExprId, target: &Ty) -> ExprId {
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
