//! Values that are affine functions of a loop's counter: `slope * counter + invariant`.
//!
//! With the counter `i`, the index `2 * i + row * width` has the slope 2, and lies at the distance
//! 1 from `2 * i + row * width - 1`. Arithmetic is exact, so no wrap-around has to be ruled out.

use ambit_interval::{Interval, Number};
use indexmap::IndexMap;

use super::Analyses;
use super::cfg::LoopId;
use super::definitions::{constant, is_identity};
use super::induction::Counter;
use crate::{Arith, Binary, Function, Value};

/// How deep an expression may be. Both operands are visited, so the time is exponential in it.
const DEEPEST: u32 = 8;

/// A loop with a counter, about which to ask.
#[derive(Clone, Copy)]
pub struct CountedLoop<'a> {
    pub function: &'a Function,
    pub analyses: &'a Analyses,
    pub id: LoopId,
    pub counter: &'a Counter,
}

/// A sum of multiples of the counter, of values that the loop does not change, and of 1 (`None`).
#[derive(Default)]
struct Affine(IndexMap<Option<Value>, Number>);

impl CountedLoop<'_> {
    /// How much the value grows in each iteration, if it is an affine function of the counter.
    pub fn slope(&self, value: Value) -> Option<Number> {
        let factor = self.affine(value, DEEPEST)?.factor(self.counter.variable);
        Some(if self.counter.is_rising { factor } else { -factor })
    }

    /// The range of `a - b`, if that is the same in every iteration.
    pub fn distance(&self, a: Value, b: Value) -> Option<Interval> {
        let difference = self.affine(a, DEEPEST)?.plus(self.affine(b, DEEPEST)?, &(-1).into());
        let mut terms = difference.0.into_iter().filter(|(_, factor)| !factor.is_zero());
        terms.try_fold(Interval::singleton(0), |sum, (value, factor)| {
            let factor = Interval::singleton(factor);
            match value {
                None => Some(sum.add(&factor)),
                // A type from inside the loop may rest on a check there.
                Some(value) if self.analyses.is_inside(self.id, value) => None,
                Some(value) => Some(sum.add(&factor.mul(self.function.range(value)))),
            }
        })
    }

    fn affine(&self, value: Value, depth: u32) -> Option<Affine> {
        if let Some(number) = constant(self.function, value) {
            return Some(Affine([(None, number.clone())].into()));
        }
        let itself = Affine([(Some(value), Number::ONE)].into());
        if value == self.counter.variable || !self.analyses.is_inside(self.id, value) {
            return Some(itself);
        }
        let inst = self.analyses.inst(self.function, value)?;
        if is_identity(&inst.op) {
            return self.affine(inst.subject(), depth);
        }
        let Binary { op, left: a, right: b } = inst.as_arith()?;
        let depth = depth.checked_sub(1)?;
        let (left, right) = (self.affine(a, depth)?, self.affine(b, depth)?);
        let is_invariant = |sum: &Affine| sum.factor(self.counter.variable).is_zero();
        match (op, constant(self.function, a), constant(self.function, b)) {
            (Arith::Add, ..) => Some(left.plus(right, &Number::ONE)),
            (Arith::Sub, ..) => Some(left.plus(right, &(-1).into())),
            (Arith::Mul, Some(factor), _) => Some(Affine::default().plus(right, factor)),
            (Arith::Mul, _, Some(factor)) => Some(Affine::default().plus(left, factor)),
            _ => (is_invariant(&left) && is_invariant(&right)).then_some(itself),
        }
    }
}

impl Affine {
    fn factor(&self, value: Value) -> Number {
        self.0.get(&Some(value)).cloned().unwrap_or_else(|| 0.into())
    }

    fn plus(mut self, other: Self, times: &Number) -> Self {
        for (value, factor) in other.0 {
            let own = self.0.entry(value).or_insert_with(|| 0.into());
            *own = &*own + &(&factor * times);
        }
        self
    }
}
