//! Values that are linear functions of a loop's counter.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Function, Op, Value};
use indexmap::IndexMap;

use crate::counter::Counter;
use crate::shape::{Shape, constant, is_identity};

const DEEPEST: u32 = 8;

#[derive(Clone, Copy)]
pub(crate) struct Lines<'a> {
    pub function: &'a Function,
    pub shape: &'a Shape,
    pub id: LoopId,
    pub counter: &'a Counter,
}

/// A sum of multiples of the counter, of values that the loop does not change, and of 1 (`None`).
#[derive(Default)]
struct Line(IndexMap<Option<Value>, Number>);

impl Lines<'_> {
    /// How much the value grows in each step, if it is a linear function of the counter.
    pub(crate) fn slope(&self, value: Value) -> Option<Number> {
        let factor = self.line(value, DEEPEST)?.factor(self.counter.variable);
        Some(if self.counter.is_rising { factor } else { -factor })
    }

    /// The range of `a - b`, if that is the same in every step.
    pub(crate) fn distance(&self, a: Value, b: Value) -> Option<Interval> {
        let difference = self.line(a, DEEPEST)?.plus(self.line(b, DEEPEST)?, &(-1).into());
        let mut terms = difference.0.into_iter().filter(|(_, factor)| !factor.is_zero());
        terms.try_fold(Interval::singleton(0), |sum, (value, factor)| {
            let factor = Interval::singleton(factor);
            match value {
                None => Some(sum.add(&factor)),
                // A type from inside the loop may rest on a check there.
                Some(value) if self.shape.is_inside(self.id, value) => None,
                Some(value) => Some(sum.add(&factor.mul(self.function.range(value)))),
            }
        })
    }

    fn line(&self, value: Value, depth: u32) -> Option<Line> {
        if let Some(number) = constant(self.function, value) {
            return Some(Line([(None, number.clone())].into()));
        }
        let itself = Line([(Some(value), Number::ONE)].into());
        if value == self.counter.variable || !self.shape.is_inside(self.id, value) {
            return Some(itself);
        }
        let inst = self.shape.inst(self.function, value)?;
        if is_identity(&inst.op) {
            return self.line(inst.args[0], depth);
        }
        let (&Op::Arith(op), &[a, b]) = (&inst.op, &inst.args[..]) else { return None };
        let depth = depth.checked_sub(1)?;
        let (left, right) = (self.line(a, depth)?, self.line(b, depth)?);
        let is_level = |line: &Line| line.factor(self.counter.variable).is_zero();
        match (op, constant(self.function, a), constant(self.function, b)) {
            (Arith::Add, ..) => Some(left.plus(right, &Number::ONE)),
            (Arith::Sub, ..) => Some(left.plus(right, &(-1).into())),
            (Arith::Mul, Some(factor), _) => Some(Line::default().plus(right, factor)),
            (Arith::Mul, _, Some(factor)) => Some(Line::default().plus(left, factor)),
            _ => (is_level(&left) && is_level(&right)).then_some(itself),
        }
    }
}

impl Line {
    fn factor(&self, value: Value) -> Number {
        self.0.get(&Some(value)).cloned().unwrap_or_else(|| 0.into())
    }

    fn plus(mut self, other: Line, times: &Number) -> Line {
        for (value, factor) in other.0 {
            let own = self.0.entry(value).or_insert_with(|| 0.into());
            *own = &*own + &(&factor * times);
        }
        self
    }
}
