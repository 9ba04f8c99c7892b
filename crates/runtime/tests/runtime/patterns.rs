//! Operands that uniform random numbers almost never are: long runs of carries, and near misses.

use rug::Integer;
use rug::integer::Order;

/// A seeded generator (SplitMix64), so that a failure can be repeated.
pub struct Patterns(pub u64);

impl Patterns {
    pub fn uniform(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let x = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let x = (x ^ x >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        x ^ x >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.uniform() % limit as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn flag(&mut self) -> bool {
        self.pick(&[false, true])
    }

    pub fn limb(&mut self) -> u64 {
        let (any, shift, near) = (self.uniform(), self.below(64), self.below(5) as u64);
        let near_power = (1_u64 << shift).wrapping_add(near).wrapping_sub(2);
        let near_half = (1 << 63) + near - 2;
        self.pick(&[
            0,
            u64::MAX,
            near,
            !near,
            near_half,
            near_power,
            !near_power,
            any >> shift,
            any,
            any,
        ])
    }

    /// Mostly a few limbs, and now and then up to `most`.
    pub fn count(&mut self, most: usize) -> usize {
        let limit = self.pick(&[4, 6, 9, 9, 20, 20, 40, most]).min(most);
        1 + self.below(limit)
    }

    /// A number of up to `count` limbs.
    pub fn number(&mut self, count: usize) -> Integer {
        let used = if self.below(4) == 0 { self.below(count + 1) } else { count };
        let (mut limbs, mut limb) = (Vec::new(), self.limb());
        let run = self.pick(&[1, 1, 2, 8]);
        for _ in 0..used {
            limb = if self.below(run) == 0 { self.limb() } else { limb };
            limbs.push(limb);
        }
        Integer::from_digits(&limbs, Order::Lsf)
    }

    /// Of either sign, and often next to where an Int stops being small or changes its length.
    pub fn int(&mut self) -> Integer {
        let count = self.count(12);
        let near = Integer::from(self.below(5)) - 2;
        let magnitude = match self.below(4) {
            0 => (Integer::from(1) << self.pick(&[1_u32, 31, 32, 61, 62, 62, 63, 64, 128])) + near,
            1 => self.limb().into(),
            _ => self.number(count),
        };
        if self.flag() { -magnitude } else { magnitude }
    }
}
