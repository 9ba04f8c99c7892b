//! Where the parts of the runtime's lists, tables and numbers lie, and whether a program's values
//! fit the target. The layout of values themselves is [`ambit_mir::layout`].

use std::sync::LazyLock;

use ambit_interval::Interval;
use ambit_mir::layout::{Field, Layout};
use ambit_mir::{Program, Record, Ty};
use rustc_hash::FxHashSet;

use crate::Error;
use crate::runtime::CType;

/// Where a list's reference count lies, counted from its data.
pub(crate) const LIST_COUNT: i64 = -16;
pub(crate) const LIST_CAPACITY: i64 = -8;
pub(crate) const LIST_LAST_LENGTH: i64 = -24;
pub(crate) const LIST_HEADER: u64 = 24;
/// Where a box's content lies, after its reference count.
pub(crate) const BOX_CONTENT: u64 = 8;
/// Where a removed entry tells how many entries on a search for the next one may go.
pub(crate) const ENTRY_GAP: u64 = 4;
const SMALLEST_ENTRY: u64 = 12;
/// [`TableField::Indexed`] of a table that can be searched.
pub(crate) const TABLE_INDEXED: u32 = 2;

/// Where `size` lies in an `AmbitNumber`.
pub(crate) const NUMBER_SIZE: u64 = 12;

/// The values that a tagged word holds by itself.
pub(crate) static SMALL: LazyLock<Interval> = LazyLock::new(|| Interval::signed(63));

/// The members of `AmbitTable` that generated code reads.
#[derive(Clone, Copy)]
pub(crate) enum TableField {
    Seed,
    Mask,
    Indexed,
    Length,
    Used,
    Entries,
    Slots,
}

impl TableField {
    /// Its offset and its type.
    pub fn place(self, address_bytes: u64) -> (u64, CType) {
        let word = |index: u64| 24 + index * address_bytes;
        match self {
            Self::Seed => (8, CType::I64),
            Self::Mask => (16, CType::U32),
            Self::Indexed => (20, CType::U32),
            Self::Length => (word(0), CType::Size),
            Self::Used => (word(1), CType::Size),
            Self::Entries => (word(4), CType::Ptr),
            Self::Slots => (word(5), CType::Ptr),
        }
    }
}

/// A table's entry, which starts with the key's hash.
pub(crate) struct EntryLayout {
    pub key: Field,
    pub value: Field,
    pub size: u64,
}

impl EntryLayout {
    pub fn new(layout: &Layout, table: &Ty) -> Self {
        let Ty::Table(key, value) = table else { unreachable!("only a table has entries") };
        let fields = [Ty::unsigned(32), Ty::clone(key), Ty::clone(value)];
        let entry = layout.record(&Record::Tuple(fields.into()));
        let size = entry.size.max(SMALLEST_ENTRY.next_multiple_of(entry.alignment));
        Self { key: entry.fields[1].clone(), value: entry.fields[2].clone(), size }
    }
}

/// Refuses a program that has a value too large for the target's addresses.
pub(crate) fn check_sizes(layout: &Layout, program: &Program) -> Result<(), Error> {
    let mut seen = FxHashSet::default();
    let mut values = program.functions.values().flat_map(|function| function.values.values());
    match values.find(|value| !fits(layout, &value.ty, &mut seen)) {
        Some(value) => Err(Error::TooLarge { origin: value.origin }),
        None => Ok(()),
    }
}

fn fits(layout: &Layout, ty: &Ty, seen: &mut FxHashSet<Record>) -> bool {
    let inside = match ty {
        Ty::Int(_) | Ty::Float(_) | Ty::Text | Ty::Parts => return true,
        // Empty elements take no room, but each still needs an index.
        Ty::Array(_, count) if !layout.lengths().contains(&(*count).into()) => false,
        Ty::Array(inner, _)
        | Ty::List(inner)
        | Ty::View(inner)
        | Ty::InoutView(inner)
        | Ty::Box(inner) => fits(layout, inner, seen),
        // The runtime keeps an entry's size in 32 bits.
        Ty::Table(key, value) => {
            fits(layout, key, seen)
                && fits(layout, value, seen)
                && u32::try_from(EntryLayout::new(layout, ty).size).is_ok()
        }
        Ty::Record(record) => {
            !seen.insert(record.clone())
                || layout.record(record).fields.iter().all(|field| fits(layout, &field.ty, seen))
        }
    };
    inside && layout.size(ty) <= layout.largest_size()
}
