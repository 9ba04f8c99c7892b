//! What an instruction does besides giving its results.

use smallvec::SmallVec;

use crate::{Arith, Function, Inst, Mode, Op, Runtime, Ty, Value};

impl Op {
    /// Whether it has one result, which its operands alone decide and which may be shared.
    pub fn is_pure(&self) -> bool {
        match self {
            Self::Fit(_, mode) => !matches!(mode, Mode::Trap(_)),
            Self::Int(_)
            | Self::Float(_)
            | Self::Data(_)
            | Self::Arith(_)
            | Self::Bits(..)
            | Self::Compare(_)
            | Self::Select
            | Self::Fits(_)
            | Self::Cast
            | Self::Word
            | Self::FloatArith(_)
            | Self::ToFloat
            | Self::FloatToInt
            | Self::Len
            | Self::Get(_)
            | Self::Find
            | Self::NextSlot => true,
            _ => false,
        }
    }

    /// Whether it gives a changed version of its first operand.
    pub fn changes_collection(&self) -> bool {
        matches!(
            self,
            Self::Set(_)
                | Self::Take(_)
                | Self::Restore(_)
                | Self::Push
                | Self::Truncate
                | Self::Insert
                | Self::Remove
        )
    }
}

impl Runtime {
    /// Whether it takes over a text and gives it back longer.
    pub fn appends(self) -> bool {
        use Runtime::*;
        matches!(
            self,
            Append | AppendQuoted | AppendNumber(_) | AppendPrefixed(_) | AppendChar | Pad
        )
    }
}

impl Function {
    /// Whether the instruction must run even if nothing uses its results.
    pub fn has_effect(&self, inst: &Inst) -> bool {
        match &inst.op {
            // These can be `number too large`.
            Op::Arith(
                Arith::Mul
                | Arith::Shl
                | Arith::Pow
                | Arith::Lcm
                | Arith::Factorial
                | Arith::Choose,
            ) => self.ty(inst.results[0]).is_tagged(),
            // These can be `out of memory`.
            Op::Push | Op::Insert => true,
            Op::Repeat => matches!(self.ty(inst.results[0]), Ty::List(_)),
            // It keeps the root alive for as long as a part is lent out.
            Op::Restore(_) => true,
            Op::Elements | Op::ToList | Op::NewTable | Op::Copy => false,
            op => !op.is_pure() && !op.changes_collection(),
        }
    }

    /// The results that have the length of an operand, each with that operand.
    pub fn keeps_length(&self, inst: &Inst) -> SmallVec<[(Value, Value); 1]> {
        match inst.op {
            Op::Set(_) | Op::Take(_) | Op::Restore(_) | Op::Copy | Op::Unshare => {
                [(inst.results[0], inst.args[0])].into()
            }
            _ => SmallVec::new(),
        }
    }
}
