//! Tuples. A store of one is written out, part by part:
//!
//! ```text
//! let t: (u8, Int) = (f(), g())    { let a = f(); let b = g(); (u8(a), b) }
//! ```

use ambit_hir::Span;

use super::Builder;
use crate::tree::{ExprId, ExprKind};
use crate::ty::Ty;
use crate::value::Value;
use crate::with_stack;

impl Builder<'_> {
    /// A tuple of the parts' own types.
    pub fn tuple(&mut self, parts: Vec<ExprId>, span: Span) -> ExprId {
        let ty = Ty::Tuple(parts.iter().map(|&part| self.ty(part).clone()).collect());
        self.tuple_of_type(parts, ty, span)
    }

    /// The parts are stored into the type's already.
    pub fn tuple_of_type(&mut self, parts: Vec<ExprId>, ty: Ty, span: Span) -> ExprId {
        let substitute = self.cut_short(&parts, span);
        substitute
            .unwrap_or_else(|| self.node(ExprKind::Struct((0..).zip(parts).collect()), ty, span))
    }

    /// The nodes that a tuple is built from, if this node builds one.
    pub fn written_parts(&self, value: ExprId) -> Option<Vec<ExprId>> {
        let expr = &self.code.exprs[value];
        let (ExprKind::Struct(parts), Ty::Tuple(_)) = (&expr.kind, &expr.ty) else { return None };
        Some(parts.iter().map(|&(_, part)| part).collect())
    }

    /// Adds statements that evaluate `value`, and gives a node that [`Self::parts`] can take apart.
    /// Literals stay as they are, so that they can still adapt to a type.
    pub fn evaluated(&mut self, value: ExprId, statements: &mut Vec<ExprId>) -> ExprId {
        if self.as_known(value).is_some() {
            return value;
        }
        let Some(parts) = self.written_parts(value) else { return self.hold(value, statements) };
        let parts = parts.into_iter().map(|part| self.evaluated(part, statements)).collect();
        self.tuple_of_type(parts, self.ty(value).clone(), self.span(value))
    }

    /// Reads the parts of a tuple that has been [`Self::evaluated`].
    pub fn parts(&mut self, tuple: ExprId) -> Vec<ExprId> {
        let Ty::Tuple(tys) = self.ty(tuple).clone() else { unreachable!("only a tuple has parts") };
        let (written, span) = (self.written_parts(tuple), self.span(tuple));
        let part = |(index, ty): (usize, &Ty)| match (&written, self.as_known(tuple)) {
            (Some(parts), _) => self.retyped(parts[index], ty),
            (None, Some(Value::Items(items))) => self.known(items[index].clone(), ty.clone(), span),
            (None, _) => self.node(ExprKind::Field(tuple, index as u32), ty.clone(), span),
        };
        tys.iter().enumerate().map(part).collect()
    }

    /// Evaluates all of a tuple, and then converts each part to that of `target`, a tuple as long.
    pub(super) fn convert_parts(
        &mut self,
        value: ExprId,
        target: &[Ty],
        convert: impl Fn(&mut Self, ExprId, &Ty) -> ExprId,
    ) -> ExprId {
        let (mut statements, span) = (Vec::new(), self.span(value));
        let whole = self.evaluated(value, &mut statements);
        let parts = self.parts(whole).into_iter().zip(target);
        let parts = parts.map(|(part, ty)| with_stack(|| convert(self, part, ty))).collect();
        let tuple = self.tuple(parts, span);
        self.sequence(statements, tuple, span)
    }

    /// Like [`Self::convert_parts`], for conversions that store: the result has the type `target`.
    pub(super) fn store_parts(
        &mut self,
        value: ExprId,
        target: &[Ty],
        store: impl Fn(&mut Self, ExprId, &Ty) -> ExprId,
    ) -> ExprId {
        self.convert_parts(value, target, |this, part, ty| {
            let stored = store(this, part, ty);
            this.retyped(stored, ty)
        })
    }

    /// A value that has been stored into `ty`, as a node of just that type.
    fn retyped(&mut self, value: ExprId, ty: &Ty) -> ExprId {
        let span = self.span(value);
        match self.as_known(value) {
            _ if [ty, &Ty::Unknown].contains(&self.ty(value)) => value,
            Some(known) => self.known(known.clone(), ty.clone(), span),
            None => self.node(ExprKind::Block(Vec::new(), Some(value)), ty.clone(), span),
        }
    }
}

pub(crate) fn are_tuples_of_one_length(a: &Ty, b: &Ty) -> bool {
    matches!((a, b), (Ty::Tuple(a), Ty::Tuple(b)) if a.len() == b.len())
}
