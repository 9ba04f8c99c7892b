//! Quotients and remainders by a constant, through multiplication.
//!
//! - *Folding* suits a modulus just below a power of two. Modulo `2**255 - 19`, `2**255` is 19, so
//!   `high * 2**255 + low` becomes the far shorter `high * 19 + low`. See Menezes, van Oorschot and
//!   Vanstone, "Handbook of Applied Cryptography", section 14.3.4.
//! - *Barrett reduction* suits any other: the top of `x` times a reciprocal of the divisor is an
//!   estimate of the quotient that is never too high. See section 14.3.3 there.
//!
//! Either leaves a number a little above the modulus. Its largest value is known exactly, and that
//! decides how many conditional subtractions follow.

use ambit_interval::Number;
use ambit_mir::Odds;
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::Wide;
use super::natural::{LIMB_BITS, Natural, bits_in, bits_of, count_for};
use crate::handles::Val;

/// A correction that fewer than one in `2**RARE_BITS` values need is worth a branch.
const RARE_BITS: u32 = 8;

impl<'c> Wide<'_, '_, 'c> {
    pub(super) fn constant_remainder(&self, mut x: Natural<'c>, modulus: &Number) -> Natural<'c> {
        if x.limbs.len() > 2 * count_for(modulus) + 1 {
            x = self.fold_each_limb(&x, modulus);
        }
        while x.max >= modulus << 1 {
            let Some(bit) = folding_point(&x.max, modulus) else { break };
            let worth = self.natural_constant(&Number::pow2(bit).rem_trunc(modulus));
            x = self.times_plus(&self.bits_from(&x, bit), &worth, &self.bits_below(&x, bit));
        }
        if x.max >= modulus << 1 {
            x = self.barrett(&x, modulus).1;
        }
        while x.max >= *modulus {
            x = self.subtract_once(&x, modulus).0;
        }
        x
    }

    pub(super) fn constant_quotient(&self, x: Natural<'c>, divisor: &Number) -> Natural<'c> {
        let (mut quotient, mut rest) = if x.max >= divisor << 1 {
            self.barrett(&x, divisor)
        } else {
            (self.natural_constant(&Number::ZERO), x.clone())
        };
        while rest.max >= *divisor {
            let subtracted;
            (rest, subtracted) = self.subtract_once(&rest, divisor);
            quotient = self.plus(&quotient, &subtracted);
        }
        self.at_most(quotient.limbs, x.max.div_trunc(divisor))
    }

    /// A congruent number that is little more than one limb longer than the modulus: each higher
    /// limb counts with the remainder of its place value. The products are independent of each other.
    fn fold_each_limb(&self, x: &Natural<'c>, modulus: &Number) -> Natural<'c> {
        let kept = count_for(modulus);
        let mut sum = self.bits_below(x, bits_in(kept));
        for index in kept..x.limbs.len() {
            let limb = self.bits_below(&self.bits_from(x, bits_in(index)), LIMB_BITS);
            let worth = self.natural_constant(&Number::pow2(bits_in(index)).rem_trunc(modulus));
            sum = self.times_plus(&limb, &worth, &sum);
        }
        sum
    }

    /// A quotient that may be a little too low, and what it leaves of `x`.
    fn barrett(&self, x: &Natural<'c>, divisor: &Number) -> (Natural<'c>, Natural<'c>) {
        let plan = Barrett::new(&x.max, divisor);
        let top = self.bits_from(x, plan.shift);
        let reciprocal = self.natural_constant(&plan.reciprocal);
        let quotient_max = x.max.div_trunc(divisor);
        let columns = plan.first_column..plan.scale + count_for(&quotient_max);
        let mut product = self.columns(&top.limbs, &reciprocal.limbs, &[], columns);
        let quotient = self.at_most(product.split_off(plan.scale), quotient_max);

        let count = count_for(&plan.rest_max);
        let taken =
            self.columns(&quotient.limbs, &self.natural_constant(divisor).limbs, &[], 0..count);
        let (rest, _) = self.carried(Opcode::Sub, &x.limbs, &taken, count);
        (quotient, self.at_most(rest, plan.rest_max))
    }

    /// `x - modulus` and 1 if `x` reaches the modulus, and otherwise `x` and 0.
    fn subtract_once(&self, x: &Natural<'c>, modulus: &Number) -> (Natural<'c>, Natural<'c>) {
        let with_count = |count: u64| [x.limbs.as_slice(), &[self.word(count)]].concat();
        let subtract = || {
            let constant = self.natural_constant(modulus).limbs;
            let (mut lowered, is_below) =
                self.carried(Opcode::Sub, &x.limbs, &constant, x.limbs.len());
            lowered.push(self.word(1));
            let pairs = with_count(0).into_iter().zip(lowered);
            pairs.map(|(kept, lowered)| self.select_evenly(is_below, kept, lowered)).collect()
        };
        let excess = &x.max - modulus;
        let mut limbs = if &excess << RARE_BITS < *modulus {
            self.choose_all(self.may_reach(x, modulus), Odds::Unlikely, subtract, || with_count(0))
        } else {
            subtract()
        };
        let subtracted = self.at_most(limbs.split_off(x.limbs.len()), Number::ONE);
        (self.at_most(limbs, excess.max(modulus - 1)), subtracted)
    }

    /// True if `x >= modulus`, and seldom otherwise. It reads only the top limbs.
    fn may_reach(&self, x: &Natural<'c>, modulus: &Number) -> Val<'c> {
        let from = (bits_of(modulus).saturating_sub(RARE_BITS + 1) / LIMB_BITS) as usize;
        let width = bits_in(x.limbs.len() - from);
        let top = self.join(&x.limbs[from..], width);
        let threshold = self.join(&self.natural_constant(modulus).limbs[from..], width);
        self.icmp(IntPredicate::UGE, top, threshold)
    }
}

/// For a modulus just below a power of two, the bit at which to cut a number of at most `max`, so
/// that the high part, times a small constant, can be added to the low part.
pub(crate) fn folding_point(max: &Number, modulus: &Number) -> Option<u32> {
    let bits = bits_of(modulus);
    let gap_bits = bits_of(&(Number::pow2(bits) - modulus));
    if gap_bits > bits / 2 || bits_of(max) > 3 * bits {
        return None;
    }
    // A cut between two limbs needs no shifts, if the constant for it is not a limb longer.
    let boundary = bits.next_multiple_of(LIMB_BITS);
    let is_as_short =
        (gap_bits + boundary - bits).div_ceil(LIMB_BITS) == gap_bits.div_ceil(LIMB_BITS);
    let is_long = bits_of(max) > boundary + LIMB_BITS;
    Some(if is_as_short && is_long { boundary } else { bits })
}

/// The estimate `(x >> shift) * reciprocal >> 64 * scale` of `x / divisor`, in which the columns of
/// the product below `first_column` are left out. Each step rounds down, so it is never too high.
struct Barrett {
    shift: u32,
    reciprocal: Number,
    scale: usize,
    first_column: usize,
    /// The most that `x - estimate * divisor` can be.
    rest_max: Number,
}

impl Barrett {
    fn new(max: &Number, divisor: &Number) -> Self {
        // What is shifted out stays below half the divisor. The limbs that then remain are filled
        // up from below, to a limb's boundary if they have room.
        let most_shift = bits_of(divisor).saturating_sub(2);
        let scale = count_for(&(max >> most_shift));
        let least_shift = bits_of(max).saturating_sub(bits_in(scale));
        let boundary = most_shift / LIMB_BITS * LIMB_BITS;
        let shift =
            if boundary >= least_shift { boundary } else { least_shift.midpoint(most_shift) };
        let first_column = scale.saturating_sub(2);

        // With `unit = 2**(64 * scale)`, `x = top * 2**shift + low` and `unit * 2**shift =
        // reciprocal * divisor + slack`, and with `top * reciprocal = estimate * unit + lost`:
        //     (x - estimate * divisor) * unit = low * unit + top * slack + lost * divisor
        let unit = Number::pow2(bits_in(scale));
        let reciprocal = (&unit << shift).div_trunc(divisor);
        let slack = (&unit << shift).rem_trunc(divisor);
        // Column `c` has at most `c + 1` products, each below `2**128`.
        let left_out = Number::from(2 * first_column as u64) << bits_in(first_column + 1);
        let lost = Number::mask(bits_in(scale)) + &left_out;
        let scaled_rest = (max >> shift) * &slack + &(lost * divisor);
        let rest_max = Number::mask(shift) + &scaled_rest.div_trunc(&unit);
        Barrett { shift, reciprocal, scale, first_column, rest_max: rest_max.min(max.clone()) }
    }
}
