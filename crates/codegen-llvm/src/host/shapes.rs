//! The tables by which the runtime converts a value that has pointers or handles, and walks an opaque
//! one. `AmbitShape` in `runtime-c/ambit.h` says what their members mean.
//!
//! A table takes less room than code would, and the runtime needs no recursion to follow one.

use std::cell::RefCell;

use ambit_interface::{ForeignType, Interface, Member};
use ambit_mir::layout::Field;
use ambit_mir::{Odds, Record, Ty};
use inkwell::module::Linkage;
use inkwell::values::BasicValue;
use rustc_hash::FxHashMap;

use super::checks::{Check, describe};
use crate::builder::AliasClass;
use crate::emit::{self, CodeSize, Emitter, OnTrap};
use crate::glue::Change;
use crate::handles::Val;
use crate::memory::{Operand, Sequence, element_of};
use crate::objects::EntryLayout;
use crate::runtime::CType;
use crate::unit::Unit;

/// In the order of `AMBIT_SHAPE_`.
#[derive(Clone, Copy)]
enum Kind {
    Flat,
    Int,
    Text,
    Run,
    List,
    Array,
    Record,
    Enum,
    Box,
    Pointer,
    Handle,
    Table,
    Entry,
    Error,
}

/// `AMBIT_RETAIN`.
const RETAIN: u32 = 0;

struct Shape<'c> {
    kind: Kind,
    count: u64,
    parts: Vec<Part<'c>>,
    function: Option<Val<'c>>,
}

#[derive(Clone)]
struct Part<'c> {
    shape: Val<'c>,
    offset: u64,
    host_offset: u64,
    name: String,
}

impl<'c> Shape<'c> {
    fn leaf(kind: Kind, function: Option<Val<'c>>) -> Self {
        Shape { kind, count: 0, parts: Vec::new(), function }
    }

    fn around(kind: Kind, shape: Val<'c>) -> Self {
        Shape { parts: vec![Part::at(0, shape)], ..Self::leaf(kind, None) }
    }

    fn of_parts(kind: Kind, parts: Vec<Part<'c>>) -> Self {
        Shape { kind, count: parts.len() as u64, parts, function: None }
    }
}

impl<'c> Part<'c> {
    fn at(offset: u64, shape: Val<'c>) -> Self {
        Part { shape, offset, host_offset: 0, name: String::new() }
    }
}

/// Writes each shape once.
pub(super) struct Shapes<'u, 'c> {
    unit: &'u Unit<'c>,
    interface: &'u Interface,
    known: RefCell<FxHashMap<(Ty, Option<ForeignType>), Val<'c>>>,
}

impl<'u, 'c> Shapes<'u, 'c> {
    pub fn new(unit: &'u Unit<'c>, interface: &'u Interface) -> Self {
        Shapes { unit, interface, known: RefCell::default() }
    }

    /// Of a type that crosses, given as the library and as the host have it.
    pub fn crossing(&self, ty: &Ty, host: &ForeignType) -> Val<'c> {
        self.remembered(ty, Some(host), || self.describe_crossing(ty, host))
    }

    /// The same, where the host has a pointer to the value.
    pub fn pointed_to(&self, ty: &Ty, host: &ForeignType) -> Val<'c> {
        self.crossing(ty, &ForeignType::Boxed(host.clone().into()))
    }

    /// Of a type inside an opaque value, where only what it owns matters.
    fn inside(&self, ty: &Ty) -> Val<'c> {
        self.remembered(ty, None, || self.describe_inside(ty))
    }

    fn describe_crossing(&self, ty: &Ty, host: &ForeignType) -> Shape<'c> {
        let interface = self.interface;
        let elements = |kind, host| Shape::around(kind, self.crossing(&element_of(ty), host));
        match host {
            ForeignType::Boxed(content) => Shape::around(Kind::Pointer, self.crossing(ty, content)),
            _ if interface.is_flat(host) => Shape::leaf(Kind::Flat, self.checker(host)),
            ForeignType::Unbounded => Shape::leaf(Kind::Int, Some(self.integer_maker(ty))),
            ForeignType::Text => Shape::around(Kind::Text, self.inside(&Ty::unsigned(8))),
            ForeignType::View(element) | ForeignType::List(element) => {
                elements(if ty.has_owner() { Kind::Run } else { Kind::List }, element)
            }
            ForeignType::Array(element, count) => {
                Shape { count: *count, ..elements(Kind::Array, element) }
            }
            ForeignType::Tuple(parts) => {
                let placed = parts.iter().zip(interface.record(parts).1).enumerate();
                self.record(ty, placed.map(|(at, (host, offset))| (host, offset, at.to_string())))
            }
            ForeignType::Struct(index) => self.members(ty, &interface.structs[*index].fields),
            ForeignType::Enum(index) => {
                let variants =
                    self.fields(ty).into_iter().skip(1).zip(&interface.enums[*index].variants);
                let variants = variants.map(|(field, variant)| {
                    let tuple = field.ty.element().unwrap_or(&field.ty);
                    let mut shape = self.written(tuple, self.members(tuple, &variant.parts));
                    if let Ty::Box(_) = field.ty {
                        shape = self.written(&field.ty, Shape::around(Kind::Box, shape));
                    }
                    Part { name: format!(".{}", variant.name), ..Part::at(field.offset, shape) }
                });
                Shape::of_parts(Kind::Enum, variants.collect())
            }
            ForeignType::Opaque(index) => Shape {
                count: *index as u64,
                function: Some(self.counter(ty)),
                ..Shape::around(Kind::Handle, self.inside(ty))
            },
            ForeignType::Integer(_) | ForeignType::Bool | ForeignType::Float(_) => {
                unreachable!("it is flat")
            }
        }
    }

    fn members(&self, ty: &Ty, members: &[Member]) -> Shape<'c> {
        self.record(
            ty,
            members.iter().map(|member| (&member.ty, member.offset, member.name.clone())),
        )
    }

    /// `hosts` has each field's type, offset and name for the host.
    fn record<'h>(
        &self,
        ty: &Ty,
        hosts: impl Iterator<Item = (&'h ForeignType, u64, String)>,
    ) -> Shape<'c> {
        let parts =
            self.fields(ty).into_iter().zip(hosts).map(|(field, (host, host_offset, name))| Part {
                shape: self.crossing(&field.ty, host),
                offset: field.offset,
                host_offset,
                name: format!(".{name}"),
            });
        Shape::of_parts(Kind::Record, parts.collect())
    }

    fn describe_inside(&self, ty: &Ty) -> Shape<'c> {
        let content = |kind| Shape::around(kind, self.inside(&element_of(ty)));
        match ty {
            // The record around an error's parts describes them, as their type depends on the code.
            _ if !self.unit.program.holds_heap(ty) || *ty == Ty::Parts => {
                Shape::leaf(Kind::Flat, None)
            }
            Ty::Int(_) => Shape::leaf(Kind::Int, None),
            _ if ty.has_owner() => content(Kind::Run),
            Ty::List(_) => content(Kind::List),
            Ty::Array(_, count) => Shape { count: *count, ..content(Kind::Array) },
            Ty::Box(_) => content(Kind::Box),
            Ty::Table(..) => {
                let EntryLayout { key, value, size } = EntryLayout::new(&self.unit.layout, ty);
                let entry = Shape::of_parts(Kind::Entry, self.owners(vec![key, value]));
                Shape::around(
                    Kind::Table,
                    self.written(&Ty::Array(Ty::unsigned(8).into(), size), entry),
                )
            }
            Ty::Record(Record::Enum(_)) => {
                let variants = self.fields(ty).into_iter().skip(1);
                let variants = variants.map(|field| Part::at(field.offset, self.inside(&field.ty)));
                Shape::of_parts(Kind::Enum, variants.collect())
            }
            Ty::Record(Record::Result(_)) => {
                let [_, rest] = &self.fields(ty)[..] else {
                    unreachable!("a result has a code and the rest")
                };
                let [value, parts] = &self.fields(&rest.ty)[..] else {
                    unreachable!("that is a pair")
                };
                let moved = |field: &Field| Field {
                    offset: rest.offset + field.offset,
                    ty: field.ty.clone(),
                };
                Shape::of_parts(Kind::Record, self.owners(vec![moved(value), moved(parts)]))
            }
            _ => Shape::of_parts(Kind::Record, self.owners(self.fields(ty))),
        }
    }

    /// Those fields of one record that own something. If an error's parts are one, its code comes first.
    fn owners(&self, fields: Vec<Field>) -> Vec<Part<'c>> {
        let owners = fields.into_iter().filter(|field| self.unit.program.holds_heap(&field.ty));
        let part = |field: Field| match field.ty {
            Ty::Parts => Part::at(0, self.error(field.offset)),
            _ => Part::at(field.offset, self.inside(&field.ty)),
        };
        owners.map(part).collect()
    }

    fn error(&self, offset: u64) -> Val<'c> {
        let unit = Ty::Record(Record::Unit);
        let errors = self.unit.program.errors.iter();
        let parts =
            errors.map(|error| Part::at(0, self.inside(error.parts.as_ref().unwrap_or(&unit))));
        self.written(
            &unit,
            Shape { count: offset, ..Shape::of_parts(Kind::Error, parts.collect()) },
        )
    }

    fn fields(&self, ty: &Ty) -> Vec<Field> {
        let Ty::Record(record) = ty else { unreachable!("only a record has fields") };
        self.unit.layout.record(record).fields.clone()
    }

    fn checker(&self, host: &ForeignType) -> Option<Val<'c>> {
        let (check, size) = (Check::of(self.interface, host)?, self.interface.layout(host).size);
        Some(self.function("check", |e, data, length| {
            e.check_elements(
                Sequence { data, length },
                (&check, size),
                "",
                &|num, name, mistake| e.refuse_integer(num, name, mistake),
            );
        }))
    }

    fn integer_maker(&self, ty: &Ty) -> Val<'c> {
        let range = ty.range().expect("the type is an integer's");
        self.function("import.int", |e, own, host| {
            let host = e.cast(inkwell::values::InstructionOpcode::IntToPtr, host, own.get_type());
            let member = |index: u64, ty| {
                e.load(ty, e.offset(host, index * e.unit.target.address_bytes), AliasClass::Any)
            };
            let [address, size] = [CType::Ptr, CType::Size].map(|ty| e.unit.c_type(ty));
            let sign = member(2, e.unit.int_type(8).into());
            let num = e.import_integer(&[member(0, address), member(1, size), sign]);
            e.ensure(e.within(&num, range), || {
                e.refuse(ambit_interface::Cause::Range, &format!(" is outside {}", describe(range)))
            });
            e.store_leaf(own, ty, &Operand::Int(num));
        })
    }

    fn counter(&self, ty: &Ty) -> Val<'c> {
        self.function("count", |e, value, how| {
            let retains = e.equals(how, RETAIN);
            e.when(retains, Odds::Unknown, || e.change_at(Change::Retain, value, ty));
            e.when(e.not(retains), Odds::Unknown, || e.change_at(Change::Release, value, ty));
        })
    }

    /// A shape's `function`, which gives 0 unless what `write` writes returns earlier.
    fn function(
        &self,
        name: &str,
        write: impl FnOnce(&Emitter<'_, 'c>, Val<'c>, Val<'c>),
    ) -> Val<'c> {
        let unit = self.unit;
        let [address, size, status] =
            [CType::Ptr, CType::Size, CType::I32].map(|ty| unit.c_type(ty));
        let function =
            unit.internal_function(name, unit.function_type(&[address, size], &[status]));
        unit.return_status_to_c(function);
        emit::define(unit, function, OnTrap::Jump, CodeSize::Ordinary, |e| {
            write(e, e.params()[0], e.params()[1]);
            e.frame.ret(&[e.int(32, 0)]);
        });
        function.as_global_value().as_basic_value_enum()
    }

    /// Its address is known before its parts are, as one of them may lead back to it.
    fn remembered(
        &self,
        ty: &Ty,
        host: Option<&ForeignType>,
        describe: impl FnOnce() -> Shape<'c>,
    ) -> Val<'c> {
        let (unit, key) = (self.unit, (ty.clone(), host.cloned()));
        if let Some(&shape) = self.known.borrow().get(&key) {
            return shape;
        }
        let [size, address] = [CType::Size, CType::Ptr].map(|ty| unit.c_type(ty));
        let members = [size, size, size, size, address, address];
        let global =
            unit.module.add_global(unit.context.struct_type(&members, false), None, "shape");
        global.set_linkage(Linkage::Private);
        global.set_constant(true);
        self.known.borrow_mut().insert(key, global.as_basic_value_enum());
        let host_size = host.map_or(unit.layout.size(ty), |host| self.interface.layout(host).size);
        let members = self.contents(ty, host_size, describe());
        global.set_initializer(&unit.context.const_struct(&members, false));
        global.as_basic_value_enum()
    }

    /// For a shape that stands in one place only, and is no element.
    fn written(&self, ty: &Ty, shape: Shape<'c>) -> Val<'c> {
        self.unit.constant_record(&self.contents(ty, 0, shape))
    }

    fn contents(&self, ty: &Ty, host_size: u64, shape: Shape<'c>) -> [Val<'c>; 6] {
        let unit = self.unit;
        let size = |number: u64| unit.int(unit.address_bits(), number);
        let null = unit.c_type(CType::Ptr).const_zero();
        let parts = shape.parts.iter().flat_map(|part| {
            [part.shape, size(part.offset), size(part.host_offset), unit.c_string(&part.name)]
        });
        let parts = Vec::from_iter(parts);
        let parts = if parts.is_empty() { null } else { unit.constant_record(&parts) };
        let own_size = size(unit.layout.size(ty));
        [
            size(shape.kind as u64),
            own_size,
            size(host_size),
            size(shape.count),
            parts,
            shape.function.unwrap_or(null),
        ]
    }
}
