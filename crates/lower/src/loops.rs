//! `while` and `for`.
//!
//! A `for` over a range tests at its end, so that its variable never leaves its type:
//!
//! ```text
//! if first <= last { header(i): body; if i < last { jump header(i + 1) } }
//! ```

use ambit_interval::Interval;
use ambit_mir::{Arith, Odds, Op, Step, Test, Ty, Value, Values};
use ambit_types::trap::Domain;
use ambit_types::tree::{CompareOp, ExprId, LocalId, Source};
use smallvec::smallvec;

use crate::flow::{LoopExits, Merge};
use crate::types::{element_ty, range_of};
use crate::{Diverged, Lowered, Lowering};

/// The values that a counted loop visits.
pub(crate) struct Count {
    pub lowest: Value,
    /// No value lies above it; `None` for an endless loop.
    pub limit: Option<Value>,
    pub step: Option<Value>,
    pub direction: Direction,
    /// Holds every value visited.
    pub range: Interval,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Up,
    /// From the limit.
    Down,
    /// Over the same values as `Up`.
    Backwards,
}

impl Lowering<'_> {
    pub(crate) fn while_loop(&mut self, condition: ExprId, body: ExprId) -> Lowered {
        let header = self.open_loop(self.changed_by([condition, body]));
        let (mut holds, mut fails) = (self.merge(Vec::new()), self.merge(Vec::new()));
        // A `break` inside the condition belongs to the loop around this one.
        self.condition(condition, &mut holds, &mut fails);
        let (next, done) =
            self.loop_body(fails, |this| this.enter(holds).and_then(|_| this.expr(body)).map(drop));
        if next.is_ok() {
            self.repeat(&header);
        }
        self.enter(done)
    }

    /// Writes a loop's body and continues where the next step begins, if anything gets there.
    fn loop_body(
        &mut self,
        done: Merge,
        body: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> (Lowered, Merge) {
        self.loops.push(LoopExits { next: self.merge(Vec::new()), done });
        let finished = body(self);
        let LoopExits { mut next, done } = self.loops.pop().expect("pushed above");
        if finished.is_ok() {
            self.reach(&mut next, &[]);
        }
        (self.enter(next), done)
    }

    pub(crate) fn leave_loop(&mut self, exit: fn(&mut LoopExits) -> &mut Merge) -> Diverged {
        let mut exits = self.loops.pop().expect("the checker allows this only in a loop");
        self.reach(exit(&mut exits), &[]);
        self.loops.push(exits);
        Diverged
    }

    pub(crate) fn for_loop(&mut self, source: &Source, body: ExprId) -> Lowered {
        let run = |this: &mut Self, variable: LocalId, leaves: Values| {
            this.bind(variable, leaves, false);
            this.expr(body).map(drop)
        };
        let changed = self.changed_by([body]);
        match *source {
            Source::Range { variable, start, end, inclusive, step, reversed, step_first } => {
                let lowest = self.scalar(start)?;
                let end = end.map(|end| self.scalar(end)).transpose()?;
                let step = step.map(|step| self.step(step)).transpose()?;
                let limit = end
                    .map(|end| if inclusive { end } else { self.b.arith_by(Arith::Sub, end, 1) });
                let direction = match (reversed, step_first) {
                    (false, _) => Direction::Up,
                    (true, false) => Direction::Down,
                    (true, true) => Direction::Backwards,
                };
                let count = Count {
                    lowest,
                    limit,
                    step,
                    direction,
                    range: range_of(&self.locals[variable].ty),
                };
                self.counted(&count, changed, |this, index| run(this, variable, smallvec![index]))
            }
            Source::Elements { index: counter, variable, subject } => {
                let collection = self.collection(subject, [body])?;
                let element = element_ty(&self.exprs[subject].ty);
                self.each_index(collection, changed, |this, index| {
                    if let Some(counter) = counter {
                        let index = this.b.cast(index, &range_of(&this.locals[counter].ty));
                        this.bind(counter, smallvec![index], false);
                    }
                    let leaves = this.get(collection, &[Step::Index], &[index], element);
                    run(this, variable, leaves)
                })
            }
            Source::Table { key, value, subject } => {
                let table = self.scalar(subject)?;
                self.each_slot(table, changed, |this, slot| {
                    let leaves = this.get(table, &[Step::Key], &[slot], &this.locals[key].ty);
                    this.bind(key, leaves, false);
                    let leaves = this.get(table, &[Step::Entry], &[slot], &this.locals[value].ty);
                    run(this, value, leaves)
                })
            }
        }
    }

    fn step(&mut self, step: ExprId) -> Lowered<Value> {
        let step = self.scalar(step)?;
        Ok(self.in_domain(step, Domain::Step))
    }

    pub(crate) fn each_index(
        &mut self,
        collection: Value,
        changed: Vec<usize>,
        body: impl FnOnce(&mut Self, Value) -> Lowered<()>,
    ) -> Lowered {
        let len = self.b.len(collection);
        let count = self.count_below(len, Direction::Up);
        self.counted(&count, changed, body)
    }

    /// `0..<end`.
    pub(crate) fn count_below(&mut self, end: Value, direction: Direction) -> Count {
        let lowest = self.b.int(0);
        let limit = self.b.arith_by(Arith::Sub, end, 1);
        let zero = self.b.range(lowest);
        let range = Interval::new(zero.lo().cloned(), self.b.range(limit).hi().cloned())
            .unwrap_or_else(|| zero.clone());
        Count { lowest, limit: Some(limit), step: None, direction, range }
    }

    pub(crate) fn counted(
        &mut self,
        count: &Count,
        mut changed: Vec<usize>,
        body: impl FnOnce(&mut Self, Value) -> Lowered<()>,
    ) -> Lowered {
        let mut done = self.merge(Vec::new());
        if let Some(limit) = count.limit {
            let runs = self.b.compare(CompareOp::Le, count.lowest, limit);
            self.unless(runs, Odds::Unknown, |this| this.reach(&mut done, &[]));
        }
        let first = self.first_value(count);
        let first = self.b.cast(first, &count.range);
        let counter = self.temporary(Ty::int(count.range.clone()), first);
        changed.push(counter);
        let header = self.open_loop(changed);
        let index = self.current[counter];
        self.b.effect(Op::Assume(Test::Ordered), &[count.lowest, index]);
        if let Some(limit) = count.limit {
            self.b.effect(Op::Assume(Test::Ordered), &[index, limit]);
        }
        let (next, mut done) = self.loop_body(done, |this| body(this, index));
        if next.is_ok() {
            let following = self.following_value(count, index, &mut done);
            self.current[counter] = self.b.cast(following, &count.range);
            self.repeat(&header);
        }
        self.enter(done)
    }

    fn first_value(&mut self, count: &Count) -> Value {
        match (count.direction, count.limit, count.step) {
            (Direction::Up, ..) | (_, None, _) => count.lowest,
            (Direction::Backwards, Some(limit), Some(step)) => {
                let distance = self.b.arith(Arith::Sub, &[limit, count.lowest]);
                let overshoot = self.b.arith(Arith::Mod, &[distance, step]);
                self.b.arith(Arith::Sub, &[limit, overshoot])
            }
            (_, Some(limit), _) => limit,
        }
    }

    /// Leaves for `done` after the last value, and otherwise gives the one after `index`.
    fn following_value(&mut self, count: &Count, index: Value, done: &mut Merge) -> Value {
        let (advance, bound, before, within) = match count.direction {
            Direction::Up => (Arith::Add, count.limit, CompareOp::Lt, CompareOp::Le),
            Direction::Down | Direction::Backwards => {
                (Arith::Sub, Some(count.lowest), CompareOp::Gt, CompareOp::Ge)
            }
        };
        let mut continue_if = |this: &mut Self, op: CompareOp, value: Value| {
            if let Some(bound) = bound {
                let more = this.b.compare(op, value, bound);
                this.unless(more, Odds::Unknown, |this| this.reach(done, &[]));
            }
        };
        let Some(step) = count.step else {
            continue_if(self, before, index);
            return self.b.arith_by(advance, index, 1);
        };
        let following = self.b.arith(advance, &[index, step]);
        continue_if(self, within, following);
        following
    }

    /// Visits a table's used slots.
    pub(crate) fn each_slot(
        &mut self,
        table: Value,
        mut changed: Vec<usize>,
        body: impl FnOnce(&mut Self, Value) -> Lowered<()>,
    ) -> Lowered {
        let mut done = self.merge(Vec::new());
        let start = self.b.int(0);
        let cursor = self.temporary(Ty::length(), start);
        changed.push(cursor);
        let header = self.open_loop(changed);
        let slot = self.b.emit(Op::NextSlot, &[table, self.current[cursor]], Ty::slot());
        let found = self.b.compare_to(CompareOp::Ge, slot, 0);
        self.unless(found, Odds::Unknown, |this| this.reach(&mut done, &[]));
        let (next, done) = self.loop_body(done, |this| body(this, slot));
        if next.is_ok() {
            self.current[cursor] = self.b.arith_by(Arith::Add, slot, 1);
            self.repeat(&header);
        }
        self.enter(done)
    }
}
