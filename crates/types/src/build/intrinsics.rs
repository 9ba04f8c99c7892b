//! The intrinsics that the checker answers: facts about types, and the types of built-in methods.
//!
//! A method's heading names its result as in `type_of(some_root(T, N))`.

use ambit_hir::{Diagnostic, ErrorCode, Span};
use ambit_interval::{Interval, MAX_TYPE_BITS, Number};

use super::Builder;
use crate::tree::{ExprId, Primitive};
use crate::ty::{IntTy, MAX_LEN, Ty};
use crate::value::Value;

pub(crate) fn load_bytes(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let count = b.as_number(operands[1]).and_then(Number::to_u32);
    let count = count.filter(|count| (1..=Primitive::MOST_BYTES.into()).contains(count));
    let count = count.expect("the library gives a constant count that one load can take");
    b.primitive(Primitive::LoadBytes(count as u8), operands[0], Ty::unsigned(8 * count), span)
}

pub(crate) fn is_float(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    b.known(matches!(b.ty(operands[0]), Ty::Float(_)).into(), Ty::Bool, span)
}

pub(crate) fn bits_of(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let Some([range]) = ranges(b, operands) else { return b.invalid(span) };
    b.literal(range.magnitude().map_or(0, |most| most.bit_length().max(1)), span)
}

pub(crate) fn bytes_of(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let Some([range]) = ranges(b, operands) else { return b.invalid(span) };
    match range.whole() {
        Some(whole) if whole.bits % 8 == 0 => b.literal(whole.bits / 8, span),
        _ if range == Interval::ALL => b.literal(0, span),
        _ => {
            let message = format!("{} is not made of whole bytes", b.spell(b.ty(operands[0])));
            b.fail(
                Diagnostic::error(ErrorCode::NeedsBitPattern, span, message)
                    .with_help("use a type such as `u16` or `i32`, and convert the value"),
            )
        }
    }
}

pub(crate) fn some_root(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let Some([x, n]) = ranges(b, operands) else { return b.invalid(span) };
    let degree = at_least(n.lo(), 1).to_u32().unwrap_or(u32::MAX);
    up_to(b, largest(&x).map(|x| x.to_rug().root(degree).into()), span)
}

pub(crate) fn some_log(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let Some([x, base]) = ranges(b, operands) else { return b.invalid(span) };
    let base = at_least(base.lo(), 2);
    let log = |x: Number| {
        let powers = std::iter::successors(Some(base.clone()), |power| Some(power * &base));
        powers.take_while(|power| *power <= x).count().into()
    };
    up_to(b, largest(&x).map(log), span)
}

pub(crate) fn some_count_of_ones(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let Some([x]) = ranges(b, operands) else { return b.invalid(span) };
    let most = |hi: Number| {
        // Below the highest bit in which the ends differ, every bit can be set.
        let free = (&at_least(x.lo(), 0) ^ &hi).bit_length().saturating_sub(1);
        let ones = |number: &Number| number.count_ones().unwrap_or(0);
        ones(&hi).max(ones(&hi.shr_by(&(free + 1).into())) + free).into()
    };
    up_to(b, largest(&x).map(most), span)
}

pub(crate) fn some_carryless_product(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let Some([x, y]) = ranges(b, operands) else { return b.invalid(span) };
    let [m, n] = [x, y].map(|range| largest(&range).map(|most| most.bit_length().max(1)));
    let bits = m.zip(n).and_then(|(m, n)| u32::try_from(m + n - 1).ok());
    up_to(b, bits.filter(|&bits| bits <= MAX_TYPE_BITS).map(Number::mask), span)
}

pub(crate) fn some_sum(b: &mut Builder, operands: &[ExprId], span: Span) -> ExprId {
    let sequence = b.ty(operands[0]).clone();
    let lengths = match sequence {
        Ty::Array(_, count) => Interval::singleton(count),
        _ => Interval::between(0, MAX_LEN),
    };
    match sequence.element() {
        Some(float @ Ty::Float(_)) => b.known(Value::Float(0), float.clone(), span),
        Some(Ty::Int(IntTy { range, name, .. })) => {
            let sum = some_of(b, range.mul(&lengths), span);
            b.named(sum, name.clone())
        }
        _ => {
            let message = format!("{} has no sum", b.spell(&sequence));
            b.fail(
                Diagnostic::error(ErrorCode::BadOperand, span, message)
                    .with_help("`sum` adds integers or floats; add anything else in a `for` loop"),
            )
        }
    }
}

/// `None` if one is no integer, which is reported.
fn ranges<const N: usize>(b: &mut Builder, operands: &[ExprId]) -> Option<[Interval; N]> {
    let range = |&operand: &ExprId| {
        let integer = b.require_integer(operand);
        b.ty(integer).range()
    };
    operands.iter().map(range).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// The top of the range, or 0 if that is negative.
fn largest(range: &Interval) -> Option<Number> {
    range.hi().map(|hi| at_least(Some(hi), 0))
}

fn at_least(end: Option<&Number>, least: u8) -> Number {
    end.cloned().unwrap_or_default().max(least.into())
}

fn up_to(b: &mut Builder, hi: Option<Number>, span: Span) -> ExprId {
    some_of(b, hi.map_or(Interval::NON_NEGATIVE, |hi| Interval::between(0, hi)), span)
}

fn some_of(b: &mut Builder, range: Interval, span: Span) -> ExprId {
    b.known(Value::Int(range.saturate(&Number::ZERO)), Ty::exact(range), span)
}
