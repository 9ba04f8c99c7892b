//! Products, quotients and remainders of a few limbs, as straight-line code.
//!
//! LLVM would divide these bit by bit, and knows neither squaring nor the two carry chains of
//! `adx`. Every value here carries the largest number that it can be, so that only the limbs and
//! the correction steps that its range needs are emitted. No operand is negative. Each function
//! gives `None` past the size from which a function of the runtime is the better choice.

mod constant;
mod divide;
mod halves;
mod modular;
mod multiply;
mod natural;
mod x86;

use std::ops::Deref;

use ambit_interval::Number;

use crate::emit::Emitter;
use crate::integer::{Num, Part, Pattern};
use natural::count_for;

pub(crate) use constant::folding_point;
pub(crate) use modular::Modulus;

/// The crossover: the most limbs of a factor, or of a constant divisor.
const MOST_LIMBS: usize = 9;

pub(crate) struct Wide<'e, 'u, 'c>(pub &'e Emitter<'u, 'c>);

impl<'u, 'c> Deref for Wide<'_, 'u, 'c> {
    type Target = Emitter<'u, 'c>;

    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl<'c> Wide<'_, '_, 'c> {
    /// The low bits of the product, for a width above 128.
    pub fn product(&self, a: &Num<'c>, b: &Num<'c>, width: u32) -> Option<Pattern<'c>> {
        let count = count_for(&(largest(a) * largest(b))).min(width as usize / 64);
        let [a_count, b_count] = [a, b].map(|num| count_for(largest(num)).min(count));
        if a_count.max(b_count) > 2 * MOST_LIMBS || a_count * b_count > MOST_LIMBS.pow(2) {
            return None;
        }
        let a_limbs = self.limbs_of(a, a_count);
        let limbs = match a.value == b.value && a_count == b_count && count > 2 {
            true => self.square(&a_limbs, count),
            false => self.columns(&a_limbs, &self.limbs_of(b, b_count), &[], 0..count),
        };
        Some(self.pattern(&limbs, width))
    }

    /// The quotient or the remainder by a positive constant, without dividing.
    pub fn by_constant(&self, part: Part, a: &Num<'c>, divisor: &Number) -> Option<Num<'c>> {
        let (count, divisor_count) = (count_for(largest(a)), count_for(divisor));
        // A quotient takes products of its own length by itself; a remainder only by the divisor's.
        let is_short = match part {
            Part::Quotient => count < divisor_count + MOST_LIMBS,
            Part::Remainder => count <= 2 * MOST_LIMBS + 1,
        };
        (is_short && divisor_count <= MOST_LIMBS).then(|| {
            self.to_num(&match part {
                Part::Quotient => self.constant_quotient(self.natural(a), divisor),
                Part::Remainder => self.constant_remainder(self.natural(a), divisor),
            })
        })
    }
}

pub(crate) fn largest<'n>(num: &'n Num) -> &'n Number {
    num.range.hi().expect("the integer is bounded")
}
