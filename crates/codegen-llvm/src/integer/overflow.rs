//! Arithmetic in one machine type, with a flag for when the result does not fit it.

use ambit_interval::{Interval, Whole};
use ambit_mir::{Arith, Odds};
use inkwell::values::InstructionOpcode as Opcode;

use super::Num;
use crate::emit::Emitter;
use crate::handles::Val;

impl<'c> Emitter<'_, 'c> {
    /// The low bits of a sum, difference or product, and whether they are all of it.
    pub fn overflowing(&self, op: Arith, signed: bool, args: [Val<'c>; 2]) -> (Val<'c>, Val<'c>) {
        let name = intrinsic_name(op, signed, "with.overflow");
        let general = || self.intrinsic_over(&name, &[args[0].get_type()], &args);
        let outcome =
            if op == Arith::Mul && self.width(args[0]) == 64 && self.unit.address_bits() < 64 {
                // Here the general test calls a runtime function for the 128-bit product.
                let [words, halves] = [64, 32].map(|bits| Interval::from(Whole { bits, signed }));
                let are_short =
                    self.all(args.map(|arg| self.within(&Num::new(arg, &words), &halves)));
                self.choose_all(
                    are_short,
                    Odds::Likely,
                    || vec![self.mul(args[0], args[1]), self.truth(false)],
                    general,
                )
            } else if op == Arith::Mul && signed && self.width(args[0]) == 128 {
                self.signed_double_product(args, general)
            } else {
                general()
            };
        (outcome[0], self.not(outcome[1]))
    }

    /// The low 128 bits of a product, and whether it has more. Where it has not, one factor nearly
    /// always fits a word, and mostly both do.
    fn signed_double_product(
        &self,
        [a, b]: [Val<'c>; 2],
        general: impl FnOnce() -> Vec<Val<'c>>,
    ) -> Vec<Val<'c>> {
        let is_word = |value| self.within(&self.signed(value), &Interval::signed(64));
        let extended = |word| self.resize(self.resize(word, 64, false), 128, true);
        let by_word = |long: Val<'c>, short: Val<'c>| {
            let [low, high] = self.halves(long);
            let lower = self.mul(self.resize(low, 128, false), extended(short));
            let carried = self.shift(Opcode::AShr, lower, 64);
            let upper = self.add(self.mul(extended(high), extended(short)), carried);
            let words = [lower, upper].map(|part| self.resize(part, 64, false));
            vec![self.double_word(words[0], words[1]), self.not(is_word(upper))]
        };
        let words = || vec![self.mul(extended(a), extended(b)), self.truth(false)];
        self.choose_all(
            is_word(b),
            Odds::Unknown,
            || self.choose_all(is_word(a), Odds::Unknown, words, || by_word(a, b)),
            || self.choose_all(is_word(a), Odds::Likely, || by_word(b, a), general),
        )
    }

    /// A sum or difference, clamped to the machine type.
    pub fn saturating(&self, op: Arith, signed: bool, args: [Val<'c>; 2]) -> Val<'c> {
        self.intrinsic(&intrinsic_name(op, signed, "sat"), &args)
    }
}

fn intrinsic_name(op: Arith, signed: bool, ending: &str) -> String {
    let operation = match op {
        Arith::Add => "add",
        Arith::Sub => "sub",
        _ => "mul",
    };
    format!("llvm.{}{operation}.{ending}", if signed { 's' } else { 'u' })
}
