//! Comparisons of mathematical values.

use ambit_interval::{Interval, Number};
use ambit_mir::{CompareOp, Odds};
use inkwell::IntPredicate;

use super::{Num, SMALL, fits_signed, width_of};
use crate::emit::Emitter;
use crate::handles::Val;

impl<'c> Emitter<'_, 'c> {
    pub fn compare(&self, op: CompareOp, a: &Num<'c>, b: &Num<'c>) -> Val<'c> {
        if let Some(answer) = decided(op, &a.range, &b.range) {
            return self.truth(answer);
        }
        if a.is_tagged() || b.is_tagged() {
            return self.compare_tagged(op, a, b);
        }
        let both = a.range.join(&b.range);
        let own_width = a.width().max(b.width());
        let at = |width: u32, signed: bool| {
            self.compared(predicate(op, signed), self.low_bits(a, width), self.low_bits(b, width))
        };
        if width_of(&both) <= own_width.max(64) {
            return at(width_of(&both), both.can_be_negative());
        }
        // One is signed, and the other needs all its bits: the sign decides, or else the patterns do.
        let (signed, order) = if a.is_signed() { (a, -1) } else { (b, 1) };
        self.select(self.is_negative(signed), self.truth(holds(op, order)), at(own_width, false))
    }

    pub fn compare_to(&self, op: CompareOp, num: &Num<'c>, number: &Number) -> Val<'c> {
        self.compare(op, num, &self.number(number))
    }

    /// Of a bounded integer.
    pub fn is_negative(&self, num: &Num<'c>) -> Val<'c> {
        match decided(CompareOp::Lt, &num.range, &Interval::singleton(0)) {
            Some(answer) => self.truth(answer),
            None => self.has_sign(num.pattern()),
        }
    }

    pub fn within(&self, num: &Num<'c>, range: &Interval) -> Val<'c> {
        let Some(common) = num.range.meet(range) else { return self.truth(false) };
        if num.is_tagged() && SMALL.includes(&common) {
            let (lo, hi) = common.bounds().expect("a small range is bounded");
            let doubled =
                self.within(&self.signed(num.value), &Interval::between(lo << 1, hi << 1));
            return self.all([self.is_small(num.value), doubled]);
        }
        let ends = [(CompareOp::Ge, range.lo()), (CompareOp::Le, range.hi())];
        self.all(ends.into_iter().filter_map(|(op, end)| Some(self.compare_to(op, num, end?))))
    }

    /// Whether `0 <= index < length`.
    pub fn is_index(&self, index: &Num<'c>, length: &Num<'c>) -> Val<'c> {
        if index.is_tagged() && SMALL.includes(&length.range) {
            let small = self.signed(self.untag(index.value));
            return self.and(self.is_small(index.value), self.is_index(&small, length));
        }
        let both = index.range.join(&length.range);
        let width = width_of(&both);
        if index.is_signed() && !length.is_signed() && fits_signed(&both, width) {
            // Read as unsigned, a negative index is above every length.
            let (index, length) = (self.low_bits(index, width), self.low_bits(length, width));
            return self.compared(IntPredicate::ULT, index, length);
        }
        self.all([
            self.within(index, &Interval::NON_NEGATIVE),
            self.compare(CompareOp::Lt, index, length),
        ])
    }

    fn compare_tagged(&self, op: CompareOp, a: &Num<'c>, b: &Num<'c>) -> Val<'c> {
        let (x, y) = (self.convert(a, &Interval::ALL), self.convert(b, &Interval::ALL));
        let words = || self.icmp(predicate(op, true), x.value, y.value);
        let by_order = |order: Val<'c>| self.icmp(predicate(op, true), order, self.like(order, 0));
        let is_equality = matches!(op, CompareOp::Eq | CompareOp::Ne);
        // A large integer lies beyond every small one, on the side of its sign.
        let against_small = |tagged: Val<'c>, beyond: &dyn Fn(Val<'c>) -> Val<'c>| match is_equality
        {
            true => words(),
            false => self.choose(self.is_small(tagged), Odds::Likely, words, || {
                beyond(self.signed_size(tagged))
            }),
        };
        if SMALL.includes(&b.range) {
            return against_small(x.value, &by_order);
        }
        if SMALL.includes(&a.range) {
            return against_small(y.value, &|size| by_order(self.sub(self.like(size, 0), size)));
        }
        let general = || {
            let order = self.runtime_result(crate::runtime::INT_COMPARE, &[x.value, y.value]);
            for (_, made) in [(a, &x), (b, &y)].into_iter().filter(|(given, _)| !given.is_tagged())
            {
                self.discard(made);
            }
            by_order(order)
        };
        self.choose(self.is_small(self.or(x.value, y.value)), Odds::Likely, words, general)
    }
}

/// The answer, if the ranges alone give it.
fn decided(op: CompareOp, a: &Interval, b: &Interval) -> Option<bool> {
    let orders = a.compare(b);
    let possible = [-1, 0, 1].into_iter().filter(|&order| orders.contains(&order.into()));
    let mut answers = possible.map(|order| holds(op, order));
    answers.next().filter(|&first| answers.all(|answer| answer == first))
}

/// Whether the comparison holds, given the sign of the left side minus the right.
fn holds(op: CompareOp, order: i32) -> bool {
    match op {
        CompareOp::Eq => order == 0,
        CompareOp::Ne => order != 0,
        CompareOp::Lt => order < 0,
        CompareOp::Le => order <= 0,
        CompareOp::Gt => order > 0,
        CompareOp::Ge => order >= 0,
    }
}

fn predicate(op: CompareOp, signed: bool) -> IntPredicate {
    use IntPredicate::*;
    let (for_signed, for_unsigned) = match op {
        CompareOp::Eq => (EQ, EQ),
        CompareOp::Ne => (NE, NE),
        CompareOp::Lt => (SLT, ULT),
        CompareOp::Le => (SLE, ULE),
        CompareOp::Gt => (SGT, UGT),
        CompareOp::Ge => (SGE, UGE),
    };
    if signed { for_signed } else { for_unsigned }
}
