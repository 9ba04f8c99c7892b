//! The types of MIR values and of memory.

mod nesting;

use std::sync::Arc;

use ambit_interval::{Interval, MAX_TYPE_BITS};
use ambit_types::Instance;
use ambit_types::ty::{FloatTy, MAX_LEN};

use crate::Step;

/// A record travels as its *leaves*: the fields in order, with nested records taken apart. Only
/// [`Op::Pack`](crate::Op::Pack) gives one as a single value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    /// Also `Bool` (0...1), `Char`, `Codepoint` and error codes. A value always lies in its range.
    /// With an open end it is a tagged, reference-counted word; otherwise a machine integer.
    Int(Interval),
    Float(FloatTy),
    /// UTF-8 bytes, laid out as `List(u8)`.
    Text,
    Array(Arc<Ty>, u64),
    List(Arc<Ty>),
    /// A run of elements that is only read. Like any value, it never changes.
    View(Arc<Ty>),
    /// A run of elements that is lent out to be changed where it lies. It has no copy, and is never
    /// stored.
    InoutView(Arc<Ty>),
    Table(Arc<Ty>, Arc<Ty>),
    /// A list of at most one element that never changes, in one word. It breaks a type's recursion.
    Box(Arc<Ty>),
    /// What an error carries, whatever its type; see [`Runtime::Hide`](crate::Runtime::Hide).
    Parts,
    Record(Record),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Record {
    Unit,
    /// Its fields are in [`Program::structs`](crate::Program::structs).
    Struct(Instance),
    /// Field 0 is the error code, 0 for success. Field 1 is the value, or a harmless one of its type.
    Result(Arc<Ty>),
    Tuple(Arc<[Ty]>),
    /// Defined like a struct. Field 0 is the tag, and field `k + 1` the tuple of variant `k`'s parts.
    /// All variants but the tag's hold [placeholders](crate::Program::placeholder), so in memory
    /// they can be a union. It is read leaf by leaf, but written only as a whole.
    Enum(Instance),
}

impl Record {
    /// `declared` gives those of a struct or an enum.
    pub fn fields(&self, declared: impl FnOnce(Instance) -> Vec<Ty>) -> Vec<Ty> {
        match self {
            Self::Unit => Vec::new(),
            Self::Struct(instance) | Self::Enum(instance) => declared(*instance),
            Self::Result(value) => vec![Ty::error_code(), Ty::clone(value)],
            Self::Tuple(parts) => parts.to_vec(),
        }
    }
}

impl Ty {
    /// An integer type that holds the range. Only a constant can be bounded and yet too wide for a
    /// machine integer; it loses an end, and so is tagged.
    pub fn int(range: Interval) -> Self {
        match range.bounds() {
            Some((lo, hi)) if range.bits().is_some_and(|bits| bits > MAX_TYPE_BITS) => {
                Self::Int(if lo.is_negative() {
                    Interval::at_most(hi)
                } else {
                    Interval::at_least(lo)
                })
            }
            _ => Self::Int(range),
        }
    }

    pub fn unsigned(bits: u32) -> Self {
        Self::Int(Interval::unsigned(bits))
    }

    pub fn bool() -> Self {
        Self::unsigned(1)
    }

    pub fn length() -> Self {
        Self::Int(Interval::between(0, MAX_LEN))
    }

    /// A table's slot, or -1.
    pub fn slot() -> Self {
        Self::Int(Interval::between(-1, MAX_LEN - 1))
    }

    pub fn sign() -> Self {
        Self::Int(Interval::between(-1, 1))
    }

    /// Whether this is a bounded integer or a float, which nothing owns.
    pub fn is_machine_number(&self) -> bool {
        matches!(self, Self::Float(_)) || self.range().is_some_and(Interval::is_bounded)
    }

    pub fn error_code() -> Self {
        Self::unsigned(32)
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

    /// Whether every value of the other type is one of this type. Both describe the same value.
    pub fn includes(&self, other: &Ty) -> bool {
        self.range().zip(other.range()).is_none_or(|(own, other)| own.includes(other))
    }

    pub fn element(&self) -> Option<&Ty> {
        match self {
            Self::Array(element, _)
            | Self::List(element)
            | Self::View(element)
            | Self::InoutView(element)
            | Self::Box(element) => Some(element),
            _ => None,
        }
    }

    /// The type of the part that a step leads to; `None` for a slice, and for a byte of a text.
    pub fn after(&self, step: Step, field: impl FnOnce(&Record, usize) -> Ty) -> Option<Ty> {
        match (step, self) {
            (Step::Field(index), Self::Record(record)) => Some(field(record, index as usize)),
            (Step::Key, Self::Table(inner, _)) | (Step::Entry, Self::Table(_, inner)) => {
                Some(Ty::clone(inner))
            }
            (Step::Index, _) => self.element().cloned(),
            _ => None,
        }
    }

    /// What reading a slice of this text or sequence gives.
    pub fn sliced(&self) -> Ty {
        self.element().map_or(Self::Text, |element| Self::View(element.clone().into()))
    }

    /// Whether a value may be a run within a longer list, its *owner*, which it then names. That
    /// is so of a list of bytes because it can share a text's memory.
    pub fn has_owner(&self) -> bool {
        match self {
            Self::Text | Self::View(_) => true,
            Self::List(element) => element
                .range()
                .and_then(Interval::bounds)
                .is_some_and(|(lo, hi)| lo.is_zero() && hi.to_usize() == Some(u8::MAX.into())),
            _ => false,
        }
    }

    /// Whether this is an array or a packed record, which lie in memory that a function provides.
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Record(_))
    }
}
