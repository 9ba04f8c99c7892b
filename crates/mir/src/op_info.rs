//! What each operation does besides computing its results: one table, with no wildcard arm.
//!
//! A new [`Op`] does not compile until it has a row here. Dead-code elimination, value numbering,
//! ownership and the verifier all read that row.

use smallvec::SmallVec;

use crate::{Arith, Bulk, Function, Inst, Mode, Op, Runtime, Ty, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpInfo {
    pub effect: Effect,
    pub consumes: Consumes,
    pub gives: Gives,
}

/// Whether an instruction may be removed when unused, or replaced by an equal one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Its operands alone decide its one result. It may be removed and replaced.
    Pure,
    /// Pure, but with a tagged result it can trap with `number too large`, and then must run.
    CanBeTooLarge,
    /// It may be removed. It is never replaced, as its result has memory of its own.
    Removable,
    /// Removable, but a list can be `out of memory`, and then it must run.
    CanBeTooLong,
    /// It must run.
    Required,
}

/// The operands that an instruction takes over once ownership is added. It borrows the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consumes {
    Nothing,
    First,
    /// All of them: it stores each, or changes it.
    AllStored,
    /// The collection, and the part that it stores there.
    FirstAndStored,
    /// The collection, and the part that was lent out of it.
    FirstAndLent,
    /// What the callee's signature says.
    ByCallee,
}

/// What the first result is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    /// A value of its own, if there is a result at all.
    New,
    /// A constant, which lives for ever and has no owner.
    Constant,
    /// A part of the first operand, which still owns it.
    Part,
    /// The first operand again, with the same contents.
    Same,
    /// A later version of the first operand, with the same length.
    Updated,
    /// A later version of the first operand, perhaps with another length.
    Resized,
}

impl Op {
    pub fn info(&self) -> OpInfo {
        use Consumes::*;
        use Effect::*;
        use Gives::*;
        let (effect, consumes, gives) = match self {
            Self::Int(_)
            | Self::Float(_)
            | Self::Bits(..)
            | Self::Compare(_)
            | Self::Select
            | Self::Fit(_, Mode::Wrap | Mode::Saturate)
            | Self::Fits(_)
            | Self::Cast
            | Self::Word
            | Self::FloatArith(_)
            | Self::ToFloat
            | Self::FloatToInt
            | Self::Primitive(_)
            | Self::Len
            | Self::Find
            | Self::NextSlot => (Pure, Nothing, New),
            Self::Arith(arith) => (arith.effect(), Nothing, New),
            Self::Data(_) => (Pure, Nothing, Constant),
            Self::Get(_) => (Pure, Nothing, Part),
            Self::Fit(_, Mode::Trap(_))
            | Self::Check(..)
            | Self::Assume(_)
            | Self::Assumption(_)
            | Self::Mark(_) => (Required, Nothing, New),
            Self::Elements => (Removable, AllStored, New),
            Self::Pack => (Pure, AllStored, New),
            Self::Repeat => (CanBeTooLong, Nothing, New),
            Self::ToList | Self::NewTable => (Removable, Nothing, New),
            Self::Set(_) => (Removable, FirstAndStored, Updated),
            Self::Take(_) => (Removable, First, Updated),
            // It keeps the root alive for as long as a part is lent out.
            Self::Restore(_) => (Required, FirstAndLent, Updated),
            // These can be `out of memory`.
            Self::Push | Self::Insert => (Required, AllStored, Resized),
            Self::Lengthen => (Required, First, Resized),
            Self::Truncate | Self::Remove => (Removable, First, Resized),
            Self::Bulk(Bulk::Extend | Bulk::ExtendWithin) => (Required, First, Resized),
            Self::Bulk(Bulk::Reserve) => (Required, First, Updated),
            Self::Bulk(Bulk::CopyFrom | Bulk::CopyWithin | Bulk::Rearranged) => {
                (Removable, First, Updated)
            }
            Self::Call(_) => (Required, ByCallee, New),
            Self::Runtime(runtime) if runtime.appends() => (Required, First, New),
            Self::Runtime(Runtime::Hide) => (Removable, First, New),
            Self::Runtime(Runtime::Bytes | Runtime::Trim) => (Pure, Nothing, Part),
            Self::Runtime(Runtime::SameBytes | Runtime::Piece) => (Pure, Nothing, New),
            Self::Runtime(Runtime::TextOf) => (Removable, Nothing, New),
            Self::Runtime(Runtime::Reveal) => (Removable, Nothing, Part),
            Self::Beside(_) => (Removable, Nothing, New),
            Self::Runtime(_) => (Required, Nothing, New),
            Self::Keep | Self::Release => (Required, First, New),
            Self::Copy => (Removable, Nothing, Same),
            Self::Unshare => (Required, First, Same),
        };
        OpInfo { effect, consumes, gives }
    }

    /// Whether it has one result, which its operands alone decide and which may be shared.
    pub fn is_pure(&self) -> bool {
        matches!(self.info().effect, Effect::Pure | Effect::CanBeTooLarge)
    }

    /// Whether it gives a changed version of its first operand.
    pub fn changes_collection(&self) -> bool {
        matches!(self.info().gives, Gives::Updated | Gives::Resized)
    }
}

impl Arith {
    fn effect(self) -> Effect {
        use Arith::*;
        match self {
            Mul | Shl | Pow | Lcm | Factorial | Choose => Effect::CanBeTooLarge,
            Add | Sub | Div | Mod | DivTrunc | RemTrunc | And | Or | Xor | Shr | Min | Max
            | Abs | Sqrt | BitLength | Gcd | PowMod | InverseMod | NextPrime | PrevPrime
            | IsPrime => Effect::Pure,
        }
    }

    /// How many operands it takes.
    pub fn arity(self) -> usize {
        use Arith::*;
        match self {
            Abs | Sqrt | BitLength | Factorial | NextPrime | PrevPrime | IsPrime => 1,
            Add | Sub | Mul | Div | Mod | DivTrunc | RemTrunc | And | Or | Xor | Shl | Shr
            | Pow | Min | Max | Gcd | Lcm | Choose | InverseMod => 2,
            PowMod => 3,
        }
    }
}

impl Runtime {
    /// Whether it takes over a text and gives it back longer.
    pub fn appends(self) -> bool {
        use Runtime::*;
        match self {
            Append | AppendQuoted | AppendNumber(_) | AppendPrefixed(_) | AppendChar | Pad(_) => {
                true
            }
            CompareText | SameBytes | Piece | TextOf | Trim | Split | Bytes | Codepoints
            | Parse | WriteOut | WriteErr | ReadLine | ReadStdin | ReadFile | WriteFile
            | ReadInput | ReadAt | AppendFile | IoReason | Exit | Clock | Hide | Reveal => false,
        }
    }
}

impl Function {
    /// Whether the instruction must run even if nothing uses its results.
    pub fn has_effect(&self, inst: &Inst) -> bool {
        match inst.op.info().effect {
            Effect::Pure | Effect::Removable => false,
            Effect::CanBeTooLarge => self.ty(inst.result()).is_tagged(),
            Effect::CanBeTooLong => matches!(self.ty(inst.result()), Ty::List(_)),
            Effect::Required => true,
        }
    }

    /// Whether the instruction changes a list that, once ownership is added, has no other owner.
    pub fn needs_unshared_list(&self, inst: &Inst) -> bool {
        inst.op.changes_collection()
            && !matches!(inst.op, Op::Restore(_))
            && matches!(self.ty(inst.subject()), Ty::List(_))
    }

    /// The results that have the length of an operand, each with that operand.
    pub fn keeps_length(&self, inst: &Inst) -> SmallVec<[(Value, Value); 1]> {
        match matches!(inst.op.info().gives, Gives::Updated | Gives::Same) {
            true => [(inst.result(), inst.subject())].into(),
            false => SmallVec::new(),
        }
    }
}
