//! Finds the divisions by a word that a loop does not change, and gives that word a reciprocal.
//!
//! ```text
//! for x in xs { h = h * x mod p }    =>    r = reciprocal(p); for x in xs { h = reduce(h * x, p, r) }
//! ```

use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Binary, Block, Inst, Op, Terminator, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::Body;
use crate::integer::{Reach, Reciprocal};
use crate::memory::Operand;

/// A divisor, as the code before a loop knows it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Divisor {
    preheader: Block,
    value: Value,
    reach: Reach,
}

#[derive(Default)]
pub(super) struct InvariantDivisors<'c> {
    /// By the result of each division.
    divisions: ArenaMap<Value, Divisor>,
    before: FxHashMap<Block, Vec<Divisor>>,
    reciprocals: FxHashMap<Divisor, Reciprocal<'c>>,
}

impl InvariantDivisors<'_> {
    pub fn covers(&self, result: Value) -> bool {
        self.divisions.contains_idx(result)
    }
}

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn find_invariant_divisors(&mut self) {
        if self.is_huge() {
            return;
        }
        for &block in self.cfg.order.iter().filter(|&&block| self.frequency.is_hot(block)) {
            for inst in &self.mir.blocks[block].insts {
                let Some(divisor) = self.invariant_divisor(block, inst) else { continue };
                self.divisors.divisions.insert(inst.result(), divisor);
                let others = self.divisors.before.entry(divisor.preheader).or_default();
                others.extend((!others.contains(&divisor)).then_some(divisor));
            }
        }
    }

    /// At the end of the current block, for the loop that follows it.
    pub(super) fn write_reciprocals(&mut self) {
        for divisor in self.divisors.before.remove(&self.block).unwrap_or_default() {
            let reciprocal = self.reciprocal(&self.num(divisor.value), divisor.reach);
            self.divisors.reciprocals.insert(divisor, reciprocal);
        }
    }

    pub(super) fn divide_by_invariant(&mut self, inst: &Inst) {
        let Binary { op, left, right } = inst.as_arith().expect("it is a division");
        let reciprocal = &self.divisors.reciprocals[&self.divisors.divisions[inst.result()]];
        let (a, b, range) = (self.num(left), self.num(right), self.mir.range(inst.result()));
        let result = self.divide_by_reciprocal(op, [&a, &b], reciprocal, range);
        self.define(inst.result(), Operand::Int(result));
    }

    fn invariant_divisor(&self, block: Block, inst: &Inst) -> Option<Divisor> {
        let (innermost, division) = (self.cfg.loop_of(block)?, as_division(inst)?);
        let reach = Reach::of(self.mir.range(division.left), self.mir.range(division.right))?;
        let value = self.definitions.uncast(self.mir, division.right);
        let defined = self.definitions.get(value)?.block();
        let around = std::iter::successors(Some(innermost), |&id| self.cfg.loops[id].parent);
        let outermost = around.take_while(|&id| !self.cfg.contains(id, defined)).last()?;
        let pays = [value, division.right].iter().all(|&own| self.mir.range(own).as_singleton().is_none())
            && [value, inst.result()].iter().all(|&own| self.ty(own).is_machine_number())
            // Elsewhere the high half of a product of words takes a call.
            && (reach == Reach::HalfWord || self.unit.address_bits() == 64)
            && !self.fusion.is_postponed(value)
            && !self.ends_on_remainder(outermost, value);
        pays.then_some(Divisor { preheader: self.cfg.preheader(outermost)?, value, reach })
    }

    /// A loop such as `while n mod p == 0` mostly ends after its first division.
    fn ends_on_remainder(&self, id: LoopId, divisor: Value) -> bool {
        let source = |value: Value| self.definition(self.definitions.uncast(self.mir, value));
        let is_remainder = |&value: &Value| {
            source(value).and_then(as_division).is_some_and(|Binary { op, right, .. }| {
                matches!(op, Arith::Mod | Arith::RemTrunc)
                    && self.definitions.uncast(self.mir, right) == divisor
            })
        };
        let Terminator::Branch { condition, .. } = self.mir.blocks[self.cfg.header(id)].end else {
            return false;
        };
        source(condition).is_some_and(|test| {
            matches!(test.op, Op::Compare(_) | Op::Fits(_)) && test.args.iter().any(is_remainder)
        })
    }
}

pub(super) fn as_division(inst: &Inst) -> Option<Binary<Arith>> {
    use Arith::{Div, DivTrunc, Mod, RemTrunc};
    inst.as_arith().filter(|own| matches!(own.op, Div | Mod | DivTrunc | RemTrunc))
}
