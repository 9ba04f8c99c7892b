//! The matrix of patterns, and its split by one column.

use std::collections::BTreeSet;

use ambit_interval::{Interval, Number};

use super::cases::{Cases, Shape};
use crate::ty::Ty;

/// The steps that any search may take, and those that each pattern adds. A step copies one cell.
const BASE_STEPS: usize = 1 << 23;
const STEPS_PER_PATTERN: usize = 64;

pub(crate) struct TooComplex;

pub(super) struct Budget(usize);

impl Budget {
    pub fn for_size(patterns: usize) -> Self {
        Budget(BASE_STEPS + STEPS_PER_PATTERN * patterns)
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooComplex> {
        self.0 = self.0.checked_sub(steps).ok_or(TooComplex)?;
        Ok(())
    }
}

pub(super) struct Matrix<'m> {
    pub columns: Vec<&'m Ty>,
    pub rows: Vec<Row<'m>>,
}

#[derive(Clone)]
pub(super) struct Row<'m> {
    pub arm: usize,
    pub has_guard: bool,
    /// The arm's own choice, and the alternatives that this row has taken.
    pub choices: Vec<usize>,
    cells: Vec<&'m Shape>,
}

impl<'m> Row<'m> {
    pub fn new(arm: usize, choice: usize, shape: &'m Shape, has_guard: bool) -> Self {
        Row { arm, has_guard, choices: vec![choice], cells: vec![shape] }
    }

    /// The columns in which it does not take everything.
    pub fn tests(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !matches!(self.cells[column], Shape::Any))
    }

    fn size(&self) -> usize {
        1 + self.cells.len() + self.choices.len()
    }
}

/// A matrix with one column taken out, whose `or`s have become rows.
pub(super) struct Split<'m> {
    cases: &'m Cases<'m>,
    pub ty: &'m Ty,
    columns: Vec<&'m Ty>,
    rows: Vec<Row<'m>>,
    /// What each row had in the column: its cases and their parts, or `None` for anything.
    heads: Vec<Option<(&'m Interval, &'m [Shape])>>,
    /// Where each row's cases begin (`true`) and end, in rising order. `None` is below all numbers.
    events: Vec<(Option<Number>, bool, usize)>,
    /// The cases that some row names, in stretches that no row tells apart. Each has the number
    /// of events that come before it.
    named: Vec<(Interval, usize)>,
    /// The cases that no row names.
    pub unnamed: Vec<Interval>,
}

impl<'m> Split<'m> {
    pub fn new(
        cases: &'m Cases<'m>,
        matrix: Matrix<'m>,
        column: usize,
        budget: &mut Budget,
    ) -> Result<Self, TooComplex> {
        let Matrix { mut columns, rows: mut pending } = matrix;
        let ty = columns.remove(column);
        let (rows, heads, events, named, unnamed) = Default::default();
        let mut split = Split { cases, ty, columns, rows, heads, events, named, unnamed };
        pending.reverse();
        while let Some(mut row) = pending.pop() {
            budget.spend(row.size())?;
            split.heads.push(match row.cells[column] {
                Shape::Any => None,
                Shape::Case(cases, parts) => Some((cases, parts)),
                Shape::Or(alternatives) => {
                    budget.spend(row.size() * alternatives.len())?;
                    for (choice, shape) in alternatives.iter().rev() {
                        let mut row = row.clone();
                        row.cells[column] = shape;
                        row.choices.push(*choice);
                        pending.push(row);
                    }
                    continue;
                }
            });
            row.cells.remove(column);
            split.rows.push(row);
        }
        split.sweep(budget)?;
        Ok(split)
    }

    /// Cuts the type's cases wherever those of a row begin or end.
    fn sweep(&mut self, budget: &mut Budget) -> Result<(), TooComplex> {
        for (row, head) in self.heads.iter().enumerate() {
            let Some((cases, _)) = head else { continue };
            self.events.push((cases.lo().cloned(), true, row));
            self.events.extend(cases.hi().map(|hi| (Some(hi + 1), false, row)));
        }
        self.events.sort();
        let (mut passed, mut naming) = (0, 0_usize);
        for run in self.cases.of(self.ty) {
            budget.spend(1)?;
            let mut rest = Some(run);
            while let Some(run) = rest {
                while let Some(&(_, begins, _)) =
                    self.events.get(passed).filter(|(at, ..)| at.as_ref() <= run.lo())
                {
                    naming = if begins { naming + 1 } else { naming - 1 };
                    passed += 1;
                }
                let cut = self.events.get(passed).and_then(|(at, ..)| at.as_ref());
                rest = cut.and_then(|cut| run.meet(&Interval::at_least(cut.clone())));
                let stretch =
                    cut.and_then(|cut| run.meet(&Interval::at_most(cut - 1))).unwrap_or(run);
                match naming {
                    0 => self.unnamed.push(stretch),
                    _ => self.named.push((stretch, passed)),
                }
            }
        }
        Ok(())
    }

    /// How many columns stand before those of a case's parts.
    pub fn other_columns(&self) -> usize {
        self.columns.len()
    }

    pub fn arms(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.rows.iter().map(|row| row.arm)
    }

    /// The matrix for any of the unnamed cases. No row looks at their parts.
    pub fn of_unnamed(&self, budget: &mut Budget) -> Result<Matrix<'m>, TooComplex> {
        self.narrowed(self.taking_anything(), Vec::new(), budget)
    }

    /// Visits the matrix of each named case, for as long as `visit` gives true.
    pub fn for_each_named(
        &self,
        budget: &mut Budget,
        mut visit: impl FnMut(&Interval, Matrix<'m>, &mut Budget) -> Result<bool, TooComplex>,
    ) -> Result<(), TooComplex> {
        let (mut admitting, mut passed) = (BTreeSet::from_iter(self.taking_anything()), 0);
        for (case, before) in &self.named {
            for &(_, begins, row) in &self.events[passed..*before] {
                if begins {
                    admitting.insert(row)
                } else {
                    admitting.remove(&row)
                };
            }
            passed = *before;
            let inner =
                self.narrowed(admitting.iter().copied(), self.cases.parts(self.ty, case), budget)?;
            if !visit(case, inner, budget)? {
                break;
            }
        }
        Ok(())
    }

    fn taking_anything(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&row| self.heads[row].is_none())
    }

    /// These rows, with further columns for `parts`. It ends at a row that takes all that is left.
    fn narrowed(
        &self,
        rows: impl Iterator<Item = usize>,
        parts: Vec<&'m Ty>,
        budget: &mut Budget,
    ) -> Result<Matrix<'m>, TooComplex> {
        let mut matrix = Matrix { columns: [&self.columns[..], &parts].concat(), rows: Vec::new() };
        budget.spend(1 + matrix.columns.len())?;
        for index in rows {
            let mut row = self.rows[index].clone();
            row.cells.extend(self.heads[index].into_iter().flat_map(|(_, parts)| parts));
            row.cells.resize(matrix.columns.len(), &Shape::Any);
            budget.spend(row.size())?;
            let takes_all = !row.has_guard && row.tests().next().is_none();
            matrix.rows.push(row);
            if takes_all {
                break;
            }
        }
        Ok(matrix)
    }
}
