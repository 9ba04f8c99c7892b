//! Addresses, loads and stores, with what is known about them.

use ambit_interval::{Interval, Number};
use inkwell::attributes::Attribute;
use inkwell::context::Context;
use inkwell::values::{AsValueRef, BasicValue, CallSiteValue, InstructionValue, MetadataValue};

use super::Builder;
use crate::handles::{Type, Val, built};

/// A kind of memory, for LLVM's type-based alias analysis: two accesses of different classes never
/// touch the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AliasClass {
    /// May overlap any class.
    Any,
    /// An integer or float of so many bytes, as an element or field.
    Scalar(u64),
    /// A tagged integer, as an element or field.
    Tagged,
    /// A list, text or table, as an element or field.
    Handle,
    /// The reference count of a list, text or table.
    Count,
    Capacity,
    /// A table's own members, and its hashes.
    Table,
    /// The inside of a large `Int`.
    Number,
    StackLimit,
}

impl<'c> Builder<'_, 'c> {
    /// The address so many bytes on, within the same object.
    pub fn offset(&self, base: Val<'c>, bytes: impl Into<Number>) -> Val<'c> {
        let bytes = bytes.into();
        if bytes.is_zero() { base } else { self.indexed(base, self.size(bytes), 1) }
    }

    /// The address of an item, for an index that is as wide as an address.
    pub fn indexed(&self, base: Val<'c>, index: Val<'c>, stride: u64) -> Val<'c> {
        let (item, index) = match u32::try_from(stride) {
            Ok(stride) => (self.unit.int_type(8).array_type(stride), index),
            Err(_) => (self.unit.int_type(8).array_type(1), self.mul(index, self.size(stride))),
        };
        let (base, index) = (base.into_pointer_value(), index.into_int_value());
        // SAFETY: one index suits a pointer to any sized type.
        built(unsafe { self.raw.build_in_bounds_gep(item, base, &[index], "") }).into()
    }

    pub fn load(&self, ty: Type<'c>, address: Val<'c>, class: AliasClass) -> Val<'c> {
        let value = built(self.raw.build_load(ty, address.into_pointer_value(), ""));
        self.describe_access(instruction(value), ty, class);
        value
    }

    pub fn store(&self, address: Val<'c>, value: Val<'c>, class: AliasClass) {
        let store = built(self.raw.build_store(address.into_pointer_value(), value));
        self.describe_access(store, value.get_type(), class);
    }

    /// A load that the optimiser neither moves, merges nor replaces by what was stored.
    pub fn load_volatile(&self, ty: Type<'c>, address: Val<'c>) -> Val<'c> {
        let value = self.load(ty, address, AliasClass::Any);
        instruction(value).set_volatile(true).expect("it is a load");
        value
    }

    /// A store that the optimiser neither moves, merges nor removes.
    pub fn store_volatile(&self, address: Val<'c>, value: Val<'c>) {
        let store = built(self.raw.build_store(address.into_pointer_value(), value));
        self.describe_access(store, value.get_type(), AliasClass::Any);
        store.set_volatile(true).expect("it is a store");
    }

    /// Tells the optimiser the range of an integer that was just loaded.
    pub fn note_range(&self, load: Val<'c>, range: &Interval) {
        let width = self.width(load);
        let Some(ends) = half_open(range, width) else { return };
        let context = self.unit.context;
        let ends = context.metadata_node(&ends.map(|end| self.int(width, end).into()));
        instruction(load).set_metadata(ends, context.get_kind_id("range")).expect("it is a node");
    }

    /// The two stretches are the same, or do not overlap.
    pub fn copy(&self, to: Val<'c>, from: Val<'c>, size: Val<'c>, alignment: u64) {
        let (to, from) = (to.into_pointer_value(), from.into_pointer_value());
        let alignment = alignment as u32;
        built(self.raw.build_memcpy(to, alignment, from, alignment, size.into_int_value()));
    }

    pub fn fill(&self, to: Val<'c>, byte: Val<'c>, size: Val<'c>) {
        let (byte, size) = (byte.into_int_value(), size.into_int_value());
        built(self.raw.build_memset(to.into_pointer_value(), 1, byte, size));
    }

    /// Promises that a call touches no other memory that generated code sees.
    pub fn confine_call(&self, site: CallSiteValue<'c>, class: AliasClass) {
        // SAFETY: a call site is an instruction.
        self.tag(unsafe { InstructionValue::new(site.as_value_ref()) }, class);
    }

    fn describe_access(&self, access: InstructionValue<'c>, ty: Type<'c>, class: AliasClass) {
        let size = self.unit.target.machine.get_target_data().get_store_size(&ty);
        let alignment = self.unit.layout.scalar_alignment(1 << size.trailing_zeros());
        access.set_alignment(alignment as u32).expect("an access has an alignment");
        self.tag(access, class);
    }

    fn tag(&self, access: InstructionValue<'c>, class: AliasClass) {
        if class != AliasClass::Any {
            let kind = self.unit.context.get_kind_id("tbaa");
            access.set_metadata(self.alias_tag(class), kind).expect("the tag is a node");
        }
    }

    fn alias_tag(&self, class: AliasClass) -> MetadataValue<'c> {
        let context = self.unit.context;
        let zero = self.word(0).into();
        let root = context.metadata_node(&[context.metadata_string("Ambit").into()]);
        let name = context.metadata_string(&format!("{class:?}"));
        let kind = context.metadata_node(&[name.into(), root.into(), zero]);
        context.metadata_node(&[kind.into(), kind.into(), zero])
    }
}

/// For a parameter or result in a register of this width. `None` if it would say nothing.
pub(crate) fn range_attribute(
    context: &Context,
    range: &Interval,
    width: u32,
) -> Option<Attribute> {
    let limbs = width.div_ceil(64) as usize;
    let [start, end] = half_open(range, width)?.map(|end| end.wrap_unsigned(width).to_limbs(limbs));
    let kind = Attribute::get_named_enum_kind_id("range");
    // SAFETY: each end has as many limbs as the width takes, and the result is an attribute.
    Some(unsafe {
        Attribute::new(inkwell::llvm_sys::core::LLVMCreateConstantRangeAttribute(
            context.raw(),
            kind,
            width,
            start.as_ptr(),
            end.as_ptr(),
        ))
    })
}

fn half_open(range: &Interval, width: u32) -> Option<[Number; 2]> {
    let (lo, hi) = range.bounds()?;
    (range.size()? < Number::pow2(width)).then(|| [lo.clone(), hi + 1])
}

fn instruction(value: Val<'_>) -> InstructionValue<'_> {
    value.as_instruction_value().expect("a load is an instruction")
}
