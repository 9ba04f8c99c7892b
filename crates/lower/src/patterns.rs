//! `match`, as a backtracking automaton: no arm is written twice.
//!
//! Each pattern is flattened into a row of tests, from the outside in. Neighbouring rows that next
//! compare the same integer with a constant share that step, which LLVM makes a jump table:
//!
//! ```text
//! Push(0) => a                  if tag == Push { if n == 0 { a } else { c } }
//! Pop     => b          =>      else if tag == Pop { b }
//! Push(n) => c
//! ```
//!
//! So an arm is entered by plain branches on the tag and the parts, as in code that is written out,
//! and knows which constants the arms before it have taken. These are the constructor and mixture
//! rules of Le Fessant and Maranget, *Optimizing Pattern Matching* (2001).

use ambit_hir::ItemId;
use ambit_interval::{Interval, Number};
use ambit_mir::{CompareOp, Odds, Value, Values};
use ambit_types::tree::{Arm, ExprId, LocalId, Pattern};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::{ErrorId, Value as SourceValue};
use indexmap::{IndexMap, IndexSet};

use crate::equal::Typed;
use crate::errors::{error_of, value_of};
use crate::flow::Merge;
use crate::types::success_ty;
use crate::{Lowered, Lowering};

/// One step from a value to a part of it. The tests before have shown that the part is there.
#[derive(Clone, Copy, PartialEq)]
enum Access {
    Field(u32),
    /// To the tuple of a variant's parts.
    Variant(u32),
    /// To the tuple of an error's parts.
    Error(ItemId),
    Success,
}

/// Of the first leaf of a part, which is its number, its tag or its error code.
enum Test<'p> {
    Is(Number),
    Within(&'p Interval),
    IsError,
    Equal(&'p SourceValue),
    /// Of the whole part.
    Or(&'p [Pattern]),
}

#[derive(Default)]
struct Row<'p> {
    tests: Vec<(Vec<Access>, Test<'p>)>,
    bindings: Vec<(Vec<Access>, &'p Pattern)>,
}

type ArmRow<'r> = (&'r Row<'r>, &'r Arm);

impl Row<'_> {
    fn switch(&self, step: usize) -> Option<(&[Access], &Number)> {
        match self.tests.get(step)? {
            (at, Test::Is(number)) => Some((at, number)),
            _ => None,
        }
    }
}

impl Lowering<'_> {
    pub(crate) fn arms(&mut self, subject: ExprId, arms: &[Arm], done: &mut Merge) {
        let Ok(leaves) = self.expr(subject) else { return };
        let rows = Vec::from_iter(arms.iter().map(|arm| self.row(&arm.pattern)));
        let rows = Vec::from_iter(rows.iter().zip(arms));
        // The arms cover the type, so the paths that are left keep their `Unreachable` ends.
        let mut uncovered = self.merge(Vec::new());
        self.rows((&leaves, &self.exprs[subject].ty), &rows, 0, done, &mut uncovered);
    }

    fn row<'p>(&self, pattern: &'p Pattern) -> Row<'p> {
        let mut row = Row::default();
        self.flatten(pattern, Vec::new(), &mut row);
        row
    }

    fn flatten<'p>(&self, pattern: &'p Pattern, mut at: Vec<Access>, row: &mut Row<'p>) {
        let mut test = |test| row.tests.push((at.clone(), test));
        let parts = match pattern {
            Pattern::Any => return,
            Pattern::Bind(_) | Pattern::BindAs { .. } => return row.bindings.push((at, pattern)),
            Pattern::Within(range) => {
                return test(range.as_singleton().cloned().map_or(Test::Within(range), Test::Is));
            }
            Pattern::Equal(value) => return test(Test::Equal(value)),
            Pattern::Or(alternatives) => {
                let [only] = &alternatives[..] else { return test(Test::Or(alternatives)) };
                return self.flatten(only, at, row);
            }
            Pattern::Err(_) => {
                test(Test::IsError);
                return row.bindings.push((at, pattern));
            }
            Pattern::Ok(value) => {
                test(Test::Is(Number::ZERO));
                at.push(Access::Success);
                return self.flatten(value, at, row);
            }
            Pattern::Tuple(parts) => parts,
            Pattern::Variant(index, parts) => {
                test(Test::Is((*index).into()));
                at.push(Access::Variant(*index));
                parts
            }
            Pattern::Error(error, parts) => {
                test(Test::Is(self.error_code(*error).into()));
                let &ErrorId::Declared(item) = error else { return };
                at.push(Access::Error(item));
                parts
            }
        };
        for (index, part) in (0..).zip(parts) {
            self.flatten(part, [&at[..], &[Access::Field(index)]].concat(), row);
        }
    }

    /// Tries rows that have passed their tests before `step`.
    fn rows(
        &mut self,
        subject: Typed,
        mut rows: &[ArmRow],
        step: usize,
        done: &mut Merge,
        otherwise: &mut Merge,
    ) {
        let switches_on = |&(row, _): &ArmRow<'_>, at: &[Access]| {
            row.switch(step).is_some_and(|(own, _)| own == at)
        };
        while let [(first, arm), ..] = rows {
            let mut next = self.merge(Vec::new());
            let sharing = first
                .switch(step)
                .map_or(1, |(at, _)| rows.iter().take_while(|row| switches_on(row, at)).count());
            if sharing > 1 {
                self.switch(subject, &rows[..sharing], step, done, &mut next);
            } else if self.rest_of_arm(subject, (first, arm), step, &mut next).is_ok() {
                self.branch_into(arm.body, done);
            }
            rows = &rows[sharing..];
            if self.enter(next).is_err() {
                return;
            }
        }
        self.reach(otherwise, &[]);
    }

    fn switch(
        &mut self,
        subject: Typed,
        rows: &[ArmRow],
        step: usize,
        done: &mut Merge,
        otherwise: &mut Merge,
    ) {
        let mut cases: IndexMap<&Number, Vec<ArmRow>> = IndexMap::new();
        for &(row, arm) in rows {
            let (_, number) = row.switch(step).expect("these rows all switch here");
            cases.entry(number).or_default().push((row, arm));
        }
        let value = self.part(subject, &rows[0].0.tests[step].0).0[0];
        for (number, rows) in cases {
            let (mut equal, mut unequal) = (self.merge(Vec::new()), self.merge(Vec::new()));
            let is_equal = self.b.compare_to(CompareOp::Eq, value, number.clone());
            self.split(is_equal, &mut equal, &mut unequal);
            let _ = self.enter(equal);
            stacker::maybe_grow(128 << 10, 4 << 20, || {
                self.rows(subject, &rows, step + 1, done, otherwise)
            });
            let _ = self.enter(unequal);
        }
        self.reach(otherwise, &[]);
    }

    /// Continues where the arm is taken.
    fn rest_of_arm(
        &mut self,
        subject: Typed,
        (row, arm): ArmRow,
        step: usize,
        otherwise: &mut Merge,
    ) -> Lowered<()> {
        self.rest_of_row(subject, row, step, otherwise)?;
        let Some(guard) = arm.guard else { return Ok(()) };
        let mut holds = self.merge(Vec::new());
        self.condition(guard, &mut holds, otherwise);
        self.enter(holds).map(drop)
    }

    /// Continues where the row matches, with its names bound.
    fn rest_of_row(
        &mut self,
        subject: Typed,
        row: &Row,
        step: usize,
        otherwise: &mut Merge,
    ) -> Lowered<()> {
        for (at, test) in &row.tests[step..] {
            let (leaves, ty) = self.part(subject, at);
            self.require_match((&leaves, &ty), test, otherwise)?;
        }
        for (at, pattern) in &row.bindings {
            let (leaves, _) = self.part(subject, at);
            match **pattern {
                Pattern::Bind(local) => self.bind(local, leaves, false),
                Pattern::Err(local) => self.bind(local, error_of(&leaves), false),
                Pattern::BindAs { part, converted, local } => {
                    self.bindings.insert(part, crate::Binding::Fixed(leaves));
                    let converted = self.expr(converted)?;
                    self.bind(local, converted, false);
                }
                _ => unreachable!("no other pattern binds a name"),
            }
        }
        Ok(())
    }

    fn require_match(&mut self, part: Typed, test: &Test, otherwise: &mut Merge) -> Lowered<()> {
        let bounds = match test {
            Test::Is(number) => [Some((CompareOp::Eq, number.clone())), None],
            Test::IsError => [Some((CompareOp::Ne, Number::ZERO)), None],
            Test::Within(range) => [(CompareOp::Ge, range.lo()), (CompareOp::Le, range.hi())]
                .map(|(op, end)| Some((op, end?.clone()))),
            Test::Equal(expected) => {
                let expected = self.value(expected, part.1);
                self.require_equal(part, (&expected, part.1), otherwise);
                return Ok(());
            }
            Test::Or(alternatives) => return self.alternatives(part, alternatives, otherwise),
        };
        for (op, bound) in bounds.into_iter().flatten() {
            let holds = self.b.compare_to(op, part.0[0], bound);
            self.require(holds, otherwise);
        }
        Ok(())
    }

    /// The first that matches decides, so nothing later backtracks into the others.
    fn alternatives(&mut self, part: Typed, all: &[Pattern], otherwise: &mut Merge) -> Lowered<()> {
        let mut names: IndexSet<LocalId> = IndexSet::new();
        all[0].walk(&mut |pattern| {
            if let Pattern::Bind(local) | Pattern::BindAs { local, .. } = *pattern {
                names.insert(local);
            }
        });
        let tys = Vec::from_iter(names.iter().map(|&name| self.leaf_tys(&self.locals[name].ty)));
        let mut matched = self.merge(tys.concat());
        let is_open = all.iter().all(|alternative| {
            let mut next = self.merge(Vec::new());
            if self.rest_of_row(part, &self.row(alternative), 0, &mut next).is_ok() {
                let bound = Values::from_iter(names.iter().flat_map(|&name| self.read(name)));
                self.reach(&mut matched, &bound);
            }
            self.enter(next).is_ok()
        });
        if is_open {
            self.reach(otherwise, &[]);
        }
        let mut bound = self.enter(matched)?.into_iter();
        for (name, tys) in names.into_iter().zip(tys) {
            self.bind(name, bound.by_ref().take(tys.len()).collect(), false);
        }
        Ok(())
    }

    fn part(&mut self, (leaves, ty): Typed, at: &[Access]) -> (Values, SourceTy) {
        at.iter().fold((leaves.into(), ty.clone()), |(leaves, ty), &access| match (access, &ty) {
            (Access::Field(index), _) => {
                let (ty, own) = self.field(&ty, index);
                (leaves[own].into(), ty)
            }
            (Access::Variant(index), &SourceTy::Enum(instance)) => {
                self.variant_parts(&leaves, instance, index)
            }
            (Access::Variant(_), _) => unreachable!("only an enum has variants"),
            (Access::Error(item), _) => self.error_parts(&leaves, item),
            (Access::Success, _) => (value_of(&leaves).into(), success_ty(&ty).clone()),
        })
    }

    /// Continues where the condition holds.
    pub(crate) fn require(&mut self, condition: Value, otherwise: &mut Merge) {
        self.unless(condition, Odds::Unknown, |this| this.reach(otherwise, &[]));
    }
}
