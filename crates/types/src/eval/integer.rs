//! Exact operations on integers, and operations on bit patterns.

use ambit_interval::{Interval, Number};

use super::Role;
use super::machine::{Flow, Frame, Machine, fail};
use crate::trap::{Domain, Failure};
use crate::tree::{BitsOp, ExprId, IntOp};
use crate::value::{BuiltinError, Value};

impl Frame<'_, '_, '_> {
    pub fn integer(&mut self, op: IntOp, operands: &[ExprId]) -> Flow {
        let mut numbers = [Number::ZERO, Number::ZERO, Number::ZERO];
        for (number, &operand) in numbers.iter_mut().zip(operands) {
            *number = self.number(operand)?;
        }
        if self.is_observed() {
            self.observe_domain(op, operands, &numbers)?;
        }
        self.machine.integer(op, &numbers)
    }

    fn observe_domain(
        &mut self,
        op: IntOp,
        operands: &[ExprId],
        [a, b, c]: &[Number; 3],
    ) -> Flow<()> {
        use IntOp::*;
        match op {
            Div | Mod | Mod1 | DivTrunc | RemTrunc | DivFloor | ModFloor | DivCeil
                if self.body.exprs[operands[1]]
                    .ty
                    .range()
                    .is_some_and(|range| range.can_be_zero()) =>
            {
                self.observe(operands[1], 3, Role::Differs, [b, &Number::ZERO])
            }
            Pow | Shl | Shr | Bit | Choose | PowMod => {
                self.observe_within(operands[1], b, &Interval::NON_NEGATIVE)
            }
            Sqrt | Factorial => self.observe_within(operands[0], a, &Interval::NON_NEGATIVE),
            Clamped => self.observe(operands[1], 3, Role::AtMost, [b, c]),
            _ => Ok(()),
        }
    }

    pub fn bits(&mut self, op: BitsOp, width: u32, operands: &[ExprId]) -> Flow {
        let operands = self.operands(operands)?;
        let pattern = operands[0].number();
        self.machine.spend(width.into())?;
        let rotated = |sign: i32| -> Flow<Number> {
            let left = (count(operands[1].number())? * sign).rem_euclid(&width.into());
            let left = left.to_u32().expect("it is below the width");
            Ok((pattern << left | pattern >> (width - left)).wrap_unsigned(width))
        };
        Ok(Value::Int(match op {
            BitsOp::RotateLeft => rotated(1)?,
            BitsOp::RotateRight => rotated(-1)?,
            BitsOp::SwapBytes => reversed(pattern, width, 8),
            BitsOp::ReverseBits => reversed(pattern, width, 1),
            BitsOp::CountOnes => pattern.count_ones().expect("a pattern is not negative").into(),
            BitsOp::LeadingZeros => (u64::from(width) - pattern.bit_length()).into(),
            BitsOp::TrailingZeros => pattern.trailing_zeros().unwrap_or(width.into()).into(),
        }))
    }
}

impl Machine<'_, '_> {
    /// Operands that the operation does not have are 0.
    #[inline(never)]
    fn integer(&mut self, op: IntOp, [a, b, c]: &[Number; 3]) -> Flow {
        let limit = self.limits.number_bits;
        self.spend(cost(op, a.bit_length().max(b.bit_length())))?;
        let number = match op {
            IntOp::Add => a + b,
            IntOp::Sub => a - b,
            IntOp::Mul if a.bit_length() + b.bit_length() > limit + 1 => {
                return Err(self.too_large());
            }
            IntOp::Mul => a * b,
            IntOp::Neg => -a,
            IntOp::Div => a.div_euclid(divisor(a, b)?),
            IntOp::Mod => a.rem_euclid(divisor(a, b)?),
            IntOp::Mod1 => (a - 1).rem_euclid(divisor(a, b)?) + 1,
            IntOp::DivTrunc => a.div_trunc(divisor(a, b)?),
            IntOp::RemTrunc => a.rem_trunc(divisor(a, b)?),
            IntOp::DivFloor => a.div_floor(divisor(a, b)?),
            IntOp::ModFloor => a.mod_floor(divisor(a, b)?),
            IntOp::DivCeil => a.div_ceil(divisor(a, b)?),
            IntOp::Pow => self.grown(op, a.pow_within(count(b)?, limit))?,
            IntOp::Shl => self.grown(op, a.shl_within(count(b)?, limit))?,
            IntOp::Shr => a.shr_by(count(b)?),
            IntOp::And => a & b,
            IntOp::Or => a | b,
            IntOp::Xor => a ^ b,
            IntOp::AndNot => a & !b,
            IntOp::Not => !a,
            IntOp::Abs => a.abs(),
            IntOp::Min => a.min(b).clone(),
            IntOp::Max => a.max(b).clone(),
            IntOp::Clamped if b > c => return Err(fail(Failure::ClampOrder, &[b, c])),
            IntOp::Clamped => a.clamp(b, c).clone(),
            IntOp::Sqrt => require(Domain::Sqrt, a)?.sqrt().expect("it is not negative"),
            IntOp::BitLength => a.bit_length().into(),
            IntOp::Gcd => a.gcd(b),
            IntOp::Lcm => a.lcm(b),
            IntOp::Factorial => self.grown(op, factorial(require(Domain::Factorial, a)?, limit))?,
            IntOp::Choose => self.grown(
                op,
                choose(require(Domain::Choose, a)?, require(Domain::Choose, b)?, limit),
            )?,
            IntOp::PowMod => {
                self.pow_mod(a, require(Domain::PowModExponent, b)?, require(Domain::Modulus, c)?)?
            }
            IntOp::InverseMod => {
                let inverse = a.inverse_mod(require(Domain::Modulus, b)?);
                return Ok(inverse.map(Value::Int).ok_or(BuiltinError::NoInverse).into());
            }
            IntOp::NextPrime => self.nearest_prime(a.max(&Number::ONE), 1)?,
            IntOp::PrevPrime => self.nearest_prime(require(Domain::PrevPrime, a)?, -1)?,
            IntOp::IsPrime => self.is_prime(a)?.into(),
            IntOp::Bit => a.bit(require(Domain::BitIndex, b)?.to_u64().unwrap_or(u64::MAX)).into(),
        };
        if number.bit_length() > limit {
            return Err(self.too_large());
        }
        Ok(Value::Int(number))
    }

    /// Pays for a result that is far longer than its operands; `None` is one past the limit.
    fn grown(&mut self, op: IntOp, result: Option<Number>) -> Flow<Number> {
        let result = result.ok_or_else(|| self.too_large())?;
        self.spend(cost(op, result.bit_length()))?;
        Ok(result)
    }

    pub fn pow_mod(&mut self, base: &Number, exponent: &Number, modulus: &Number) -> Flow<Number> {
        self.spend(modular_power_cost(exponent, modulus))?;
        Ok(base
            .pow_mod(exponent, modulus)
            .expect("the exponent and the modulus are in their domains"))
    }

    fn is_prime(&mut self, number: &Number) -> Flow<bool> {
        // Most candidates have a small factor, which costs next to nothing to find.
        const SMALL_PRIMES: u64 =
            2 * 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41 * 43 * 47;
        let easy = number.gcd(&SMALL_PRIMES.into()) != Number::ONE;
        self.spend(if easy {
            cost(IntOp::Add, number.bit_length())
        } else {
            modular_power_cost(number, number)
        })?;
        Ok(number.is_prime())
    }

    fn nearest_prime(&mut self, start: &Number, direction: i32) -> Flow<Number> {
        let mut candidate = start + direction;
        while !self.is_prime(&candidate)? {
            candidate += direction;
        }
        Ok(candidate)
    }
}

/// Roughly how many steps take as long as the operation does on numbers of this length.
#[inline]
pub(super) fn cost(op: IntOp, bits: u64) -> u64 {
    use IntOp::*;
    let limbs = bits / 64;
    if limbs < 2 {
        return 0;
    }
    let product = limbs * limbs.isqrt().min(128) / 8;
    4 + match op {
        Mul | Pow | Sqrt => product,
        Div | Mod | Mod1 | DivTrunc | RemTrunc | DivFloor | ModFloor | DivCeil | Factorial
        | Choose => 2 * product,
        Gcd | Lcm | InverseMod => 32 * product,
        // Enough that the budget also bounds the memory that results can fill.
        _ => limbs,
    }
}

fn modular_power_cost(exponent: &Number, modulus: &Number) -> u64 {
    exponent.bit_length().saturating_mul(1 + cost(IntOp::Mod, modulus.bit_length()))
}

pub(super) fn require(domain: Domain, argument: &Number) -> Flow<&Number> {
    let too_high = domain.highest().is_some_and(|highest| *argument > highest.into());
    if *argument < domain.lowest().into() || too_high {
        return Err(fail(Failure::Below(domain), &[argument]));
    }
    Ok(argument)
}

pub(super) fn count(count: &Number) -> Flow<&Number> {
    if count.is_negative() { Err(fail(Failure::NegativeCount, &[count])) } else { Ok(count) }
}

fn divisor<'n>(dividend: &Number, divisor: &'n Number) -> Flow<&'n Number> {
    if divisor.is_zero() { Err(fail(Failure::DivisionByZero, &[dividend])) } else { Ok(divisor) }
}

/// `None` if `(n / e) ** n`, which is less than `n!`, is already too long.
fn factorial(n: &Number, max_bits: u64) -> Option<Number> {
    let least_bits = n.to_f64() * (n.log2() - std::f64::consts::LOG2_E);
    n.to_u32().filter(|_| n.is_zero() || least_bits <= max_bits as f64).map(Number::factorial)
}

/// `None` if `(n / k) ** k`, which is at most the result, is already too long.
fn choose(n: &Number, k: &Number, max_bits: u64) -> Option<Number> {
    if k > n {
        return Some(Number::ZERO);
    }
    let k = k.clone().min(n - k);
    let short = k.is_zero() || k.to_f64() * (n.log2() - k.log2()) <= max_bits as f64;
    k.to_u32().filter(|_| short).map(|k| n.choose(k))
}

/// The pattern with its groups of `group` bits in the opposite order.
fn reversed(pattern: &Number, width: u32, group: u32) -> Number {
    if width == group {
        return pattern.clone();
    }
    let low = width / group / 2 * group;
    let high = width - low;
    reversed(&pattern.wrap_unsigned(low), low, group) << high
        | reversed(&(pattern >> low), high, group)
}
