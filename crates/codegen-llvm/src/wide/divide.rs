//! Quotients and remainders by a divisor that is known only at run time.

use inkwell::IntPredicate;
use inkwell::values::BasicValueEnum;

use super::limbs::{Limb, count_in};
use super::{Instructions, Result, Wide};

/// Up to this many limbs, the processor's division is quicker than finding a reciprocal first.
const MOST_DIVIDED_DIRECTLY: usize = 4;

type QuotientAndRemainder<'ctx> = (Vec<Limb<'ctx>>, Vec<Limb<'ctx>>);

impl<'ctx> Wide<'_, 'ctx> {
    pub(super) fn divide(
        &self,
        a: &[Limb<'ctx>],
        b: &[Limb<'ctx>],
    ) -> Result<QuotientAndRemainder<'ctx>> {
        let has_wide_division = self.instructions >= Instructions::X86_64;
        match (a.len(), b) {
            (2..=MOST_DIVIDED_DIRECTLY, &[divisor]) if has_wide_division => {
                self.divide_by_limb(a, divisor)
            }
            (..=2, [_] | [_, _]) => self.divide_portably(a, b),
            _ => self.divide_in_runtime(a, b),
        }
    }

    fn divide_by_limb(
        &self,
        a: &[Limb<'ctx>],
        divisor: Limb<'ctx>,
    ) -> Result<QuotientAndRemainder<'ctx>> {
        // In a product of two remainders, and in most `a * b / c`, the top limb needs no step.
        let (&top, lower) = a.split_last().expect("a number has a limb");
        let is_large = self.builder.build_int_compare(IntPredicate::UGE, top, divisor, "")?;
        let first_step = || {
            let (quotient, rest) = self.divide_portably(&[top], &[divisor])?;
            Ok([quotient, rest].concat())
        };
        let mut quotient = self.rarely(is_large, first_step, &[self.limb(0), top])?;
        let mut rest = quotient.pop().expect("the step gives two limbs");
        for &limb in lower.iter().rev() {
            let digit;
            (digit, rest) = self.divide_two_limbs(rest, limb, divisor)?;
            quotient.insert(0, digit);
        }
        Ok((quotient, vec![rest]))
    }

    /// For up to 128 bits, where every target has an instruction or a fair routine.
    fn divide_portably(
        &self,
        a: &[Limb<'ctx>],
        b: &[Limb<'ctx>],
    ) -> Result<QuotientAndRemainder<'ctx>> {
        let ty = self.limbs_type(a.len().max(b.len()));
        let (a, b) = (self.join(a, ty)?, self.join(b, ty)?);
        let quotient = self.builder.build_int_unsigned_div(a, b, "")?;
        let remainder = self.builder.build_int_unsigned_rem(a, b, "")?;
        Ok((self.split(quotient, count_in(ty))?, self.split(remainder, count_in(ty))?))
    }

    fn divide_in_runtime(
        &self,
        a: &[Limb<'ctx>],
        b: &[Limb<'ctx>],
    ) -> Result<QuotientAndRemainder<'ctx>> {
        self.with_scratch(2 * (a.len() + b.len()), |dividend| {
            self.store(dividend, &[a, b].concat())?;
            let [divisor, quotient, remainder] = [a.len(), a.len() + b.len(), 2 * a.len() + b.len()]
                .map(|index| self.limb_address(dividend, index));
            let (quotient, remainder) = (quotient?, remainder?);
            let count = |limbs: &[Limb]| self.size_type.const_int(limbs.len() as u64, false).into();
            let arguments: [BasicValueEnum; 6] =
                [quotient.into(), remainder.into(), dividend.into(), count(a), divisor?.into(), count(b)];
            self.call("ambit_limbs_divide_few", None, &arguments)?;
            Ok((self.load(quotient, a.len())?, self.load(remainder, b.len())?))
        })
    }
}
