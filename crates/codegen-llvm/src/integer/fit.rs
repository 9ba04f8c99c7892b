//! Bringing an integer into a range by wrapping or saturating.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, CompareOp, Odds};
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, Part, Pattern, width_of};
use crate::emit::Emitter;

impl<'c> Emitter<'_, 'c> {
    /// The range is bounded.
    pub fn wrapped(&self, num: &Num<'c>, range: &Interval) -> Num<'c> {
        let (lo, hi) = range.bounds().expect("only a bounded range wraps");
        let size = hi - lo + 1;
        if range.includes(&num.range) {
            return self.convert(num, range);
        }
        if size.exact_log2().is_some() {
            return self.masked(self.low_bits(num, width_of(range)), range);
        }
        if Interval::between(lo - &size, hi + &size).includes(&num.range) {
            return self.stepped(num, range, &size);
        }
        let residues = Interval::between(0, &size - 1);
        let residue = match num.is_tagged() {
            true => self.arith(Arith::Mod, &[num.clone(), self.number(&size)], &residues, 0),
            false => self.divide_flooring(Part::Remainder, num, &self.number(&size)),
        };
        // The range meets at most two periods: the one that holds its start, and the next.
        let period = lo - lo.rem_euclid(&size);
        if period.is_zero() {
            return self.wrapped(&residue, range);
        }
        self.wrapped(&self.exact(Arith::Add, &residue, &self.number(period)), range)
    }

    /// Wraps into a range whose size is a power of two, given as many low bits as the range is wide.
    pub fn masked(&self, bits: Pattern<'c>, range: &Interval) -> Num<'c> {
        let (lo, hi) = range.bounds().expect("only a bounded range wraps");
        let apply = |opcode: Opcode, pattern: Pattern<'c>, number: &Number| match opcode {
            Opcode::Add | Opcode::Sub if number.is_zero() => pattern,
            _ => self.combined(opcode, pattern, self.constant_pattern(number, pattern.width)),
        };
        let mask = hi - lo;
        if mask.bit_length() == u64::from(bits.width) {
            return Num::new(bits.value, range);
        }
        let above_lowest = apply(Opcode::And, apply(Opcode::Sub, bits, lo), &mask);
        Num::new(apply(Opcode::Add, above_lowest, lo).value, range)
    }

    /// Wraps an integer that is at most one period away.
    fn stepped(&self, num: &Num<'c>, range: &Interval, size: &Number) -> Num<'c> {
        let width = width_of(range);
        let bits = self.low_bits(num, width);
        let sides =
            [(CompareOp::Lt, range.lo(), Opcode::Add), (CompareOp::Gt, range.hi(), Opcode::Sub)];
        let result = sides.into_iter().fold(bits, |result, (beyond, end, back)| {
            let outside = self.compare_to(beyond, num, end.expect("the range is bounded"));
            if outside == self.truth(false) {
                return result;
            }
            self.selected(
                outside,
                self.combined(back, bits, self.constant_pattern(size, width)),
                result,
            )
        });
        Num::new(result.value, range)
    }

    /// The result has the narrowest range that the integer's own allows.
    pub fn saturated(&self, num: &Num<'c>, range: &Interval) -> Num<'c> {
        let reached = num.range.saturated_into(range);
        if let Some(number) = reached.as_singleton() {
            return self.number(number);
        }
        if num.is_tagged() {
            let nearest = || match range.bounds() {
                Some((lo, hi)) => {
                    let below = self.compare_to(CompareOp::Lt, num, lo);
                    let [lo, hi] = [lo, hi].map(|end| self.number_in(end, &reached));
                    match reached.is_bounded() {
                        true => self.select_num(below, &lo, &hi, &reached),
                        false => Num::new(self.select(below, lo.value, hi.value), &reached),
                    }
                }
                None => {
                    self.number_in(range.lo().or(range.hi()).expect("there is an end"), &reached)
                }
            };
            let inside = || self.owned_in(num, &reached);
            return self.choose_num(
                self.within(num, range),
                Odds::Unknown,
                &reached,
                inside,
                nearest,
            );
        }
        let limits = [
            (Arith::Max, range.lo().cloned().map(Interval::at_least)),
            (Arith::Min, range.hi().cloned().map(Interval::at_most)),
        ];
        limits.into_iter().fold(num.clone(), |num, (op, limit)| match limit {
            Some(limit) if !limit.includes(&num.range) => {
                let end = self.number(limit.lo().or(limit.hi()).expect("a limit has an end"));
                let limited = num.range.saturated_into(&limit);
                self.arith(op, &[num, end], &limited, 0)
            }
            _ => num,
        })
    }
}
