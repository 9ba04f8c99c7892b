//! Floats, and literals whose type depends on what is expected or stands beside them.
//!
//! A literal starts as an `f64` or a `Char`, and stays *adaptable*: a later use may still change the
//! node to `f32` or `Codepoint`. An operation on adaptable operands is adaptable too. With `x: f32`,
//! `x * (0.1 + 2)` first types the sum as `f64`; meeting `x` turns it and both literals into `f32`.

use ambit_hir::Span;

use super::Builder;
use crate::tree::{Conversion, ExprId, ExprKind, FloatOp};
use crate::ty::{FloatTy, Ty};
use crate::value::Value;

pub(super) const F32: Ty = Ty::Float(FloatTy::F32);
pub(super) const F64: Ty = Ty::Float(FloatTy::F64);

/// A node that may still take another type.
#[derive(Clone, Copy)]
pub(crate) enum Adaptable {
    /// An `f64` literal, with its reading as an `f32`: rounding it twice could give another.
    Literal(f32),
    /// An `f64` made from an integer, or from adaptable operands.
    Computed,
    /// A `Char` literal, which may become a `Codepoint`.
    Character,
}

impl Builder<'_> {
    pub fn float_literal(&mut self, digits: &str, span: Span) -> ExprId {
        match (digits.parse(), digits.parse()) {
            (Ok(double), Ok(single)) => self.adaptable_float(double, single, span),
            _ => self.invalid(span),
        }
    }

    /// Gives a literal the type `ty`, if it can take it.
    pub fn adapt(&mut self, id: ExprId, ty: &Ty) {
        if let Ty::Tuple(tys) = ty
            && let Some(parts) = self.written_parts(id)
        {
            return self.adapt_parts(id, &parts, tys);
        }
        if !matches!(ty, &F32 | Ty::Codepoint) {
            return;
        }
        match (self.code.adaptable.get(&id), ty) {
            (Some(Adaptable::Character), Ty::Codepoint) => {}
            (Some(&Adaptable::Literal(single)), &F32) => {
                self.code.exprs[id].kind = ExprKind::Value(float_value(single.into()));
            }
            (Some(Adaptable::Computed), &F32) => {
                for part in self.float_parts(id) {
                    crate::with_stack(|| self.adapt(part, ty));
                }
            }
            _ => return,
        }
        self.code.adaptable.remove(&id);
        self.code.exprs[id].ty = ty.clone();
    }

    fn adapt_parts(&mut self, tuple: ExprId, parts: &[ExprId], tys: &[Ty]) {
        parts.iter().zip(tys).for_each(|(&part, ty)| self.adapt(part, ty));
        self.code.exprs[tuple].ty =
            Ty::Tuple(parts.iter().map(|&part| self.ty(part).clone()).collect());
    }

    /// Gives each literal the type of the others, if it can take it.
    pub fn adapt_together(&mut self, values: &[ExprId]) {
        let mut shapes = Vec::new();
        for shape in values.iter().filter_map(|&value| adapted_shape(self.ty(value))) {
            if !shapes.contains(&shape) {
                shapes.push(shape);
            }
        }
        for shape in &shapes {
            values.iter().for_each(|&value| self.adapt(value, shape));
        }
    }

    /// Two numbers, of which one or both are floats, in one float type.
    pub fn common_float(&mut self, operands: [ExprId; 2]) -> Option<[ExprId; 2]> {
        let has = |this: &Self, ty: Ty| operands.iter().any(|&operand| *this.ty(operand) == ty);
        let is_number = |&operand| matches!(self.ty(operand), Ty::Int(_) | Ty::Float(_));
        if !operands.iter().all(is_number) || !(has(self, F32) || has(self, F64)) {
            return None;
        }
        self.adapt_together(&operands);
        let ty = if has(self, F64) { F64 } else { F32 };
        Some(operands.map(|operand| self.nearest_float(operand, &ty)))
    }

    /// An integer or a float as the nearest float of type `ty`.
    pub fn nearest_float(&mut self, value: ExprId, ty: &Ty) -> ExprId {
        self.adapt(value, ty);
        let span = self.span(value);
        match self.as_number(value) {
            _ if self.ty(value) == ty => value,
            Some(number) if *ty == F32 => {
                self.known(float_value(number.to_f32().into()), F32, span)
            }
            Some(number) => self.adaptable_float(number.to_f64(), number.to_f32(), span),
            None => {
                let float =
                    self.node(ExprKind::Convert(Conversion::ToFloat, value), ty.clone(), span);
                if *ty == F64 && self.ty(value).as_int().is_some() {
                    self.code.adaptable.insert(float, Adaptable::Computed);
                }
                float
            }
        }
    }

    /// The operands have one type.
    pub fn float_operation(&mut self, op: FloatOp, operands: &[ExprId], span: Span) -> ExprId {
        if op == FloatOp::Neg
            && let Some(&Adaptable::Literal(single)) = self.code.adaptable.get(&operands[0])
            && let Some(&Value::Float(bits)) = self.as_known(operands[0])
        {
            return self.adaptable_float(-f64::from_bits(bits), -single, span);
        }
        let ty = self.ty(operands[0]).clone();
        let result = self.node(ExprKind::Float(op, operands.to_vec()), ty, span);
        self.inherit_adaptability(result);
        result
    }

    /// An operation or a choice can become an `f32` if all of its parts can.
    pub fn inherit_adaptability(&mut self, id: ExprId) {
        if *self.ty(id) == F64
            && self.float_parts(id).iter().all(|part| self.code.adaptable.contains_key(part))
        {
            self.code.adaptable.insert(id, Adaptable::Computed);
        }
    }

    /// The operands or branches that have the node's own type.
    fn float_parts(&self, id: ExprId) -> Vec<ExprId> {
        match &self.code.exprs[id].kind {
            ExprKind::Float(_, operands) => operands.clone(),
            ExprKind::If { then, otherwise: Some(otherwise), .. } => vec![*then, *otherwise],
            ExprKind::Match { arms, .. } => arms.iter().map(|arm| arm.body).collect(),
            _ => Vec::new(),
        }
    }

    fn adaptable_float(&mut self, double: f64, single: f32, span: Span) -> ExprId {
        let literal = self.known(float_value(double), F64, span);
        self.code.adaptable.insert(literal, Adaptable::Literal(single));
        literal
    }
}

/// What literals can learn from a type, if anything. The other parts of a tuple become `Unit`.
fn adapted_shape(ty: &Ty) -> Option<Ty> {
    match ty {
        &F32 | Ty::Codepoint => Some(ty.clone()),
        Ty::Tuple(parts) => {
            let shapes: Vec<_> = parts.iter().map(adapted_shape).collect();
            let teaches = shapes.iter().any(Option::is_some);
            teaches
                .then(|| Ty::Tuple(shapes.into_iter().map(|it| it.unwrap_or(Ty::Unit)).collect()))
        }
        _ => None,
    }
}

fn float_value(float: f64) -> Value {
    Value::Float(float.to_bits())
}
