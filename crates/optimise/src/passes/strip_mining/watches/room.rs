//! Shares the *room* that a value has, the bits that it may fill, among its operands.
//!
//! To watch a product of two `i32` for 31 bits, a sweep would have to compute it in 64-bit lanes.
//! Watching the factors instead lets it use 32-bit lanes, twice as many to a vector.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::definitions::constant;
use ambit_mir::{Arith, Block, Op, Value};

use super::{Limit, Planner};
use crate::machine::lane;

/// How many operations of one loop may be watched through their operands.
const MOST_OPENED: u32 = 32;

/// What is asked of a value.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// Its magnitude is to take about so many bits.
    pub bits: u32,
    /// The width in which unchecked code would compute it.
    pub lane: u32,
    pub block: Block,
    pub scales: bool,
}

impl Planner<'_> {
    /// Gives the range that is left to the value. One that scales holds zero, and is multiplied as
    /// the strip's length is divided.
    pub(super) fn watch_magnitude(&mut self, value: Value, room: Room) -> Option<Interval> {
        let range = self.function.range(value);
        let wanted = room.range(range);
        if wanted.includes(range) {
            return Some(if room.scales {
                range.join(&Interval::singleton(0))
            } else {
                range.clone()
            });
        }
        let own = range.storage_bits()?;
        if own > room.lane || room.scales && self.is_product_of_halves(value) {
            let opened = self.attempt(|this| this.watch_operands(value, room));
            if opened.is_some() || own > 64 {
                return opened;
            }
        }
        range.overlaps(&wanted).then_some(())?;
        self.watch(Limit::Range(value, wanted), room.block, room.scales)?;
        room.leaves(range)
    }

    /// Processors multiply pairs of 16-bit numbers and add the products in one instruction.
    fn is_product_of_halves(&self, value: Value) -> bool {
        let is_half = |&factor: &Value| self.function.range(factor).storage_bits() <= Some(16);
        let inst = self.analyses.inst(self.function, value);
        inst.is_some_and(|inst| inst.op == Op::Arith(Arith::Mul) && inst.args.iter().all(is_half))
    }

    pub(super) fn watch_operands(&mut self, value: Value, room: Room) -> Option<Interval> {
        let inst =
            self.analyses.inst(self.function, value).filter(|_| self.opened < MOST_OPENED)?;
        self.opened += 1;
        if let Some(range) = self.watch_polynomial(value, room) {
            return Some(range);
        }
        let range = match (&inst.op, &inst.args[..]) {
            (Op::Cast, &[source]) => self.watch_magnitude(source, room)?,
            (Op::Arith(Arith::Mul), &[a, b]) => self.watch_factors(value, [a, b], room)?,
            (&Op::Arith(op @ (Arith::Add | Arith::Sub | Arith::Min | Arith::Max)), &[a, b]) => {
                let carry = u32::from(matches!(op, Arith::Add | Arith::Sub));
                let room = Room { bits: room.bits.checked_sub(carry)?, ..room };
                op.range(&[&self.watch_magnitude(a, room)?, &self.watch_magnitude(b, room)?])?
            }
            _ => return None,
        };
        self.narrow(value, &range, room);
        Some(range)
    }

    /// Lets the value be computed in the lane for the range that its watches leave to it.
    pub(super) fn narrow(&mut self, value: Value, range: &Interval, room: Room) {
        // In an iteration that skips the block nothing is watched, so no other use may see the cut
        // value.
        let is_always_watched = self.analyses.definition(value).block() == room.block
            || self.analyses.cfg.dominates(room.block, self.counter.latch);
        let scale = Number::pow2(if room.scales { self.watches.length } else { 0 });
        let Some(narrow) = lane(&range.mul(&Interval::singleton(scale)), 32) else { return };
        if is_always_watched && narrow.storage_bits() < self.function.range(value).storage_bits() {
            self.watches.narrowed.entry(value).or_insert(narrow);
        }
    }

    fn watch_factors(&mut self, value: Value, [a, b]: [Value; 2], room: Room) -> Option<Interval> {
        for (factor, other) in [(a, b), (b, a)] {
            if let Some(number) = constant(self.function, factor) {
                let bits = room.bits.checked_sub(u32::try_from(number.bit_length()).ok()?)?;
                let other = self.watch_magnitude(other, Room { bits, ..room })?;
                return Some(other.mul(self.function.range(factor)));
            }
        }
        let [own, other] = [a, b].map(|factor| self.function.range(factor).bits());
        if own?.max(other?) <= room.lane {
            let highest = &Number::pow2(room.bits) - &Number::ONE;
            self.watch(Limit::Product([a, b], highest), room.block, room.scales)?;
            return room.leaves(self.function.range(value));
        }
        let bits = room.bits.checked_sub(1).filter(|_| room.lane == 64)?;
        let share = own?.min((bits / 2).max(bits.saturating_sub(other?)));
        let [a, b] = [(a, share), (b, bits - share)].map(|(factor, bits)| {
            self.watch_magnitude(factor, Room { bits, scales: false, ..room })
        });
        Some(a?.mul(&b?).join(&Interval::singleton(0)))
    }

    /// Takes back what `plan` has watched if it gives up.
    pub(super) fn attempt<T>(&mut self, plan: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (watched, narrowed) = (self.watches.list.len(), self.watches.narrowed.len());
        let outcome = plan(self);
        if outcome.is_none() {
            self.watches.list.truncate(watched);
            self.watches.narrowed.truncate(narrowed);
        }
        outcome
    }
}

impl Room {
    /// For a value of this type.
    fn range(self, own: &Interval) -> Interval {
        if own.can_be_negative() {
            Interval::signed(self.bits + 1)
        } else {
            Interval::unsigned(self.bits.max(1))
        }
    }

    /// What a value of this type can be if it keeps to the room.
    pub(super) fn leaves(self, own: &Interval) -> Option<Interval> {
        let range = self.range(own);
        if !self.scales {
            return own.meet(&range);
        }
        // Scaled, the highest value is one below a multiple of the next number, not of itself.
        Interval::new(range.lo().cloned(), Some(range.hi()? + &Number::ONE))
    }
}
