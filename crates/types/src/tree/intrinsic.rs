//! The operations that the standard library is built on. No other code can name them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    /// `(i, len) -> true`, or traps as an index does.
    CheckIndex,
    /// `(start, end, len) -> true`, or traps as a slice does.
    CheckSlice,
    /// `(text, i) -> u8`, checked as an index is.
    ByteAt,
    /// `(text, start, end) -> text`, checked as a slice is. Neither end is inside a character.
    Piece,
    /// `(text, part, start) -> position` of the first match from `start` on, or else the length. The
    /// part is not empty, and `start` is where a character starts or the text ends.
    Search,
    /// `(bytes) -> text`. They are UTF-8.
    TextOf,
    /// `(count) -> result` of at most so many bytes of standard input, and none only at its end.
    ReadInput,
    /// `(path, offset, count) -> result` of so many bytes, or of all that are left.
    ReadAt,
    /// `(path, bytes) -> result` of their number.
    AppendFile,
    Primitive(Primitive),
}

impl Intrinsic {
    pub(crate) fn reaches_outside(self) -> bool {
        use Intrinsic::*;
        match self {
            ReadInput | ReadAt | AppendFile => true,
            CheckIndex | CheckSlice | ByteAt | Piece | Search | TextOf | Primitive(_) => false,
        }
    }
}

/// What a processor does in about one instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `[view of this many bytes] -> unsigned integer`, with the lowest byte first.
    LoadBytes(u8),
    /// `[view of 64 bytes, u8] -> u64`, with a bit for each byte that equals this one.
    EqualBytes,
    /// `[u64, u64] -> u127`.
    CarrylessMul,
    /// `[] -> bool`: whether `CarrylessMul` is one instruction here. It chooses between two ways to
    /// the same result.
    HasCarrylessMul,
    /// `[float] -> unsigned integer`.
    FloatToBits,
    /// `[unsigned integer] -> float`.
    FloatFromBits,
}

impl Primitive {
    pub const MOST_BYTES: u8 = 64;
}

/// Work on a run of elements at once. Each run is in bounds, and a view has the target's element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bulk {
    /// `[list*, count] -> list`, with room for `count >= 0` more elements.
    Reserve,
    /// `[list*, view] -> list`.
    Extend,
    /// `[list*, from, count] -> list`: pushes `list[from + i]` for each `i` below `count`. Unless that
    /// is 0, `from` is an index.
    ExtendWithin,
    /// `[target*, start, view] -> target`: overwrites as many elements as the view has. The target is
    /// an array, a list or an `inout` view.
    CopyFrom,
    /// `[target*, from, to, count] -> target`, as if through a buffer.
    CopyWithin,
    /// `[target*, view] -> target`, unchanged: it is known to hold the view's elements in some order.
    /// Only the analysis reads the view, so that operand is gone once ownership is added.
    Rearranged,
}
