//! How values lie in memory. Structs follow C's rules, so they cross to a host as they are.

use std::cell::RefCell;
use std::rc::Rc;

use ambit_interval::Interval;
use ambit_mir::{FloatTy, Program, Record, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;

/// Where a list's reference count lies, counted from its data.
pub(crate) const LIST_COUNT: i64 = -16;
pub(crate) const LIST_CAPACITY: i64 = -8;
/// Where the key lies in a table's entry, after the hash.
pub(crate) const ENTRY_KEY: u64 = 8;

pub(crate) struct Layout<'p> {
    program: &'p Program,
    address_bytes: u64,
    word_alignment: u64,
    records: RefCell<FxHashMap<Record, Rc<RecordLayout>>>,
}

pub(crate) struct RecordLayout {
    pub fields: Vec<Field>,
    size: u64,
    alignment: u64,
}

#[derive(Clone)]
pub(crate) struct Field {
    pub ty: Ty,
    pub offset: u64,
}

/// The members of `AmbitTable` that generated code reads, by position after the count.
#[derive(Clone, Copy)]
pub(crate) enum TableField {
    Length = 0,
    Used = 1,
    Entries = 4,
}

impl<'p> Layout<'p> {
    pub fn new(program: &'p Program, address_bytes: u64, word_alignment: u64) -> Self {
        Self { program, address_bytes, word_alignment, records: RefCell::default() }
    }

    /// Saturates; [`Self::check_sizes`] refuses a program where that matters.
    pub fn size(&self, ty: &Ty) -> u64 {
        match ty {
            Ty::Int(range) => range.storage_bits().map_or(8, |bits| bits.div_ceil(8).into()),
            Ty::Float(FloatTy::F32) => 4,
            Ty::Float(FloatTy::F64) => 8,
            Ty::Text | Ty::List(_) | Ty::View(_) => 2 * self.address_bytes,
            Ty::Table(..) => self.address_bytes,
            Ty::Array(element, count) => self.size(element).saturating_mul(*count),
            Ty::Record(record) => self.record(record).size,
        }
    }

    pub fn alignment(&self, ty: &Ty) -> u64 {
        match ty {
            Ty::Int(_) | Ty::Float(_) => self.scalar_alignment(self.size(ty)),
            Ty::Text | Ty::List(_) | Ty::View(_) | Ty::Table(..) => self.address_bytes,
            Ty::Array(element, _) => self.alignment(element),
            Ty::Record(record) => self.record(record).alignment,
        }
    }

    pub fn scalar_alignment(&self, size: u64) -> u64 {
        size.min(self.word_alignment)
    }

    /// The most bytes that one object can take.
    pub fn largest_size(&self) -> u64 {
        (1 << (8 * self.address_bytes - 1)) - 1
    }

    /// What a length or an index can be. It is stored as wide as an address.
    pub fn lengths(&self) -> Interval {
        Interval::between(0, self.largest_size().min(1 << 48))
    }

    pub fn record(&self, record: &Record) -> Rc<RecordLayout> {
        if let Some(known) = self.records.borrow().get(record) {
            return known.clone();
        }
        let aligned = |end: u64, to: u64| end.checked_next_multiple_of(to).unwrap_or(u64::MAX);
        let mut layout = RecordLayout { fields: Vec::new(), size: 0, alignment: 1 };
        for ty in self.program.fields(record) {
            let offset = aligned(layout.size, self.alignment(&ty));
            layout.size = offset.saturating_add(self.size(&ty));
            layout.alignment = layout.alignment.max(self.alignment(&ty));
            layout.fields.push(Field { ty, offset });
        }
        layout.size = aligned(layout.size, layout.alignment);
        let layout = Rc::new(layout);
        self.records.borrow_mut().insert(record.clone(), layout.clone());
        layout
    }

    /// The leaves of a value, each with its offset.
    pub fn leaves(&self, ty: &Ty) -> Vec<Field> {
        let Ty::Record(record) = ty else { return vec![Field { ty: ty.clone(), offset: 0 }] };
        let inside = |field: &Field| {
            let start = field.offset;
            let moved = move |leaf: Field| Field { offset: start + leaf.offset, ..leaf };
            self.leaves(&field.ty).into_iter().map(moved)
        };
        self.record(record).fields.iter().flat_map(inside).collect()
    }

    /// Where the value lies in an entry of a table with this key.
    pub fn entry_value(&self, key: &Ty) -> u64 {
        ENTRY_KEY + self.size(key).next_multiple_of(8)
    }

    pub fn entry_size(&self, key: &Ty, value: &Ty) -> u64 {
        self.entry_value(key) + self.size(value).next_multiple_of(8)
    }

    pub fn table_field(&self, field: TableField) -> u64 {
        8 + field as u64 * self.address_bytes
    }

    /// Refuses a program that has a value too large for the target's addresses.
    pub fn check_sizes(&self) -> Result<(), Error> {
        let mut seen = FxHashSet::default();
        let mut values =
            self.program.functions.values().flat_map(|function| function.values.values());
        match values.find(|value| !self.fits(&value.ty, &mut seen)) {
            Some(value) => Err(Error::TooLarge { origin: value.origin }),
            None => Ok(()),
        }
    }

    fn fits(&self, ty: &Ty, seen: &mut FxHashSet<Record>) -> bool {
        let inside = match ty {
            Ty::Int(_) | Ty::Float(_) | Ty::Text => return true,
            Ty::Array(inner, _) | Ty::List(inner) | Ty::View(inner) => self.fits(inner, seen),
            // The runtime keeps an entry's size in 32 bits.
            Ty::Table(key, value) => {
                self.fits(value, seen) && u32::try_from(self.entry_size(key, value)).is_ok()
            }
            Ty::Record(record) => {
                !seen.insert(record.clone())
                    || self.record(record).fields.iter().all(|field| self.fits(&field.ty, seen))
            }
        };
        inside && self.size(ty) <= self.largest_size()
    }
}
