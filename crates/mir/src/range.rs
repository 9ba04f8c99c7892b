//! The range of an exact operation's result.

use ambit_interval::Interval;

use crate::Arith;

impl Arith {
    /// `None` if no operands in these ranges lie in the operation's domain.
    pub fn range(self, operands: &[&Interval]) -> Option<Interval> {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        match self {
            Self::Add => Some(a.add(b)),
            Self::Sub => Some(a.sub(b)),
            Self::Mul => Some(a.mul(b)),
            Self::Div => a.div_euclid(b),
            Self::Mod => a.rem_euclid(b),
            Self::DivTrunc => a.div_trunc(b),
            Self::RemTrunc => a.rem_trunc(b),
            Self::And => Some(a.bit_and(b)),
            Self::Or => Some(a.bit_or(b)),
            Self::Xor => Some(a.bit_xor(b)),
            Self::Shl => a.shl(b),
            Self::Shr => a.shr(b),
            Self::Pow => a.pow(b),
            Self::Min => Some(a.min(b)),
            Self::Max => Some(a.max(b)),
            Self::Abs => Some(a.abs()),
            Self::Sqrt => a.sqrt(),
            Self::BitLength => Some(a.bit_length()),
            Self::Gcd => Some(a.gcd(b)),
            Self::Lcm => Some(a.lcm(b)),
            Self::Factorial => a.factorial(),
            Self::Choose => a.choose(b),
            Self::PowMod => b.residues_of_modulus(),
            Self::InverseMod => Some(b.residues_of_modulus()?.join(&Interval::singleton(-1))),
            Self::NextPrime => Some(a.next_prime()),
            Self::PrevPrime => a.prev_prime(),
            Self::IsPrime => Some(Interval::unsigned(1)),
        }
    }
}
