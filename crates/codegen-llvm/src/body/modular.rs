//! Remainders by a wide constant, joined with the deferred operation that they reduce.
//!
//! ```text
//! p = a * b; q = p * c; r = q mod m    =>    r = a * b / 2**256 modulo m, if c is the inverse of 2**256
//! ```
//!
//! Wrapping into `0..<m` is the same remainder. `integer/wide/modular.rs` writes the code.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Value};

use super::Body;
use super::fusion::Deferred;
use crate::integer::{Modulus, Num, Wide, fits_unsigned};

impl<'c> Body<'_, '_, 'c> {
    /// `None` if to compute the value first is no worse.
    pub(super) fn fused_remainder(&self, value: Value, divisor: &Number) -> Option<Num<'c>> {
        let (wide, modulus) = (Wide(self), Modulus::new(divisor)?);
        let (value, dropped) = self.as_quotient(value, modulus).unwrap_or((value, 0));
        let bits = 64 * modulus.limbs() as u32;
        let is_short = |value: Value| fits_unsigned(self.range_of(value), bits);
        // On two limbs, LLVM's own sums are as good.
        let is_residue = |value: Value| {
            bits > 128 && Interval::between(0, divisor - 1).includes(self.range_of(value))
        };
        Some(match self.fusion.deferred.get(value) {
            Some(&Deferred { op: Arith::Mul, a, b, .. }) if is_short(a) && is_short(b) => {
                wide.modular_product([&self.num(a), &self.num(b)], dropped, modulus)
            }
            _ if dropped > 0 => wide.modular_quotient(&self.num(value), dropped, modulus),
            Some(&Deferred { op: Arith::Add, a, b, .. }) if is_residue(a) && is_residue(b) => {
                wide.modular_sum(&self.num(a), &self.num(b), modulus)
            }
            Some(&Deferred { op: Arith::Sub, a, b, .. }) if is_residue(a) && is_residue(b) => {
                wide.modular_difference(&self.num(a), &self.num(b), modulus)
            }
            _ => return None,
        })
    }

    /// The value as another, which is not negative, over so many limbs' worth of `2**64`.
    fn as_quotient(&self, value: Value, modulus: Modulus) -> Option<(Value, usize)> {
        let (operand, factor, offset) = self.as_affine(value)?;
        let most_bits = 64 * (2 * modulus.limbs() as u32 + 1);
        let suits = offset.is_zero() && fits_unsigned(self.range_of(operand), most_bits);
        Some((operand, modulus.limbs_dropped_by(&factor).filter(|_| suits)?))
    }
}
