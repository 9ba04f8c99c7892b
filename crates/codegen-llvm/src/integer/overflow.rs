//! Arithmetic in one machine type, with a flag for when the result does not fit it.

use ambit_interval::{Interval, Whole};
use ambit_mir::{Arith, Odds};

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
            } else {
                general()
            };
        (outcome[0], self.not(outcome[1]))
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
