//! Turns a loop's checks into ranges that single values must keep to, whatever the other steps do.

use ambit_interval::{Interval, Number};
use ambit_mir::cfg::LoopId;
use ambit_mir::{Arith, Block, Function, Op, Test, Value};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::counter::Counter;
use crate::checks;
use crate::shape::{Shape, is_identity};

pub(super) struct Watches {
    /// The range that a value must lie in whenever the block runs.
    pub ranges: IndexMap<(Value, Block), Interval>,
    /// Those that are watched only as terms of a sum. A block half as long allows twice the range.
    pub terms: FxHashSet<(Value, Block)>,
    /// For the position of each checked sum, the values from which it survives a block.
    pub starts: Vec<(usize, Interval)>,
    /// A block has two to this power of steps.
    pub length: u32,
}

/// A variable that the loop carries, as far as the loop only adds to it.
#[derive(Default)]
struct Sum {
    addends: Vec<(Arith, Value, Block)>,
    /// What its checks allow.
    allowed: Option<Interval>,
}

struct Planner<'a> {
    function: &'a Function,
    shape: &'a Shape,
    ranges: IndexMap<(Value, Block), Interval>,
    terms: FxHashSet<(Value, Block)>,
    sums: IndexMap<usize, Sum>,
    /// The position of the sum that a value is a partial result of.
    partial: FxHashMap<Value, usize>,
    /// The values that depend on the step before, other than through the counter.
    serial: FxHashSet<Value>,
}

impl Watches {
    pub(super) fn new(
        function: &Function,
        shape: &Shape,
        id: LoopId,
        counter: &Counter,
        longest: u32,
    ) -> Option<Self> {
        let (partial, serial) = Default::default();
        let mut planner = Planner {
            function,
            shape,
            ranges: IndexMap::new(),
            terms: FxHashSet::default(),
            sums: IndexMap::new(),
            partial,
            serial,
        };
        planner.follow_carried(id, counter)?;
        planner.watch_checks(id, counter)?;
        let sums = std::mem::take(&mut planner.sums);
        let checked = || {
            sums.iter().filter_map(|(&position, sum)| Some((position, sum, sum.allowed.as_ref()?)))
        };
        // Longer blocks leave less room for each addend.
        let length = checked()
            .filter_map(|(_, _, allowed)| Some(allowed.bits()? / 4 + 2))
            .fold(longest, u32::min);
        let mut starts = Vec::new();
        for (position, sum, allowed) in checked() {
            let next = function.blocks[counter.latch].end.args()[position];
            (planner.partial.get(&next) == Some(&position)).then_some(())?;
            starts.push((position, planner.watch_sum(sum, allowed, length)?));
        }
        (!planner.ranges.is_empty() || !starts.is_empty()).then_some(Self {
            ranges: planner.ranges,
            terms: planner.terms,
            starts,
            length,
        })
    }
}

impl Planner<'_> {
    fn follow_carried(&mut self, id: LoopId, counter: &Counter) -> Option<()> {
        let (function, header) = (self.function, self.shape.header(id));
        for (position, &param) in function.blocks[header].params.iter().enumerate() {
            if position != counter.position && function.ty(param).element().is_none() {
                function.ty(param).range()?.bits().filter(|&bits| bits <= 64)?;
                self.partial.insert(param, position);
                self.serial.insert(param);
            }
        }
        for &block in self.shape.cfg.blocks_of(id) {
            for (index, &param) in
                function.blocks[block].params.iter().enumerate().filter(|_| block != header)
            {
                let inputs = self.shape.inputs(function, block, index);
                let first = self.partial.get(&inputs[0].1).copied();
                let same = first.filter(|first| {
                    inputs.iter().all(|(_, given)| self.partial.get(given) == Some(first))
                });
                self.partial.extend(same.map(|position| (param, position)));
                if inputs.iter().any(|(_, given)| self.serial.contains(given)) {
                    self.serial.insert(param);
                }
            }
            for inst in &function.blocks[block].insts {
                let serial: Vec<usize> = (0..inst.args.len())
                    .filter(|&at| self.serial.contains(&inst.args[at]))
                    .collect();
                let Some(&at) = serial.first() else { continue };
                self.serial.extend(&inst.results);
                let position =
                    self.partial.get(&inst.args[at]).copied().filter(|_| serial.len() == 1);
                match (&inst.op, position) {
                    (Op::Get(_) | Op::Set(_), _) => return None,
                    (op, Some(_)) if is_identity(op) => {}
                    (&Op::Arith(op @ (Arith::Add | Arith::Sub)), Some(position))
                        if op == Arith::Add || at == 0 =>
                    {
                        self.sums.entry(position).or_default().addends.push((
                            op,
                            inst.args[1 - at],
                            block,
                        ));
                    }
                    _ => continue,
                }
                self.partial.extend(position.map(|position| (inst.results[0], position)));
            }
        }
        Some(())
    }

    fn watch_checks(&mut self, id: LoopId, counter: &Counter) -> Option<()> {
        let mut covered = Vec::new();
        for &block in self.shape.cfg.blocks_of(id) {
            for check in checks::in_block(self.function, block) {
                let Test::Within(range) = check.test else { return None };
                covered.extend(&self.function.blocks[block].insts[check.place.index].results);
                match self.partial.get(&check.tested[0]) {
                    Some(&position) => {
                        let allowed = &mut self.sums.entry(position).or_default().allowed;
                        *allowed = Some(range.meet(allowed.as_ref().unwrap_or(&range))?);
                    }
                    None => self.watch_fit(check.tested[0], &range, block)?,
                }
            }
        }
        for exit in counter.side_exits(self.function, self.shape, id) {
            if !(exit.stays_if && covered.contains(&exit.condition)) {
                self.watch(exit.condition, Interval::singleton(exit.stays_if), exit.from)?;
            }
        }
        Some(())
    }

    /// A value that needs a wider lane than its operands is better watched through them, as long as
    /// that leaves them nearly all their room.
    fn watch_fit(&mut self, value: Value, allowed: &Interval, block: Block) -> Option<()> {
        let op = self.shape.inst(self.function, value).map(|inst| &inst.op);
        let is_sum = matches!(op, Some(Op::Arith(Arith::Add | Arith::Sub)));
        let is_wide = self.function.range(value).bits()? > 64;
        let room = magnitude_bits(allowed).unwrap_or(0);
        if is_wide || is_sum && room >= 31 {
            let before = self.ranges.clone();
            if self.watch_operands(value, room, block).is_some_and(|range| allowed.includes(&range))
            {
                return Some(());
            }
            self.ranges = before;
        }
        (is_sum || !is_wide).then(|| self.watch(value, allowed.clone(), block))?
    }

    /// Gives the values from which the sum stays within what is allowed for a whole block.
    fn watch_sum(&mut self, sum: &Sum, allowed: &Interval, length: u32) -> Option<Interval> {
        let count = sum.addends.len().next_power_of_two().ilog2();
        let room = magnitude_bits(allowed)?.checked_sub(length + count + 1)?;
        let zero = Interval::singleton(0);
        let mut step = zero.clone();
        for &(op, addend, block) in &sum.addends {
            let is_new = !self.ranges.contains_key(&(addend, block));
            let range = self.watch_magnitude(addend, room, block)?;
            self.terms.extend(is_new.then_some((addend, block)));
            step = op.range(&[&step, &range.join(&zero)])?;
        }
        let drift = step.mul(&Interval::singleton(Number::pow2(length)));
        let (down, up) = drift.bounds()?;
        // A sum without a sign that may fall would never be far enough from zero.
        (allowed.can_be_negative() || down.is_zero()).then_some(())?;
        Interval::new(allowed.lo().map(|lo| lo - down), allowed.hi().map(|hi| hi - up))
    }

    /// Keeps the value's magnitude within about so many bits, and gives the range that this leaves.
    fn watch_magnitude(&mut self, value: Value, bits: u32, block: Block) -> Option<Interval> {
        let range = self.function.range(value);
        let wanted = if range.can_be_negative() {
            Interval::signed(bits + 1)
        } else {
            Interval::unsigned(bits.max(1))
        };
        if wanted.includes(range) {
            return Some(range.clone());
        }
        if range.bits()? > 64 {
            return self.watch_operands(value, bits, block);
        }
        self.watch(value, wanted.clone(), block)?;
        range.meet(&wanted)
    }

    fn watch_operands(&mut self, value: Value, bits: u32, block: Block) -> Option<Interval> {
        let inst = self.shape.inst(self.function, value)?;
        if inst.op == Op::Cast {
            return self.watch_magnitude(inst.args[0], bits, block);
        }
        let (&Op::Arith(op), &[a, b]) = (&inst.op, &inst.args[..]) else { return None };
        let bits = bits.checked_sub(1)?;
        let shares = match op {
            Arith::Add | Arith::Sub => [bits, bits],
            Arith::Mul => {
                let [own, other] =
                    [a, b].map(|factor| self.function.range(factor).bits().unwrap_or(bits));
                let share = own.min((bits / 2).max(bits.saturating_sub(other)));
                [share, bits - share]
            }
            _ => return None,
        };
        let ranges = [
            self.watch_magnitude(a, shares[0], block)?,
            self.watch_magnitude(b, shares[1], block)?,
        ];
        op.range(&[&ranges[0], &ranges[1]])
    }

    fn watch(&mut self, value: Value, range: Interval, block: Block) -> Option<()> {
        (!self.serial.contains(&value)).then_some(())?;
        self.terms.remove(&(value, block));
        let watched = self.ranges.entry((value, block)).or_insert_with(|| range.clone());
        *watched = watched.meet(&range)?;
        Some(())
    }
}

/// The most bits that a positive number can fill without passing the range's top.
fn magnitude_bits(range: &Interval) -> Option<u32> {
    let above = range.hi().filter(|hi| hi.is_positive())? + &Number::from(1);
    u32::try_from(above.bit_length() - 1).ok().filter(|&bits| bits <= 64)
}
