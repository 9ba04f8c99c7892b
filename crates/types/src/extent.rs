//! The limits on the size and depth of types, and structs that contain themselves.
//!
//! An extent is a lower bound without padding, so that a type is refused by the language's rules
//! alone. Sizes and offsets in memory are in `ambit_mir::layout`; both start from
//! `Interval::storage_bits`.

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemKind, Settings};

use crate::cycles::is_plainly_cyclic;
use crate::instance::Frame;
use crate::queries::kind;
use crate::ty::{FloatTy, MAX_LEN, Ty};
use crate::{Instance, struct_def, with_stack};

const MAX_DEPTH: u32 = 256;
/// Generated code handles each field by itself, those of structs inside structs too.
const MAX_FIELDS: u64 = 1 << 16;
/// What a value that lives on the heap takes inside another.
const HANDLE_BYTES: u64 = 8;

/// How large a type is, without padding and without what lives on the heap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Extent {
    bytes: u64,
    fields: u64,
    depth: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Excess {
    Bytes(u64),
    Fields(u64),
    Elements(u64),
    Depth,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Fits(Extent),
    Exceeds(Excess),
    /// It contains itself.
    Endless,
}

/// The limit that a type passes. Unless `enter_structs`, each struct counts as one byte.
pub(crate) fn excess(db: &dyn Db, ty: &Ty, enter_structs: bool) -> Option<Excess> {
    match ty {
        // Elements that take no room escape the limit on bytes, but a view must hold their number.
        &Ty::Array(_, count) => extent(db, ty, enter_structs)
            .excess(db)
            .or((count > max_elements(db)).then_some(Excess::Elements(count))),
        Ty::List(_) | Ty::View(_) | Ty::Table(..) | Ty::Result(_) => {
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
    let fields = struct_def(db, instance).fields.iter();
    let parts = fields.map(|field| with_stack(|| extent(db, &field.ty, true)));
    let whole = parts.fold(Extent { bytes: 0, fields: 0, depth: 1 }, |whole, part| Extent {
        bytes: whole.bytes.saturating_add(part.bytes),
        fields: whole.fields.saturating_add(part.fields),
        depth: whole.depth.max(part.depth + 1),
    });
    whole.excess(db).map_or(Measure::Fits(whole), Measure::Exceeds)
}

/// Whether an instance is within the limits, if it is a struct.
pub(crate) fn fits(db: &dyn Db, instance: Instance) -> bool {
    kind(db, instance) != ItemKind::Struct || matches!(measure(db, instance), Measure::Fits(_))
}

fn endless(_: &dyn Db, _: salsa::Id, _: Instance) -> Measure {
    Measure::Endless
}

fn extent(db: &dyn Db, ty: &Ty, enter_structs: bool) -> Extent {
    let scalar = |bytes| Extent { bytes, fields: 1, depth: 0 };
    match ty {
        Ty::Array(element, count) => {
            let Extent { bytes, fields, depth } = extent(db, element, enter_structs);
            Extent { bytes: bytes.saturating_mul(*count), fields, depth: depth + 1 }
        }
        Ty::Result(value) => {
            let value = extent(db, value, enter_structs);
            Extent { depth: value.depth + 1, ..value }
        }
        Ty::List(inner) | Ty::View(inner) | Ty::Table(_, inner) => {
            Extent { depth: extent(db, inner, false).depth + 1, ..scalar(HANDLE_BYTES) }
        }
        // A struct that does not fit has an error of its own.
        Ty::Struct(instance) => match enter_structs.then(|| measure(db, *instance)) {
            Some(Measure::Fits(extent)) => extent,
            _ => scalar(1),
        },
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
            Excess::Depth => {
                Diagnostic::error(ErrorCode::TypeTooDeep, span, "this type is too deep")
                    .with_label(format!("it nests more than {MAX_DEPTH} types"))
                    .with_help("use fewer levels, for instance one flat list with a computed index")
            }
        }
    }
}
