//! Numbers as lists of limbs in registers, and the operations on them that take linear time.

use ambit_interval::{Interval, Number};
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::{Wide, largest};
use crate::builder::AliasClass;
use crate::handles::Val;
use crate::integer::{Num, Pattern, REGISTER_BITS, width_of};
use crate::target::Architecture;

pub(super) const LIMB_BITS: u32 = 64;

/// An `i64`. In a list, the least significant comes first, and zeros are implied past the end.
pub(super) type Limb<'c> = Val<'c>;

/// A number with just the limbs that its largest value needs.
#[derive(Clone)]
pub(super) struct Natural<'c> {
    pub limbs: Vec<Limb<'c>>,
    pub max: Number,
}

pub(super) fn bits_of(number: &Number) -> u32 {
    u32::try_from(number.bit_length()).expect("a bounded integer is far shorter")
}

/// At least one.
pub(super) fn count_for(max: &Number) -> usize {
    bits_of(max).div_ceil(LIMB_BITS).max(1) as usize
}

pub(super) fn bits_in(count: usize) -> u32 {
    count as u32 * LIMB_BITS
}

impl<'c> Wide<'_, '_, 'c> {
    pub(super) fn natural(&self, num: &Num<'c>) -> Natural<'c> {
        Natural { limbs: self.limbs_of(num, count_for(largest(num))), max: largest(num).clone() }
    }

    pub(super) fn natural_constant(&self, number: &Number) -> Natural<'c> {
        self.natural(&self.number(number))
    }

    /// For limbs whose value is known to be at most `max`.
    pub(super) fn at_most(&self, mut limbs: Vec<Limb<'c>>, max: Number) -> Natural<'c> {
        limbs.resize(count_for(&max), self.word(0));
        Natural { limbs, max }
    }

    pub(super) fn to_num(&self, natural: &Natural<'c>) -> Num<'c> {
        let range = Interval::between(0, &natural.max);
        Num::new(self.pattern(&natural.limbs, width_of(&range)).value, &range)
    }

    /// The integer's low limbs, of which it has at least `count`.
    pub(super) fn limbs_of(&self, num: &Num<'c>, count: usize) -> Vec<Limb<'c>> {
        match num.constant() {
            Some(number) => {
                number.to_limbs(count).into_iter().map(|limb| self.word(limb)).collect()
            }
            None if num.is_in_memory() => {
                (0..count).map(|index| self.limb(num.value, self.size(index))).collect()
            }
            None => match self.joined_limbs.borrow().get(&num.value) {
                Some(limbs) => (0..count).map(|index| self.limb_at(limbs, index)).collect(),
                None => self.split(num.value, count),
            },
        }
    }

    pub(super) fn pattern(&self, limbs: &[Limb<'c>], width: u32) -> Pattern<'c> {
        let own_width = bits_in(limbs.len()).min(width);
        let own = match own_width <= REGISTER_BITS {
            true => self.register(self.join(limbs, own_width)),
            false => self.written_limbs(own_width, |out, _| {
                for (at, &limb) in (0..own_width / 8).step_by(8).zip(limbs) {
                    self.store(self.offset(out, at), limb, AliasClass::Any);
                }
            }),
        };
        let pattern = self.resized(own, width, false);
        // LLVM would find these again, but its reasoning about wide shifts is slow.
        self.joined_limbs.borrow_mut().insert(pattern.value, limbs.to_vec());
        pattern
    }

    pub(super) fn plus(&self, a: &Natural<'c>, b: &Natural<'c>) -> Natural<'c> {
        let max = &a.max + &b.max;
        Natural { limbs: self.add_limbs(&a.limbs, &b.limbs, count_for(&max)), max }
    }

    pub(super) fn bits_from(&self, a: &Natural<'c>, first: u32) -> Natural<'c> {
        let (skipped, max) = ((first / LIMB_BITS) as usize, &a.max >> first);
        let shifted = |index: usize| {
            let [low, high] = [index, index + 1].map(|at| self.limb_at(&a.limbs, skipped + at));
            match first % LIMB_BITS {
                0 => low,
                shift => self.intrinsic("llvm.fshr", &[high, low, self.word(shift)]),
            }
        };
        Natural { limbs: (0..count_for(&max)).map(shifted).collect(), max }
    }

    pub(super) fn bits_below(&self, a: &Natural<'c>, end: u32) -> Natural<'c> {
        let mask = self.natural_constant(&Number::mask(end));
        let limbs = a.limbs.iter().zip(mask.limbs).map(|(&limb, mask)| self.and(limb, mask));
        self.at_most(limbs.collect(), mask.max.min(a.max.clone()))
    }

    /// The low `count` limbs of the sum.
    pub(super) fn add_limbs(&self, a: &[Limb<'c>], b: &[Limb<'c>], count: usize) -> Vec<Limb<'c>> {
        let (zero, pair) = (self.word(0), |at| [self.limb_at(a, at), self.limb_at(b, at)]);
        // The limbs of a product by a sparse constant often leave room for each other.
        let apart = (0..count).take_while(|&at| pair(at).contains(&zero)).count();
        let mut sum =
            Vec::from_iter((0..apart).map(pair).map(|[a, b]| if a == zero { b } else { a }));
        if apart < count {
            let [a, b] = [a, b].map(|limbs| limbs.get(apart..).unwrap_or_default());
            sum.extend(self.carried(Opcode::Add, a, b, count - apart).0);
        }
        sum
    }

    /// The limbs of the constant, or else zeros.
    pub(super) fn limbs_if(&self, condition: Val<'c>, number: &Number) -> Vec<Limb<'c>> {
        let mask = self.opaque(self.resize(condition, LIMB_BITS, true));
        self.natural_constant(number).limbs.into_iter().map(|limb| self.and(mask, limb)).collect()
    }

    /// The low `count` limbs of the sum or difference, and whether there is a carry or borrow.
    pub(super) fn carried(
        &self,
        opcode: Opcode,
        a: &[Limb<'c>],
        b: &[Limb<'c>],
        count: usize,
    ) -> (Vec<Limb<'c>>, Val<'c>) {
        if self.unit.target.architecture == Architecture::X86_64 && count > 2 {
            return self.carry_chain(opcode, a, b, count);
        }
        let [a, b] = [a, b].map(|limbs| self.join(limbs, bits_in(count)));
        let result = self.binary(opcode, a, b);
        let (lower, higher) = if opcode == Opcode::Add { (result, a) } else { (a, b) };
        (self.split(result, count), self.icmp(IntPredicate::ULT, lower, higher))
    }

    pub(super) fn split(&self, value: Val<'c>, count: usize) -> Vec<Limb<'c>> {
        let value = self.resize(value, bits_in(count), false);
        let limb =
            |index| self.resize(self.shift(Opcode::LShr, value, bits_in(index)), LIMB_BITS, false);
        (0..count).map(limb).collect()
    }

    pub(super) fn join(&self, limbs: &[Limb<'c>], width: u32) -> Val<'c> {
        let placed = (0..width)
            .step_by(LIMB_BITS as usize)
            .zip(limbs)
            .map(|(at, &limb)| self.shift(Opcode::Shl, self.resize(limb, width, false), at));
        placed.fold(self.int(width, 0), |joined, limb| self.or(joined, limb))
    }

    pub(super) fn limb_at(&self, limbs: &[Limb<'c>], index: usize) -> Limb<'c> {
        limbs.get(index).copied().unwrap_or_else(|| self.word(0))
    }
}
