//! Sizes and offsets in the host's memory, by C's rules.

use ambit_mir::layout::DataModel;
use ambit_types::ty::FloatTy;
use rustc_hash::FxHashSet;

use crate::{ForeignType, Interface, Member};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// With the padding at the end.
    pub size: u64,
    pub alignment: u64,
}

impl Layout {
    pub(crate) const EMPTY: Layout = Layout { size: 0, alignment: 1 };

    fn padded(self) -> Layout {
        Layout { size: self.size.next_multiple_of(self.alignment), ..self }
    }
}

impl Interface {
    /// Of a value inside another, or at an address.
    pub fn layout(&self, ty: &ForeignType) -> Layout {
        let words = |count| {
            let alignment = self.model.address_bytes;
            Layout { size: count * alignment, alignment }
        };
        match ty {
            ForeignType::Integer(integer) => self.scalar(integer.bytes),
            ForeignType::Bool => self.scalar(1),
            ForeignType::Float(FloatTy::F32) => self.scalar(4),
            ForeignType::Float(FloatTy::F64) => self.scalar(8),
            ForeignType::Opaque(_) | ForeignType::Boxed(_) => words(1),
            ForeignType::Text | ForeignType::View(_) | ForeignType::List(_) => words(2),
            ForeignType::Unbounded => words(3),
            ForeignType::Array(element, count) => {
                let element = self.layout(element);
                Layout { size: element.size * count, ..element }
            }
            ForeignType::Tuple(parts) => self.record(parts).0,
            ForeignType::Struct(index) => self.structs[*index].layout,
            ForeignType::Enum(index) => self.enums[*index].layout,
        }
    }

    /// The layout of a struct with fields of these types, such as a tuple, and their offsets.
    pub fn record<'a>(
        &self,
        fields: impl IntoIterator<Item = &'a ForeignType>,
    ) -> (Layout, Vec<u64>) {
        let mut whole = Layout::EMPTY;
        let place = |ty| {
            let field = self.layout(ty);
            let offset = whole.size.next_multiple_of(field.alignment);
            whole = Layout {
                size: offset + field.size,
                alignment: whole.alignment.max(field.alignment),
            };
            offset
        };
        let offsets = fields.into_iter().map(place).collect();
        (whole.padded(), offsets)
    }

    /// Sets every size and offset for this target.
    pub fn lay_out(&mut self, model: DataModel) {
        self.model = model;
        for ty in self.declarations() {
            match ty {
                ForeignType::Struct(index) => {
                    let (layout, offsets) = self.members(&self.structs[index].fields);
                    self.structs[index].layout = layout;
                    set_offsets(&mut self.structs[index].fields, 0, &offsets);
                }
                ForeignType::Enum(index) => self.lay_out_enum(index),
                _ => unreachable!("only structs and enums are declared"),
            }
        }
        for index in 0..self.errors.len() {
            let (_, offsets) = self.members(&self.errors[index].parts);
            set_offsets(&mut self.errors[index].parts, 0, &offsets);
        }
    }

    /// Every struct and enum, each after those that lie in its own bytes.
    pub fn declarations(&self) -> Vec<ForeignType> {
        let structs = (0..self.structs.len()).map(ForeignType::Struct);
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        for ty in (0..self.enums.len()).map(ForeignType::Enum).chain(structs) {
            self.declare(&ty, &mut order, &mut seen);
        }
        order
    }

    fn declare(
        &self,
        ty: &ForeignType,
        order: &mut Vec<ForeignType>,
        seen: &mut FxHashSet<ForeignType>,
    ) {
        use ForeignType::{Boxed, Enum, List, Struct, View};
        if matches!(ty, View(_) | List(_) | Boxed(_)) || !seen.insert(ty.clone()) {
            return;
        }
        for inner in self.inner(ty) {
            self.declare(inner, order, seen);
        }
        order.extend(matches!(ty, Struct(_) | Enum(_)).then(|| ty.clone()));
    }

    fn lay_out_enum(&mut self, index: usize) {
        let tag = self.scalar(self.enums[index].tag.bytes);
        let variants =
            self.enums[index].variants.iter().map(|variant| self.members(&variant.parts));
        let variants = Vec::from_iter(variants);
        let union = variants.iter().fold(Layout::EMPTY, |all, (own, _)| Layout {
            size: all.size.max(own.size),
            alignment: all.alignment.max(own.alignment),
        });
        let start = tag.size.next_multiple_of(union.alignment);
        let whole = &mut self.enums[index];
        let alignment = tag.alignment.max(union.alignment);
        whole.layout = Layout { size: start + union.size, alignment }.padded();
        for (variant, (_, offsets)) in whole.variants.iter_mut().zip(variants) {
            set_offsets(&mut variant.parts, start, &offsets);
        }
    }

    fn members(&self, members: &[Member]) -> (Layout, Vec<u64>) {
        self.record(members.iter().map(|member| &member.ty))
    }

    fn scalar(&self, size: u64) -> Layout {
        Layout { size, alignment: size.min(self.model.word_alignment) }
    }
}

fn set_offsets(members: &mut [Member], start: u64, offsets: &[u64]) {
    for (member, offset) in members.iter_mut().zip(offsets) {
        member.offset = start + offset;
    }
}
