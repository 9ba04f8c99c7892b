//! Sums, differences and products modulo a constant of a few limbs.
//!
//! A factor that is the inverse of `2**(64 * k)` modulo an odd `m` costs no product at all, but is
//! the cheapest way to reduce: each of `k` steps adds the multiple of `m` that clears the lowest
//! limb, and drops that limb. See Montgomery, "Modular multiplication without trial division" (1985).
//!
//! ```text
//! x * inverse(2**64) mod m    =>    (x + m * (x * -inverse(m) mod 2**64)) >> 64, less m if it is too high
//! ```
//!
//! A formula over a field has dozens of products, of hundreds of instructions each. So all but the
//! shortest are calls of one function for each modulus.

use ambit_interval::Number;
use inkwell::values::InstructionOpcode as Opcode;

use super::natural::{LIMB_BITS, Natural, bits_in, count_for};
use super::{MOST_LIMBS, Wide, largest};
use crate::glue::{Glue, ModularProduct};
use crate::integer::Num;

/// With `adx`, a product of up to this many limbs is too short to pay for a call.
const LONGEST_INLINE: usize = 4;
/// So is one of this many limbs on any processor.
const ALWAYS_INLINE: usize = 2;

/// A constant of more than one limb that is no power of two, and is short enough for straight-line code.
#[derive(Clone, Copy)]
pub(crate) struct Modulus<'n>(&'n Number);

impl<'n> Modulus<'n> {
    pub fn new(number: &'n Number) -> Option<Self> {
        let suits = !number.is_negative() && number.exact_log2().is_none();
        (suits && (2..=MOST_LIMBS).contains(&count_for(number))).then_some(Self(number))
    }

    pub fn limbs(self) -> usize {
        count_for(self.0)
    }

    /// The `k` for which the factor is the inverse of `2**(64 * k)`. Only an odd modulus has one.
    pub fn limbs_dropped_by(self, factor: &Number) -> Option<usize> {
        (1..=self.limbs()).find(|&k| (factor << bits_in(k)).rem_euclid(self.0) == Number::ONE)
    }
}

impl<'c> Wide<'_, '_, 'c> {
    /// Both are below the modulus, and not negative.
    pub fn modular_sum(&self, a: &Num<'c>, b: &Num<'c>, modulus: Modulus) -> Num<'c> {
        let sum = self.plus(&self.natural(a), &self.natural(b));
        self.to_num(&self.constant_remainder(sum, modulus.0))
    }

    /// Both are below the modulus, and not negative.
    pub fn modular_difference(&self, a: &Num<'c>, b: &Num<'c>, modulus: Modulus) -> Num<'c> {
        let ([a, b], count) = ([a, b].map(|num| self.natural(num).limbs), modulus.limbs());
        let (difference, is_negative) = self.carried(Opcode::Sub, &a, &b, count);
        let lifted = self.add_limbs(&difference, &self.limbs_if(is_negative, modulus.0), count);
        self.to_num(&self.at_most(lifted, modulus.0 - 1))
    }

    /// `x / 2**(64 * dropped)` modulo the modulus, for an `x` that is not negative.
    pub fn modular_quotient(&self, x: &Num<'c>, dropped: usize, modulus: Modulus) -> Num<'c> {
        self.to_num(&self.reduced(self.natural(x), dropped, modulus.0))
    }

    /// `a * b / 2**(64 * dropped)` modulo the modulus. Neither is negative, or has more limbs than it.
    pub fn modular_product(
        &self,
        [a, b]: [&Num<'c>; 2],
        dropped: usize,
        modulus: Modulus,
    ) -> Num<'c> {
        let count = modulus.limbs();
        let factors = if a.value == b.value && a.range == b.range { &[a][..] } else { &[a, b] };
        let longest = if self.has_adx() { LONGEST_INLINE } else { ALWAYS_INLINE };
        if count <= longest || factors.iter().any(|num| count_for(largest(num)) < count) {
            let factors = Vec::from_iter(factors.iter().map(|num| self.natural(num)));
            return self.to_num(&self.reduced_product(&factors, dropped, modulus.0));
        }
        // Factors of any range share the function, if they agree in whether they are reduced.
        let max = match factors.iter().all(|num| largest(num) < modulus.0) {
            true => modulus.0 - 1,
            false => Number::mask(bits_in(count)),
        };
        let is_modern = self.unit.is_modern(self.function);
        let glue = Glue::ModularProduct(ModularProduct {
            modulus: modulus.0.clone(),
            max: max.clone(),
            dropped,
            is_square: factors.len() == 1,
            is_modern,
        });
        let function = self.glue(glue, |body| {
            if is_modern {
                self.unit.make_modern(body.function);
            }
            let (body, params) = (Wide(body), body.params());
            let factors = params.chunks(count).map(|limbs| body.at_most(limbs.into(), max.clone()));
            let product = body.reduced_product(&Vec::from_iter(factors), dropped, modulus.0);
            body.frame.ret(&Vec::from_iter((0..count).map(|at| body.limb_at(&product.limbs, at))));
        });
        let args = Vec::from_iter(factors.iter().flat_map(|num| self.limbs_of(num, count)));
        self.to_num(&self.at_most(self.call(function, &args), modulus.0 - 1))
    }

    /// Of two factors, or of one with itself.
    fn reduced_product(
        &self,
        factors: &[Natural<'c>],
        dropped: usize,
        modulus: &Number,
    ) -> Natural<'c> {
        let (a, b) = (&factors[0], &factors[factors.len() - 1]);
        let max = &a.max * &b.max;
        let count = count_for(&max);
        let limbs = match factors.len() == 1 && count > 2 {
            true => self.square(&a.limbs, count),
            false => self.columns(&a.limbs, &b.limbs, &[], 0..count),
        };
        self.reduced(Natural { limbs, max }, dropped, modulus)
    }

    /// Only the dropped limbs decide the multiples, so the others join after the last step.
    fn reduced(&self, x: Natural<'c>, dropped: usize, modulus: &Number) -> Natural<'c> {
        if dropped == 0 {
            return self.constant_remainder(x, modulus);
        }
        let low = self.bits_below(&x, bits_in(dropped));
        let low = (0..dropped).fold(low, |low, _| self.drop_limb(&low, modulus));
        self.constant_remainder(self.plus(&low, &self.bits_from(&x, bits_in(dropped))), modulus)
    }

    /// A number that is congruent to `x / 2**64`.
    fn drop_limb(&self, x: &Natural<'c>, modulus: &Number) -> Natural<'c> {
        let multiple = |limb| self.at_most(vec![limb], Number::mask(LIMB_BITS));
        match negated_inverse(modulus.to_limbs(1)[0]) {
            // The lowest limb is its own multiplier, and `limb * modulus` is `limb * (modulus + 1) - limb`.
            1 => {
                let above = self.natural_constant(&((modulus + 1) >> LIMB_BITS));
                self.times_plus(&multiple(x.limbs[0]), &above, &self.bits_from(x, LIMB_BITS))
            }
            inverse => {
                let multiplier = multiple(self.mul(x.limbs[0], self.word(inverse)));
                let cleared = self.times_plus(&multiplier, &self.natural_constant(modulus), x);
                self.bits_from(&cleared, LIMB_BITS)
            }
        }
    }
}

/// `-1 / odd` modulo `2**64`. Each of Newton's steps doubles the bits that are right, from three.
fn negated_inverse(odd: u64) -> u64 {
    let step =
        |inverse: u64, _| inverse.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(inverse)));
    (0..5).fold(odd, step).wrapping_neg()
}
