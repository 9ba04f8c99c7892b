//! Inserts the copies and releases, as late and as early as they can be.
//!
//! This is precise reference counting, as in Reinking, Xie, de Moura and Leijen, *Perceus* (2021).
//!
//! ```text
//! ys = Push xs, 1                 copy = Copy xs
//! Runtime(WriteOut) xs     =>     ys = Push copy, 1
//!                                 Runtime(WriteOut) xs
//!                                 Release xs
//! ```

use super::lenders::Lenders;
use super::liveness::{Live, Liveness};
use super::loans::Loans;
use super::uses::{self, Use, is_managed};
use crate::analysis::cfg::Cfg;
use crate::simplify::Aliases;
use crate::{Block, Function, Inst, Op, Origin, Program, Terminator, Ty, Value};

pub(super) fn copies_and_releases(function: &mut Function, cfg: &Cfg, program: &Program) {
    let (lenders, loans) =
        (Lenders::new(function, cfg, program), Loans::new(function, cfg, program));
    // Only owners are followed, as it does not matter where a borrowed value dies.
    let liveness = Liveness::new(function, cfg, |value| lenders.owners(value));
    let mut inserter = Inserter { function, program, lenders, loans, moved: Aliases::default() };
    for &block in &cfg.order {
        // Whatever the branch before this block needed for its other side ends here.
        let inherited = match *cfg.predecessors(block) {
            [from] if matches!(inserter.function.blocks[from].end, Terminator::Branch { .. }) => {
                liveness.after(inserter.function, from)
            }
            _ => Live::new(),
        };
        inserter.block(block, liveness.after(inserter.function, block), inherited);
    }
    inserter.moved.apply(function);
}

struct Inserter<'a> {
    function: &'a mut Function,
    program: &'a Program,
    lenders: Lenders,
    loans: Loans,
    /// Copies that turned out to be the last use of their original.
    moved: Aliases,
}

impl Inserter<'_> {
    /// Walks backwards, so it writes the instructions in reverse.
    fn block(&mut self, block: Block, mut live: Live, inherited: Live) {
        let origin = self.function.origin;
        let mut end =
            std::mem::replace(&mut self.function.blocks[block].end, Terminator::Unreachable);
        let mut reversed = Vec::new();
        let uses = self.lenders.uses_of_end(self.function, &end);
        // What a jump lends is alive after it, and a trap releases nothing.
        self.operands(&uses, end.args_mut(), &mut live, origin, &mut reversed);

        for inst in std::mem::take(&mut self.function.blocks[block].insts).into_iter().rev() {
            self.inst(inst, &mut live, &mut reversed);
        }
        let arriving =
            inherited.into_iter().chain(self.function.blocks[block].params.iter().copied());
        reversed.extend(
            arriving
                .filter(|value| !live.contains(value))
                .filter_map(|value| self.release(value, origin)),
        );

        // A trap ends the program, or frees all that the library's call allocated.
        if matches!(end, Terminator::Trap { .. }) {
            reversed.retain(|inst| inst.op != Op::Release);
        }
        reversed.reverse();
        (self.function.blocks[block].insts, self.function.blocks[block].end) = (reversed, end);
    }

    fn inst(&mut self, mut inst: Inst, live: &mut Live, reversed: &mut Vec<Inst>) {
        let unused: Vec<Value> =
            inst.results.iter().copied().filter(|result| !live.remove(result)).collect();
        reversed.extend(unused.into_iter().filter_map(|result| self.release(result, inst.origin)));
        if inst.op == Op::Copy && self.can_move(inst.subject()) && live.insert(inst.subject()) {
            return self.moved.insert(inst.result(), inst.subject());
        }
        let uses = uses::of_inst(self.function, &inst, self.program);
        let mut copies = Vec::new();
        for dying in self.operands(&uses, &mut inst.args, live, inst.origin, &mut copies) {
            let mut positions =
                (0..inst.args.len()).filter(|&position| inst.args[position] == dying);
            match (&inst.op, positions.next(), positions.next()) {
                (Op::Arith(_), Some(position), None) if !self.lenders.is_borrowed(dying) => {
                    inst.takes |= 1 << position
                }
                _ => reversed.extend(self.release(dying, inst.origin)),
            }
        }
        reversed.push(inst);
        reversed.extend(copies);
    }

    /// Copies each operand that is consumed but not this use's to give. Gives the values that the
    /// use borrows for the last time.
    fn operands(
        &mut self,
        uses: &[Use],
        args: &mut [Value],
        live: &mut Live,
        origin: Origin,
        copies: &mut Vec<Inst>,
    ) -> Vec<Value> {
        let mut dying = Vec::new();
        for used in uses.iter().filter(|used| !used.consumes) {
            dying.extend(
                self.lenders.chain(used.value).into_iter().filter(|&link| live.insert(link)),
            );
        }
        let (lent, owned): (Vec<&Use>, Vec<&Use>) = uses
            .iter()
            .filter(|used| used.consumes)
            .partition(|used| self.lenders.is_borrowed(used.value));
        let mut copy = |used: &Use, copies: &mut Vec<Inst>| {
            assert!(
                !matches!(self.function.ty(used.value), Ty::InoutView(_)),
                "an `inout` view has no copy: the lowering must read it through a view"
            );
            args[used.position] = self.function.value_like(used.value);
            copies.push(Inst::new(Op::Copy, &[used.value], &[args[used.position]], origin));
        };
        let mut made = Vec::new();
        for used in owned {
            if !live.insert(used.value) {
                copy(used, &mut made);
            }
        }
        // A borrowed element is copied before the use, so its collection may end right after the copy.
        let mut lenders_ending = Vec::new();
        for used in lent {
            copy(used, &mut made);
            let chain = self.lenders.chain(used.value).into_iter();
            lenders_ending.extend(chain.filter(|&link| live.insert(link)));
        }
        copies.extend(lenders_ending.into_iter().filter_map(|value| self.release(value, origin)));
        copies.extend(made);
        dying
    }

    /// Whether the value can stand in for a copy of it that outlives it.
    fn can_move(&self, value: Value) -> bool {
        !self.lenders.is_borrowed(value) && self.loans.part_holding(value).is_none()
    }

    /// A collection with a part lent out is never released. It dies only on a path that does not
    /// return, and the part, which may be gone or may be used to the end, would be freed with it.
    fn release(&self, value: Value, origin: Origin) -> Option<Inst> {
        let owns = is_managed(self.function, value)
            && !self.lenders.is_borrowed(value)
            && !self.loans.is_lending(value);
        (owns && self.program.holds_heap(self.function.ty(value)))
            .then(|| Inst::new(Op::Release, &[value], &[], origin))
    }
}
