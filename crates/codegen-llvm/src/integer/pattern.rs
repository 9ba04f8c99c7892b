//! Operations on bit patterns, the same in registers and in memory.

use ambit_interval::Number;
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::REGISTER_BITS;
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;

/// So many bits: 1, 8, 16, 32 or a multiple of 64.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pattern<'c> {
    pub value: Val<'c>,
    pub width: u32,
}

impl Pattern<'_> {
    pub fn is_in_memory(self) -> bool {
        self.width > REGISTER_BITS
    }
}

impl<'c> Emitter<'_, 'c> {
    pub fn register(&self, value: Val<'c>) -> Pattern<'c> {
        Pattern { value, width: self.width(value) }
    }

    pub fn constant_pattern(&self, number: &Number, width: u32) -> Pattern<'c> {
        let value = match width > REGISTER_BITS {
            true => self.unit.constant_limbs(number, width),
            false => self.int(width, number),
        };
        Pattern { value, width }
    }

    /// Cuts or extends.
    pub fn resized(&self, pattern: Pattern<'c>, width: u32, signed: bool) -> Pattern<'c> {
        match (pattern.is_in_memory(), width > REGISTER_BITS) {
            (false, false) => self.register(self.resize(pattern.value, width, signed)),
            (true, _) if width <= pattern.width => self.read_limbs(pattern.value, width),
            _ => self.extended_limbs(pattern, width, signed),
        }
    }

    /// `add`, `sub`, `and`, `or` or `xor`, modulo the common width.
    pub fn combined(&self, opcode: Opcode, a: Pattern<'c>, b: Pattern<'c>) -> Pattern<'c> {
        match a.is_in_memory() {
            true => self.combined_limbs(opcode, a, b),
            false => self.register(self.binary(opcode, a.value, b.value)),
        }
    }

    /// The count is a register of any width, with a value below the pattern's width.
    pub fn shifted(&self, opcode: Opcode, pattern: Pattern<'c>, count: Val<'c>) -> Pattern<'c> {
        if pattern.is_in_memory() {
            return self.shifted_limbs(opcode, pattern, count);
        }
        self.register(self.binary(opcode, pattern.value, self.resize(count, pattern.width, false)))
    }

    pub fn compared(&self, predicate: IntPredicate, a: Pattern<'c>, b: Pattern<'c>) -> Val<'c> {
        match a.is_in_memory() {
            true => self.compared_limbs(predicate, a, b),
            false => self.icmp(predicate, a.value, b.value),
        }
    }

    pub fn selected(&self, condition: Val<'c>, a: Pattern<'c>, b: Pattern<'c>) -> Pattern<'c> {
        self.own_limbs(Pattern { value: self.select(condition, a.value, b.value), ..a })
    }

    /// Whether the top bit is set.
    pub fn has_sign(&self, pattern: Pattern<'c>) -> Val<'c> {
        let top = if pattern.is_in_memory() { self.top_limb(pattern) } else { pattern.value };
        self.icmp(IntPredicate::SLT, top, self.like(top, 0))
    }

    pub fn negated_if(&self, condition: Val<'c>, pattern: Pattern<'c>) -> Pattern<'c> {
        if condition == self.truth(false) {
            return pattern;
        }
        let zero = self.constant_pattern(&Number::ZERO, pattern.width);
        self.selected(condition, self.combined(Opcode::Sub, zero, pattern), pattern)
    }

    /// Reads a register of at least 8 bits from where it lies as limbs.
    pub fn load_register(&self, address: Val<'c>, width: u32, class: AliasClass) -> Val<'c> {
        self.in_limb_order(self.load(self.unit.int_type(width).into(), address, class))
    }

    pub fn store_register(&self, address: Val<'c>, value: Val<'c>, class: AliasClass) {
        self.store(address, self.in_limb_order(value), class);
    }

    /// Limbs lie least significant first, even where bytes do not.
    fn in_limb_order(&self, value: Val<'c>) -> Val<'c> {
        let width = self.width(value);
        if !self.unit.target.is_big_endian || width <= 64 {
            return value;
        }
        (0..width).step_by(64).fold(self.like(value, 0), |reversed, at| {
            let limb = self.and(self.shift(Opcode::LShr, value, at), self.like(value, u64::MAX));
            self.or(reversed, self.shift(Opcode::Shl, limb, width - 64 - at))
        })
    }
}
