//! Sizes, alignments and offsets of values in memory, for the generated code and for the bindings.
//!
//! Structs follow C's rules, so they cross to a host as they are: the fields lie in order, each at a
//! multiple of its alignment, and the size is a multiple of the largest alignment. So
//! `struct S { a: u8, b: u32, c: u16 }` has its fields at 0, 4 and 8, and takes 12 bytes. An enum is
//! a struct of its tag and a union of its variants.

use std::cell::RefCell;
use std::rc::Rc;

use ambit_interval::Interval;
use ambit_types::ty::MAX_LEN;
use rustc_hash::FxHashMap;

use crate::{FloatTy, Program, Record, Ty};

/// What a layout depends on in a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DataModel {
    pub address_bytes: u64,
    /// The alignment of a 64-bit integer, which is the largest of any type.
    pub word_alignment: u64,
}

impl DataModel {
    pub const WASM32: Self = Self { address_bytes: 4, word_alignment: 8 };
}

/// The layout of a program's types on one target.
pub struct Layout<'p> {
    program: &'p Program,
    model: DataModel,
    records: RefCell<FxHashMap<Record, Rc<RecordLayout>>>,
}

#[derive(Debug)]
pub struct RecordLayout {
    pub fields: Vec<Field>,
    pub size: u64,
    pub alignment: u64,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub ty: Ty,
    pub offset: u64,
}

impl<'p> Layout<'p> {
    pub fn new(program: &'p Program, model: DataModel) -> Self {
        Self { program, model, records: RefCell::default() }
    }

    pub fn model(&self) -> DataModel {
        self.model
    }

    /// In bytes, with the padding at the end. It may be 0, and it saturates at `u64::MAX`.
    pub fn size(&self, ty: &Ty) -> u64 {
        match ty {
            Ty::Int(range) => range.storage_bits().map_or(8, |bits| bits.div_ceil(8).into()),
            Ty::Float(FloatTy::F32) => 4,
            Ty::Float(FloatTy::F64) => 8,
            _ if ty.has_owner() => 3 * self.model.address_bytes,
            Ty::Text | Ty::List(_) | Ty::View(_) | Ty::InoutView(_) => 2 * self.model.address_bytes,
            Ty::Table(..) | Ty::Box(_) | Ty::Parts => self.model.address_bytes,
            Ty::Array(element, count) => self.size(element).saturating_mul(*count),
            Ty::Record(record) => self.record(record).size,
        }
    }

    pub fn alignment(&self, ty: &Ty) -> u64 {
        match ty {
            Ty::Int(_) | Ty::Float(_) => self.scalar_alignment(self.size(ty)),
            Ty::Array(element, _) => self.alignment(element),
            Ty::Record(record) => self.record(record).alignment,
            _ => self.model.address_bytes,
        }
    }

    pub fn scalar_alignment(&self, size: u64) -> u64 {
        size.min(self.model.word_alignment)
    }

    /// The most bytes that one object can take.
    pub fn largest_size(&self) -> u64 {
        (1 << (8 * self.model.address_bytes - 1)) - 1
    }

    /// What a length or an index can be. It is stored as wide as an address.
    pub fn lengths(&self) -> Interval {
        Interval::between(0, self.largest_size().min(MAX_LEN))
    }

    /// Computed once for each record.
    pub fn record(&self, record: &Record) -> Rc<RecordLayout> {
        if let Some(known) = self.records.borrow().get(record) {
            return known.clone();
        }
        let aligned = |end: u64, to: u64| end.checked_next_multiple_of(to).unwrap_or(u64::MAX);
        let mut layout = RecordLayout { fields: Vec::new(), size: 0, alignment: 1 };
        let fields = self.program.fields(record);
        let union = match (record, &fields[..]) {
            (Record::Enum(_), [tag, variants @ ..]) => {
                let alignment = variants.iter().map(|variant| self.alignment(variant)).max();
                Some(aligned(self.size(tag), alignment.unwrap_or(1)))
            }
            _ => None,
        };
        for ty in fields {
            let offset = match union {
                Some(start) if !layout.fields.is_empty() => start,
                _ => aligned(layout.size, self.alignment(&ty)),
            };
            layout.size = layout.size.max(offset.saturating_add(self.size(&ty)));
            layout.alignment = layout.alignment.max(self.alignment(&ty));
            layout.fields.push(Field { ty, offset });
        }
        layout.size = aligned(layout.size, layout.alignment);
        let layout = Rc::new(layout);
        self.records.borrow_mut().insert(record.clone(), layout.clone());
        layout
    }

    /// Whether all the leaves of a value lie in memory at once, which those of an enum do not.
    pub fn is_flat(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Record(Record::Enum(_)) => false,
            Ty::Record(record) => self.record(record).fields.iter().all(|it| self.is_flat(&it.ty)),
            _ => true,
        }
    }

    /// The leaves of a value, each with its offset. Those of an enum's variants overlap.
    pub fn leaves(&self, ty: &Ty) -> Vec<Field> {
        let Ty::Record(record) = ty else { return vec![Field { ty: ty.clone(), offset: 0 }] };
        let inside = |field: &Field| {
            let start = field.offset;
            let moved = move |leaf: Field| Field { offset: start + leaf.offset, ..leaf };
            self.leaves(&field.ty).into_iter().map(moved)
        };
        self.record(record).fields.iter().flat_map(inside).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Entry;

    /// The size, the alignment and the offsets of the leaves.
    fn laid_out(ty: &Ty, model: DataModel) -> (u64, u64, Vec<u64>) {
        let program = Program {
            functions: Default::default(),
            externs: Default::default(),
            structs: Default::default(),
            errors: Vec::new(),
            entry: Entry::Library(Vec::new()),
        };
        let layout = Layout::new(&program, model);
        let offsets = layout.leaves(ty).iter().map(|leaf| leaf.offset).collect();
        (layout.size(ty), layout.alignment(ty), offsets)
    }

    fn result(value: Ty) -> Ty {
        Ty::Record(Record::Result(value.into()))
    }

    #[test]
    fn fields_are_aligned_as_in_c() {
        let i386 = DataModel { address_bytes: 4, word_alignment: 4 };
        assert_eq!(laid_out(&result(Ty::unsigned(8)), DataModel::WASM32), (8, 4, vec![0, 4]));
        assert_eq!(laid_out(&result(Ty::unsigned(128)), DataModel::WASM32), (24, 8, vec![0, 8]));
        assert_eq!(laid_out(&result(Ty::unsigned(128)), i386), (20, 4, vec![0, 4]));
        assert_eq!(laid_out(&result(Ty::Text), DataModel::WASM32), (16, 4, vec![0, 4]));
    }

    #[test]
    fn an_empty_record_takes_no_room() {
        let unit = Ty::Record(Record::Unit);
        assert_eq!(laid_out(&unit, DataModel::WASM32), (0, 1, vec![]));
        assert_eq!(laid_out(&result(unit.clone()), DataModel::WASM32), (4, 4, vec![0]));
        assert_eq!(laid_out(&Ty::Array(unit.into(), 9), DataModel::WASM32), (0, 1, vec![0]));
    }
}
