//! Inserts the copies and releases.

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::borrows::lenders;
use super::liveness::{Live, Liveness};
use super::uses::{self, Use, is_managed};
use crate::analysis::cfg::Cfg;
use crate::simplify::Aliases;
use crate::{Block, Function, Inst, Op, Origin, Passing, Program, Terminator, Ty, Value};

pub(super) fn copies_and_releases(function: &mut Function, cfg: &Cfg, program: &Program) {
    let lenders = lenders(function);
    let liveness = Liveness::new(function, cfg, |value| lenders.get(value).copied());
    let params = function.params().iter().zip(&function.passing);
    let mut borrowed: FxHashSet<Value> = params
        .filter(|(_, passing)| **passing == Passing::Borrowed)
        .map(|(&param, _)| param)
        .collect();
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    borrowed.extend(
        insts
            .filter(|inst| matches!(inst.op, Op::Get(_) | Op::Data(_)))
            .map(|inst| inst.results[0]),
    );

    let insts = function.blocks.values().flat_map(|block| &block.insts);
    let lending =
        insts.filter(|inst| matches!(inst.op, Op::Take(_))).map(|inst| inst.results[0]).collect();

    let mut inserter = Inserter {
        function,
        program,
        lenders: &lenders,
        borrowed,
        lending,
        moved: Aliases::default(),
    };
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
    lenders: &'a ArenaMap<Value, Value>,
    borrowed: FxHashSet<Value>,
    /// Collections of which a part is lent out. A path that does not give the part back never
    /// returns, but may use it to the end, so they are not released.
    lending: FxHashSet<Value>,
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
        let uses = uses::of_end(self.function, &end);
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
        if inst.op == Op::Copy
            && !self.borrowed.contains(&inst.args[0])
            && live.insert(inst.args[0])
        {
            return self.moved.insert(inst.results[0], inst.args[0]);
        }
        let uses = uses::of_inst(self.function, &inst, self.program);
        let mut copies = Vec::new();
        for dying in self.operands(&uses, &mut inst.args, live, inst.origin, &mut copies) {
            let mut positions =
                (0..inst.args.len()).filter(|&position| inst.args[position] == dying);
            match (&inst.op, positions.next(), positions.next()) {
                (Op::Arith(_), Some(position), None) if !self.borrowed.contains(&dying) => {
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
        let mut borrow = |live: &mut Live, value: Value| {
            let chain =
                std::iter::successors(Some(value), |&value| self.lenders.get(value).copied());
            dying.extend(chain.filter(|&link| live.insert(link)));
        };
        for used in uses.iter().filter(|used| !used.consumes) {
            borrow(live, used.value);
        }
        let (lent, owned): (Vec<&Use>, Vec<&Use>) = uses
            .iter()
            .filter(|used| used.consumes)
            .partition(|used| self.borrowed.contains(&used.value));
        let mut copy = |used: &Use, copies: &mut Vec<Inst>| {
            // An `inout` view has no copy: the lowering takes a snapshot where the old elements matter.
            if !matches!(self.function.ty(used.value), Ty::View(_)) {
                args[used.position] = self.function.value_like(used.value);
                copies.push(Inst::new(Op::Copy, &[used.value], &[args[used.position]], origin));
            }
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
            let chain =
                std::iter::successors(Some(used.value), |&value| self.lenders.get(value).copied());
            lenders_ending.extend(chain.filter(|&link| live.insert(link)));
        }
        copies.extend(lenders_ending.into_iter().filter_map(|value| self.release(value, origin)));
        copies.extend(made);
        dying
    }

    fn release(&self, value: Value, origin: Origin) -> Option<Inst> {
        let owns = is_managed(self.function, value)
            && !self.borrowed.contains(&value)
            && !self.lending.contains(&value);
        (owns && self.program.holds_heap(self.function.ty(value)))
            .then(|| Inst::new(Op::Release, &[value], &[], origin))
    }
}
