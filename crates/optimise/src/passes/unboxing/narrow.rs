//! Gives each boxed integer of a copied region a machine type, with a test wherever it may not
//! fit.

use ambit_interval::Interval;
use ambit_mir::analysis::definitions::is_identity;
use ambit_mir::{Arith, Binary, Block, Builder, Inst, Odds, Op, Point, Terminator, Ty, Value};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::bailouts::Bailout;
use super::uses::Uses;
use super::{Boxed, word};
use crate::edit::{self, Duplicate, StandIns};
use crate::machine::{WIDEST_CHEAP, small, word_for};

pub(super) struct Narrower<'a> {
    b: &'a mut Builder,
    boxed: &'a Boxed,
    uses: Uses,
    /// For each value of the copy.
    originals: FxHashMap<Value, Value>,
    /// The earliest point of the original since which nothing has run that must not run twice.
    /// Going back that far leaves the original's expressions whole, to be fused and done in point.
    resume: Point,
    bailouts: Vec<Bailout>,
    stand_ins: StandIns,
}

impl<'a> Narrower<'a> {
    /// `inputs` has a word for each tagged value from outside. Also gives the further values that
    /// stand for original ones.
    pub(super) fn run(
        b: &'a mut Builder,
        boxed: &'a Boxed,
        copy: &Duplicate,
        inputs: &IndexMap<Value, Value>,
    ) -> (Vec<Bailout>, StandIns) {
        let twins: Vec<Block> = copy.blocks.values().copied().collect();
        let uses = Uses::new(&b.function, &twins);
        let originals = copy.values.iter().map(|(&original, &twin)| (twin, original)).collect();
        let resume = Point { block: b.block, index: 0 };
        let mut this =
            Self { b, boxed, uses, originals, resume, bailouts: Vec::new(), stand_ins: Vec::new() };
        let mut words = Vec::new();
        for &twin in &twins {
            edit::rename(&mut this.b.function.blocks[twin], |value| {
                *inputs.get(&value).unwrap_or(&value)
            });
            let params = this.b.function.blocks[twin].params.iter().copied();
            words.extend(params.filter(|&param| this.is_boxed(param)));
        }
        for &param in &words {
            this.retype(param, &word());
        }
        for (&original, &twin) in &copy.blocks {
            this.block(original, twin, &words);
        }
        (this.bailouts, this.stand_ins)
    }

    fn block(&mut self, original: Block, twin: Block, words: &[Value]) {
        let data = &mut self.b.function.blocks[twin];
        let (insts, mut end) = (std::mem::take(&mut data.insts), data.end.clone());
        (self.b.block, self.resume) = (twin, Point { block: original, index: 0 });
        for (index, inst) in insts.into_iter().enumerate() {
            let can_run_twice = inst.op.is_pure()
                || is_identity(&inst.op)
                || matches!(inst.op, Op::Check(..) | Op::Assume(_));
            if !can_run_twice {
                self.resume.index = index + 1;
            }
            self.inst(inst, can_run_twice);
        }
        if let Terminator::Jump(edge) = &mut end {
            for (arg, param) in
                edge.args.iter_mut().zip(self.b.function.blocks[edge.to].params.clone())
            {
                if words.contains(&param) && !word().includes(self.b.range(*arg)) {
                    self.bail_out_unless(*arg, &word());
                    *arg = self.b.cast(*arg, &word());
                }
            }
        }
        self.b.end(end);
    }

    /// Writes the instruction, and after it a test of each tagged result that may not fit its word.
    fn inst(&mut self, mut inst: Inst, can_run_twice: bool) {
        self.b.origin = inst.origin;
        self.leave_room_for_shift(&mut inst);
        let mut tests = Vec::new();
        for position in 0..inst.results.len() {
            let result = inst.results[position];
            if !self.is_boxed(result) {
                continue;
            }
            let exact = self.exact_range(&inst);
            let kept = match self.b.range(result) {
                wide if wide.is_bounded() => word_for(wide),
                _ if exact.is_none() || self.uses.is_tagged_again(result) => small(),
                _ => word(),
            };
            match exact {
                Some(exact) if kept.includes(&exact) || self.stays_wide(&inst) => {
                    self.retype(result, &exact)
                }
                _ => {
                    let ty = exact.map_or_else(|| self.b.ty(result).clone(), Ty::Int);
                    inst.results[position] = self.b.function.new_value(ty, inst.origin);
                    tests.push((inst.results[position], result, kept));
                    if !can_run_twice {
                        self.stand_ins.push((self.originals[&result], inst.results[position]));
                    }
                }
            }
        }
        self.push(inst);
        for (raw, result, kept) in tests {
            self.bail_out_unless(raw, &kept);
            self.retype(result, &self.b.range(raw).meet(&kept).unwrap_or(kept));
            self.push(Inst::new(Op::Cast, &[raw], &[result], self.b.origin));
        }
    }

    /// A short shift by a variable count tests its operand, as its result would take two words.
    fn leave_room_for_shift(&mut self, inst: &mut Inst) {
        const LONGEST: u32 = 16;
        let Some(Binary { op: Arith::Shl, left, right }) = inst.as_arith() else { return };
        let counts = self.b.range(right);
        let longest = counts.hi().and_then(|hi| hi.to_u32()).filter(|&count| count <= LONGEST);
        let Some(longest) = longest.filter(|_| counts.as_singleton().is_none()) else { return };
        let room = Interval::signed(62 - longest);
        if self.b.ty(inst.result()).is_tagged() && !room.includes(self.b.range(left)) {
            self.bail_out_unless(left, &room);
            *inst.subject_mut() = self.b.cast(left, &room);
        }
    }

    /// A machine range for the result, now that the operands have one.
    fn exact_range(&self, inst: &Inst) -> Option<Interval> {
        let range = match &inst.op {
            Op::Arith(op) => {
                op.range(&inst.args.iter().map(|&arg| self.b.range(arg)).collect::<Vec<_>>())?
            }
            op if is_identity(op) => self.b.ty(inst.subject()).range()?.clone(),
            _ => return None,
        };
        let range = range.meet(self.b.range(inst.result()))?;
        (range.bits()? <= WIDEST_CHEAP && range.overlaps(&small())).then_some(range)
    }

    /// Whether the result may take two words, because it is about to be reduced, as in `a * b mod
    /// m`.
    fn stays_wide(&self, inst: &Inst) -> bool {
        let has_wide_operand = inst.args.iter().any(|&arg| !word().includes(self.b.range(arg)));
        (inst.op == Op::Arith(Arith::Mul) || has_wide_operand)
            && self.uses.is_reduced(inst.result())
    }

    /// For a value of the copy that has not been narrowed yet.
    fn is_boxed(&self, twin: Value) -> bool {
        self.boxed.has(&self.b.function, self.originals[&twin])
    }

    fn bail_out_unless(&mut self, value: Value, range: &Interval) {
        let fits = self.b.fits(value, range);
        let (next, from) = self.b.branch(fits, Odds::Likely);
        self.bailouts.push(Bailout { from, to: self.resume });
        self.b.block = next;
    }

    fn retype(&mut self, value: Value, range: &Interval) {
        let narrowed = self.b.range(value).meet(range).unwrap_or_else(|| range.clone());
        self.b.function.values[value].ty = Ty::Int(narrowed);
    }

    fn push(&mut self, inst: Inst) {
        self.b.function.blocks[self.b.block].insts.push(inst);
    }
}
