//! A quotient and a remainder of the same wide operands, which one division gives together.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Arith, Block, Function, Inst, Op, Terminator, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::Body;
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
            let Some(part) = wide_division(function, inst) else { continue };
            let divisor = function.range(inst.args[1]).as_singleton().ok_or(inst.args[1]);
            if let Some((first_part, first)) =
                waiting.insert((inst.args[0], divisor), (part, inst.results[0]))
                && first_part != part
            {
                pairs.insert(first, Pair { partner: inst.results[0], block });
                waiting.remove(&(inst.args[0], divisor));
            }
        }
    }
    pairs
}

fn wide_division(function: &Function, inst: &Inst) -> Option<Part> {
    let Op::Arith(op @ (Arith::Div | Arith::Mod | Arith::DivTrunc | Arith::RemTrunc)) = inst.op
    else {
        return None;
    };
    let (a, b) = (function.range(inst.args[0]), function.range(inst.args[1]));
    let is_natural = |range: &Interval| range.is_bounded() && !range.can_be_negative();
    let is_shift = b.as_singleton().and_then(Number::exact_log2).is_some();
    let divides = b.hi() > Some(&Number::ONE) && !is_shift;
    (is_natural(a) && is_natural(b) && width_of(a) > 64 && divides).then(|| op.into())
}

impl Body<'_, '_, '_> {
    /// Defines the result of the instruction, and its partner.
    pub(super) fn divide_pair(&mut self, op: Arith, inst: &Inst) {
        let Pair { partner, block } = self.pairs[inst.results[0]];
        let mut results = [inst.results[0], partner];
        if Part::from(op) == Part::Remainder {
            results.reverse();
        }
        let dividend = self.num(inst.args[0]);
        let divisor = self.known_within(&self.num(inst.args[1]), &Interval::POSITIVE);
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
        let partner = self.pairs[division.results[0]].partner;
        let later = data.insts.iter().skip_while(|inst| !std::ptr::eq(*inst, division)).skip(1);
        let others = later.filter(|inst| !inst.results.contains(&partner));
        let mut read = others.flat_map(|inst| &inst.args).chain(&edge.args);
        passed.any(|(&param, &arg)| param == division.args[0] && arg == quotient)
            && !read.any(|&value| value != quotient && self.may_read_limbs(value))
    }

    /// Whether the value lies in memory, or is computed at its use from one that does.
    fn may_read_limbs(&self, value: Value) -> bool {
        let operands_do =
            || self.definitions[value].args.iter().any(|&arg| self.may_read_limbs(arg));
        self.ty(value).range().is_some_and(lies_in_memory)
            || self.fusion.is_postponed(value) && operands_do()
    }
}
