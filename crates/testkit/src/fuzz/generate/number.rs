//! Numbers where faults hide: at the ends of ranges, around powers of two, in long carries.

use ambit_interval::{Interval, Number};

use super::Generator;

const WORD_EDGES: [u32; 12] = [7, 8, 15, 16, 30, 31, 32, 61, 62, 63, 64, 127];

impl Generator {
    pub fn number(&mut self, range: &Interval) -> Number {
        match self.rng.u32(..10) {
            0..3 => self.small_number(range),
            3..5 => self.end_of(range),
            5..7 => self.near_power_of_two(range),
            7 if !self.constants.is_empty() => {
                let constant = &self.constants[self.rng.usize(..self.constants.len())];
                range.saturate(&(constant + self.rng.i32(-1..=1)))
            }
            _ => self.limb_pattern(range),
        }
    }

    /// As near to zero as the range allows.
    pub fn small_number(&mut self, range: &Interval) -> Number {
        let offset = if self.chance(85) { self.rng.i32(0..10) } else { self.rng.i32(-4..0) };
        let nearest = range.saturate(&Number::ZERO);
        let offset = if range.can_be_positive() { offset } else { -offset };
        range.saturate(&(nearest + offset))
    }

    pub fn end_of(&mut self, range: &Interval) -> Number {
        let some_way =
            self.rng.i64(0..) >> self.rng.u32(64 - range.bits().unwrap_or(64).min(63)..64);
        let inward = self.pick(&[0, 0, 0, 0, 1, 2, some_way]);
        let end = if self.chance(60) {
            range.hi().map(|hi| hi - inward)
        } else {
            range.lo().map(|lo| lo + inward)
        };
        end.map_or_else(|| self.near_power_of_two(range), |end| range.saturate(&end))
    }

    fn near_power_of_two(&mut self, range: &Interval) -> Number {
        let bits = range.bits().unwrap_or(130);
        let exponent = match self.rng.u32(..4) {
            0 => self.rng.u32(..=bits),
            1 if range.is_bounded() => {
                self.pick(&[bits / 2, bits.saturating_sub(2), bits / 64 * 64])
            }
            _ => self.pick(&WORD_EDGES) % (bits + 1),
        };
        let magnitude = Number::pow2(exponent) + self.rng.i32(-2..=1);
        self.signed_into(magnitude, range)
    }

    fn limb_pattern(&mut self, range: &Interval) -> Number {
        let most = range.bits().unwrap_or(200);
        let bits = if self.chance(50) { most } else { self.rng.u32(..=most) };
        let mut magnitude = Number::ZERO;
        for _ in 0..bits.div_ceil(64) {
            let (random, other) = (self.rng.u64(..), self.rng.u64(..));
            let limb = self.pick(&[0, 1, 1 << 63, u64::MAX, u64::MAX, u64::MAX - 1, random, other]);
            magnitude = (magnitude << 64u32) + if bits <= 64 { random } else { limb };
        }
        self.signed_into(magnitude.wrap_unsigned(bits), range)
    }

    fn signed_into(&mut self, magnitude: Number, range: &Interval) -> Number {
        let number =
            if range.can_be_negative() && self.chance(40) { -magnitude } else { magnitude };
        if range.is_bounded() { range.wrap(&number) } else { range.saturate(&number) }
    }
}

/// The number as an operand.
pub fn spelt(number: &Number) -> String {
    if number.is_negative() {
        return format!("(-{})", spelt(&-number));
    }
    if number.bit_length() <= 66 {
        return number.to_string();
    }
    let bits = u32::try_from(number.bit_length()).expect("numbers are as long as types");
    let offsets = [bits - 1, bits].map(|exponent| (exponent, number - Number::pow2(exponent)));
    match offsets.into_iter().find(|(_, offset)| offset.bit_length() < 64) {
        Some((exponent, offset)) => format!("(2 ** {exponent} + {})", spelt(&offset)),
        None => format!("0x{}", number.to_string_radix(16)),
    }
}
