//! Values of every type, in registers and in memory.

mod boxes;
mod bulk;
mod counting;
mod keys;
mod list;
mod path;
mod record;
mod spill;
mod table;

use ambit_interval::Interval;
use ambit_mir::{Constant, Ty};
use smallvec::{SmallVec, smallvec};

pub(crate) use path::{Intent, PathEnd};
pub(crate) use record::Cell;
pub(crate) use spill::{Location, SpillSlot};

use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::{Type, Val};
use crate::integer::{Num, lies_in_memory, width_of};
use crate::runtime::CType;
use crate::unit::Unit;
use crate::unit::{is_zero, length_of};

/// A MIR value at run time.
#[derive(Clone, Debug)]
pub(crate) enum Operand<'c> {
    Int(Num<'c>),
    Float(Val<'c>),
    /// The address of an array's elements, or of a packed record.
    Array(Val<'c>),
    /// A list, or an `inout` view. [`Emitter::coerce`] makes a text or a list of bytes of it.
    Sequence(Sequence<'c>),
    /// A text, a list of bytes or a view, with the data of the list that it lies in. That owner is
    /// null for a borrowed view whose memory cannot be kept alive.
    Shared(Sequence<'c>, Val<'c>),
    Table(Val<'c>),
    /// Also an error's parts.
    Box(Val<'c>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sequence<'c> {
    pub data: Val<'c>,
    pub length: Val<'c>,
}

/// The leaves of a value. Each is asked for just before it is stored, so that those of a wide struct
/// need not all be in registers at once.
pub(crate) trait Leaves<'c>: Iterator<Item = Operand<'c>> {}

impl<'c, I: Iterator<Item = Operand<'c>>> Leaves<'c> for I {}

impl<'c> Operand<'c> {
    /// Takes as many registers as the type needs.
    pub fn from_parts(ty: &Ty, parts: &mut impl Iterator<Item = Val<'c>>) -> Self {
        let mut next = || parts.next().expect("there is a register for each part");
        match ty {
            Ty::Int(range) => Self::Int(Num::new(next(), range)),
            Ty::Float(_) => Self::Float(next()),
            Ty::Array(..) | Ty::Record(_) => Self::Array(next()),
            _ if ty.has_owner() => Self::Shared(Sequence { data: next(), length: next() }, next()),
            Ty::Text | Ty::List(_) | Ty::View(_) | Ty::InoutView(_) => {
                Self::Sequence(Sequence { data: next(), length: next() })
            }
            Ty::Table(..) => Self::Table(next()),
            Ty::Box(_) | Ty::Parts => Self::Box(next()),
        }
    }

    pub fn parts(&self) -> SmallVec<[Val<'c>; 3]> {
        match self {
            Self::Sequence(Sequence { data, length }) => smallvec![*data, *length],
            Self::Shared(Sequence { data, length }, owner) => smallvec![*data, *length, *owner],
            _ => smallvec![self.first_part()],
        }
    }

    /// The parts without an owner, for code that only reads the value.
    pub fn contents(&self) -> SmallVec<[Val<'c>; 3]> {
        self.parts().into_iter().take(2).collect()
    }

    /// The data of the list that a text, a list or a view lies in.
    pub fn owner(&self) -> Val<'c> {
        match *self {
            Self::Shared(_, owner) => owner,
            _ => self.sequence().data,
        }
    }

    /// A number's register, or the address that the value starts with.
    pub fn first_part(&self) -> Val<'c> {
        match *self {
            Self::Int(Num { value, .. })
            | Self::Float(value)
            | Self::Array(value)
            | Self::Table(value)
            | Self::Box(value) => value,
            Self::Sequence(sequence) | Self::Shared(sequence, _) => sequence.data,
        }
    }

    pub fn num(&self) -> &Num<'c> {
        match self {
            Self::Int(num) => num,
            _ => unreachable!("the operand is an integer"),
        }
    }

    pub fn sequence(&self) -> Sequence<'c> {
        match self {
            Self::Sequence(sequence) | Self::Shared(sequence, _) => *sequence,
            _ => unreachable!("the operand is a text, a list or a view"),
        }
    }
}

/// Whether a value is the address of memory that a function provides.
pub(crate) fn is_buffer(ty: &Ty) -> bool {
    ty.is_aggregate() || ty.range().is_some_and(lies_in_memory)
}

/// What a text, an array, a list or a view holds.
pub(crate) fn element_of(ty: &Ty) -> Ty {
    ty.element().cloned().unwrap_or_else(|| Ty::unsigned(8))
}

impl<'c> Unit<'c> {
    pub fn part_types(&self, ty: &Ty) -> SmallVec<[Type<'c>; 3]> {
        match ty {
            Ty::Int(range) if !lies_in_memory(range) => {
                smallvec![self.int_type(width_of(range)).into()]
            }
            Ty::Float(float) => smallvec![self.float_type(*float)],
            _ if ty.has_owner() => {
                [CType::Ptr, CType::Size, CType::Ptr].map(|ty| self.c_type(ty)).into()
            }
            Ty::Text | Ty::List(_) | Ty::View(_) | Ty::InoutView(_) => {
                smallvec![self.c_type(CType::Ptr), self.c_type(CType::Size)]
            }
            _ => smallvec![self.c_type(CType::Ptr)],
        }
    }
}

impl<'c> Emitter<'_, 'c> {
    /// The same value, represented as the type demands.
    pub fn coerce(&self, operand: &Operand<'c>, ty: &Ty) -> Operand<'c> {
        match (operand, ty) {
            (Operand::Int(num), Ty::Int(range)) => Operand::Int(self.convert(num, range)),
            (&Operand::Sequence(list), _) if ty.has_owner() => Operand::Shared(list, list.data),
            _ => operand.clone(),
        }
    }

    pub fn constant(&self, constant: &'c Constant, ty: &Ty) -> Operand<'c> {
        match (constant, ty) {
            (Constant::Int(number), Ty::Int(range)) => Operand::Int(self.number_in(number, range)),
            (Constant::Float(bits), Ty::Float(float)) => {
                Operand::Float(self.float(f64::from_bits(*bits), *float))
            }
            (_, Ty::Array(..)) => Operand::Array(self.unit.object(constant, ty)),
            (_, Ty::Table(..)) => Operand::Table(self.unit.object(constant, ty)),
            (_, Ty::Box(_) | Ty::Parts) if length_of(constant) == 0 => Operand::Box(self.null()),
            (_, Ty::Box(_) | Ty::Parts) => Operand::Box(self.unit.object(constant, ty)),
            _ => {
                let (data, length) =
                    (self.unit.object(constant, ty), self.size(length_of(constant)));
                self.coerce(&Operand::Sequence(Sequence { data, length }), ty)
            }
        }
    }

    /// Fills memory with a constant. One that repeats itself takes no room in the object file.
    pub fn store_constant(&self, address: Val<'c>, constant: &'c Constant, ty: &Ty) {
        match (constant, ty) {
            _ if self.unit.layout.size(ty) == 0 => {}
            (_, Ty::Array(..)) if is_zero(constant, ty) => self.clear(address, ty),
            (Constant::Repeat(item, count), Ty::Array(element, _)) => {
                self.for_each(self.size(*count), |index| {
                    self.store_constant(self.element_at(address, index, element), item, element);
                });
            }
            (Constant::Items(items), Ty::Record(record)) => {
                for (item, field) in self.unit.held_fields(items, record) {
                    self.store_constant(self.offset(address, field.offset), item, &field.ty);
                }
            }
            _ => self.store_leaf(address, ty, &self.constant(constant, ty)),
        }
    }

    /// Borrows what lies there: nothing is retained, and an array is not copied.
    pub fn load_leaf(&self, address: Val<'c>, ty: &Ty) -> Operand<'c> {
        let class = self.class(ty);
        match ty {
            Ty::Int(range) => Operand::Int(self.load_integer(address, range, class)),
            Ty::Float(float) => {
                Operand::Float(self.load(self.unit.float_type(*float), address, class))
            }
            Ty::Array(..) | Ty::Record(_) => Operand::Array(address),
            Ty::Table(..) => Operand::Table(self.load_handle(address)),
            Ty::Box(_) | Ty::Parts => Operand::Box(self.load_handle(address)),
            _ if ty.has_owner() => Operand::Shared(
                self.load_sequence(address),
                self.load_handle(self.owner_address(address)),
            ),
            Ty::Text | Ty::List(_) | Ty::View(_) | Ty::InoutView(_) => {
                Operand::Sequence(self.load_sequence(address))
            }
        }
    }

    /// Overwrites the bits, and neither retains nor releases.
    pub fn store_leaf(&self, address: Val<'c>, ty: &Ty, operand: &Operand<'c>) {
        self.store_leaf_as(address, ty, operand, self.class(ty));
    }

    fn store_leaf_as(&self, address: Val<'c>, ty: &Ty, operand: &Operand<'c>, class: AliasClass) {
        match self.coerce(operand, ty) {
            Operand::Int(num) if num.is_in_memory() => self.copy_limbs(address, num.pattern()),
            Operand::Int(num) => {
                let bytes = self.resize(num.value, num.width().max(8), num.is_signed());
                self.store_register(address, bytes, class);
            }
            Operand::Array(elements) => self.copy_value(address, elements, ty),
            other => {
                for (index, part) in (0..).zip(other.parts()) {
                    self.store(
                        self.offset(address, index * self.unit.target.address_bytes),
                        part,
                        class,
                    );
                }
            }
        }
    }

    fn load_handle(&self, address: Val<'c>) -> Val<'c> {
        self.load(self.unit.c_type(CType::Ptr), address, AliasClass::Handle)
    }

    pub fn load_sequence(&self, address: Val<'c>) -> Sequence<'c> {
        let data = self.load_handle(address);
        let length = self.load(
            self.unit.c_type(CType::Size),
            self.length_address(address),
            AliasClass::Handle,
        );
        self.note_range(length, &self.unit.layout.lengths());
        Sequence { data, length }
    }

    pub fn store_sequence(&self, address: Val<'c>, sequence: Sequence<'c>) {
        self.store(address, sequence.data, AliasClass::Handle);
        self.store(self.length_address(address), sequence.length, AliasClass::Handle);
    }

    pub fn copy_value(&self, to: Val<'c>, from: Val<'c>, ty: &Ty) {
        let layout = &self.unit.layout;
        self.copy(to, from, self.size(layout.size(ty)), layout.alignment(ty));
    }

    pub fn clear(&self, address: Val<'c>, ty: &Ty) {
        self.fill(address, self.int(8, 0), self.size(self.unit.layout.size(ty)));
    }

    pub fn element_at(&self, data: Val<'c>, index: Val<'c>, element: &Ty) -> Val<'c> {
        self.indexed(data, index, self.unit.layout.size(element))
    }

    /// The elements of a text, an array, a list or a view.
    pub fn elements(&self, operand: &Operand<'c>, ty: &Ty) -> Sequence<'c> {
        match ty {
            Ty::Array(_, count) => {
                Sequence { data: operand.first_part(), length: self.size(*count) }
            }
            _ => operand.sequence(),
        }
    }

    fn load_integer(&self, address: Val<'c>, range: &Interval, class: AliasClass) -> Num<'c> {
        let width = width_of(range);
        if lies_in_memory(range) {
            return Num::new(self.own_limbs(self.read_limbs(address, width)).value, range);
        }
        let bytes = self.load_register(address, width.max(8), class);
        if !range.is_bounded() {
            return Num::new(bytes, range);
        }
        if width <= 64 {
            self.note_range(bytes, range);
        }
        self.narrowed(self.register(bytes), range)
    }

    fn length_address(&self, sequence: Val<'c>) -> Val<'c> {
        self.offset(sequence, self.unit.target.address_bytes)
    }

    fn owner_address(&self, sequence: Val<'c>) -> Val<'c> {
        self.offset(sequence, 2 * self.unit.target.address_bytes)
    }

    fn class(&self, ty: &Ty) -> AliasClass {
        match ty {
            _ if ty.is_tagged() => AliasClass::Tagged,
            Ty::Int(_) | Ty::Float(_) => AliasClass::Scalar(self.unit.layout.size(ty)),
            _ => AliasClass::Handle,
        }
    }
}
