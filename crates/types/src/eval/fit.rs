//! Bringing values into a type: fitting integers, converting, and rounding floats.

use std::borrow::Cow;

use ambit_interval::{Interval, Number};

use super::Role;
use super::integer::{cost, count};
use super::machine::{Flow, Frame, fail, fail_showing};
use super::show::show_in_trap;
use crate::trap::Failure;
use crate::tree::{Conversion, ExprId, FitMode, FloatOp, IntOp, PowerOp};
use crate::ty::{FloatTy, Ty};
use crate::value::{BuiltinError, Value};

impl Frame<'_, '_, '_> {
    pub fn fit(&mut self, mode: FitMode, operand: ExprId, ty: &Ty) -> Flow {
        let number = self.number(operand)?;
        let range = range_of(ty);
        if mode == FitMode::Trap {
            self.observe_within(operand, &number, &range)?;
        }
        if range.contains(&number) {
            return Ok(Value::Int(number));
        }
        self.machine.spend(cost(IntOp::Mod, number.bit_length()))?;
        match mode {
            FitMode::Trap => Err(fail(Failure::Overflow { target: ty.trap_target() }, &[&number])),
            FitMode::Wrap => Ok(Value::Int(range.wrap(&number))),
            FitMode::Saturate => Ok(Value::Int(range.saturate(&number))),
        }
    }

    pub fn fit_power(
        &mut self,
        op: PowerOp,
        mode: FitMode,
        operands: [ExprId; 2],
        ty: &Ty,
    ) -> Flow {
        let (base, n) = (self.number(operands[0])?, self.number(operands[1])?);
        count(&n)?;
        let range = range_of(ty);
        let size = range.size().expect("a fixed type is bounded");
        if mode == FitMode::Wrap {
            // Wrapping depends only on the remainder by the range's size.
            let congruent = match op {
                PowerOp::Shl if n < 64.into() => &base << n.to_u32().expect("it is small"),
                PowerOp::Shl => &base * self.machine.pow_mod(&2.into(), &n, &size)?,
                PowerOp::Pow => self.machine.pow_mod(&base, &n, &size)?,
            };
            return Ok(Value::Int(range.wrap(&congruent)));
        }

        let bits = range.signed_bits().expect("a fixed type is bounded");
        self.machine.spend(cost(IntOp::Pow, bits.into()))?;
        let (exact, operator) = match op {
            PowerOp::Shl => (base.shl_within(&n, bits.into()), "<<"),
            PowerOp::Pow => (base.pow_within(&n, bits.into()), "**"),
        };
        // Any number of the right sign beyond the range can stand for a result that is too long.
        let sign = if op == PowerOp::Pow && !n.is_odd() { 1 } else { base.signum() };
        let result = exact.unwrap_or_else(|| Number::pow2(bits) * sign);
        if mode == FitMode::Trap && self.is_observed() {
            self.observe(
                operands[1],
                2,
                Role::AtMost,
                [&result.signed_bits().into(), &bits.into()],
            )?;
        }
        if mode == FitMode::Trap && !range.contains(&result) {
            return Err(fail(
                Failure::PowerOverflow { operator, target: ty.trap_target() },
                &[&base, &n],
            ));
        }
        Ok(Value::Int(range.saturate(&result)))
    }

    pub fn convert(&mut self, conversion: Conversion, operand: ExprId, ty: &Ty) -> Flow {
        let value = self.eval(operand)?;
        Ok(match conversion {
            Conversion::ToArray => match *ty {
                Ty::Array(_, count) if count != value.length() as u64 => {
                    return Err(fail(Failure::ArrayLength(count), &[&value.length().into()]));
                }
                _ => self.machine.owned(value)?,
            },
            Conversion::ToList => self.machine.owned(value)?,
            Conversion::ToFloat => match (&value, ty) {
                (Value::Int(number), Ty::Float(FloatTy::F32)) => {
                    rounded(number.to_f32().into(), ty)
                }
                (Value::Int(number), _) => rounded(number.to_f64(), ty),
                _ => rounded(value.float(), ty),
            },
            Conversion::FloatToInt | Conversion::SaturateFloat => {
                let (float, range) = (value.float(), range_of(ty));
                let number = match Number::from_f64(float) {
                    number if conversion == Conversion::FloatToInt => {
                        number.filter(|number| range.contains(number))
                    }
                    Some(number) => Some(range.saturate(&number)),
                    None if float.is_nan() => None,
                    None => if float < 0.0 { range.lo() } else { range.hi() }.cloned(),
                };
                Value::Int(number.ok_or_else(|| {
                    let shown =
                        show_in_trap(self.machine.program, &value, &self.body.exprs[operand].ty);
                    fail_showing(Failure::Overflow { target: ty.trap_target() }, [shown])
                })?)
            }
            Conversion::TryFit if matches!(value, Value::Float(_)) => {
                let number = Number::from_f64(value.float()).ok_or(BuiltinError::Overflow);
                number.and_then(|number| try_fit(number, ty)).into()
            }
            Conversion::TryFit => {
                if self.is_observed() {
                    self.observe_ends(operand, value.number(), [&*range_of(ty)].into_iter())?;
                }
                try_fit(value.number().clone(), ty).into()
            }
            Conversion::Ok => value.ok(),
            Conversion::ToView | Conversion::ToNumber | Conversion::ToVariant | Conversion::Err => {
                value
            }
        })
    }

    /// An `f64` has over twice the digits of an `f32`, so rounding twice does no harm here.
    pub fn float(&mut self, op: FloatOp, operands: &[ExprId], ty: &Ty) -> Flow {
        let operands = self.operands(operands)?;
        let (a, b) = (operands[0].float(), operands.get(1).map_or(0.0, Value::float));
        let exact = match op {
            FloatOp::Add => a + b,
            FloatOp::Sub => a - b,
            FloatOp::Mul => a * b,
            FloatOp::Div => a / b,
            FloatOp::Neg => -a,
            FloatOp::Sqrt => a.sqrt(),
            FloatOp::Abs => a.abs(),
            FloatOp::Floor => a.floor(),
            FloatOp::Ceil => a.ceil(),
            FloatOp::Round => a.round_ties_even(),
        };
        Ok(rounded(exact, ty))
    }
}

/// Fits a number into a type, or into the type of a result's value.
pub(super) fn try_fit(number: Number, ty: &Ty) -> Result<Value, BuiltinError> {
    if range_of(ty).contains(&number) {
        Ok(Value::Int(number))
    } else {
        Err(BuiltinError::Overflow)
    }
}

fn rounded(value: f64, ty: &Ty) -> Value {
    let value = if *ty == Ty::Float(FloatTy::F32) { f64::from(value as f32) } else { value };
    Value::Float(value.to_bits())
}

#[inline]
fn range_of(ty: &Ty) -> Cow<'_, Interval> {
    match ty {
        Ty::Int(integer) => Cow::Borrowed(&integer.range),
        Ty::Result(value) => range_of(value),
        _ => Cow::Owned(ty.range().expect("values are fitted only into types with a range")),
    }
}
