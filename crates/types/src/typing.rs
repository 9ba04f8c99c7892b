//! The rules that give an integer operation its type. They look at types alone.

use ambit_interval::{Interval, Whole};

use crate::tree::{FitMode, IntOp};
use crate::ty::{IntTy, Policy, Ty};

/// An operator whose right side is a count.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shift {
    Power,
    Left,
    Right,
    PatternLeft,
    PatternRight,
}

/// The type of an operation on exact operands.
pub(crate) fn exact_result(op: IntOp, ranges: &[&Interval]) -> Ty {
    let operand = |index: usize| ranges.get(index).copied().unwrap_or(&Interval::ALL);
    let (a, b, c) = (operand(0), operand(1), operand(2));
    let range = match op {
        IntOp::Add => Some(a.add(b)),
        IntOp::Sub => Some(a.sub(b)),
        IntOp::Mul => Some(a.mul(b)),
        IntOp::Neg => Some(a.neg()),
        IntOp::Div => a.div_euclid(b),
        IntOp::Mod => a.rem_euclid(b),
        IntOp::Mod1 => a.mod1(b),
        IntOp::DivTrunc => a.div_trunc(b),
        IntOp::RemTrunc => a.rem_trunc(b),
        IntOp::DivFloor => a.div_floor(b),
        IntOp::ModFloor => a.mod_floor(b),
        IntOp::DivCeil => a.div_ceil(b),
        IntOp::Pow => a.pow(b),
        IntOp::And => Some(a.bit_and(b)),
        IntOp::Or => Some(a.bit_or(b)),
        IntOp::Xor => Some(a.bit_xor(b)),
        IntOp::AndNot => Some(a.bit_and_not(b)),
        IntOp::Not => Some(a.bit_not()),
        IntOp::Shl => a.shl(b),
        IntOp::Shr => a.shr(b),
        IntOp::Abs => Some(a.abs()),
        IntOp::Min => Some(a.min(b)),
        IntOp::Max => Some(a.max(b)),
        IntOp::Clamped => a.clamped(b, c),
        IntOp::Sqrt => a.sqrt(),
        IntOp::BitLength => Some(a.bit_length()),
        IntOp::Gcd => Some(a.gcd(b)),
        IntOp::Lcm => Some(a.lcm(b)),
        IntOp::Factorial => a.factorial(),
        IntOp::Choose => a.choose(b),
        IntOp::PowMod => c.residues_of_modulus(),
        IntOp::InverseMod => b.residues_of_modulus(),
        IntOp::NextPrime => Some(a.next_prime()),
        IntOp::PrevPrime => a.prev_prime(),
        IntOp::IsPrime | IntOp::Bit => return Ty::Bool,
    };
    // An operation that always traps gets the type that leads to no further error.
    let ty = Ty::exact(range.unwrap_or(Interval::ALL));
    if op == IntOp::InverseMod { Ty::result(ty) } else { ty }
}

pub(crate) fn divides(op: IntOp) -> bool {
    use IntOp::*;
    matches!(op, Div | Mod | Mod1 | DivTrunc | RemTrunc | DivFloor | ModFloor | DivCeil)
}

/// Whether operands of one value each give a type of one value, unless that is too large.
pub(crate) fn keeps_constants(op: IntOp) -> bool {
    use IntOp::*;
    divides(op)
        || matches!(op, Add | Sub | Mul | Neg | Pow | Shl | Shr | Abs | Min | Max | BitLength)
        || matches!(op, And | Or | Xor | AndNot | Not)
}

/// How a result is brought into the type.
pub(crate) fn mode(ty: &IntTy) -> FitMode {
    match ty.policy {
        Policy::Exact | Policy::Checked => FitMode::Trap,
        Policy::Wrapping | Policy::Base => FitMode::Wrap,
        Policy::Saturating => FitMode::Saturate,
    }
}

/// The type in which two operands or branches meet, if they may. It ignores names, and has none.
pub(crate) fn mix(a: &IntTy, b: &IntTy) -> Option<IntTy> {
    let [a, b] = &[a, b].map(|ty| IntTy::new(ty.range.clone(), ty.policy));
    let exact = || IntTy::new(hull(&a.range, &b.range), Policy::Exact);
    let (fixed, other) = match (a.is_fixed(), b.is_fixed()) {
        _ if a == b => return Some(a.clone()),
        (false, false) => return Some(exact()),
        (true, true) if (a.policy, b.policy) != (Policy::Checked, Policy::Checked) => return None,
        (true, _) => (a, b),
        (false, true) => (b, a),
    };
    if fixed.range.includes(&other.range) {
        return Some(fixed.clone());
    }
    let promoted = fixed.policy == Policy::Checked && other.range.includes(&fixed.range);
    promoted.then(|| if other.is_fixed() { other.clone() } else { exact() })
}

/// The smallest type around both ranges.
pub(crate) fn hull(a: &Interval, b: &Interval) -> Interval {
    if a == b { a.clone() } else { a.join(b).capped() }
}

/// The register rules, where both operands are base integers and the operation has one.
pub(crate) fn base_result(op: IntOp, a: &IntTy, b: &IntTy) -> Option<IntTy> {
    if (a.policy, b.policy) != (Policy::Base, Policy::Base) {
        return None;
    }
    let (a, b) = (a.range.whole()?, b.range.whole()?);
    let larger = a.bits.max(b.bits);
    let next = (2 * larger).max(8);
    let (bits, signed) = match op {
        IntOp::Add | IntOp::Mul => (next, a.signed || b.signed),
        IntOp::Sub => (next, true),
        IntOp::And => (a.bits.min(b.bits), false),
        IntOp::Or | IntOp::Xor => (larger, false),
        _ => return None,
    };
    let policy = if bits > 64 { Policy::Exact } else { Policy::Base };
    Some(IntTy::new(Whole { bits, signed }.into(), policy))
}
