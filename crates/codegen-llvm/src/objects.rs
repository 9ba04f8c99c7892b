//! Where the parts of the runtime's lists, tables and numbers lie, and whether a program's values
//! fit the target. The layout of values themselves is [`ambit_mir::layout`].

use std::sync::LazyLock;

use ambit_interval::Interval;
use ambit_mir::layout::Layout;
use ambit_mir::{Program, Record, Ty};
use rustc_hash::FxHashSet;

use crate::Error;

/// Where a list's reference count lies, counted from its data.
pub(crate) const LIST_COUNT: i64 = -16;
pub(crate) const LIST_CAPACITY: i64 = -8;
/// Where the key lies in a table's entry, after the hash.
pub(crate) const ENTRY_KEY: u64 = 8;

/// Where `size` lies in an `AmbitNumber`.
pub(crate) const NUMBER_SIZE: u64 = 12;

/// The values that a tagged word holds by itself.
pub(crate) static SMALL: LazyLock<Interval> = LazyLock::new(|| Interval::signed(63));

/// The members of `AmbitTable` that generated code reads, by position after the count.
#[derive(Clone, Copy)]
pub(crate) enum TableField {
    Length = 0,
    Used = 1,
    Entries = 4,
}

impl TableField {
    pub fn offset(self, address_bytes: u64) -> u64 {
        8 + self as u64 * address_bytes
    }
}

/// How the runtime hashes and compares a key: `AMBIT_KEY_BYTES`, `_INT` or `_TEXT`.
pub(crate) fn key_kind(key: &Ty) -> u64 {
    if *key == Ty::Text { 2 } else { key.is_tagged().into() }
}

/// Where the value lies in an entry of a table with this key.
pub(crate) fn entry_value(layout: &Layout, key: &Ty) -> u64 {
    ENTRY_KEY + layout.size(key).next_multiple_of(8)
}

pub(crate) fn entry_size(layout: &Layout, key: &Ty, value: &Ty) -> u64 {
    entry_value(layout, key) + layout.size(value).next_multiple_of(8)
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
            fits(layout, value, seen) && u32::try_from(entry_size(layout, key, value)).is_ok()
        }
        Ty::Record(record) => {
            !seen.insert(record.clone())
                || layout.record(record).fields.iter().all(|field| fits(layout, &field.ty, seen))
        }
    };
    inside && layout.size(ty) <= layout.largest_size()
}
