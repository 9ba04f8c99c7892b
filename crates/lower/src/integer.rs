//! Integer operations and conversions, with the checks of their domains.

use std::sync::Arc;

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Mode, Odds, Op, Test, Ty, Value, Values};
use ambit_types::trap::{Domain, Failure};
use ambit_types::tree::{BitsOp, CompareOp, FitMode, IntOp};
use ambit_types::ty::{FloatTy, Ty as SourceTy};
use ambit_types::value::BuiltinError;
use smallvec::smallvec;

use crate::Lowering;
use crate::types::{range_of, success_ty};

impl Lowering<'_> {
    pub(crate) fn integer(&mut self, op: IntOp, args: &[Value], ty: &SourceTy) -> Values {
        let args = self.checked_operands(op, args);
        if op == IntOp::InverseMod {
            return self.inverse(&args, ty);
        }
        let value = self.exact(op, &args);
        smallvec![self.b.cast(value, &range_of(ty))]
    }

    fn checked_operands(&mut self, op: IntOp, args: &[Value]) -> Values {
        let mut args = Values::from(args);
        let domains: &[(usize, Domain)] = match op {
            IntOp::Div
            | IntOp::Mod
            | IntOp::Mod1
            | IntOp::DivTrunc
            | IntOp::RemTrunc
            | IntOp::DivFloor
            | IntOp::ModFloor
            | IntOp::DivCeil => {
                if self.b.range(args[1]).can_be_zero() {
                    self.b.check(Test::NonZero, Failure::DivisionByZero, &[args[1]], &[args[0]]);
                }
                &[]
            }
            IntOp::Pow | IntOp::Shl | IntOp::Shr => {
                args[1] = self.count(args[1]);
                &[]
            }
            IntOp::Clamped => {
                self.b.check(Test::Ordered, Failure::ClampOrder, &args[1..], &args[1..]);
                &[]
            }
            IntOp::Sqrt => &[(0, Domain::Sqrt)],
            IntOp::Factorial => &[(0, Domain::Factorial)],
            IntOp::Choose => &[(0, Domain::Choose), (1, Domain::Choose)],
            IntOp::PowMod => &[(1, Domain::PowModExponent), (2, Domain::Modulus)],
            IntOp::InverseMod => &[(1, Domain::Modulus)],
            IntOp::PrevPrime => &[(0, Domain::PrevPrime)],
            IntOp::Bit => &[(1, Domain::BitIndex)],
            _ => &[],
        };
        for &(at, domain) in domains {
            args[at] = self.in_domain(args[at], domain);
        }
        args
    }

    /// A shift count or an exponent.
    pub(crate) fn count(&mut self, count: Value) -> Value {
        self.required(count, Interval::NON_NEGATIVE, Failure::NegativeCount)
    }

    pub(crate) fn in_domain(&mut self, value: Value, domain: Domain) -> Value {
        let range = Interval::new(Some(domain.lowest().into()), domain.highest().map(Number::from));
        self.required(value, range.expect("a domain is not empty"), Failure::Below(domain))
    }

    fn required(&mut self, value: Value, range: Interval, failure: Failure) -> Value {
        self.b.fit(value, &range, Mode::Trap(Arc::new(failure)))
    }

    fn exact(&mut self, op: IntOp, args: &[Value]) -> Value {
        let a = args[0];
        let primitive = match op {
            IntOp::Add => Arith::Add,
            IntOp::Sub => Arith::Sub,
            IntOp::Mul => Arith::Mul,
            IntOp::Div => Arith::Div,
            IntOp::Mod => Arith::Mod,
            IntOp::DivTrunc => Arith::DivTrunc,
            IntOp::RemTrunc => Arith::RemTrunc,
            IntOp::And => Arith::And,
            IntOp::Or => Arith::Or,
            IntOp::Xor => Arith::Xor,
            IntOp::Shl => Arith::Shl,
            IntOp::Shr => Arith::Shr,
            IntOp::Abs => Arith::Abs,
            IntOp::Min => Arith::Min,
            IntOp::Max => Arith::Max,
            IntOp::Sqrt => Arith::Sqrt,
            IntOp::BitLength => Arith::BitLength,
            IntOp::Gcd => Arith::Gcd,
            IntOp::Lcm => Arith::Lcm,
            IntOp::Factorial => Arith::Factorial,
            IntOp::Choose => Arith::Choose,
            IntOp::PowMod => Arith::PowMod,
            IntOp::InverseMod => Arith::InverseMod,
            IntOp::NextPrime => Arith::NextPrime,
            IntOp::PrevPrime => Arith::PrevPrime,
            IntOp::IsPrime => Arith::IsPrime,
            IntOp::Pow => return self.exact_power(a, args[1]),
            IntOp::Neg => return self.subtracted_from(0, a),
            IntOp::Not => return self.subtracted_from(-1, a),
            IntOp::AndNot => {
                let mask = self.subtracted_from(-1, args[1]);
                return self.b.arith(Arith::And, &[a, mask]);
            }
            IntOp::Mod1 => {
                let below = self.b.arith_by(Arith::Sub, a, 1);
                let remainder = self.b.arith(Arith::Mod, &[below, args[1]]);
                return self.b.arith_by(Arith::Add, remainder, 1);
            }
            IntOp::DivFloor => return self.floored(Arith::Div, a, args[1]),
            IntOp::ModFloor => return self.floored(Arith::Mod, a, args[1]),
            IntOp::DivCeil => return self.ceiling(a, args[1]),
            IntOp::Clamped => {
                let raised = self.b.arith(Arith::Max, &[a, args[1]]);
                return self.b.arith(Arith::Min, &[raised, args[2]]);
            }
            IntOp::Bit => {
                let shifted = self.b.arith(Arith::Shr, args);
                return self.b.arith_by(Arith::And, shifted, 1);
            }
        };
        self.b.arith(primitive, args)
    }

    fn subtracted_from(&mut self, constant: i32, value: Value) -> Value {
        let constant = self.b.int(constant);
        self.b.arith(Arith::Sub, &[constant, value])
    }

    /// Euclidean division rounds down for a positive divisor, so the divisor's sign moves to the dividend.
    fn floored(&mut self, op: Arith, a: Value, b: Value) -> Value {
        if !self.b.range(b).can_be_negative() {
            return self.b.arith(op, &[a, b]);
        }
        let negative = self.b.compare_to(CompareOp::Lt, b, 0);
        let negated = self.subtracted_from(0, a);
        let dividend = self.b.select(negative, negated, a);
        let divisor = self.b.arith(Arith::Abs, &[b]);
        let result = self.b.arith(op, &[dividend, divisor]);
        if op == Arith::Div {
            return result;
        }
        let negated = self.subtracted_from(0, result);
        self.b.select(negative, negated, result)
    }

    fn ceiling(&mut self, a: Value, b: Value) -> Value {
        if !self.b.range(b).can_be_negative() {
            let slack = self.b.arith_by(Arith::Sub, b, 1);
            let raised = self.b.arith(Arith::Add, &[a, slack]);
            return self.b.arith(Arith::Div, &[raised, b]);
        }
        let negated = self.subtracted_from(0, a);
        let quotient = self.floored(Arith::Div, negated, b);
        self.subtracted_from(0, quotient)
    }

    fn inverse(&mut self, args: &[Value], ty: &SourceTy) -> Values {
        let inverse = self.exact(IntOp::InverseMod, args);
        let exists = self.b.compare_to(CompareOp::Ge, inverse, 0);
        self.result_if(exists, BuiltinError::NoInverse, ty, |this| {
            smallvec![this.b.cast(inverse, &range_of(success_ty(ty)))]
        })
    }

    /// A result of type `ty`: the value where the condition holds, else the error.
    pub(crate) fn result_if(
        &mut self,
        condition: Value,
        error: BuiltinError,
        ty: &SourceTy,
        value: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        let success = |this: &mut Self| {
            let value = value(this);
            this.success(&value)
        };
        self.choose(condition, self.leaf_tys(ty), success, |this| this.builtin_failure(error, ty))
    }

    pub(crate) fn fit(&mut self, value: Value, mode: FitMode, ty: &SourceTy) -> Value {
        let range = range_of(ty);
        if range.includes(self.b.range(value)) {
            return value;
        }
        let mode = match mode {
            FitMode::Trap => Mode::Trap(Arc::new(Failure::Overflow { target: ty.trap_target() })),
            FitMode::Wrap => Mode::Wrap,
            FitMode::Saturate => Mode::Saturate,
        };
        self.b.fit(value, &range, mode)
    }

    pub(crate) fn try_fit(&mut self, value: Value, range: &Interval, ty: &SourceTy) -> Values {
        let fits = self.b.fits(value, range);
        self.result_if(fits, BuiltinError::Overflow, ty, |this| {
            smallvec![this.b.cast(value, range)]
        })
    }

    pub(crate) fn bits(&mut self, op: BitsOp, width: u32, args: &[Value], ty: &SourceTy) -> Value {
        let mut args = Values::from(args);
        if let Some(count) = args.get_mut(1) {
            *count = self.count(*count);
            *count = self.b.arith_by(Arith::Mod, *count, width);
        }
        self.b.emit(Op::Bits(op, width), &args, self.memory_ty(ty))
    }

    pub(crate) fn float_to_int(&mut self, float: Value, ty: &SourceTy) -> Value {
        let range = range_of(ty);
        let fits = self.float_fits(float, &range);
        let failure = Failure::Overflow { target: ty.trap_target() };
        self.unless(fits, Odds::Likely, |this| this.trap(failure, vec![float]));
        self.b.emit(Op::FloatToInt, &[float], Ty::int(range))
    }

    pub(crate) fn try_float_to_int(&mut self, float: Value, ty: &SourceTy) -> Values {
        let range = range_of(success_ty(ty));
        let fits = self.float_fits(float, &range);
        self.result_if(fits, BuiltinError::Overflow, ty, |this| {
            smallvec![this.b.emit(Op::FloatToInt, &[float], Ty::int(range))]
        })
    }

    pub(crate) fn saturate_float(&mut self, float: Value, ty: &SourceTy) -> Values {
        let (range, mut done) = (range_of(ty), self.merge(self.leaf_tys(ty)));
        let beyond = self.compare_with_ends(float, &range, [CompareOp::Lt, CompareOp::Gt]);
        for (is_beyond, end) in beyond.into_iter().zip([range.lo(), range.hi()]) {
            let Some(end) = end else { continue };
            let is_within = self.b.compare_to(CompareOp::Eq, is_beyond, 0);
            self.unless(is_within, Odds::Unknown, |this| {
                let end = this.b.int(end);
                this.reach(&mut done, &[end]);
            });
        }
        let converted = self.float_to_int(float, ty);
        self.reach(&mut done, &[converted]);
        self.enter(done).unwrap_or_else(|_| smallvec![converted])
    }

    fn float_fits(&mut self, float: Value, range: &Interval) -> Value {
        let tests = self.compare_with_ends(float, range, [CompareOp::Ge, CompareOp::Le]);
        self.b.arith(Arith::And, &tests)
    }

    /// Compares the float with the lowest and the highest double that round toward zero into the range.
    fn compare_with_ends(
        &mut self,
        float: Value,
        range: &Interval,
        ops: [CompareOp; 2],
    ) -> [Value; 2] {
        let double = Ty::Float(FloatTy::F64);
        let wide = if *self.b.ty(float) == double {
            float
        } else {
            self.b.emit(Op::ToFloat, &[float], double.clone())
        };
        let lowest = range.lo().map_or(f64::MIN, |lo| -largest_truncating_to(&-lo));
        let highest = range.hi().map_or(f64::MAX, largest_truncating_to);
        [(ops[0], lowest), (ops[1], highest)].map(|(op, bound)| {
            let bound = self.b.emit(Op::Float(bound.to_bits()), &[], double.clone());
            self.b.compare(op, wide, bound)
        })
    }
}

/// The largest double whose integer part is at most `hi`; minus infinity if no finite one is.
fn largest_truncating_to(hi: &Number) -> f64 {
    // A double qualifies if it is below `hi + 1`, or for a negative `hi` at most `hi`.
    let bound = if hi.is_negative() { hi.to_rug() } else { hi.to_rug() + 1 };
    let near = bound.to_f64().clamp(f64::MIN, f64::MAX);
    let qualifies = if hi.is_negative() { bound >= near } else { bound > near };
    if qualifies { near } else { near.next_down() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_of_a_conversion_is_the_last_double_that_fits() {
        assert_eq!(largest_truncating_to(&255.into()), 256f64.next_down());
        assert_eq!(largest_truncating_to(&0.into()), 1f64.next_down());
        assert_eq!(largest_truncating_to(&(-3).into()), -3.0);
        assert_eq!(largest_truncating_to(&i64::MAX.into()), 9223372036854774784.0);
        assert_eq!(largest_truncating_to(&(1i128 << 63).into()), 9223372036854775808.0);
        assert_eq!(largest_truncating_to(&(-(1i128 << 63) - 1).into()), -9223372036854777856.0);
        assert_eq!(largest_truncating_to(&Number::pow2(2000)), f64::MAX);
        assert_eq!(largest_truncating_to(&-Number::pow2(2000)), f64::NEG_INFINITY);
    }
}
