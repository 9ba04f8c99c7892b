//! The types of MIR values and of memory.

use std::sync::Arc;

use ambit_hir::ItemId;
use ambit_interval::Interval;
use ambit_types::ty::FloatTy;

/// A value's type is never a [`Record`]: a struct or a result travels as its *leaves*, the
/// fields in order with nested records taken apart. Records exist only as elements in memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    /// Also `Bool` (0...1), `Char`, `Codepoint` and error codes. A value always lies in its range.
    /// With an open end it is a tagged, reference-counted word; otherwise a machine integer.
    Int(Interval),
    Float(FloatTy),
    /// A list of UTF-8 bytes, laid out as `List(u8)`.
    Text,
    Array(Arc<Ty>, u64),
    List(Arc<Ty>),
    /// Borrows its elements, so it is never retained or released.
    View(Arc<Ty>),
    Table(Arc<Ty>, Arc<Ty>),
    Record(Record),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Record {
    Unit,
    /// Its fields are in [`Program::structs`](crate::Program::structs).
    Struct(ItemId),
    /// Field 0 is the error code, 0 for success. Field 1 is the value, or a harmless one of its type.
    Result(Arc<Ty>),
}

impl Ty {
    pub fn bool() -> Self {
        Self::Int(Interval::unsigned(1))
    }

    pub fn error_code() -> Self {
        Self::Int(Interval::unsigned(32))
    }

    pub fn range(&self) -> Option<&Interval> {
        match self {
            Self::Int(range) => Some(range),
            _ => None,
        }
    }

    /// Whether this is an integer without bounds, which may live on the heap.
    pub fn is_tagged(&self) -> bool {
        self.range().is_some_and(|range| range.lo().is_none() || range.hi().is_none())
    }

    pub fn element(&self) -> Option<&Ty> {
        match self {
            Self::Array(element, _) | Self::List(element) | Self::View(element) => Some(element),
            _ => None,
        }
    }
}
