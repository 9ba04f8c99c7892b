//! The limits on the size and depth of types, and structs that contain themselves.
//!
//! An extent is a lower bound without padding, so that a type is refused by the language's rules
//! alone. Sizes and offsets in memory are in `ambit_mir::layout`; both start from
//! `Interval::storage_bits`.

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemKind, Settings};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cycles::is_plainly_cyclic;
use crate::instance::Frame;
use crate::queries::kind;
use crate::ty::{FloatTy, MAX_LEN, Ty};
use crate::{Instance, enum_def, struct_def, with_stack};

pub(crate) const MAX_DEPTH: u32 = 256;
/// Generated code handles each field by itself, those of structs inside structs too.
const MAX_FIELDS: u64 = 1 << 16;
const MAX_WRITTEN: u64 = 2 * MAX_FIELDS;
/// What a value that lives on the heap takes inside another.
const HANDLE_BYTES: u64 = 8;

/// Past so many instances of one generic type inside another, it counts as holding itself. It may
/// lead to new ones without end, which has an error of its own.
const MOST_OF_ONE_ITEM: usize = 256;

/// How large a type is, without padding and without what lives on the heap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Extent {
    bytes: u64,
    fields: u64,
    depth: u32,
    /// How many types it is written with. Doubling a tuple of lists adds no bytes and no fields,
    /// but everything that walks the type takes twice as long.
    written: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Excess {
    Bytes(u64),
    Fields(u64),
    Elements(u64),
    Depth,
    Written,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Fits(Extent),
    Exceeds(Excess),
    /// It contains itself.
    Endless,
}

/// The limit that a type passes. Unless `enter_structs`, each struct or enum counts as one byte.
pub(crate) fn excess(db: &dyn Db, ty: &Ty, enter_structs: bool) -> Option<Excess> {
    match ty {
        // Elements that take no room escape the limit on bytes, but a view must hold their number.
        &Ty::Array(_, count) => extent(db, ty, enter_structs)
            .excess(db)
            .or((count > max_elements(db)).then_some(Excess::Elements(count))),
        Ty::List(_) | Ty::View(_) | Ty::Table(..) | Ty::Result(_) | Ty::Tuple(_) => {
            extent(db, ty, enter_structs).excess(db)
        }
        _ => None,
    }
}

#[salsa::tracked(returns(copy), cycle_result = endless)]
pub(crate) fn measure(db: &dyn Db, instance: Instance) -> Measure {
    if is_plainly_cyclic(db, instance.item(db)) {
        return Measure::Endless;
    }
    let _frame = Frame::enter(instance);
    let whole = match kind(db, instance) {
        ItemKind::Enum => enum_extent(db, instance),
        _ => record(db, struct_def(db, instance).fields.iter().map(|field| &field.ty), true),
    };
    // It is written by its name.
    let whole = Extent { written: 1, ..whole };
    whole.excess(db).map_or(Measure::Fits(whole), Measure::Exceeds)
}

/// Whether an instance is within the limits, if it is a struct or an enum.
pub(crate) fn fits(db: &dyn Db, instance: Instance) -> bool {
    !matches!(kind(db, instance), ItemKind::Struct | ItemKind::Enum)
        || matches!(measure(db, instance), Measure::Fits(_))
}

/// Of values that lie side by side.
fn record<'t>(db: &dyn Db, parts: impl Iterator<Item = &'t Ty>, enter_structs: bool) -> Extent {
    let parts = parts.map(|part| with_stack(|| extent(db, part, enter_structs)));
    parts.fold(Extent { bytes: 0, fields: 0, depth: 1, written: 1 }, |whole, part| Extent {
        bytes: whole.bytes.saturating_add(part.bytes),
        fields: whole.fields.saturating_add(part.fields),
        depth: whole.depth.max(part.depth + 1),
        written: whole.written.saturating_add(part.written),
    })
}

/// A tag and the largest variant. One that holds the enum again lives on the heap.
fn enum_extent(db: &dyn Db, instance: Instance) -> Extent {
    let definition = enum_def(db, instance);
    if let Some(range) = definition.number_range() {
        return extent(db, &Ty::exact(range), false);
    }
    let mut whole = Extent { bytes: 0, fields: 1, depth: 1, written: 1 };
    for variant in &definition.variants {
        let parts = || variant.parts.iter().map(|part| &part.ty);
        let is_on_heap = holds_in_place(db, parts().collect(), instance);
        let mut own = record(db, parts(), !is_on_heap);
        if is_on_heap && own.excess(db).is_none() {
            own = Extent { bytes: HANDLE_BYTES, fields: 1, depth: 1, written: 1 };
        }
        whole = Extent {
            bytes: whole.bytes.max(own.bytes.saturating_add(1)),
            fields: whole.fields.saturating_add(own.fields),
            depth: whole.depth.max(own.depth),
            written: 1,
        };
    }
    whole
}

/// Whether `wanted` lies within one of the types, and not behind a list, a view or a table.
fn holds_in_place<'t>(db: &'t dyn Db, mut pending: Vec<&'t Ty>, wanted: Instance) -> bool {
    let mut seen = FxHashMap::<_, FxHashSet<_>>::default();
    while let Some(ty) = pending.pop() {
        if let Ty::Struct(instance) | Ty::Enum(instance) = *ty {
            let of_item = seen.entry(instance.item(db)).or_default();
            if instance == wanted || of_item.len() > MOST_OF_ONE_ITEM {
                return true;
            } else if !of_item.insert(instance) {
                continue;
            }
        }
        match ty {
            Ty::Struct(it) => pending.extend(struct_def(db, *it).fields.iter().map(|it| &it.ty)),
            Ty::Enum(it) => pending.extend(enum_def(db, *it).part_types()),
            Ty::Tuple(parts) => pending.extend(&**parts),
            Ty::Array(inner, _) | Ty::Result(inner) => pending.push(inner),
            _ => {}
        }
    }
    false
}

fn endless(_: &dyn Db, _: salsa::Id, _: Instance) -> Measure {
    Measure::Endless
}

fn extent(db: &dyn Db, ty: &Ty, enter_structs: bool) -> Extent {
    let scalar = |bytes| Extent { bytes, fields: 1, depth: 0, written: 1 };
    let on_heap = |inner: Extent| Extent { bytes: HANDLE_BYTES, fields: 1, ..inner };
    match ty {
        Ty::Array(element, count) => {
            let one = extent(db, element, enter_structs);
            Extent { bytes: one.bytes.saturating_mul(*count), depth: one.depth + 1, ..one }
        }
        Ty::Result(value) => {
            let value = extent(db, value, enter_structs);
            Extent { depth: value.depth + 1, ..value }
        }
        Ty::Tuple(parts) => record(db, parts.iter(), enter_structs),
        Ty::List(inner) | Ty::View(inner) => on_heap(record(db, [&**inner].into_iter(), false)),
        Ty::Table(key, value) => on_heap(record(db, [&**key, value].into_iter(), false)),
        // One that does not fit has an error of its own.
        Ty::Struct(instance) | Ty::Enum(instance) => {
            match enter_structs.then(|| measure(db, *instance)) {
                Some(Measure::Fits(extent)) => extent,
                _ => scalar(1),
            }
        }
        Ty::Float(FloatTy::F32) => scalar(4),
        _ => {
            let bits = ty.range().and_then(|range| range.storage_bits());
            scalar(bits.map_or(HANDLE_BYTES, |bits| bits.div_ceil(8).into()))
        }
    }
}

fn max_bytes(db: &dyn Db) -> u64 {
    if Settings::get(db).pointer_bits(db) > 32 { 1 << 32 } else { 1 << 30 }
}

fn max_elements(db: &dyn Db) -> u64 {
    if Settings::get(db).pointer_bits(db) > 32 { MAX_LEN } else { (1 << 31) - 1 }
}

impl Extent {
    fn excess(self, db: &dyn Db) -> Option<Excess> {
        if self.depth > MAX_DEPTH {
            return Some(Excess::Depth);
        }
        if self.fields > MAX_FIELDS {
            return Some(Excess::Fields(self.fields));
        }
        if self.written > MAX_WRITTEN {
            return Some(Excess::Written);
        }
        (self.bytes > max_bytes(db)).then_some(Excess::Bytes(self.bytes))
    }
}

impl Excess {
    pub fn diagnostic<S>(self, db: &dyn Db, span: S) -> Diagnostic<S> {
        let too_large =
            |span| Diagnostic::error(ErrorCode::TypeTooLarge, span, "this type is too large");
        match self {
            Excess::Bytes(bytes) => too_large(span)
                .with_label(format!(
                    "a value takes at least {bytes} bytes, and the limit is {} GiB",
                    max_bytes(db) >> 30
                ))
                .with_help("keep only the elements that are in use, in a `List` or a `Table`"),
            Excess::Fields(fields) => too_large(span)
                .with_label(format!("it has {fields} fields in all, and the limit is {MAX_FIELDS}"))
                .with_help("keep fields of one type in an array"),
            Excess::Elements(count) => too_large(span)
                .with_label(format!(
                    "it has {count} elements, and the limit on this target is {}",
                    max_elements(db)
                ))
                .with_help("its elements take no room, so keep only their number"),
            Excess::Written => too_large(span)
                .with_label(format!("written out, it has more than {MAX_WRITTEN} parts"))
                .with_help("declare a struct for a tuple that occurs in it many times"),
            Excess::Depth => {
                Diagnostic::error(ErrorCode::TypeTooDeep, span, "this type is too deep")
                    .with_label(format!("it nests more than {MAX_DEPTH} types"))
                    .with_help("use fewer levels, for instance one flat list with a computed index")
            }
        }
    }
}
