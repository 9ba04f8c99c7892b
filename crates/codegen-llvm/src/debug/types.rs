//! Ambit's types as a debugger sees them.

use ambit_mir::{Record, Ty};
use inkwell::AddressSpace;
use inkwell::debug_info::{AsDIScope, DIFlags, DIFlagsConstants, DIType};

use super::DebugInfo;
use crate::memory::element_of;
use crate::objects::BOX_CONTENT;
use crate::unit::Unit;

/// DWARF's encodings of base types, and its tag for a reference.
const FLOAT: u32 = 0x04;
const SIGNED: u32 = 0x05;
const UNSIGNED: u32 = 0x07;
const CHARACTER: u32 = 0x08;
const REFERENCE: u32 = 0x10;

/// What a variable's slot holds for an `Int` that is not small.
pub(super) const LARGE: i64 = i64::MIN;

pub(super) struct Member<'a, 'c> {
    pub name: &'a str,
    pub offset: u64,
    pub ty: DIType<'c>,
    pub size: u64,
}

impl<'c> DebugInfo<'c> {
    /// A leaf as its variable's slot holds it: an `Int` without its tag, and an array by reference.
    pub(super) fn variable_type(&self, unit: &Unit<'c>, ty: &Ty) -> DIType<'c> {
        match ty {
            _ if ty.is_tagged() => {
                let word = self.base_type("i64", 8, SIGNED);
                self.enumeration("Int", [(LARGE, "large")].into_iter(), word, 8)
            }
            Ty::Array(..) => {
                self.builder.create_reference_type(self.memory_type(unit, ty), REFERENCE).as_type()
            }
            _ => self.memory_type(unit, ty),
        }
    }

    pub(super) fn struct_type(
        &self,
        name: &str,
        size: u64,
        members: &[Member<'_, 'c>],
    ) -> DIType<'c> {
        self.composite_type(name, size, members, DIFlags::ZERO)
    }

    fn composite_type(
        &self,
        name: &str,
        size: u64,
        members: &[Member<'_, 'c>],
        flags: DIFlags,
    ) -> DIType<'c> {
        let (scope, file) = (self.compile_unit.as_debug_info_scope(), self.compile_unit.get_file());
        let describe = |&Member { name, offset, ty, size }: &Member<'_, 'c>| {
            // A debugger would read the `.0` of a tuple's part as a number.
            let mark =
                if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
            self.builder
                .create_member_type(
                    scope,
                    &format!("{mark}{name}"),
                    file,
                    0,
                    size * 8,
                    0,
                    offset * 8,
                    DIFlags::ZERO,
                    ty,
                )
                .as_type()
        };
        let members: Vec<DIType> = members.iter().map(describe).collect();
        self.builder
            .create_struct_type(
                scope,
                name,
                file,
                0,
                size * 8,
                0,
                flags,
                None,
                &members,
                0,
                None,
                "",
            )
            .as_type()
    }

    fn memory_type(&self, unit: &Unit<'c>, ty: &Ty) -> DIType<'c> {
        // Only a struct or an enum can lead back to itself, so any other type is described anew.
        let is_named = matches!(ty, Ty::Record(Record::Struct(_) | Record::Enum(_)));
        if let Some(known) = self.types.borrow().get(ty).filter(|it| is_named || it.is_some()) {
            // Inside itself a type is only named, and the debugger looks it up.
            let name = match ty {
                Ty::Record(Record::Struct(own) | Record::Enum(own)) => {
                    &unit.program.structs[own].name
                }
                _ => "",
            };
            return known.unwrap_or_else(|| self.composite_type(name, 0, &[], DIFlags::FWD_DECL));
        }
        self.types.borrow_mut().insert(ty.clone(), None);
        let described = self.new_type(unit, ty);
        self.types.borrow_mut().insert(ty.clone(), Some(described));
        described
    }

    fn new_type(&self, unit: &Unit<'c>, ty: &Ty) -> DIType<'c> {
        let size = unit.layout.size(ty);
        match ty {
            _ if ty.is_tagged() => self.base_type("TaggedInt", size, SIGNED),
            Ty::Int(range) if range.can_be_negative() => {
                self.base_type(&format!("i{}", size * 8), size, SIGNED)
            }
            Ty::Int(_) => self.base_type(&format!("u{}", size * 8), size, UNSIGNED),
            Ty::Float(_) => self.base_type(&format!("f{}", size * 8), size, FLOAT),
            Ty::Array(element, count) => {
                let indexes = 0..*count as i64;
                self.builder
                    .create_array_type(
                        self.memory_type(unit, element),
                        size.saturating_mul(8),
                        0,
                        &[indexes],
                    )
                    .as_type()
            }
            Ty::Text => {
                self.sequence_type(unit, ("Text", ty), self.base_type("char", 1, CHARACTER))
            }
            Ty::List(_) => {
                self.sequence_type(unit, ("List", ty), self.memory_type(unit, &element_of(ty)))
            }
            Ty::View(_) | Ty::InoutView(_) => {
                self.sequence_type(unit, ("View", ty), self.memory_type(unit, &element_of(ty)))
            }
            Ty::Table(..) => self.pointer_type(unit, self.struct_type("Table", 0, &[])),
            Ty::Box(content) => {
                let (ty, size) = (self.memory_type(unit, content), unit.layout.size(content));
                let members = [Member { name: "content", offset: BOX_CONTENT, ty, size }];
                self.pointer_type(unit, self.struct_type("Box", BOX_CONTENT + size, &members))
            }
            Ty::Parts => self.pointer_type(unit, self.struct_type("Parts", 0, &[])),
            Ty::Record(record) => self.record_type(unit, record, size),
        }
    }

    fn record_type(&self, unit: &Unit<'c>, record: &Record, size: u64) -> DIType<'c> {
        let positions =
            Vec::from_iter((0..unit.program.field_count(record)).map(|at| at.to_string()));
        let (name, names) = match record {
            Record::Tuple(_) => ("", positions.iter().map(String::as_str).collect()),
            Record::Unit => ("", Vec::new()),
            Record::Result(_) => ("result", vec!["error", "value"]),
            Record::Struct(instance) | Record::Enum(instance) => {
                let definition = &unit.program.structs[instance];
                (&*definition.name, definition.fields.iter().map(|(name, _)| &**name).collect())
            }
        };
        let layout = unit.layout.record(record);
        let members = names.iter().zip(&layout.fields).map(|(name, field)| Member {
            name,
            offset: field.offset,
            ty: self.memory_type(unit, &field.ty),
            size: unit.layout.size(&field.ty),
        });
        let mut members = Vec::from_iter(members);
        if let (Record::Enum(_), [tag, ..]) = (record, &mut members[..]) {
            tag.ty = self.enumeration("", (0..).zip(names[1..].iter().copied()), tag.ty, tag.size);
        }
        self.struct_type(name, size, &members)
    }

    fn enumeration<'a>(
        &self,
        name: &str,
        values: impl Iterator<Item = (i64, &'a str)>,
        base: DIType<'c>,
        size: u64,
    ) -> DIType<'c> {
        let (scope, file) = (self.compile_unit.as_debug_info_scope(), self.compile_unit.get_file());
        let named = |(value, name)| self.builder.create_enumerator(name, value, false);
        let values = Vec::from_iter(values.map(named));
        self.builder
            .create_enumeration_type(scope, name, file, 0, size * 8, 0, &values, base)
            .as_type()
    }

    fn sequence_type(
        &self,
        unit: &Unit<'c>,
        (name, ty): (&str, &Ty),
        element: DIType<'c>,
    ) -> DIType<'c> {
        let size = unit.target.address_bytes;
        let members = [
            Member { name: "data", offset: 0, ty: self.pointer_type(unit, element), size },
            Member { name: "len", offset: size, ty: self.base_type("usize", size, UNSIGNED), size },
        ];
        self.struct_type(name, unit.layout.size(ty), &members)
    }

    fn pointer_type(&self, unit: &Unit<'c>, target: DIType<'c>) -> DIType<'c> {
        self.builder
            .create_pointer_type("", target, unit.address_bits().into(), 0, AddressSpace::default())
            .as_type()
    }

    fn base_type(&self, name: &str, size: u64, encoding: u32) -> DIType<'c> {
        let ty = self.builder.create_basic_type(name, size * 8, encoding, DIFlags::ZERO);
        ty.expect("the type has a name").as_type()
    }
}
