//! The types and the values that can cross to a host.

use ambit_interval::{Interval, Number};
use ambit_types::ty::FloatTy;
use rustc_hash::FxHashSet;

use crate::Interface;

/// A type that can cross to the host, with just what decides how it crosses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ForeignType {
    Integer(Integer),
    /// An integer with an open end. The library tests the other end, if there is one.
    Unbounded,
    Bool,
    Float(FloatTy),
    Text,
    Array(Box<ForeignType>, u64),
    /// An `inout` one keeps its length.
    View(Box<ForeignType>),
    List(Box<ForeignType>),
    Tuple(Vec<ForeignType>),
    /// An index into [`Interface::structs`].
    Struct(usize),
    /// An index into [`Interface::enums`].
    Enum(usize),
    /// An index into [`Interface::opaques`].
    Opaque(usize),
    /// A pointer to one value. Only a part of a variant has this type, where it holds its own enum.
    Boxed(Box<ForeignType>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub lo: Number,
    pub hi: Number,
    /// The storage size: 1, 2, 4 or a multiple of 8.
    pub bytes: u64,
}

/// A constant or a default. It means something only together with its type, and ignores boxes.
#[derive(Clone, Debug, PartialEq)]
pub enum ForeignValue {
    Integer(Number),
    Bool(bool),
    Float(f64),
    Text(String),
    /// The elements of an array, a view or a list, or the fields of a struct or a tuple.
    Items(Vec<ForeignValue>),
    /// Of any enum: an index into its variants, and the parts.
    Variant(usize, Vec<ForeignValue>),
}

impl ForeignType {
    /// Whether it is a number or a truth value of at most 64 bits.
    pub fn is_scalar(&self) -> bool {
        match self {
            ForeignType::Integer(integer) => integer.bytes <= 8,
            other => matches!(other, ForeignType::Bool | ForeignType::Float(_)),
        }
    }

    /// What an array, a view or a list holds.
    pub fn element(&self) -> Option<&ForeignType> {
        match self {
            Self::Array(element, _) | Self::View(element) | Self::List(element) => Some(element),
            _ => None,
        }
    }

    /// JavaScript's array of these, as they lie in memory.
    pub fn typed_array(&self) -> Option<String> {
        match self {
            ForeignType::Integer(integer) if integer.bytes <= 8 => {
                let big = if integer.bytes == 8 { "Big" } else { "" };
                let sign = if integer.is_signed() { "Int" } else { "Uint" };
                Some(format!("{big}{sign}{}Array", integer.bytes * 8))
            }
            ForeignType::Float(FloatTy::F32) => Some("Float32Array".into()),
            ForeignType::Float(FloatTy::F64) => Some("Float64Array".into()),
            _ => None,
        }
    }
}

impl Integer {
    pub fn is_signed(&self) -> bool {
        self.lo.is_negative()
    }

    /// Whether a JavaScript number holds each of its values.
    pub fn is_safe(&self) -> bool {
        self.lo.bit_length().max(self.hi.bit_length()) <= 53
    }

    pub fn range(&self) -> Interval {
        Interval::between(self.lo.clone(), self.hi.clone())
    }

    pub(crate) fn new(range: &Interval) -> Option<Integer> {
        let (lo, hi) = range.bounds()?;
        let bytes = range.storage_bits()?.div_ceil(8).into();
        Some(Integer { lo: lo.clone(), hi: hi.clone(), bytes })
    }
}

impl Interface {
    /// The types directly inside this one.
    pub fn inner<'a>(&'a self, ty: &'a ForeignType) -> Vec<&'a ForeignType> {
        match ty {
            ForeignType::Tuple(parts) => parts.iter().collect(),
            ForeignType::Struct(index) => {
                self.structs[*index].fields.iter().map(|field| &field.ty).collect()
            }
            ForeignType::Enum(index) => {
                let parts = self.enums[*index].variants.iter().flat_map(|variant| &variant.parts);
                parts.map(|part| &part.ty).collect()
            }
            ForeignType::Boxed(content) => vec![content],
            other => Vec::from_iter(other.element()),
        }
    }

    /// Whether the test holds for this type, or for one at any depth inside it.
    pub fn any(&self, ty: &ForeignType, test: impl Fn(&ForeignType) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if test(ty) {
                return true;
            }
            pending.extend(self.inner(ty).into_iter().filter(|&inner| seen.insert(inner)));
        }
        false
    }

    /// Whether a value has memory beyond its own bytes. A handle does not count.
    pub fn holds_pointers(&self, ty: &ForeignType) -> bool {
        use ForeignType::{Boxed, List, Text, Unbounded, View};
        self.any(ty, |ty| matches!(ty, Unbounded | Text | View(_) | List(_) | Boxed(_)))
    }

    pub fn holds_handles(&self, ty: &ForeignType) -> bool {
        self.any(ty, |ty| matches!(ty, ForeignType::Opaque(_)))
    }

    /// Whether the library lays it out as the host does, so that it crosses as it is.
    pub fn is_flat(&self, ty: &ForeignType) -> bool {
        !self.holds_pointers(ty) && !self.holds_handles(ty)
    }

    /// The integer that it is in C: its own, or the tag of a plain enum.
    pub fn integer<'a>(&'a self, ty: &'a ForeignType) -> Option<&'a Integer> {
        match ty {
            ForeignType::Integer(integer) => Some(integer),
            ForeignType::Enum(index) if self.enums[*index].is_plain => {
                Some(&self.enums[*index].tag)
            }
            _ => None,
        }
    }
}
