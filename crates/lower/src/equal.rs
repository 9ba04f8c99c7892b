//! Comparisons.
//!
//! Numbers, tuples, and an enum beside a known variant are compared where they stand, so that the
//! prover learns what it would from the comparisons of their parts. All else is a helper's work.

use ambit_mir::{FnRef, Helper, Odds, Op, Runtime, Step, Ty, Value, Values};
use ambit_types::Instance;
use ambit_types::tree::{CompareOp, ExprId};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::ErrorId;

use crate::errors::{error_of, value_of};
use crate::flow::Merge;
use crate::types::element_ty;
use crate::variants::is_boxed;
use crate::{Lowered, Lowering};

/// The leaves of a value, and its type.
pub(crate) type Typed<'a> = (&'a [Value], &'a SourceTy);

/// How the equality of two values is decided.
enum Method {
    FirstLeaves,
    Fields,
    Variant(Instance, u32),
    Errors,
    Helper,
}

fn is_run_of_bytes(ty: &SourceTy) -> bool {
    matches!(ty, SourceTy::List(it) | SourceTy::View(it) if **it == SourceTy::unsigned(8))
}

impl Lowering<'_> {
    /// Gives the outcome and both sides.
    pub(crate) fn comparison(
        &mut self,
        op: CompareOp,
        a: ExprId,
        b: ExprId,
    ) -> Lowered<(Value, Vec<Values>)> {
        let sides = self.operands(&[a, b])?;
        let (a, b) = ((&sides[0][..], &self.exprs[a].ty), (&sides[1][..], &self.exprs[b].ty));
        if let Method::FirstLeaves = self.method(a, b) {
            return Ok((self.ordered(op, a.0[0], b.0[0]), sides));
        }
        let equal = self.equal(a, b);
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
        if let CompareOp::Eq | CompareOp::Ne = op {
            let same = self.b.emit(Op::Runtime(Runtime::SameBytes), &[a, b], Ty::bool());
            return if op == CompareOp::Eq {
                same
            } else {
                self.b.compare_to(CompareOp::Eq, same, 0)
            };
        }
        let order = self.b.emit(Op::Runtime(Runtime::CompareText), &[a, b], Ty::sign());
        self.b.compare_to(op, order, 0)
    }

    fn method(&self, a: Typed, b: Typed) -> Method {
        let has_no_parts = |(leaves, _): Typed| leaves.last() == self.no_parts.as_ref();
        let known_tag = |(leaves, _): Typed| self.b.range(leaves[0]).as_singleton()?.to_u32();
        match (a.1, b.1) {
            // An error's code is the first leaf of a result too, and is never that of a success.
            (SourceTy::Error, _) | (_, SourceTy::Error) => {
                if has_no_parts(a) || has_no_parts(b) {
                    Method::FirstLeaves
                } else {
                    Method::Errors
                }
            }
            _ if matches!(self.memory_ty(a.1), Ty::Int(_) | Ty::Float(_) | Ty::Text) => {
                Method::FirstLeaves
            }
            (SourceTy::Tuple(_), _) => Method::Fields,
            (&SourceTy::Enum(instance), _) => known_tag(a)
                .or_else(|| known_tag(b))
                .filter(|&index| !is_boxed(self.db, instance, index))
                .map_or(Method::Helper, |index| Method::Variant(instance, index)),
            _ => Method::Helper,
        }
    }

    fn equal(&mut self, a: Typed, b: Typed) -> Value {
        match self.method(a, b) {
            Method::FirstLeaves => self.ordered(CompareOp::Eq, a.0[0], b.0[0]),
            Method::Helper => self.equal_by_helper(a, b),
            Method::Fields | Method::Variant(..) | Method::Errors => {
                let (mut same, mut differs) = (self.merge(Vec::new()), self.merge(Vec::new()));
                self.require_equal(a, b, &mut differs);
                self.reach(&mut same, &[]);
                self.truth(same, differs).unwrap_or_else(|_| unreachable!("one path is there"))[0]
            }
        }
    }

    fn equal_by_helper(&mut self, a: Typed, b: Typed) -> Value {
        let helper = FnRef::Helper(Helper::Equal(a.1.clone(), b.1.clone()).into());
        self.b.emit(Op::Call(helper), &[a.0, b.0].concat(), Ty::bool())
    }

    /// Continues where the two are equal.
    pub(crate) fn require_equal(&mut self, a: Typed, b: Typed, otherwise: &mut Merge) {
        match self.method(a, b) {
            Method::FirstLeaves | Method::Helper => {
                let equal = self.equal(a, b);
                self.require(equal, otherwise);
            }
            Method::Fields => self.require_equal_fields(a, b, otherwise),
            Method::Variant(instance, index) => {
                self.require_same(a.0[0], b.0[0], otherwise);
                self.require_equal_variants([a.0, b.0], instance, index, otherwise);
            }
            Method::Errors => {
                self.require_same(a.0[0], b.0[0], otherwise);
                let [a, b] = [a.0, b.0].map(error_of);
                let equal = self.equal_by_helper((&a, &SourceTy::Error), (&b, &SourceTy::Error));
                self.require(equal, otherwise);
            }
        }
    }

    fn require_same(&mut self, a: Value, b: Value, otherwise: &mut Merge) {
        let same = self.b.compare(CompareOp::Eq, a, b);
        self.require(same, otherwise);
    }

    fn require_equal_fields(&mut self, a: Typed, b: Typed, otherwise: &mut Merge) {
        for ((a_ty, of_a), (b_ty, of_b)) in self.fields(a.1).into_iter().zip(self.fields(b.1)) {
            self.require_equal((&a.0[of_a], &a_ty), (&b.0[of_b], &b_ty), otherwise);
        }
    }

    fn require_equal_variants(
        &mut self,
        sides: [&[Value]; 2],
        instance: Instance,
        index: u32,
        otherwise: &mut Merge,
    ) {
        let [(a, ty), (b, _)] = sides.map(|side| self.variant_parts(side, instance, index));
        self.require_equal_fields((&a, &ty), (&b, &ty), otherwise);
    }

    /// The body of [`Helper::Equal`].
    pub(crate) fn equal_parts(&mut self, a: Typed, b: Typed) {
        let mut differs = self.merge(Vec::new());
        self.require_equal_parts(a, b, &mut differs);
        self.answer(true);
        if self.enter(differs).is_ok() {
            self.answer(false);
        }
    }

    fn require_equal_parts(&mut self, (a, a_ty): Typed, (b, b_ty): Typed, differs: &mut Merge) {
        match (a_ty, b_ty) {
            (SourceTy::Struct(_), _) => self.require_equal_fields((a, a_ty), (b, b_ty), differs),
            (&SourceTy::Enum(instance), _) => {
                self.require_same(a[0], b[0], differs);
                let variants = &ambit_types::enum_def(self.db, instance).variants;
                for (index, _) in (0..).zip(variants).filter(|(_, it)| !it.parts.is_empty()) {
                    self.case(a[0], index, |this| {
                        this.require_equal_variants([a, b], instance, index, differs);
                        this.answer(true);
                    });
                }
            }
            // The caller has compared the codes.
            (SourceTy::Error, _) => {
                let errors = self.program_errors().expect("a helper is written for a program");
                for item in errors.with_parts(self.db) {
                    self.case(a[0], errors.code(ErrorId::Declared(item)), |this| {
                        let [(a, ty), (b, _)] = [a, b].map(|side| this.error_parts(side, item));
                        this.require_equal_fields((&a, &ty), (&b, &ty), differs);
                        this.answer(true);
                    });
                }
            }
            (SourceTy::Result(a_value), SourceTy::Result(b_value)) => {
                let [a_error, b_error] = [a, b].map(error_of);
                let ok = self.is_ok(a);
                self.unless(ok, Odds::Unknown, |this| {
                    let ty = &SourceTy::Error;
                    this.require_equal((&a_error, ty), (&b_error, ty), differs);
                    this.answer(true);
                });
                self.require_same(a[0], b[0], differs);
                self.require_equal((value_of(a), a_value), (value_of(b), b_value), differs);
            }
            (SourceTy::Table(key_ty, a_value), _) => {
                self.require_same_length(a[0], b[0], differs);
                let _ = self.each_slot(a[0], Vec::new(), |this, slot| {
                    let key = this.get(a[0], &[Step::Key], &[slot], key_ty);
                    let (other, present) = this.find_key(b[0], &key);
                    this.require(present, differs);
                    let left = this.get(a[0], &[Step::Entry], &[slot], a_value);
                    let right = this.get(b[0], &[Step::Entry], &[other], element_ty(b_ty));
                    this.require_equal((&left, a_value), (&right, element_ty(b_ty)), differs);
                    Ok(())
                });
            }
            _ if is_run_of_bytes(a_ty) && is_run_of_bytes(b_ty) => {
                self.require_same_bytes(a[0], b[0], differs)
            }
            (SourceTy::Array(..) | SourceTy::List(_) | SourceTy::View(_), _) => {
                self.require_same_length(a[0], b[0], differs);
                let (a_ty, b_ty) = (element_ty(a_ty), element_ty(b_ty));
                let _ = self.each_index(a[0], Vec::new(), |this, index| {
                    let left = this.get(a[0], &[Step::Index], &[index], a_ty);
                    let right = this.get(b[0], &[Step::Index], &[index], b_ty);
                    this.require_equal((&left, a_ty), (&right, b_ty), differs);
                    Ok(())
                });
            }
            _ => {}
        }
    }

    /// Most runs that differ do so at once, and then need no call.
    fn require_same_bytes(&mut self, a: Value, b: Value, otherwise: &mut Merge) {
        self.require_same_length(a, b, otherwise);
        let (length, zero) = (self.b.len(a), self.b.int(0));
        let has_first = self.b.compare(CompareOp::Lt, zero, length);
        self.unless(has_first, Odds::Unknown, |this| this.answer(true));
        let byte = SourceTy::unsigned(8);
        let [left, right] = [a, b].map(|run| self.get(run, &[Step::Index], &[zero], &byte)[0]);
        self.require_same(left, right, otherwise);
        let same = self.b.emit(Op::Runtime(Runtime::SameBytes), &[a, b], Ty::bool());
        self.require(same, otherwise);
    }

    fn require_same_length(&mut self, a: Value, b: Value, otherwise: &mut Merge) {
        let (a, b) = (self.b.len(a), self.b.len(b));
        self.require_same(a, b, otherwise);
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
