//! Pairs a quotient with the remainder of the same wide operands, as one division gives both.
//! LLVM does this only for the widths that it divides by itself.
//!
//! ```text
//! digit = n mod 10; n = n / 10    =>    n, digit = divrem(n, 10)
//! ```

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Arith, Binary, Block, Function, Inst, Terminator, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::Body;
use super::invariant_divisors::as_division;
use crate::integer::{Part, lies_in_memory, width_of};
use crate::memory::Operand;

#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// The result of a later division in the same block, which gives the other part.
    pub partner: Value,
    block: Block,
}

/// By the result of each pair's first division.
pub(super) fn find(function: &Function, cfg: &Cfg) -> ArenaMap<Value, Pair> {
    let mut pairs = ArenaMap::new();
    for &block in &cfg.order {
        let mut waiting = FxHashMap::default();
        for inst in &function.blocks[block].insts {
            let Some(division) = as_division(inst).filter(|own| is_wide_division(function, own))
            else {
                continue;
            };
            let part = Part::from(division.op);
            let divisor = function.range(division.right).as_singleton().ok_or(division.right);
            let operands = (division.left, divisor);
            if let Some((first_part, first)) = waiting.insert(operands, (part, inst.result()))
                && first_part != part
            {
                pairs.insert(first, Pair { partner: inst.result(), block });
                waiting.remove(&operands);
            }
        }
    }
    pairs
}

fn is_wide_division(function: &Function, division: &Binary<Arith>) -> bool {
    let (a, b) = (function.range(division.left), function.range(division.right));
    let is_natural = |range: &Interval| range.is_bounded() && !range.can_be_negative();
    let is_shift = b.as_singleton().and_then(Number::exact_log2).is_some();
    let divides = b.hi() > Some(&Number::ONE) && !is_shift;
    is_natural(a) && is_natural(b) && width_of(a) > 64 && divides
}

impl Body<'_, '_, '_> {
    /// Defines the result of the instruction, and its partner.
    pub(super) fn divide_pair(&mut self, inst: &Inst) {
        let Binary { op, left, right } = inst.as_arith().expect("it is a division");
        let Pair { partner, block } = self.pairs[inst.result()];
        let mut results = [inst.result(), partner];
        if Part::from(op) == Part::Remainder {
            results.reverse();
        }
        let dividend = self.num(left);
        let divisor = self.known_within(&self.num(right), &Interval::POSITIVE);
        let is_by_word = dividend.is_in_memory() && divisor.width() <= 64;
        let parts = match is_by_word && self.is_replaced(block, inst, results[0]) {
            true => self.divide_by_word(dividend.value, &dividend, &divisor),
            false => self.divide_both(&dividend, &divisor),
        };
        for (result, part) in results.into_iter().zip(parts) {
            self.define(result, Operand::Int(part));
        }
    }

    /// Whether the dividend is a loop's variable that the quotient replaces at the block's end, with
    /// nothing until then that might read its limbs. Any other integer in memory may share them.
    fn is_replaced(&self, block: Block, division: &Inst, quotient: Value) -> bool {
        let data = &self.mir.blocks[block];
        let Terminator::Jump(edge) = &data.end else { return false };
        let mut passed = self.mir.blocks[edge.to].params.iter().zip(&edge.args);
        let partner = self.pairs[division.result()].partner;
        let later = data.insts.iter().skip_while(|inst| !std::ptr::eq(*inst, division)).skip(1);
        let others = later.filter(|inst| !inst.results.contains(&partner));
        let mut read = others.flat_map(|inst| &inst.args).chain(&edge.args);
        passed.any(|(&param, &arg)| param == division.subject() && arg == quotient)
            && !read.any(|&value| value != quotient && self.may_read_limbs(value))
    }

    /// Whether the value lies in memory, or is computed at its use from one that does.
    fn may_read_limbs(&self, value: Value) -> bool {
        let operands_do = || {
            self.definition(value)
                .is_some_and(|inst| inst.args.iter().any(|&arg| self.may_read_limbs(arg)))
        };
        self.ty(value).range().is_some_and(lies_in_memory)
            || self.fusion.is_postponed(value) && operands_do()
    }
}
