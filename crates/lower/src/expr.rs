//! Expressions, by kind.

use ambit_mir::{Mark, Op, Ty, Value, Values};
use ambit_types::tree::{Conversion, ExprId, ExprKind, LocalId};
use ambit_types::ty::Ty as SourceTy;
use smallvec::smallvec;

use crate::types::{memory_ty, range_of, success_ty};
use crate::{Detail, Diverged, Lowered, Lowering};

impl Lowering<'_> {
    pub(crate) fn expr(&mut self, id: ExprId) -> Lowered {
        self.at(id, |this| {
            let leaves = this.expr_kind(id)?;
            let expr = &this.exprs[id];
            if expr.ty == SourceTy::Never {
                return Err(Diverged);
            }
            if this.detail == Detail::Marked
                && matches!(expr.ty, SourceTy::Int(_))
                && !this.inner_steps.contains(&id)
            {
                this.b.effect(Op::Mark(Mark::Expression), &leaves);
            }
            this.assume_struct(&leaves, &expr.ty);
            Ok(leaves)
        })
    }

    /// Runs `write` with the expression's place as the origin.
    pub(crate) fn at<T>(&mut self, id: ExprId, write: impl FnOnce(&mut Self) -> T) -> T {
        let place = self.place_of(self.exprs[id].span);
        let outer = std::mem::replace(&mut self.b.origin.span, place);
        let written = stacker::maybe_grow(128 << 10, 4 << 20, || write(self));
        self.b.origin.span = outer;
        written
    }

    /// An expression with exactly one leaf.
    pub(crate) fn scalar(&mut self, id: ExprId) -> Lowered<Value> {
        Ok(self.expr(id)?[0])
    }

    /// An operand that is used only after the `later` ones have been evaluated.
    pub(crate) fn operand(
        &mut self,
        id: ExprId,
        later: impl IntoIterator<Item = ExprId>,
    ) -> Lowered {
        let leaves = self.expr(id)?;
        if !matches!(self.exprs[id].ty, SourceTy::View(_)) {
            return Ok(leaves);
        }
        // An `inout` view changes in place and has no owner to copy, so a reader takes a snapshot.
        let may_alias = self.subject_local(id).is_none_or(|local| self.is_variable(local));
        if !may_alias || !self.changes_inout_view(later) {
            return Ok(leaves);
        }
        let list = self.b.copy_to_list(leaves[0]);
        Ok(smallvec![self.b.whole_view(list)])
    }

    pub(crate) fn changes_inout_view(&self, exprs: impl IntoIterator<Item = ExprId>) -> bool {
        let is_view = |slot: usize| matches!(self.variables[slot].ty, Ty::View(_));
        (0..self.inout_leaves).any(is_view) && self.changed_by(exprs).into_iter().any(is_view)
    }

    /// The local that an expression reads all or part of.
    fn subject_local(&self, mut id: ExprId) -> Option<LocalId> {
        loop {
            id = match self.exprs[id].kind {
                ExprKind::Local(local) => return Some(local),
                ExprKind::Field(subject, _)
                | ExprKind::Index(subject, _)
                | ExprKind::Slice { subject, .. }
                | ExprKind::Block(_, Some(subject))
                | ExprKind::Convert(Conversion::ToView, subject) => subject,
                _ => return None,
            };
        }
    }

    fn is_variable(&self, local: LocalId) -> bool {
        matches!(self.bindings.get(local), Some(super::Binding::Variables(_)))
    }

    pub(crate) fn operands(&mut self, ids: &[ExprId]) -> Lowered<Vec<Values>> {
        ids.iter()
            .enumerate()
            .map(|(at, &id)| self.operand(id, ids[at + 1..].iter().copied()))
            .collect()
    }

    pub(crate) fn scalars(&mut self, ids: &[ExprId]) -> Lowered {
        ids.iter().map(|&id| self.scalar(id)).collect()
    }

    fn expr_kind(&mut self, id: ExprId) -> Lowered {
        let expr = &self.exprs[id];
        let ty = &expr.ty;
        let one = |value: Value| Ok(smallvec![value]);
        match &expr.kind {
            ExprKind::Variant(_, _) | ExprKind::Error(_, _) | ExprKind::AssignParts(_, _) => {
                todo!()
            }
            ExprKind::Value(value) => Ok(self.value(value, ty)),
            ExprKind::Local(local) => Ok(self.read(*local)),
            ExprKind::Int(op, args) => {
                let args = self.scalars(args)?;
                Ok(self.integer(*op, &args, ty))
            }
            ExprKind::Fit(mode, value) => {
                let value = self.scalar(*value)?;
                one(self.fit(value, *mode, ty))
            }
            ExprKind::FitPower { op, mode, base, count } => {
                let (base, count) = (self.scalar(*base)?, self.scalar(*count)?);
                one(self.fit_power(*op, *mode, base, count, ty))
            }
            ExprKind::Bits { op, width, args } => {
                let args = self.scalars(args)?;
                one(self.bits(*op, *width, &args, ty))
            }
            ExprKind::Compare(op, a, b) => one(self.comparison(*op, *a, *b)?.0),
            ExprKind::Logical(..) => self.logical(id),
            ExprKind::Float(op, args) => {
                let args = self.scalars(args)?;
                one(self.b.emit(Op::FloatArith(*op), &args, memory_ty(ty)))
            }
            ExprKind::Convert(conversion, value) => {
                let value = self.expr(*value)?;
                Ok(self.convert(*conversion, &value, ty))
            }
            ExprKind::Call { callee, args } => self.call(*callee, args),
            ExprKind::Builtin(builtin, args) => self.builtin(*builtin, args, ty),
            ExprKind::Mutate(mutation, place, args) => self.mutate(*mutation, place, args, ty),
            ExprKind::Interpolate(pieces) => one(self.interpolate(pieces)?),
            ExprKind::Elements(elements) => one(self.elements(elements, ty)?),
            ExprKind::Repeat { element, count } => {
                let element = self.expr(*element)?;
                let count = self.b.int(*count);
                one(self.repeated(count, &element, ty))
            }
            ExprKind::Struct(fields) => {
                let evaluate = |&(index, value): &(u32, ExprId)| Ok((index, self.expr(value)?));
                let mut fields: Vec<(u32, Values)> =
                    fields.iter().map(evaluate).collect::<Lowered<_>>()?;
                fields.sort_by_key(|(index, _)| *index);
                let leaves: Values = fields.into_iter().flat_map(|(_, leaves)| leaves).collect();
                self.test_struct(&leaves, ty);
                Ok(leaves)
            }
            ExprKind::Field(subject, index) => {
                let leaves = self.expr(*subject)?;
                Ok(leaves[self.field(&self.exprs[*subject].ty, *index).1].into())
            }
            ExprKind::Index(subject, index) => self.index(*subject, *index),
            ExprKind::Slice { subject, start, end } => one(self.slice(*subject, *start, *end)?),
            ExprKind::Try(result) => self.propagate(*result),
            ExprKind::Coalesce { result, ok, then, otherwise } => {
                self.coalesce(*result, *ok, *then, *otherwise, ty)
            }
            ExprKind::Let(local, value) => self.declare(*local, *value),
            ExprKind::Assign(place, value) => self.assignment(place, *value),
            ExprKind::Update { place, old, value, gives } => {
                self.update(place, *old, *value, *gives)
            }
            ExprKind::Block(statements, tail) => self.scope(statements, |this| {
                tail.map_or_else(|| Ok(Values::new()), |tail| this.expr(tail))
            }),
            ExprKind::If { .. } | ExprKind::Match { .. } => self.choice(id),
            ExprKind::While { condition, body } => self.while_loop(*condition, *body),
            ExprKind::For { source, body } => self.for_loop(source, *body),
            ExprKind::Break => Err(self.leave_loop(|exits| &mut exits.done)),
            ExprKind::Continue => Err(self.leave_loop(|exits| &mut exits.next)),
            ExprKind::Return(value) => {
                let value = value.map_or_else(|| Ok(Values::new()), |value| self.expr(value))?;
                Err(self.give_back(&value))
            }
            ExprKind::Assert { condition, message, is_unproven } => {
                self.assertion(*condition, *message, *is_unproven)
            }
            ExprKind::Invalid => unreachable!("a body with mistakes is not lowered"),
        }
    }

    fn declare(&mut self, local: LocalId, value: ExprId) -> Lowered {
        let mut leaves = self.expr(value)?;
        let mutable = self.locals[local].mutable;
        // An array variable keeps one buffer for its whole life. Copying here, and not where
        // ownership would find it needed, keeps the copy out of the loops that change the array.
        let reads_variable =
            matches!(self.exprs[value].kind, ExprKind::Local(_) | ExprKind::Field(..))
                && self.subject_local(value).is_some_and(|local| self.is_variable(local));
        if mutable || reads_variable {
            for leaf in &mut leaves {
                if matches!(self.b.ty(*leaf), Ty::Array(..)) {
                    *leaf = self.b.change(Op::Copy, &[*leaf]);
                }
            }
        }
        self.bind(local, leaves, mutable);
        Ok(Values::new())
    }

    fn convert(&mut self, conversion: Conversion, value: &[Value], ty: &SourceTy) -> Values {
        match conversion {
            Conversion::ToArray | Conversion::ToNumber | Conversion::ToVariant => todo!(),
            Conversion::ToFloat => smallvec![self.b.emit(Op::ToFloat, value, memory_ty(ty))],
            Conversion::FloatToInt => smallvec![self.float_to_int(value[0], ty)],
            Conversion::TryFit => self.try_fit(value[0], &range_of(success_ty(ty)), ty),
            Conversion::ToView if matches!(self.b.ty(value[0]), Ty::View(_)) => value.into(),
            Conversion::ToView => {
                let view = self.b.whole_view(value[0]);
                self.whole_views.insert(view, value[0]);
                smallvec![view]
            }
            Conversion::ToList => smallvec![self.b.copy_to_list(value[0])],
            Conversion::Ok => self.success(value),
            Conversion::Err => self.failure(value[0], ty),
        }
    }
}
