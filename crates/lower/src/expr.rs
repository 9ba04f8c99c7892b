//! Expressions, by kind.

use ambit_mir::{Mark, Op, Ty, Value, Values};
use ambit_types::tree::{Conversion, ExprId, ExprKind, LocalId};
use ambit_types::ty::Ty as SourceTy;
use smallvec::smallvec;

use crate::types::{range_of, success_ty};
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

    /// A collection that is read after the `later` expressions. The elements of an `inout [T]` are
    /// read where they lie, unless those expressions change them.
    pub(crate) fn collection(
        &mut self,
        id: ExprId,
        later: impl IntoIterator<Item = ExprId>,
    ) -> Lowered<Value> {
        if let ExprKind::Local(local) = self.exprs[id].kind
            && let [buffer] = self.read(local)[..]
            && matches!(self.b.ty(buffer), Ty::InoutView(_))
            && !self.changed_by(later).into_iter().any(|slot| self.current[slot] == buffer)
        {
            return Ok(buffer);
        }
        self.scalar(id)
    }

    /// As a value, an `inout [T]` is a view of what it holds at this moment.
    fn local(&mut self, local: LocalId) -> Values {
        let leaves = self.read(local);
        match leaves[..] {
            [buffer] if matches!(self.b.ty(buffer), Ty::InoutView(_)) => self.view_of(buffer),
            _ => leaves,
        }
    }

    fn view_of(&mut self, collection: Value) -> Values {
        let view = self.b.whole_view(collection);
        self.whole_views.insert(view, collection);
        smallvec![view]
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
        ids.iter().map(|&id| self.expr(id)).collect()
    }

    pub(crate) fn scalars(&mut self, ids: &[ExprId]) -> Lowered {
        ids.iter().map(|&id| self.scalar(id)).collect()
    }

    fn expr_kind(&mut self, id: ExprId) -> Lowered {
        let expr = &self.exprs[id];
        let ty = &expr.ty;
        let one = |value: Value| Ok(smallvec![value]);
        match &expr.kind {
            ExprKind::Value(value) => Ok(self.value(value, ty)),
            ExprKind::Local(local) => Ok(self.local(*local)),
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
                one(self.b.emit(Op::FloatArith(*op), &args, self.memory_ty(ty)))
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
                let leaves = self.given_fields(fields)?;
                self.test_struct(&leaves, ty);
                Ok(leaves)
            }
            ExprKind::Variant(index, parts) => {
                let &SourceTy::Enum(instance) = ty else { unreachable!("a variant is an enum's") };
                let parts = self.given_fields(parts)?;
                Ok(self.variant(instance, *index, &parts))
            }
            ExprKind::Error(item, parts) => {
                let parts = self.given_fields(parts)?;
                Ok(self.error(*item, &parts))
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
            ExprKind::AssignParts(places, value) => self.assign_parts(places, *value),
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

    /// Evaluates them in the order given, and gives their leaves in that of the declaration.
    fn given_fields(&mut self, fields: &[(u32, ExprId)]) -> Lowered {
        let evaluate = |&(index, value): &(u32, ExprId)| Ok((index, self.expr(value)?));
        let mut fields: Vec<(u32, Values)> = fields.iter().map(evaluate).collect::<Lowered<_>>()?;
        fields.sort_by_key(|(index, _)| *index);
        Ok(fields.into_iter().flat_map(|(_, leaves)| leaves).collect())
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
            Conversion::ToFloat => smallvec![self.b.emit(Op::ToFloat, value, self.memory_ty(ty))],
            Conversion::FloatToInt => smallvec![self.float_to_int(value[0], ty)],
            Conversion::SaturateFloat => self.saturate_float(value[0], ty),
            Conversion::TryFit if matches!(self.b.ty(value[0]), Ty::Float(_)) => {
                self.try_float_to_int(value[0], ty)
            }
            Conversion::TryFit => self.try_fit(value[0], &range_of(success_ty(ty)), ty),
            Conversion::ToView if matches!(self.b.ty(value[0]), Ty::View(_)) => value.into(),
            Conversion::ToView => self.view_of(value[0]),
            Conversion::ToArray => smallvec![self.copy_to_array(value[0], ty)],
            Conversion::ToNumber | Conversion::ToVariant => value.into(),
            Conversion::ToList => smallvec![self.b.copy_to_list(value[0])],
            Conversion::Ok => self.success(value),
            Conversion::Err => self.failure(value, ty),
        }
    }
}
