//! Powers and left shifts. On a fixed type they take bounded time and memory, whatever the count.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Mode, Op, Step, Test, Ty, Value};
use ambit_types::trap::Failure;
use ambit_types::tree::{CompareOp, FitMode, PowerOp};
use ambit_types::ty::Ty as SourceTy;
use smallvec::smallvec;

use crate::Lowering;
use crate::loops::Direction;
use crate::types::range_of;

/// A constant exponent up to this is written out as products.
const UNROLLED_EXPONENT: u64 = 1024;
/// An exponent with more bits than this is read several bits at a time.
const WINDOWED_EXPONENT_BITS: u64 = 64;
const WINDOW_BITS: u32 = 4;
/// Above this, picking out an exponent's bits costs more than the products do.
const LOOPED_EXPONENT_BITS: u64 = 1024;

impl Lowering<'_> {
    pub(crate) fn exact_power(&mut self, base: Value, exponent: Value) -> Value {
        let range = Arith::Pow.range(&[self.b.range(base), self.b.range(exponent)]);
        match (self.small_constant(exponent), range) {
            (Some(exponent @ 0..=4), Some(range)) => {
                let power = self.unrolled_power(base, exponent, |_, product| product);
                self.b.cast(power, &range)
            }
            _ if self.small_constant(base) == Some(2) => {
                let one = self.b.int(1);
                self.b.arith(Arith::Shl, &[one, exponent])
            }
            _ => self.b.arith(Arith::Pow, &[base, exponent]),
        }
    }

    pub(crate) fn fit_power(
        &mut self,
        op: PowerOp,
        mode: FitMode,
        base: Value,
        count: Value,
        ty: &SourceTy,
    ) -> Value {
        let range = range_of(ty);
        let steps = self.count(count);
        let (power, operator) = match (op, mode) {
            (PowerOp::Shl, FitMode::Wrap) => return self.wrapped_shift(base, steps, &range),
            (PowerOp::Pow, FitMode::Wrap) => return self.wrapped_power(base, steps, &range),
            (PowerOp::Shl, _) => {
                let steps = self.at_most(steps, magnitude_bits(&range));
                (self.b.arith(Arith::Shl, &[base, steps]), "<<")
            }
            (PowerOp::Pow, _) => (self.capped_power(base, steps, magnitude_bits(&range)), "**"),
        };
        if mode == FitMode::Saturate || range.includes(self.b.range(power)) {
            return self.b.fit(power, &range, Mode::Saturate);
        }
        let failure = Failure::PowerOverflow { operator, target: ty.trap_target() };
        self.b.check(Test::Within(range.clone()), failure, &[power], &[base, count]);
        self.b.cast(power, &range)
    }

    fn wrapped_shift(&mut self, base: Value, count: Value, range: &Interval) -> Value {
        let size = size(range);
        let bits = size.bit_length();
        let shifted = if size.exact_log2().is_some() {
            let count = self.at_most(count, bits - 1);
            self.b.arith(Arith::Shl, &[base, count])
        } else if self.b.range(count).hi().is_some_and(|hi| *hi <= Number::from(bits + 64)) {
            self.b.arith(Arith::Shl, &[base, count])
        } else {
            let two = self.b.int(2);
            let factor = self.wrapped_power(two, count, range);
            self.b.arith(Arith::Mul, &[base, factor])
        };
        self.b.fit(shifted, range, Mode::Wrap)
    }

    fn wrapped_power(&mut self, base: Value, exponent: Value, range: &Interval) -> Value {
        let wrap = |this: &mut Self, value: Value| this.b.fit(value, range, Mode::Wrap);
        let base = wrap(self, base);
        if let Some(exponent @ 0..=UNROLLED_EXPONENT) = self.small_constant(exponent) {
            return self.unrolled_power(base, exponent, wrap);
        }
        match self.b.range(exponent).hi().map(Number::bit_length) {
            Some(0..=WINDOWED_EXPONENT_BITS) => self.looped_power(base, exponent, range, wrap),
            Some(0..=LOOPED_EXPONENT_BITS) => self.windowed_power(base, exponent, range),
            _ => {
                let modulus = self.b.int(size(range));
                let power = self.b.arith(Arith::PowMod, &[base, exponent, modulus]);
                wrap(self, power)
            }
        }
    }

    /// The power if its magnitude is below `2**bits`, and otherwise a value of the right sign that is not.
    fn capped_power(&mut self, base: Value, exponent: Value, bits: u64) -> Value {
        // Past `bits` steps a base other than 0, 1 and -1 is over the cap, and only the parity counts.
        let enough = (bits + 1).next_multiple_of(2);
        let mut exponent = exponent;
        if self.b.range(exponent).hi().is_none_or(|hi| *hi > Number::from(enough + 1)) {
            let parity = self.b.arith_by(Arith::And, exponent, 1);
            let limit = self.b.arith_by(Arith::Add, parity, enough);
            exponent = self.b.arith(Arith::Min, &[exponent, limit]);
        }
        let exact = Arith::Pow.range(&[self.b.range(base), self.b.range(exponent)]);
        if exact
            .is_some_and(|exact| exact.is_bounded() && magnitude_bits(&exact) <= 128.max(4 * bits))
        {
            return self.exact_power(base, exponent);
        }
        let cap = Number::pow2(bits as u32);
        let capped = Interval::between(-&cap, cap);
        self.looped_power(base, exponent, &capped, |this, product| {
            this.b.fit(product, &capped, Mode::Saturate)
        })
    }

    fn unrolled_power(
        &mut self,
        base: Value,
        exponent: u64,
        reduce: impl Fn(&mut Self, Value) -> Value,
    ) -> Value {
        if exponent == 0 {
            let one = self.b.int(1);
            return reduce(self, one);
        }
        let mut power = base;
        for bit in (0..exponent.ilog2()).rev() {
            power = self.product(power, power, &reduce);
            if exponent >> bit & 1 == 1 {
                power = self.product(power, base, &reduce);
            }
        }
        power
    }

    /// Squares and multiplies from the exponent's top bit down; `reduce` brings a product into `range`.
    fn looped_power(
        &mut self,
        base: Value,
        exponent: Value,
        range: &Interval,
        reduce: impl Fn(&mut Self, Value) -> Value,
    ) -> Value {
        let one = self.unrolled_power(base, 0, &reduce);
        let bits = self.b.arith(Arith::BitLength, &[exponent]);
        self.folded(one, range, bits, Direction::Down, |this, power, bit| {
            let square = this.product(power, power, &reduce);
            let shifted = this.b.arith(Arith::Shr, &[exponent, bit]);
            let set = this.b.arith_by(Arith::And, shifted, 1);
            let set = this.b.compare_to(CompareOp::Ne, set, 0);
            let multiplied = |this: &mut Self| smallvec![this.product(square, base, &reduce)];
            this.choose(set, vec![Ty::int(range.clone())], multiplied, |_| smallvec![square])[0]
        })
    }

    /// Multiplies once per window of the exponent, by an entry of a table of small powers.
    fn windowed_power(&mut self, base: Value, exponent: Value, range: &Interval) -> Value {
        let wrap = |this: &mut Self, value: Value| this.b.fit(value, range, Mode::Wrap);
        let element = Ty::int(range.clone());
        let one = self.unrolled_power(base, 0, wrap);
        let entries = self.b.int(1 << WINDOW_BITS);
        let table = self.b.emit(
            Op::Repeat,
            &[entries, one],
            Ty::Array(element.clone().into(), 1 << WINDOW_BITS),
        );
        let depth = self.variables.len();
        let table = self.temporary(self.b.ty(table).clone(), table);
        let small = self.temporary(element.clone(), one);
        let count = self.count_below(entries, Direction::Up);
        let _ = self.counted(&count, vec![table, small], |this, index| {
            let operands = [this.current[table], index, this.current[small]];
            this.current[table] = this.b.change(Op::Set(smallvec![Step::Index]), &operands);
            this.current[small] = this.product(this.current[small], base, wrap);
            Ok(())
        });
        let table = self.current[table];
        self.leave_scope(depth);

        let bits = self.b.arith(Arith::BitLength, &[exponent]);
        let bits = self.b.arith_by(Arith::Add, bits, WINDOW_BITS - 1);
        let windows = self.b.arith_by(Arith::Div, bits, WINDOW_BITS);
        let squarings = self.b.int(WINDOW_BITS);
        self.folded(one, range, windows, Direction::Down, |this, power, window| {
            let raised = this.folded(power, range, squarings, Direction::Up, |this, x, _| {
                this.product(x, x, wrap)
            });
            let shift = this.b.arith_by(Arith::Mul, window, WINDOW_BITS);
            let shifted = this.b.arith(Arith::Shr, &[exponent, shift]);
            let digit = this.b.arith_by(Arith::And, shifted, (1 << WINDOW_BITS) - 1);
            let factor =
                this.b.emit(Op::Get(smallvec![Step::Index]), &[table, digit], element.clone());
            this.product(raised, factor, wrap)
        })
    }

    /// Applies `step` to a value within `range` once for each index in `0..<end`.
    fn folded(
        &mut self,
        start: Value,
        range: &Interval,
        end: Value,
        direction: Direction,
        step: impl FnOnce(&mut Self, Value, Value) -> Value,
    ) -> Value {
        let slot = self.temporary(Ty::int(range.clone()), start);
        let count = self.count_below(end, direction);
        let _ = self.counted(&count, vec![slot], |this, index| {
            this.current[slot] = step(this, this.current[slot], index);
            Ok(())
        });
        let result = self.current[slot];
        self.leave_scope(slot);
        result
    }

    fn product(&mut self, a: Value, b: Value, reduce: impl Fn(&mut Self, Value) -> Value) -> Value {
        let product = self.b.arith(Arith::Mul, &[a, b]);
        reduce(self, product)
    }

    fn at_most(&mut self, value: Value, limit: u64) -> Value {
        match self.b.range(value).hi() {
            Some(hi) if *hi <= Number::from(limit) => value,
            _ => self.b.arith_by(Arith::Min, value, limit),
        }
    }

    fn small_constant(&self, value: Value) -> Option<u64> {
        self.b.range(value).as_singleton()?.to_u64()
    }
}

fn size(range: &Interval) -> Number {
    range.size().expect("a fixed type is bounded")
}

/// Every value of the bounded range has a magnitude below two to this power.
fn magnitude_bits(range: &Interval) -> u64 {
    range.magnitude().expect("the range is bounded").bit_length()
}
