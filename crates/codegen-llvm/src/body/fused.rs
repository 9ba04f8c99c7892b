//! The uses of a deferred operation. Each writes just as much of it as it needs.

use ambit_interval::{Interval, Number, Whole};
use ambit_mir::{Arith, Binary, Block, CompareOp, Failure, Inst, Value};

use super::Body;
use super::fusion::{Deferred, is_costly};
use crate::builder::NoWrap;
use crate::handles::Val;
use crate::integer::{Num, REGISTER_BITS, SMALL, exact_range, restricted, width_of};

/// What a deferred value is if it lies in the range, as a test in the block has computed it.
pub(super) struct Tested<'c> {
    block: Block,
    range: Interval,
    result: Num<'c>,
}

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn deferred_value(&self, value: Value) -> Num<'c> {
        self.known(value, &self.fusion.deferred[value].range)
    }

    /// An operation that is not deferred, together with a product that it has taken over.
    pub(super) fn fused_arith(&self, op: Arith, inst: &Inst) -> Num<'c> {
        let range = self.mir.range(inst.result());
        if let Some(Binary { op: Arith::Mod, left, right }) = inst.as_arith()
            && let Some(divisor) = self.range_of(right).as_singleton()
            && let Some(remainder) = self.fused_remainder(left, divisor)
        {
            return self.convert(&remainder, range);
        }
        let is_product = |value: Value| self.fusion.accumulated.contains_idx(value);
        let (product, term, position) = match inst.as_arith() {
            Some(Binary { left, right, .. }) if is_product(left) => (left, right, 1),
            Some(Binary { left, right, .. }) if is_product(right) => (right, left, 0),
            _ => return self.arith(op, &self.nums(&inst.args), range, inst.takes),
        };
        let product = self.definition(product).expect("an instruction defines it");
        let factors = product.as_arith().expect("it is a product");
        self.origin.set(Some(product.origin));
        let args = [term, factors.left, factors.right].map(|arg| self.num(arg));
        self.accumulate(op, &args, range, u8::from(inst.takes_over(position)) | product.takes << 1)
    }

    /// The value, which is known to lie in the range here. A tagged result is owned.
    pub(super) fn known(&self, value: Value, range: &Interval) -> Num<'c> {
        let Some(deferred) = self.fusion.deferred.get(value) else {
            return self.owned_in(&self.num(value), range);
        };
        let own = restricted(&deferred.range, range);
        if let Some(tested) = self.tested.borrow().get(value)
            && tested.range.includes(&own)
            && self.cfg.dominates(tested.block, self.block)
        {
            return self.convert(&tested.result, range);
        }
        let [a, b] = self.ring_operands(deferred, width_of(&own));
        let result = match [deferred.a, deferred.b]
            .iter()
            .any(|&operand| self.is_cut(operand, width_of(&own)))
        {
            true => Num::new(
                self.ring_pattern(deferred.op, &a, &b, width_of(&own), NoWrap::default()).value,
                &own,
            ),
            false => self.ring(deferred.op, &a, &b, &own),
        };
        self.convert(&result, range)
    }

    pub(super) fn fused_wrap(&self, value: Value, target: &Interval) -> Num<'c> {
        let is_power_of_two = target.size().is_some_and(|size| size.exact_log2().is_some());
        if is_power_of_two && self.is_cut(value, width_of(target)) {
            return self.masked(self.congruent(value, width_of(target)).pattern(), target);
        }
        let size = target.size().filter(|_| target.lo().is_some_and(Number::is_zero));
        match size.and_then(|size| self.fused_remainder(value, &size)) {
            Some(remainder) => self.convert(&remainder, target),
            None => self.wrapped(&self.num(value), target),
        }
    }

    pub(super) fn fused_saturate(&self, value: Value, target: &Interval) -> Num<'c> {
        if let Some(&Deferred { op: op @ (Arith::Add | Arith::Sub), a, b, .. }) =
            self.fusion.deferred.get(value)
            && let Some(Whole { bits: bits @ 8..=64, signed }) = target.whole()
            && bits == width_of(target)
            && [a, b].iter().all(|&operand| target.includes(self.range_of(operand)))
        {
            let args = [a, b].map(|operand| self.low_bits(&self.num(operand), bits).value);
            return Num::new(self.saturating(op, signed, args), target);
        }
        self.saturated(&self.num(value), target)
    }

    /// Like [`Self::fits`], and keeps what the test computed for a cast that follows.
    pub(super) fn fits_before_cast(&self, value: Value, target: &Interval) -> Val<'c> {
        let (fits, result) = self.test_range(value, target);
        if let Some(result) = result.filter(|result| !result.is_in_memory()) {
            self.tested
                .borrow_mut()
                .insert(value, Tested { block: self.block, range: target.clone(), result });
        }
        fits
    }

    pub(super) fn fits(&self, value: Value, target: &Interval) -> Val<'c> {
        self.test_range(value, target).0
    }

    /// Whether the integer lies in the range; and what it then is, if the test has computed that.
    fn test_range(&self, value: Value, target: &Interval) -> (Val<'c>, Option<Num<'c>>) {
        let Some(deferred) = self.fusion.deferred.get(value) else {
            return (self.within(&self.num(value), target), None);
        };
        let Some(wanted) = deferred.range.meet(target) else { return (self.truth(false), None) };
        if wanted == deferred.range {
            return (self.truth(true), None);
        }
        if let Some((operand, factor, offset)) = self.as_affine(value) {
            let fits = preimage(&wanted, &factor, &offset).map(|range| self.fits(operand, &range));
            return (fits.unwrap_or_else(|| self.truth(false)), None);
        }
        self.with_tag(deferred, &wanted)
            .or_else(|| self.with_overflow(deferred, &wanted, target))
            .unwrap_or_else(|| {
                let exact = self.num(value);
                // Computing it again in a narrower type would only lengthen a loop's chain.
                let is_kept = is_costly(deferred.op, &exact.range) || exact.width() <= 64;
                (self.within(&exact, target), is_kept.then_some(exact))
            })
    }

    /// Traps unless the integer lies in the target. `range` is what it then can be.
    pub(super) fn fused_check(
        &self,
        value: Value,
        target: &Interval,
        failure: &Failure,
        range: &Interval,
    ) -> Num<'c> {
        let on_words = self.fusion.deferred.get(value).filter(|deferred| {
            deferred.op != Arith::Shl
                && [deferred.a, deferred.b]
                    .iter()
                    .all(|&operand| width_of(self.range_of(operand)) <= 64)
        });
        let operands = |deferred: &Deferred| [self.num(deferred.a), self.num(deferred.b)];
        if let Some(deferred) =
            on_words.filter(|_| self.is_huge() && target.bits().is_some_and(|bits| bits <= 64))
        {
            return self.checked_by_call(failure, deferred.op, &operands(deferred), target);
        }
        let (fits, computed) = self.test_range(value, target);
        self.ensure(fits, || match on_words.filter(|deferred| width_of(&deferred.range) > 64) {
            Some(deferred) => self.trap_with_result(failure, deferred.op, &operands(deferred)),
            None => self.trap(failure, &[self.operand(value)]),
        });
        computed.unwrap_or_else(|| self.known(value, range))
    }

    /// Moves a constant to the other side where that keeps the comparison within a word.
    pub(super) fn fused_compare(&self, op: CompareOp, a: Value, b: Value) -> Val<'c> {
        let moved = |from: Value, to: Value| {
            let (operand, _, offset) =
                self.as_affine(from).filter(|(_, factor, _)| *factor == Number::ONE)?;
            let other = exact_range(Arith::Sub, self.range_of(to), &Interval::singleton(&offset))?;
            let is_narrower = width_of(self.range_of(from)) > 64 && width_of(&other) <= 64;
            is_narrower.then(|| {
                (self.num(operand), self.exact(Arith::Sub, &self.num(to), &self.number(offset)))
            })
        };
        let (a, b) = moved(a, b)
            .or_else(|| moved(b, a).map(|(b, a)| (a, b)))
            .unwrap_or_else(|| (self.num(a), self.num(b)));
        self.compare(op, &a, &b)
    }

    /// Computes in a machine type that is narrower than the exact result, with its overflow flag.
    /// `wanted` is the part of the target that the result can reach.
    fn with_overflow(
        &self,
        deferred: &Deferred,
        wanted: &Interval,
        target: &Interval,
    ) -> Option<(Val<'c>, Option<Num<'c>>)> {
        let &Deferred { op, a, b, .. } = deferred;
        let (a_range, b_range) = (self.range_of(a), self.range_of(b));
        // An operand beyond these puts the result out of range, whatever the other one is.
        let (a_useful, b_useful) = match op {
            Arith::Add => {
                (a_range.meet(&wanted.sub(b_range))?, b_range.meet(&wanted.sub(a_range))?)
            }
            Arith::Sub => {
                (a_range.meet(&wanted.add(b_range))?, b_range.meet(&a_range.sub(wanted))?)
            }
            Arith::Mul => (a_range.clone(), b_range.clone()),
            _ => return None,
        };
        let all = wanted.join(&a_useful).join(&b_useful);
        let (bits, signed) = (width_of(&all), all.can_be_negative());
        let widest = if op == Arith::Mul { 2 * self.unit.address_bits() } else { REGISTER_BITS };
        if !(8..=widest).contains(&bits) || bits >= width_of(&deferred.range) {
            return None;
        }
        let machine = Interval::from(Whole { bits, signed });
        let args = [a, b].map(|operand| self.low_bits(&self.congruent(operand, bits), bits).value);
        let (low, is_all) = self.overflowing(op, signed, args);
        let result = Num::new(low, &machine);
        let tests =
            [self.fits(a, &machine), self.fits(b, &machine), is_all, self.within(&result, target)];
        Some((self.all(tests), Some(result)))
    }

    /// Tests whether a result is a small `Int` by computing it with its tag. Where the operands
    /// were tagged, or the result will be, the shifts cancel.
    fn with_tag(
        &self,
        deferred: &Deferred,
        wanted: &Interval,
    ) -> Option<(Val<'c>, Option<Num<'c>>)> {
        let &Deferred { op: op @ (Arith::Add | Arith::Sub | Arith::Mul), a, b, .. } = deferred
        else {
            return None;
        };
        let are_small = [a, b].iter().all(|&operand| SMALL.includes(self.range_of(operand)));
        if !are_small || deferred.range.meet(&SMALL).as_ref() != Some(wanted) {
            return None;
        }
        let tagged = |operand: Value| self.convert(&self.num(operand), &Interval::ALL).value;
        let second =
            if op == Arith::Mul { self.low_bits(&self.num(b), 64).value } else { tagged(b) };
        let (result, fits) = self.overflowing(op, true, [tagged(a), second]);
        Some((fits, Some(self.convert(&Num::new(result, &Interval::ALL), &SMALL))))
    }

    /// A deferred value as `operand * factor + offset`.
    pub(super) fn as_affine(&self, value: Value) -> Option<(Value, Number, Number)> {
        let &Deferred { op, a, b, .. } = self.fusion.deferred.get(value)?;
        let constants =
            (self.range_of(a).as_singleton().cloned(), self.range_of(b).as_singleton().cloned());
        match (op, constants) {
            (Arith::Add, (_, Some(offset))) => Some((a, Number::ONE, offset)),
            (Arith::Add, (Some(offset), _)) => Some((b, Number::ONE, offset)),
            (Arith::Sub, (_, Some(offset))) => Some((a, Number::ONE, -offset)),
            (Arith::Sub, (Some(offset), _)) => Some((b, Number::MINUS_ONE, offset)),
            (Arith::Mul, (_, Some(factor))) => Some((a, factor, Number::ZERO)),
            (Arith::Mul, (Some(factor), _)) => Some((b, factor, Number::ZERO)),
            (Arith::Shl, (_, Some(count))) => {
                Some((a, Number::pow2(count.to_u32()?), Number::ZERO))
            }
            _ => None,
        }
        .filter(|(_, factor, _)| !factor.is_zero())
    }

    /// An integer with the same low bits as the value.
    fn congruent(&self, value: Value, width: u32) -> Num<'c> {
        if !self.is_cut(value, width) {
            return self.num(value);
        }
        let deferred = &self.fusion.deferred[value];
        let [a, b] = self.ring_operands(deferred, width);
        Num::new(
            self.ring_pattern(deferred.op, &a, &b, width, NoWrap::default()).value,
            &Interval::unsigned(width),
        )
    }

    fn ring_operands(&self, deferred: &Deferred, width: u32) -> [Num<'c>; 2] {
        let b = if deferred.op == Arith::Shl {
            self.num(deferred.b)
        } else {
            self.congruent(deferred.b, width)
        };
        [self.congruent(deferred.a, width), b]
    }

    /// Whether [`Self::congruent`] leaves out some of the value's bits.
    fn is_cut(&self, value: Value, width: u32) -> bool {
        self.fusion.deferred.get(value).is_some_and(|deferred| width_of(&deferred.range) > width)
    }

    pub(super) fn range_of(&self, value: Value) -> &Interval {
        self.fusion
            .deferred
            .get(value)
            .map_or_else(|| self.mir.range(value), |deferred| &deferred.range)
    }
}

/// The `x` for which `x * factor + offset` lies in the bounded range. The factor is not zero.
fn preimage(range: &Interval, factor: &Number, offset: &Number) -> Option<Interval> {
    let (lo, hi) = range.bounds()?;
    let (first, last) = if factor.is_negative() { (hi, lo) } else { (lo, hi) };
    Interval::new(Some((first - offset).div_ceil(factor)), Some((last - offset).div_floor(factor)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preimage_holds_exactly_the_operands_that_fit() {
        for (lo, hi) in [(-7, 9), (0, 0), (3, 4), (-12, -5), (0, 15)] {
            for factor in [-5, -2, -1, 1, 3, 8] {
                for offset in -4..=4 {
                    let found =
                        preimage(&Interval::between(lo, hi), &factor.into(), &offset.into());
                    for x in -30..=30 {
                        let inside = found.as_ref().is_some_and(|range| range.contains(&x.into()));
                        assert_eq!(inside, (lo..=hi).contains(&(x * factor + offset)));
                    }
                }
            }
        }
    }
}
