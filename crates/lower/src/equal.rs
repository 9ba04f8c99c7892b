//! Comparisons.

use ambit_mir::{FnRef, Helper, Odds, Op, Runtime, Step, Ty, Value, Values};
use ambit_types::tree::{CompareOp, ExprId};
use ambit_types::ty::Ty as SourceTy;

use crate::types::{element_ty, memory_ty};
use crate::{Lowered, Lowering};

/// The leaves of a value, and its type.
pub(crate) type Typed<'a> = (&'a [Value], &'a SourceTy);

impl Lowering<'_> {
    /// Gives the outcome and both sides.
    pub(crate) fn comparison(
        &mut self,
        op: CompareOp,
        a: ExprId,
        b: ExprId,
    ) -> Lowered<(Value, Vec<Values>)> {
        let sides = self.operands(&[a, b])?;
        let (a_ty, b_ty) = (&self.exprs[a].ty, &self.exprs[b].ty);
        if is_ordered(a_ty) && is_ordered(b_ty) {
            return Ok((self.ordered(op, sides[0][0], sides[1][0]), sides));
        }
        let equal = self.equal((&sides[0], a_ty), (&sides[1], b_ty));
        Ok((
            if op == CompareOp::Ne { self.b.compare_to(CompareOp::Eq, equal, 0) } else { equal },
            sides,
        ))
    }

    /// Compares two numbers or two texts.
    pub(crate) fn ordered(&mut self, op: CompareOp, a: Value, b: Value) -> Value {
        if *self.b.ty(a) != Ty::Text {
            return self.b.compare(op, a, b);
        }
        let order = self.b.emit(Op::Runtime(Runtime::CompareText), &[a, b], Ty::sign());
        self.b.compare_to(op, order, 0)
    }

    pub(crate) fn equal(&mut self, a: Typed, b: Typed) -> Value {
        // An error's code is the first leaf of a result too, and is never that of a success.
        if is_ordered(a.1) || is_ordered(b.1) {
            return self.ordered(CompareOp::Eq, a.0[0], b.0[0]);
        }
        let helper = FnRef::Helper(Helper::Equal(a.1.clone(), b.1.clone()).into());
        self.b.emit(Op::Call(helper), &[a.0, b.0].concat(), Ty::bool())
    }

    /// The body of [`Helper::Equal`].
    pub(crate) fn equal_parts(&mut self, (a, a_ty): Typed, (b, b_ty): Typed) {
        match (a_ty, b_ty) {
            (SourceTy::Struct(item), _) => {
                for index in 0..ambit_types::struct_def(self.db, *item).fields.len() {
                    let (ty, leaves) = self.field(a_ty, index as u32);
                    self.require_equal((&a[leaves.clone()], &ty), (&b[leaves], &ty));
                }
            }
            (SourceTy::Result(a_value), SourceTy::Result(b_value)) => {
                self.require_equal((&a[..1], &SourceTy::Error), (&b[..1], &SourceTy::Error));
                let ok = self.is_ok(a);
                self.answer_unless(ok, true);
                self.require_equal((&a[1..], a_value), (&b[1..], b_value));
            }
            (SourceTy::Table(key_ty, a_value), _) => {
                self.require_same_length(a[0], b[0]);
                let _ = self.each_slot(a[0], Vec::new(), |this, slot| {
                    let key = this.get(a[0], &[Step::Key], &[slot], key_ty)[0];
                    let (other, present) = this.find_key(b[0], key);
                    this.answer_unless(present, false);
                    let left = this.get(a[0], &[Step::Entry], &[slot], a_value);
                    let right = this.get(b[0], &[Step::Entry], &[other], element_ty(b_ty));
                    this.require_equal((&left, a_value), (&right, element_ty(b_ty)));
                    Ok(())
                });
            }
            (SourceTy::Array(..) | SourceTy::List(_) | SourceTy::View(_), _) => {
                self.require_same_length(a[0], b[0]);
                let _ = self.each_index(a[0], Vec::new(), |this, index| {
                    let left = this.get(a[0], &[Step::Index], &[index], element_ty(a_ty));
                    let right = this.get(b[0], &[Step::Index], &[index], element_ty(b_ty));
                    this.require_equal((&left, element_ty(a_ty)), (&right, element_ty(b_ty)));
                    Ok(())
                });
            }
            _ => {}
        }
        self.answer(true);
    }

    fn require_same_length(&mut self, a: Value, b: Value) {
        let lengths = (self.b.len(a), self.b.len(b));
        let same = self.b.compare(CompareOp::Eq, lengths.0, lengths.1);
        self.answer_unless(same, false);
    }

    fn require_equal(&mut self, a: Typed, b: Typed) {
        let equal = self.equal(a, b);
        self.answer_unless(equal, false);
    }

    fn answer_unless(&mut self, condition: Value, answer: bool) {
        self.unless(condition, Odds::Unknown, |this| this.answer(answer));
    }

    fn answer(&mut self, answer: bool) {
        let answer = self.b.int(u8::from(answer));
        self.give_back(&[answer]);
    }

    pub(crate) fn contains(
        &mut self,
        wanted: Typed,
        collection: Value,
        element: &SourceTy,
    ) -> Value {
        let mut done = self.merge(vec![Ty::bool()]);
        let [no, yes] = [0, 1].map(|truth| self.b.int(truth));
        let _ = self.each_index(collection, Vec::new(), |this, index| {
            let candidate = this.get(collection, &[Step::Index], &[index], element);
            let equal = this.equal(wanted, (&candidate, element));
            let differs = this.b.compare(CompareOp::Eq, equal, no);
            this.unless(differs, Odds::Unknown, |this| this.reach(&mut done, &[yes]));
            Ok(())
        });
        self.reach(&mut done, &[no]);
        self.enter(done).map_or(no, |leaves| leaves[0])
    }
}

fn is_ordered(ty: &SourceTy) -> bool {
    matches!(memory_ty(ty), Ty::Int(_) | Ty::Float(_) | Ty::Text)
}
