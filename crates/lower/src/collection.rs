//! Arrays, lists, views and tables.

use ambit_mir::{Arith, Constant, Odds, Op, Step, Test, Ty, Value, Values};
use ambit_types::trap::Failure;
use ambit_types::tree::{CompareOp, ExprId, ExprKind, Mutation, Place};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::BuiltinError;
use smallvec::smallvec;

use crate::types::{constant, element_ty, memory_ty, success_ty};
use crate::{Lowered, Lowering};

impl Lowering<'_> {
    pub(crate) fn elements(&mut self, elements: &[ExprId], ty: &SourceTy) -> Lowered<Value> {
        let known = |&id: &ExprId| self.known(id);
        if let Some(items) = elements.iter().map(known).collect::<Option<Vec<_>>>() {
            return Ok(self.constant(Constant::Items(items), ty)[0]);
        }
        let leaves = self.operands(elements)?.concat();
        if leaves.is_empty() {
            // Elements without leaves are all alike, and only their number is left to say.
            let count = self.b.int(elements.len());
            return Ok(self.repeated(count, &[], ty));
        }
        Ok(self.b.emit(Op::Elements, &leaves, memory_ty(ty)))
    }

    /// The value of an element that is spelt out.
    fn known(&self, id: ExprId) -> Option<Constant> {
        let expr = &self.exprs[id];
        match &expr.kind {
            ExprKind::Value(value) => Some(constant(self.db, value, &expr.ty)),
            ExprKind::Elements(elements) => elements
                .iter()
                .map(|&id| self.known(id))
                .collect::<Option<_>>()
                .map(Constant::Items),
            ExprKind::Int(tree_op, args) if *tree_op == ambit_types::tree::IntOp::Neg => {
                match self.known(args[0])? {
                    Constant::Int(number) => Some(Constant::Int(-number)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub(crate) fn repeated(&mut self, count: Value, element: &[Value], ty: &SourceTy) -> Value {
        self.b.emit(Op::Repeat, &[&[count], element].concat(), memory_ty(ty))
    }

    pub(crate) fn index(&mut self, subject: ExprId, index: ExprId) -> Lowered {
        let collection = self.operand(subject, [index])?[0];
        let index = self.scalar(index)?;
        let ty = &self.exprs[subject].ty;
        let (step, operands) = self.checked_index(collection, ty, index);
        Ok(self.get(collection, &[step], &operands, element_ty(ty)))
    }

    /// `collection.get(index)`, a result of type `ty`.
    pub(crate) fn element_if_any(
        &mut self,
        collection: Value,
        index: Value,
        ty: &SourceTy,
    ) -> Lowered {
        let (mut absent, mut done) = (self.merge(Vec::new()), self.merge(self.leaf_tys(ty)));
        let (zero, len) = (self.b.int(0), self.b.len(collection));
        let is_natural = !self.b.range(index).can_be_negative();
        for (op, bound) in
            [(CompareOp::Ge, zero), (CompareOp::Lt, len)].into_iter().skip(is_natural.into())
        {
            let holds = self.b.compare(op, index, bound);
            self.unless(holds, Odds::Unknown, |this| this.reach(&mut absent, &[]));
        }
        let index = self.position(index);
        let element = self.get(collection, &[Step::Index], &[index], success_ty(ty));
        let found = self.success(&element);
        self.reach(&mut done, &found);
        self.enter(absent)?;
        let missing = self.builtin_failure(BuiltinError::MissingKey, ty);
        self.reach(&mut done, &missing);
        self.enter(done)
    }

    /// The step to an element or to a table's value.
    pub(crate) fn checked_index(
        &mut self,
        collection: Value,
        ty: &SourceTy,
        index: Value,
    ) -> (Step, Values) {
        if let SourceTy::Table(key, _) = ty {
            let (slot, present) = self.find_key(collection, index);
            self.unless(present, Odds::Likely, |this| {
                let key = this.shown(&[index], key);
                this.trap(Failure::MissingKey, vec![key]);
            });
            return (Step::Entry, smallvec![slot]);
        }
        let len = self.b.len(collection);
        self.b.check(Test::Index, Failure::Index, &[index, len], &[index, len]);
        (Step::Index, smallvec![self.position(index)])
    }

    /// A checked index as a machine number.
    fn position(&mut self, index: Value) -> Value {
        let Ty::Int(lengths) = Ty::length() else { unreachable!("a length is an integer") };
        if self.b.range(index).bits().is_some_and(|bits| bits <= 64) {
            index
        } else {
            self.b.cast(index, &lengths)
        }
    }

    pub(crate) fn slice(
        &mut self,
        subject: ExprId,
        start: ExprId,
        end: Option<ExprId>,
    ) -> Lowered<Value> {
        let collection = self.operand(subject, [start].into_iter().chain(end))?[0];
        let (start, end) = (self.scalar(start)?, end.map(|end| self.scalar(end)).transpose()?);
        let ends = self.checked_slice(collection, start, end);
        Ok(self.b.view(collection, ends[0], ends[1]))
    }

    pub(crate) fn checked_slice(
        &mut self,
        collection: Value,
        start: Value,
        end: Option<Value>,
    ) -> Values {
        let len = self.b.len(collection);
        let whole = end.is_none()
            && self.b.range(start).as_singleton().is_some_and(|start| start.is_zero());
        let end = end.unwrap_or(len);
        if !whole {
            self.b.check(Test::Slice, Failure::Slice, &[start, end, len], &[start, end, len]);
        }
        smallvec![self.position(start), self.position(end)]
    }

    /// The key's slot, and whether there is one. An integer outside the key type has none.
    pub(crate) fn find_key(&mut self, table: Value, key: Value) -> (Value, Value) {
        let Ty::Table(key_ty, _) = self.b.ty(table).clone() else {
            unreachable!("only a table has keys")
        };
        let find = |this: &mut Self, key: Value| this.b.emit(Op::Find, &[table, key], Ty::slot());
        let slot = match key_ty.range().filter(|keys| !keys.includes(self.b.range(key))) {
            None => find(self, key),
            Some(keys) => {
                let fits = self.b.fits(key, keys);
                let search = |this: &mut Self| {
                    let key = this.b.cast(key, keys);
                    smallvec![find(this, key)]
                };
                self.choose(fits, vec![Ty::slot()], search, |this| smallvec![this.b.int(-1)])[0]
            }
        };
        (slot, self.b.compare_to(CompareOp::Ge, slot, 0))
    }

    pub(crate) fn mutate(
        &mut self,
        mutation: Mutation,
        place: &Place,
        args: &[ExprId],
        ty: &SourceTy,
    ) -> Lowered {
        let mut found = self.find(place)?;
        let args = self.operands(args)?.concat();
        let collection_ty = found.ty.clone();
        let mut result = Values::new();
        self.modify(&mut found, |this, collection| match mutation {
            Mutation::Push => this.b.change(Op::Push, &[&[collection], &args[..]].concat()),
            Mutation::Pop => {
                result = this.pop(collection, element_ty(&collection_ty), ty);
                result.remove(0)
            }
            Mutation::Clear if matches!(collection_ty, SourceTy::Table(..)) => {
                this.b.emit(Op::NewTable, &[], memory_ty(&collection_ty))
            }
            Mutation::Clear => {
                let none = this.b.int(0);
                this.b.change(Op::Truncate, &[collection, none])
            }
            Mutation::Remove => {
                let (slot, present) = this.find_key(collection, args[0]);
                let remove =
                    |this: &mut Self| smallvec![this.b.change(Op::Remove, &[collection, slot])];
                this.choose(present, vec![memory_ty(&collection_ty)], remove, |_| {
                    smallvec![collection]
                })[0]
            }
        });
        Ok(result)
    }

    /// The shortened list, then the leaves of the result.
    fn pop(&mut self, list: Value, element: &SourceTy, ty: &SourceTy) -> Values {
        let len = self.b.len(list);
        let any = self.b.compare_to(CompareOp::Gt, len, 0);
        let tys = [self.b.ty(list).clone()].into_iter().chain(self.leaf_tys(ty)).collect();
        let last = |this: &mut Self| {
            let last = this.b.arith_by(Arith::Sub, len, 1);
            let value = this.get(list, &[Step::Index], &[last], element);
            let mut leaves = this.success(&value);
            leaves.insert(0, this.b.change(Op::Truncate, &[list, last]));
            leaves
        };
        let none = |this: &mut Self| {
            [list].into_iter().chain(this.builtin_failure(BuiltinError::MissingKey, ty)).collect()
        };
        self.choose(any, tys, last, none)
    }
}
