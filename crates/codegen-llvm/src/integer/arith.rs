//! Exact arithmetic. An operation runs in the narrowest width that decides its result.
//!
//! The low bits of a sum, a product or a bitwise operation depend only on the operands' low bits. So
//! if `a * b + c` is known to lie in `u16`, all of it runs in 16 bits, however wide `a * b` may be.

use ambit_interval::{Interval, MAX_TYPE_BITS, Number};
use ambit_mir::{Arith, CompareOp};
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, Pattern, REGISTER_BITS, fits_signed, fits_unsigned, restricted, width_of};
use crate::builder::NoWrap;
use crate::emit::Emitter;
use crate::handles::Val;

/// Whether the low bits of the result follow from the low bits of the operands, a count aside.
fn is_ring_operation(op: Arith) -> bool {
    use Arith::*;
    matches!(op, Add | Sub | Mul | And | Or | Xor | Shl)
}

/// The range of a sum, difference, product or left shift of bounded integers. Unlike a type, it
/// keeps its ends past the limit on widths. `None` for other operations, and for huge counts.
pub(crate) fn exact_range(op: Arith, a: &Interval, b: &Interval) -> Option<Interval> {
    let b = if op == Arith::Shl { &restricted(b, &Interval::NON_NEGATIVE) } else { b };
    let apply = |x: &Number, y: &Number| match op {
        Arith::Add => Some(x + y),
        Arith::Sub => Some(x - y),
        Arith::Mul => Some(x * y),
        Arith::Shl => y.to_u32().filter(|&count| count <= MAX_TYPE_BITS).map(|count| x << count),
        _ => None,
    };
    let ((a_lo, a_hi), (b_lo, b_hi)) = (a.bounds()?, b.bounds()?);
    let mut corners =
        [apply(a_lo, b_lo)?, apply(a_lo, b_hi)?, apply(a_hi, b_lo)?, apply(a_hi, b_hi)?];
    corners.sort();
    let [lo, _, _, hi] = corners;
    Some(Interval::between(lo, hi))
}

impl<'c> Emitter<'_, 'c> {
    /// The operands lie in the operation's domain, and the result in the range. Bit `i` of `takes`
    /// hands over operand `i`.
    pub fn arith(&self, op: Arith, args: &[Num<'c>], range: &Interval, takes: u8) -> Num<'c> {
        if let Some(result) = self.machine_arith(op, args, range) {
            self.discard_taken(args, takes);
            return result;
        }
        match op {
            Arith::Min | Arith::Max => self.tagged_extreme(op, args, range, takes),
            _ => self.tagged_arith(op, args, range, takes),
        }
    }

    /// A sum, difference or product of bounded integers, in the range that theirs give.
    pub fn exact(&self, op: Arith, a: &Num<'c>, b: &Num<'c>) -> Num<'c> {
        self.ring(op, a, b, &exact_range(op, &a.range, &b.range).expect("the operands are bounded"))
    }

    pub fn discard_taken(&self, args: &[Num<'c>], takes: u8) {
        for (_, arg) in (0..).zip(args).filter(|(index, _)| takes >> index & 1 == 1) {
            self.discard(arg);
        }
    }

    /// The result, if it can be had without arithmetic on tagged integers. Takes no operand over.
    pub(super) fn machine_arith(
        &self,
        op: Arith,
        args: &[Num<'c>],
        range: &Interval,
    ) -> Option<Num<'c>> {
        let (a, b) = (&args[0], &args[args.len() - 1]);
        if !range.is_bounded() {
            let ranges: Vec<&Interval> = args.iter().map(|arg| &arg.range).collect();
            let all_bounded = ranges.iter().all(|range| range.is_bounded());
            let own = all_bounded.then(|| op.range(&ranges))??;
            let own = own.meet(range).filter(|own| own.is_bounded() && width_of(own) <= 128)?;
            return Some(self.convert(&self.machine_arith(op, args, &own)?, range));
        }
        if let Some(number) = range.as_singleton() {
            return Some(self.number_in(number, range));
        }
        match op {
            _ if is_ring_operation(op) => Some(self.ring(op, a, b, range)),
            Arith::Shr if !a.is_tagged() => Some(self.shift_right(a, b, range)),
            Arith::Pow if width_of(range) <= REGISTER_BITS => Some(self.power(a, b, range)),
            _ if args.iter().any(Num::is_tagged) => None,
            Arith::Div | Arith::Mod => Some(self.divide_euclidean(op.into(), a, b, range)),
            Arith::DivTrunc | Arith::RemTrunc => {
                Some(self.divide_truncating(op.into(), a, b, range))
            }
            Arith::Min | Arith::Max => Some(self.extreme(op, a, b, range)),
            Arith::Abs => Some(self.convert(&self.magnitude(a), range)),
            _ => Some(self.convert(&self.method(op, args)?, range)),
        }
    }

    /// A ring operation whose result is known to lie in the bounded range.
    pub fn ring(&self, op: Arith, a: &Num<'c>, b: &Num<'c>, range: &Interval) -> Num<'c> {
        let width = self.working_width(width_of(range), &[a, b]);
        let all = |fits: fn(&Interval, u32) -> bool| {
            fits(range, width)
                && fits(&a.range, width)
                && (op == Arith::Shl || fits(&b.range, width))
        };
        let no_wrap = NoWrap { signed: all(fits_signed), unsigned: all(fits_unsigned) };
        self.narrowed(self.ring_pattern(op, a, b, width, no_wrap), range)
    }

    /// The low bits of a ring operation's result.
    pub fn ring_pattern(
        &self,
        op: Arith,
        a: &Num<'c>,
        b: &Num<'c>,
        width: u32,
        no_wrap: NoWrap,
    ) -> Pattern<'c> {
        let opcode = match op {
            Arith::Mul => return self.product(a, b, width, no_wrap),
            Arith::Shl => return self.shift_left(a, b, width, no_wrap),
            Arith::Add => Opcode::Add,
            Arith::Sub => Opcode::Sub,
            Arith::And => Opcode::And,
            Arith::Or => Opcode::Or,
            Arith::Xor => Opcode::Xor,
            _ => unreachable!("{op:?} is not a ring operation"),
        };
        let result = self.combined(opcode, self.low_bits(a, width), self.low_bits(b, width));
        if matches!(op, Arith::Add | Arith::Sub) && !result.is_in_memory() {
            self.without_wrap(result.value, no_wrap);
        }
        result
    }

    fn product(&self, a: &Num<'c>, b: &Num<'c>, width: u32, no_wrap: NoWrap) -> Pattern<'c> {
        if width <= 128 {
            let product = self.mul(self.low_bits(a, width).value, self.low_bits(b, width).value);
            return self.register(self.without_wrap(product, no_wrap));
        }
        // Extending a negative factor would fill every limb with work.
        let split = |num: &Num<'c>| match num.is_tagged() || num.is_signed() && num.width() >= width
        {
            true => (
                self.truth(false),
                Num::new(self.low_bits(num, width).value, &Interval::unsigned(width)),
            ),
            false => (self.is_negative(num), self.magnitude(num)),
        };
        let (a_negative, x) = split(a);
        if a.value == b.value && a.range == b.range {
            return self.multiply_limbs(&x, &x, width);
        }
        let (b_negative, y) = split(b);
        let negative = self.binary(Opcode::Xor, a_negative, b_negative);
        self.negated_if(negative, self.multiply_limbs(&x, &y, width))
    }

    fn shift_left(&self, a: &Num<'c>, count: &Num<'c>, width: u32, no_wrap: NoWrap) -> Pattern<'c> {
        let (count, is_below) = self.shift_count(count, width);
        let shifted = self.shifted(Opcode::Shl, self.low_bits(a, width), count);
        if !shifted.is_in_memory() {
            self.without_wrap(shifted.value, no_wrap);
        }
        self.or_zero(is_below, shifted)
    }

    fn shift_right(&self, a: &Num<'c>, count: &Num<'c>, range: &Interval) -> Num<'c> {
        let pattern = self.low_bits(a, self.working_width(a.width(), &[a]));
        let (count, is_below) = self.shift_count(count, pattern.width);
        let shifted = match a.is_signed() {
            true => self.shifted(Opcode::AShr, pattern, count),
            false => self.or_zero(is_below, self.shifted(Opcode::LShr, pattern, count)),
        };
        self.convert(&self.narrowed(shifted, &a.range.join(&Interval::singleton(0))), range)
    }

    /// The count, cut to below the width as LLVM demands, and whether it was below already.
    fn shift_count(&self, count: &Num<'c>, width: u32) -> (Val<'c>, Val<'c>) {
        let count = self.known_within(count, &Interval::NON_NEGATIVE);
        let below = Interval::between(0, width - 1);
        (self.saturated(&count, &below).value, self.within(&count, &below))
    }

    fn or_zero(&self, condition: Val<'c>, pattern: Pattern<'c>) -> Pattern<'c> {
        if condition == self.truth(true) {
            return pattern;
        }
        self.selected(condition, pattern, self.constant_pattern(&Number::ZERO, pattern.width))
    }

    fn extreme(&self, op: Arith, a: &Num<'c>, b: &Num<'c>, range: &Interval) -> Num<'c> {
        let both = a.range.join(&b.range);
        let width = self.working_width(width_of(&both), &[a, b]);
        if width > 64 {
            return self.select_num(self.prefers_first(op, a, b), a, b, range);
        }
        let name = match (op, both.can_be_negative()) {
            (Arith::Min, true) => "llvm.smin",
            (Arith::Min, false) => "llvm.umin",
            (_, true) => "llvm.smax",
            (_, false) => "llvm.umax",
        };
        let chosen = self.intrinsic(name, &[a, b].map(|num| self.low_bits(num, width).value));
        self.convert(&self.narrowed(self.register(chosen), &both), range)
    }

    /// Whether the minimum or maximum is the first operand.
    pub(super) fn prefers_first(&self, op: Arith, a: &Num<'c>, b: &Num<'c>) -> Val<'c> {
        self.compare(if op == Arith::Min { CompareOp::Le } else { CompareOp::Ge }, a, b)
    }

    /// The absolute value of a bounded integer.
    pub fn magnitude(&self, num: &Num<'c>) -> Num<'c> {
        if !num.is_signed() {
            return num.clone();
        }
        if let Some(number) = num.constant() {
            return self.number(number.abs());
        }
        // Read as unsigned, even the magnitude of the lowest value fits the width.
        let pattern = match num.is_in_memory() {
            true => self.negated_if(self.is_negative(num), num.pattern()),
            false => self.register(self.intrinsic("llvm.abs", &[num.value, self.truth(false)])),
        };
        let least = num.range.saturate(&Number::ZERO).abs();
        self.narrowed(
            pattern,
            &Interval::between(least, num.range.magnitude().expect("it is bounded")),
        )
    }
}
