//! Functions that the compiler writes once for a whole module, when they are first needed.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Ty};

use crate::runtime::CType;

/// What happens to a reference count.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    Retain,
    Release,
}

/// A sum, difference or product of two words, each signed or not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct WordOperation {
    pub op: Arith,
    pub signed: [bool; 2],
}

/// `a * b / 2**(64 * dropped)` modulo a constant.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct ModularProduct {
    pub modulus: Number,
    /// Of a factor.
    pub max: Number,
    pub dropped: usize,
    /// A square takes its factor once.
    pub is_square: bool,
    /// Whether its callers are [modern versions](crate::versions).
    pub is_modern: bool,
}

/// Names one such function. Its body is written where it is asked for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Glue {
    /// `(tagged)`, of a large integer.
    Number(Change),
    /// `(data, length)`, for elements of this type.
    Elements(Change, Ty),
    /// `(data, length)`, of a list with this element type.
    ReleaseList(Ty),
    /// `(data, length) -> data`, of a shared list with this element type.
    UnshareList(Ty),
    /// `(data)`, of a list whose elements own nothing.
    ReleasePlainList,
    /// `(address)`, of a table, a box, an error's parts, or a view's owner.
    Release(Ty),
    /// `(address, length)`, of a list, a table or a box that has lost its last owner.
    Destroy(Ty),
    /// `(data, length) -> data` of a new list, for a view with this element type.
    CopyView(Ty),
    /// `(address, state) -> state`, of a key.
    Hash(Ty),
    /// `(entry, seed) -> hash`, in a table of this type.
    HashEntry(Ty),
    /// `(address, address) -> 0 or 1`.
    SameKey(Ty),
    /// `(table) -> table`, of a shared table.
    UnshareTable(Ty),
    /// `(site, a, b)`: traps with the exact result.
    TrapOverflow(WordOperation),
    /// `(site, a, b) -> status`: the same for a function that returns from a trap.
    ReportOverflow(WordOperation),
    /// `(site, a, b) -> result`: traps unless the result lies in the range.
    Checked(WordOperation, Interval),
    /// `(limbs of the factors) -> limbs`, with as many for each as the modulus has.
    ModularProduct(ModularProduct),
}

impl Glue {
    pub fn attributes(&self) -> &'static [&'static str] {
        match self {
            Self::TrapOverflow(_) => &["noinline", "cold", "noreturn"],
            Self::ReportOverflow(_) => &["noinline", "cold"],
            Self::Hash(_) | Self::SameKey(_) | Self::ModularProduct(_) => &[],
            _ => &["noinline"],
        }
    }

    /// The name, the parameters and the results.
    pub fn signature(&self) -> (&'static str, &'static [CType], &'static [CType]) {
        match self {
            Self::Number(Change::Retain) => ("retain.int", &[CType::I64], &[]),
            Self::Number(Change::Release) => ("release.int", &[CType::I64], &[]),
            Self::Elements(Change::Retain, _) => {
                ("retain.elements", &[CType::Ptr, CType::Size], &[])
            }
            Self::Elements(Change::Release, _) => {
                ("release.elements", &[CType::Ptr, CType::Size], &[])
            }
            Self::ReleaseList(_) => ("release.list", &[CType::Ptr, CType::Size], &[]),
            Self::UnshareList(_) => ("unshare.list", &[CType::Ptr, CType::Size], &[CType::Ptr]),
            Self::ReleasePlainList => ("release.plain", &[CType::Ptr], &[]),
            Self::Release(_) => ("release", &[CType::Ptr], &[]),
            Self::Destroy(_) => ("destroy", &[CType::Ptr, CType::Size], &[]),
            Self::CopyView(_) => ("copy.view", &[CType::Ptr, CType::Size], &[CType::Ptr]),
            Self::Hash(_) => ("hash", &[CType::Ptr, CType::I64], &[CType::I64]),
            Self::HashEntry(_) => ("hash.entry", &[CType::Ptr, CType::I64], &[CType::U32]),
            Self::SameKey(_) => ("same.key", &[CType::Ptr, CType::Ptr], &[CType::I32]),
            Self::UnshareTable(_) => ("unshare.table", &[CType::Ptr], &[CType::Ptr]),
            Self::Checked(..) => ("checked", &[CType::Ptr, CType::I64, CType::I64], &[CType::I64]),
            Self::TrapOverflow(_) => ("trap.overflow", &[CType::Ptr, CType::I64, CType::I64], &[]),
            Self::ReportOverflow(_) => {
                ("report.overflow", &[CType::Ptr, CType::I64, CType::I64], &[CType::I32])
            }
            Self::ModularProduct(product) => {
                const LIMBS: &[CType] = &[CType::I64; 32];
                let count = product.modulus.bit_length().div_ceil(64) as usize;
                match product.is_square {
                    true => ("modular.square", &LIMBS[..count], &LIMBS[..count]),
                    false => ("modular.product", &LIMBS[..2 * count], &LIMBS[..count]),
                }
            }
        }
    }
}
