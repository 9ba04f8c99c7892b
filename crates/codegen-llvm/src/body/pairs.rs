//! A quotient and a remainder of the same wide operands, which one division gives together.

use ambit_interval::{Interval, Number};
use ambit_mir::cfg::Cfg;
use ambit_mir::{Arith, Function, Inst, Op, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::Body;
use crate::integer::{Part, width_of};
use crate::memory::Operand;

/// For the result of a block's first division, that of a later one that gives the other part.
pub(super) fn partners(function: &Function, cfg: &Cfg) -> ArenaMap<Value, Value> {
    let mut partners = ArenaMap::new();
    for &block in &cfg.order {
        let mut waiting = FxHashMap::default();
        for inst in &function.blocks[block].insts {
            let Some(part) = wide_division(function, inst) else { continue };
            let divisor = function.range(inst.args[1]).as_singleton().ok_or(inst.args[1]);
            if let Some((first_part, first)) =
                waiting.insert((inst.args[0], divisor), (part, inst.results[0]))
                && first_part != part
            {
                partners.insert(first, inst.results[0]);
                waiting.remove(&(inst.args[0], divisor));
            }
        }
    }
    partners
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
    /// Defines the instruction's result, and its partner.
    pub(super) fn divide_pair(&mut self, op: Arith, inst: &Inst) {
        let divisor = self.known_within(&self.num(inst.args[1]), &Interval::POSITIVE);
        let parts = self.divide_both(&self.num(inst.args[0]), &divisor);
        let mut results = [inst.results[0], self.partners[inst.results[0]]];
        if Part::from(op) == Part::Remainder {
            results.reverse();
        }
        for (result, part) in results.into_iter().zip(parts) {
            self.define(result, Operand::Int(part));
        }
    }
}
