//! Arrays, lists, views and tables.

use ambit_interval::Interval;
use ambit_mir::{Arith, Constant, Mode, Odds, Op, Step, Test, Ty, Value, Values};
use ambit_types::trap::Failure;
use ambit_types::tree::{CompareOp, ExprId, ExprKind, Mutation, Place};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::BuiltinError;
use smallvec::smallvec;

use crate::types::{element_ty, leaves, success_ty};
use crate::{Lowered, Lowering};

impl Lowering<'_> {
    pub(crate) fn elements(&mut self, elements: &[ExprId], ty: &SourceTy) -> Lowered<Value> {
        let known = |&id: &ExprId| self.known(id);
        if let Some(items) = elements.iter().map(known).collect::<Option<Vec<_>>>() {
            return Ok(self.constant(Constant::Items(items), &self.memory_ty(ty))[0]);
        }
        let leaves = self.operands(elements)?.concat();
        Ok(self.collected(elements.len(), &leaves, ty))
    }

    /// An array or a list of so many elements, from the leaves of them all.
    pub(crate) fn collected(&mut self, count: usize, leaves: &[Value], ty: &SourceTy) -> Value {
        if leaves.is_empty() {
            // Elements without leaves are all alike, and only their number is left to say.
            let count = self.b.int(count);
            return self.repeated(count, &[], ty);
        }
        self.b.emit(Op::Elements, leaves, self.memory_ty(ty))
    }

    pub(crate) fn copy_to_array(&mut self, view: Value, ty: &SourceTy) -> Value {
        /// A short array is spelt out, which tells the prover where each element is from.
        const LONGEST_SPELT_OUT: u64 = 16;
        let Ty::Array(element, count) = self.memory_ty(ty) else { unreachable!("it is an array") };
        let len = self.b.len(view);
        self.b.fit(
            len,
            &Interval::singleton(count),
            Mode::Trap(Failure::ArrayLength(count).into()),
        );
        if count <= LONGEST_SPELT_OUT {
            let read = |index| {
                let index = self.b.int(index);
                self.read_memory(view, &[Step::Index], &[index], &element)
            };
            let leaves = Vec::from_iter((0..count).flat_map(read));
            return self.collected(count as usize, &leaves, ty);
        }
        let (len, fill) = (self.b.int(count), self.placeholder(&element));
        let array = self.repeated(len, &fill, ty);
        let slot = self.temporary(self.memory_ty(ty), array);
        let _ = self.each_index(array, vec![slot], |this, index| {
            let leaves = this.read_memory(view, &[Step::Index], &[index], &element);
            this.current[slot] =
                this.write_memory(this.current[slot], &[Step::Index], &[index], &element, &leaves);
            Ok(())
        });
        let array = self.current[slot];
        self.leave_scope(slot);
        array
    }

    /// The value of an element that is spelt out.
    fn known(&self, id: ExprId) -> Option<Constant> {
        let expr = &self.exprs[id];
        match &expr.kind {
            ExprKind::Value(value) => Some(self.converted(value, &expr.ty)),
            ExprKind::Elements(elements) => elements
                .iter()
                .map(|&id| self.known(id))
                .collect::<Option<_>>()
                .map(Constant::Items),
            ExprKind::Struct(parts) if matches!(expr.ty, SourceTy::Tuple(_)) => {
                let known = |(position, &(index, id)): (u32, &(u32, ExprId))| {
                    self.known(id).filter(|_| position == index)
                };
                (0..).zip(parts).map(known).collect::<Option<_>>().map(Constant::Items)
            }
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
        self.b.emit(Op::Repeat, &[&[count], element].concat(), self.memory_ty(ty))
    }

    pub(crate) fn index(&mut self, subject: ExprId, index: ExprId) -> Lowered {
        let collection = self.collection(subject, [index])?;
        let index = self.expr(index)?;
        let ty = &self.exprs[subject].ty;
        let (step, operands) = self.checked_index(collection, ty, &index);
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
        index: &[Value],
    ) -> (Step, Values) {
        if let SourceTy::Table(key, _) = ty {
            let (slot, present) = self.find_key(collection, index);
            self.unless(present, Odds::Likely, |this| {
                let key = this.shown(index, key);
                this.trap(Failure::MissingKey, vec![key]);
            });
            return (Step::Entry, smallvec![slot]);
        }
        let len = self.b.len(collection);
        self.index_within(len, index[0])
    }

    pub(crate) fn index_within(&mut self, len: Value, index: Value) -> (Step, Values) {
        self.b.check(Test::Index, Failure::Index, &[index, len], &[index, len]);
        (Step::Index, smallvec![self.position(index)])
    }

    /// A checked index as a machine number.
    fn position(&mut self, index: Value) -> Value {
        let is_short = self.b.range(index).bits().is_some_and(|bits| bits <= 64);
        if is_short { index } else { self.as_length(index) }
    }

    /// An integer that is known to be a length, or an index.
    pub(crate) fn as_length(&mut self, value: Value) -> Value {
        self.b.cast(value, Ty::length().range().expect("a length is an integer"))
    }

    pub(crate) fn slice(
        &mut self,
        subject: ExprId,
        start: ExprId,
        end: Option<ExprId>,
    ) -> Lowered<Value> {
        let collection = self.collection(subject, [start].into_iter().chain(end))?;
        let (start, end) = (self.scalar(start)?, end.map(|end| self.scalar(end)).transpose()?);
        let len = self.b.len(collection);
        let ends = self.slice_within(len, start, end);
        Ok(self.b.view(collection, ends[0], ends[1]))
    }

    pub(crate) fn slice_within(&mut self, len: Value, start: Value, end: Option<Value>) -> Values {
        let whole = end.is_none()
            && self.b.range(start).as_singleton().is_some_and(|start| start.is_zero());
        let end = end.unwrap_or(len);
        if !whole {
            self.b.check(Test::Slice, Failure::Slice, &[start, end, len], &[start, end, len]);
        }
        smallvec![self.position(start), self.position(end)]
    }

    /// The key's slot, and whether there is one. A key with an integer outside the key type has none.
    pub(crate) fn find_key(&mut self, table: Value, key: &[Value]) -> (Value, Value) {
        let Ty::Table(key_ty, _) = self.b.ty(table).clone() else {
            unreachable!("only a table has keys")
        };
        let (mut key, mut done) = (Values::from(key), self.merge(vec![Ty::slot()]));
        for (value, leaf) in key.iter_mut().zip(leaves(self.db, &key_ty)) {
            if let Some(keys) = leaf.ty.range().filter(|_| !leaf.ty.includes(self.b.ty(*value))) {
                let fits = self.b.fits(*value, keys);
                self.unless(fits, Odds::Unknown, |this| {
                    let none = this.b.int(-1);
                    this.reach(&mut done, &[none]);
                });
                *value = self.b.cast(*value, keys);
            }
        }
        let key = self.packed(&key, &key_ty);
        let slot = self.b.emit(Op::Find, &[table, key], Ty::slot());
        self.reach(&mut done, &[slot]);
        let slot = self.enter(done).map_or(slot, |leaves| leaves[0]);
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
                this.b.emit(Op::NewTable, &[], this.memory_ty(&collection_ty))
            }
            Mutation::Clear => {
                let none = this.b.int(0);
                this.b.change(Op::Truncate, &[collection, none])
            }
            Mutation::Truncate => {
                let length = this.as_length(args[0]);
                this.b.change(Op::Truncate, &[collection, length])
            }
            Mutation::Bulk(work) => this.bulk(work, collection, &args),
            Mutation::Remove => {
                let (slot, present) = this.find_key(collection, &args);
                let remove =
                    |this: &mut Self| smallvec![this.b.change(Op::Remove, &[collection, slot])];
                this.choose(present, vec![this.memory_ty(&collection_ty)], remove, |_| {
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
