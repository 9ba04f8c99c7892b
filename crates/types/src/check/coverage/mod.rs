//! Whether the patterns of a `match` cover its subject, and whether each can match.
//!
//! The arms are the rows of a matrix, with a column for each value that is still to be looked at.
//! A column is split into the cases that its patterns tell apart. Each case keeps the rows that
//! admit it, and replaces the column by the parts that it has:
//!
//! ```text
//! (Key, Bool)           Digit: (Bool, u8)    Escape: (Bool)
//! Digit(0...9), _       _, 0...9
//! _, true               true, _              true
//! ```
//!
//! A case without rows is missed, as `(Escape, false)` is here. A row that comes first in no case
//! can never match. See Maranget, "Warnings for pattern matching" (2007).
//!
//! The question is as hard as satisfiability, so each search has a budget of steps.

mod cases;
mod matrix;

use ambit_hir::Db;

use crate::tree::Arm;
use crate::ty::Ty;
use crate::with_stack;
use cases::{Cases, Shape};
pub(super) use matrix::TooComplex;
use matrix::{Budget, Matrix, Row, Split};

/// The patterns of one `match`.
pub(super) struct Coverage<'a> {
    cases: Cases<'a>,
    subject: &'a Ty,
    /// Each arm's number among the choices and its pattern, and whether it has a guard.
    arms: Vec<((usize, Shape), bool)>,
}

impl<'a> Coverage<'a> {
    pub fn new(db: &'a dyn Db, subject: &'a Ty, arms: &[Arm]) -> Self {
        let mut cases = Cases::new(db);
        let arms = (0..)
            .zip(arms)
            .map(|(index, arm)| (cases.choice(index, &arm.pattern), arm.guard.is_some()))
            .collect();
        Coverage { cases, subject, arms }
    }

    /// Up to `most` patterns of values that no arm is sure to take. None if the arms cover the subject.
    pub fn missed(&self, most: usize) -> Result<Vec<String>, TooComplex> {
        let mut matrix = self.matrix();
        matrix.rows.retain(|row| !row.has_guard);
        if matrix.rows.is_empty() {
            let all = self.cases.of(self.subject);
            return Ok(all
                .iter()
                .flat_map(|run| self.cases.examples(self.subject, run))
                .take(most)
                .collect());
        }
        let missed = self.missed_in(matrix, most, &mut self.budget())?;
        Ok(missed.into_iter().flatten().collect())
    }

    /// For each choice, whether any value gets to it. The choices are the arms and the alternatives
    /// of each `or`, in the order in which they start.
    pub fn reached(&self) -> Result<Vec<bool>, TooComplex> {
        let mut reached = Reached {
            choices: vec![false; self.cases.arm_of_choice.len()],
            open: vec![0; self.arms.len()],
        };
        self.cases.arm_of_choice.iter().for_each(|&arm| reached.open[arm] += 1);
        self.reach_in(self.matrix(), &mut reached, &mut self.budget())?;
        Ok(reached.choices)
    }

    fn matrix(&self) -> Matrix<'_> {
        let rows =
            self.arms.iter().enumerate().map(|(arm, ((choice, shape), has_guard))| {
                Row::new(arm, *choice, shape, *has_guard)
            });
        Matrix { columns: vec![self.subject], rows: rows.collect() }
    }

    fn budget(&self) -> Budget {
        Budget::for_size(self.cases.size)
    }

    /// Each value that is missed, as a pattern for each column.
    fn missed_in(
        &self,
        matrix: Matrix,
        most: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<String>>, TooComplex> {
        // A row with one test left decides one side of it at once, which keeps the search small.
        let Some(simplest) = matrix.rows.iter().min_by_key(|row| row.tests().count()) else {
            return Ok(vec![vec!["_".into(); matrix.columns.len()]]);
        };
        let Some(column) = simplest.tests().next() else { return Ok(Vec::new()) };
        let split = Split::new(&self.cases, matrix, column, budget)?;
        let mut missed = Vec::new();
        // What covers a case that no row names covers the others as well.
        if !split.unnamed.is_empty() {
            let rest = split.of_unnamed(budget)?;
            if let Some(others) = with_stack(|| self.missed_in(rest, 1, budget))?.pop() {
                let texts = split.unnamed.iter().flat_map(|gap| self.cases.examples(split.ty, gap));
                missed
                    .extend(texts.take(most).map(|text| with_column(others.clone(), column, text)));
            }
            return Ok(missed);
        }
        split.for_each_named(budget, |case, inner, budget| {
            for mut others in with_stack(|| self.missed_in(inner, most, budget))? {
                let parts = others.split_off(split.other_columns());
                missed.push(with_column(others, column, self.cases.text(split.ty, case, &parts)));
            }
            Ok(missed.is_empty())
        })?;
        Ok(missed)
    }

    fn reach_in(
        &self,
        mut matrix: Matrix,
        reached: &mut Reached,
        budget: &mut Budget,
    ) -> Result<(), TooComplex> {
        // A row matters only for its own sake and for that of the rows after it.
        while matrix.rows.pop_if(|row| reached.open[row.arm] == 0).is_some() {}
        let (mut taken, mut last_arm) = (0, None);
        let column = loop {
            let Some(row) = matrix.rows.get(taken) else { return Ok(()) };
            // After a guard has failed, the other alternatives of its arm are not tried.
            if last_arm != Some(row.arm) {
                if let Some(column) = row.tests().next() {
                    break column;
                }
                reached.add(row);
                if !row.has_guard {
                    return Ok(());
                }
            }
            (taken, last_arm) = (taken + 1, Some(row.arm));
        };
        matrix.rows.drain(..taken);
        let split = Split::new(&self.cases, matrix, column, budget)?;
        if !split.unnamed.is_empty() {
            let rest = split.of_unnamed(budget)?;
            with_stack(|| self.reach_in(rest, reached, budget))?;
        }
        split.for_each_named(budget, |_, inner, budget| {
            with_stack(|| self.reach_in(inner, reached, budget))?;
            // Arms tend to be reached in order, so this finds an open one at once.
            Ok(split.arms().rev().any(|arm| reached.open[arm] > 0))
        })
    }
}

struct Reached {
    choices: Vec<bool>,
    /// For each arm, how many of its choices have not been reached.
    open: Vec<usize>,
}

impl Reached {
    fn add(&mut self, row: &Row) {
        for &choice in &row.choices {
            self.open[row.arm] -= usize::from(!std::mem::replace(&mut self.choices[choice], true));
        }
    }
}

fn with_column(mut texts: Vec<String>, column: usize, text: String) -> Vec<String> {
    texts.insert(column, text);
    texts
}
