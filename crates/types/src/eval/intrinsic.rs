//! The operations that the standard library is built on.

use ambit_interval::Number;

use super::builtin::bytes_of;
use super::machine::{Flow, Machine, fail, out_of_memory};
use super::place::slice_range;
use crate::trap::Failure;
use crate::tree::{Bulk, Intrinsic, Primitive};
use crate::ty::{FloatTy, Ty};
use crate::value::Value;

impl Machine<'_, '_> {
    pub fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Value], ty: &Ty) -> Flow {
        let operand = |index: usize| operands.get(index).unwrap_or(&Value::Unit);
        let (a, b, c) = (operand(0), operand(1), operand(2));
        Ok(match intrinsic {
            Intrinsic::CheckIndex => index(a, b.position()).map(|_| true)?.into(),
            Intrinsic::CheckSlice => {
                slice_range(a.number(), b.number(), c.position()).map(|_| true)?.into()
            }
            Intrinsic::ByteAt => Value::Int(a.text().as_bytes()[index(b, a.length())?].into()),
            Intrinsic::Piece => {
                let range = slice_range(b.number(), c.number(), a.length())?;
                self.spend(range.len() as u64 / 4)?;
                a.text()[range].into()
            }
            Intrinsic::Search => {
                let rest = slice_range(c.number(), &a.length().into(), a.length())?;
                let skipped = a.text()[rest.clone()].find(b.text()).unwrap_or(rest.len());
                self.spend(skipped as u64 / 4)?;
                Value::Int((rest.start + skipped).into())
            }
            Intrinsic::TextOf => {
                self.spend(a.length() as u64)?;
                str::from_utf8(&bytes_of(a)).expect("the library has made sure of that").into()
            }
            Intrinsic::ReadInput => self.read_input(a.position())?,
            Intrinsic::ReadAt => {
                self.read_at(a.text(), b.number().to_u64().unwrap_or(u64::MAX), c.position())?
            }
            Intrinsic::AppendFile => self.append_file(a.text(), &bytes_of(b))?,
            Intrinsic::Primitive(op) => primitive(op, a, b, ty),
        })
    }

    pub fn bulk(&mut self, work: Bulk, items: &mut Vec<Value>, operands: &[Value]) -> Flow<()> {
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        let count = || last.number().to_u64().ok_or_else(out_of_memory);
        match work {
            Bulk::Reserve => self.reserve(items, count()?)?,
            Bulk::Extend => {
                self.reserve(items, last.length() as u64)?;
                items.extend_from_slice(last.items());
            }
            Bulk::ExtendWithin => {
                self.reserve(items, count()?)?;
                (0..last.position()).for_each(|i| items.push(items[first.position() + i].clone()));
            }
            Bulk::CopyFrom => {
                self.spend(last.length() as u64)?;
                items[first.position()..][..last.length()].clone_from_slice(last.items());
            }
            Bulk::Rearranged => {}
            Bulk::CopyWithin => {
                self.spend(count()?)?;
                let moved = items[first.position()..][..last.position()].to_vec();
                items[operands[1].position()..][..moved.len()].clone_from_slice(&moved);
            }
        }
        Ok(())
    }
}

impl Value {
    /// A position or a count that the library has tested.
    pub(super) fn position(&self) -> usize {
        self.number().to_usize().unwrap_or_else(|| self.misread("a position"))
    }
}

fn index(index: &Value, length: usize) -> Flow<usize> {
    let within = index.number().to_usize().filter(|&index| index < length);
    within.ok_or_else(|| fail(Failure::Index, &[index.number(), &length.into()]))
}

fn primitive(op: Primitive, a: &Value, b: &Value, ty: &Ty) -> Value {
    let word = |value: &Value| value.number().to_u64().unwrap_or_else(|| value.misread("a word"));
    match op {
        Primitive::LoadBytes(_) => {
            Value::Int(a.items().iter().rfold(Number::ZERO, |high, byte| high << 8 | byte.number()))
        }
        Primitive::EqualBytes => {
            let with_byte =
                |high: u64, byte: &Value| high << 1 | u64::from(byte.number() == b.number());
            Value::Int(a.items().iter().rfold(0, with_byte).into())
        }
        Primitive::CarrylessMul => {
            let (a, b) = (u128::from(word(a)), word(b));
            let set = (0..u64::BITS).filter(|bit| b >> bit & 1 == 1);
            Value::Int(set.fold(0, |product, bit| product ^ a << bit).into())
        }
        Primitive::HasCarrylessMul => true.into(),
        Primitive::FloatToBits if *ty == Ty::unsigned(32) => Value::Int(narrowed(a.float()).into()),
        Primitive::FloatToBits => Value::Int(a.float().to_bits().into()),
        Primitive::FloatFromBits if *ty == Ty::Float(FloatTy::F32) => {
            Value::Float(widened(word(a) as u32))
        }
        Primitive::FloatFromBits => Value::Float(word(a)),
    }
}

/// An `f32` is kept as an `f64`, whose fraction is longer by so many bits.
const MORE_DIGITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
const FRACTION: u32 = (1 << (f32::MANTISSA_DIGITS - 1)) - 1;

/// A NaN is moved bit by bit, as the processor would make it quiet.
fn widened(bits: u32) -> u64 {
    if !f32::from_bits(bits).is_nan() {
        return f64::from(f32::from_bits(bits)).to_bits();
    }
    u64::from(bits >> 31) << 63
        | f64::INFINITY.to_bits()
        | u64::from(bits & FRACTION) << MORE_DIGITS
}

fn narrowed(float: f64) -> u32 {
    if !float.is_nan() {
        return (float as f32).to_bits();
    }
    let fraction = (float.to_bits() >> MORE_DIGITS) as u32 & FRACTION;
    u32::from(float.is_sign_negative()) << 31 | f32::INFINITY.to_bits() | fraction
}
