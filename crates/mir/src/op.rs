//! The instructions. Each is documented as `[operands] -> results`.
//!
//! An operand marked `*` is *consumed* once ownership is added: the instruction takes it over, and
//! changes a collection in place. Other operands are borrowed. Results are owned, except
//! constants and [parts of an operand](crate::Gives).

use std::sync::Arc;

use ambit_hir::Span;
use ambit_interval::{Interval, Number};
use ambit_types::trap::Failure;
use ambit_types::tree::{BitsOp, Bulk, CompareOp, FloatOp, Format, Primitive};
use smallvec::SmallVec;

use crate::{FnRef, Ty};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `[] -> n`.
    Int(Number),
    /// `[] -> x`, from the bits of an `f64`.
    Float(u64),
    /// `[] -> x`: a value that is no number, lives for ever and is never changed.
    Data(Arc<Constant>),

    /// `[a, ...] -> exact result`. Earlier checks have put the operands in the domain, although
    /// their types may not show it.
    Arith(Arith),
    /// `[pattern] -> n`, or `[pattern, count] -> n` with `0 <= count < width`. The pattern is unsigned.
    Bits(BitsOp, u32),
    /// `[a, b] -> bool`, of two integers or of two floats of one type.
    Compare(CompareOp),
    /// `[condition, a, b] -> a or b`, of bounded integers or floats.
    Select,
    /// `[x] -> x brought into the range`.
    Fit(Interval, Mode),
    /// `[x] -> bool`: whether the integer lies in the range.
    Fits(Interval),
    /// `[x] -> x`: the same integer, which is known to lie in the result's range here. Of any other
    /// value it only gives another name, until [`simplify`](crate::simplify::simplify) removes it.
    Cast,
    /// `[x] -> i64`: the word that stands for a tagged integer. It is twice the integer if that fits
    /// 63 bits, and otherwise odd.
    Word,
    /// `[tested..., shown...] -> nothing`: traps unless the test holds.
    Check(Test, Arc<Failure>),
    /// `[tested...] -> nothing`: the test is known to hold here.
    Assume(Test),
    /// `[] -> nothing`: one end of [code that only states a fact](crate::assumptions).
    Assumption(Boundary),

    /// `[x, ...] -> x`.
    FloatArith(FloatOp),
    /// `[integer or float] -> the nearest float`.
    ToFloat,
    /// `[x] -> integer`, toward zero. The float is finite and the result lies in its range.
    FloatToInt,
    Primitive(Primitive),

    /// `[leaves of each element*...] -> array, list or box`. An element has at least one leaf.
    Elements,
    /// `[leaves*...] -> record`, as one value: a table's key, or an enum for [`Op::Set`] to store.
    Pack,
    /// `[count, leaves of the element...] -> array or list`. The count is not negative; a list that
    /// is too long is `out of memory`.
    Repeat,
    /// `[array or view] -> list`.
    ToList,
    /// `[text, array, list, view or table] -> n`.
    Len,
    /// `[root, the path's operands...] -> leaf or view`. Indexes are in bounds. The result borrows
    /// from the root: nothing is retained, and an array is not copied.
    Get(Path),
    /// `[root*, the path's operands..., leaf*] -> root`. Releases the old leaf. With an empty path
    /// the root is an array, overwritten where it lies.
    Set(Path),
    /// `[root*, the path's operands...] -> root, leaf or view`: lends a part out to be changed. An
    /// array or a view points into the root's memory; any other leaf is moved out. Only a
    /// [`Op::Restore`] uses the new root.
    Take(Path),
    /// `[root*, the path's operands..., leaf*] -> root`: gives back what [`Op::Take`] lent. An
    /// array or a view normally is in place already.
    Restore(Path),
    /// `[root, the path's operands..., lent] -> list, view`: a slice of a root that has just lent
    /// another. If the two overlap, it is a view of the list, which is a copy. Only after ownership
    /// is added.
    Beside(Path),
    /// `[list*, leaves of the element*...] -> list`.
    Push,
    /// `[list*, n] -> list`: keeps the first `n <= len` elements.
    Truncate,
    /// `[list*, n] -> list` of `n >= len` elements, which own nothing. Each new one is stored
    /// before it is read, or else cut off again.
    Lengthen,
    Bulk(Bulk),
    /// `[] -> table`.
    NewTable,
    /// `[table, key] -> slot`, or -1. The key lies in the key type. A slot stays valid until the
    /// next insertion or removal, in a copy of the table too.
    Find,
    /// `[table, slot] -> the first used slot from there on, in order of insertion`, or -1.
    NextSlot,
    /// `[table*, key*, leaves of the value*...] -> table`: adds or replaces.
    Insert,
    /// `[table*, slot] -> table`.
    Remove,

    /// `[leaves of the arguments...] -> outputs`. Consumes what the callee takes as owned.
    Call(FnRef),
    Runtime(Runtime),
    /// `[x*] -> x`, hidden from the analysis and the optimiser.
    Keep,

    /// `[x] -> x`: an owned copy. It retains a heap value, and duplicates an array's memory.
    Copy,
    /// `[x*] -> nothing`. Only after ownership is added.
    Release,
    /// `[list*] -> list`, with no other owner. Only after ownership is added; then a list that is
    /// the root of `Set`, `Take`, `Push` or `Truncate` is already unshared. Tables, and lists
    /// further down a path, are unshared by the instruction that changes them.
    Unshare,
    /// `[x] -> nothing`: ties a value to the source, for `explain`, the editor and the debugger.
    Mark(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    /// Euclidean, as is `Mod`.
    Div,
    Mod,
    DivTrunc,
    RemTrunc,
    And,
    Or,
    Xor,
    Shl,
    /// The count may be far above the width.
    Shr,
    /// If the result is bounded, so that no step can overflow, the exponent may still be huge for
    /// a base of 0, 1 or -1.
    Pow,
    Min,
    Max,
    Abs,
    Sqrt,
    BitLength,
    Gcd,
    Lcm,
    Factorial,
    Choose,
    /// `[x, exponent, modulus]`.
    PowMod,
    /// `[x, modulus]`; -1 if there is none.
    InverseMod,
    NextPrime,
    PrevPrime,
    IsPrime,
}

/// What happens to a value outside the range.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Shows the value.
    Trap(Arc<Failure>),
    Wrap,
    Saturate,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// `[x]`.
    Within(Interval),
    /// `[x]`.
    NonZero,
    /// `[a, b]`: `a <= b`.
    Ordered,
    /// `[i, len]`: `0 <= i < len`.
    Index,
    /// `[start, end, len]`: `0 <= start <= end <= len`.
    Slice,
}

impl Test {
    /// How many operands are tested.
    pub fn arity(&self) -> usize {
        match self {
            Self::Within(_) | Self::NonZero => 1,
            Self::Ordered | Self::Index => 2,
            Self::Slice => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Boundary {
    Start,
    End,
}

pub type Path = SmallVec<[Step; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(u32),
    /// Takes one operand.
    Index,
    /// Takes two operands, start and end, and gives a view, or of a text a text. Always the last step.
    Slice,
    /// A table's key; takes a slot.
    Key,
    /// A table's value; takes a slot.
    Entry,
}

impl Step {
    pub fn arity(self) -> usize {
        match self {
            Self::Field(_) => 0,
            Self::Index | Self::Key | Self::Entry => 1,
            Self::Slice => 2,
        }
    }
}

/// Read together with a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(Number),
    Float(u64),
    Text(Arc<str>),
    /// The elements of a sequence, or the fields of a record. With none, also empty [`Ty::Parts`].
    Items(Vec<Constant>),
    /// So many copies of one element.
    Repeat(Box<Constant>, u64),
    Table(Vec<(Constant, Constant)>),
    /// What an error carries, with its type.
    Parts(Ty, Box<Constant>),
}

/// Work that the runtime does. An error code is 0 for success; the value beside an error is 0 or empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Runtime {
    /// `[text*, text] -> text`.
    Append,
    /// `[text*, text] -> text`: in double quotes, with the language's escapes.
    AppendQuoted,
    /// `[text*, integer or float] -> text`. The style is never `Debug`.
    AppendNumber(Format),
    /// `[text*, integer, digits] -> text`: like `-0x007B`, in the radix 2, 8 or 16.
    AppendPrefixed(u8),
    /// `[text*, code point] -> text`.
    AppendChar,
    /// `[text*, start, width] -> text`: pads until the part from byte `start` on has `width` characters.
    Pad(Padding),
    /// `[a, b] -> -1, 0 or 1`.
    CompareText,
    /// `[a, b] -> bool`, of texts, or of lists or views of bytes.
    SameBytes,
    /// `[text] -> a piece of it`.
    Trim,
    /// `[text, separator] -> list of texts`.
    Split,
    /// `[text, separator, start] -> end`: where the first separator from `start <= len` on begins, or
    /// else `len`. With an empty separator, `start < len`, and `end` is one character on.
    Piece,
    /// `[view of bytes] -> text`, in the same memory if that can be shared. The bytes are UTF-8.
    TextOf,
    /// `[text] -> list of bytes`, in the same memory.
    Bytes,
    /// `[text] -> list of code points`.
    Codepoints,
    /// `[text, base] -> error code, n`; base 0 reads a prefix. A number outside the range of the
    /// second result is `overflow_error`; that range includes 0.
    Parse,
    /// `[list of one element*] -> parts`: forgets the element's type.
    Hide,
    /// `[parts] -> the list that was hidden`, which has the result's type.
    Reveal,
    /// `[text or view of bytes] -> nothing`.
    WriteOut,
    /// `[text] -> nothing`.
    WriteErr,
    /// `[] -> error code, text`.
    ReadLine,
    /// `[] -> list of bytes`.
    ReadStdin,
    /// `[path] -> error code, list of bytes`.
    ReadFile,
    /// `[path, view of bytes] -> error code`.
    WriteFile,
    /// `[count] -> error code, list of at most so many bytes` of standard input.
    ReadInput,
    /// `[path, offset, count] -> error code, list of at most so many bytes`.
    ReadAt,
    /// `[path, view of bytes] -> error code`.
    AppendFile,
    /// `[] -> text`: the system's words for the `io_error` that the instruction before has given.
    IoReason,
    /// `[status] -> nothing`; does not come back.
    Exit,
    /// `[] -> nanoseconds` of a monotonic clock.
    Clock,
}

/// In the order of `AMBIT_PAD_`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Padding {
    Before,
    After,
    /// After the sign.
    Zeros,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// The integer is the value of the expression at the instruction's origin.
    Expression,
    /// The variable, declared at this span of the origin's item, has just been given the value.
    Variable { name: Arc<str>, declared: Span },
}
