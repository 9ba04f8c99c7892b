//! Random types, and their declarations.

use std::rc::Rc;

use ambit_interval::{Interval, Number};

use super::names::{self, Names};
use super::{Author, Enum, Field, Struct, Type, Variant};

/// Around the sizes at which a host changes how it holds an integer.
const WIDTHS: [u32; 20] =
    [1, 7, 8, 8, 9, 16, 31, 32, 33, 53, 54, 63, 64, 64, 65, 127, 128, 129, 256, 521];

/// Keeps the values small: an earlier type with more scalars than this is no part of a later one.
const MOST_SCALARS: usize = 12;

impl Author {
    /// The kinds take turns, so that a small library has each.
    pub(super) fn new_type(&mut self, index: usize) -> Type {
        match index % 10 {
            0 => Type::Integer(self.new_range()),
            1 => self.new_plain_enum(),
            2 | 8 => self.new_struct(),
            3 => Type::List(self.part().into()),
            4 => Type::Tuple((0..self.random.rng.u32(2..=4)).map(|_| self.part()).collect()),
            5 => self.new_enum(),
            6 => Type::Array(self.part().into(), self.random.rng.usize(1..=3)),
            7 => Type::View(self.part().into()),
            _ => self.new_leaf(),
        }
    }

    /// An earlier type, or a new one without parts.
    pub(super) fn part(&mut self) -> Type {
        let earlier = self.random.pick_recent(&self.types).filter(|ty| scalars(ty) <= MOST_SCALARS);
        earlier.filter(|_| self.random.chance(55)).unwrap_or_else(|| self.new_leaf())
    }

    fn new_leaf(&mut self) -> Type {
        match self.random.rng.u32(..16) {
            0 => Type::Bool,
            1 => Type::F32,
            2 => Type::F64,
            3..6 => Type::Text,
            6 => Type::Integer(Interval::ALL),
            7 => {
                let end = self.random.number(&Interval::signed(70));
                let is_lower = self.random.rng.bool();
                Type::Integer(if is_lower {
                    Interval::at_least(end)
                } else {
                    Interval::at_most(end)
                })
            }
            8 => Type::List(Type::Integer(Interval::unsigned(8)).into()),
            _ => Type::Integer(self.new_range()),
        }
    }

    fn new_range(&mut self) -> Interval {
        let bits = self.random.pick(&WIDTHS);
        let is_signed = self.random.rng.bool();
        let whole = if is_signed { Interval::signed(bits) } else { Interval::unsigned(bits) };
        if self.random.rng.bool() {
            return whole;
        }
        let ends: [Number; 2] = [(); 2].map(|()| self.random.number(&whole));
        Interval::between(ends.iter().min().unwrap(), ends.iter().max().unwrap())
    }

    fn new_struct(&mut self) -> Type {
        let count = self.random.rng.usize(1..=5);
        let record = Struct { name: self.type_name(), fields: self.new_fields(count, true) };
        self.random.line(format!("struct {} {{ {} }}", record.name, declared(&record.fields)));
        Type::Struct(record.into())
    }

    fn new_plain_enum(&mut self) -> Type {
        let mut taken = Names::default();
        let mut number = self.random.pick(&[0, 0, 1, -3, 250, -40_000, 1 << 31, 1 << 40]);
        let mut variants = Vec::new();
        for _ in 0..self.random.rng.u32(1..=5) {
            let name = taken.draw(&mut self.random.rng, names::VARIANTS, "Plain");
            variants.push(Variant { name, number, parts: Vec::new() });
            number += self.random.pick(&[1, 1, 2, 300]);
        }
        self.declare_enum(variants, |variant| format!("{} = {}", variant.name, variant.number))
    }

    fn new_enum(&mut self) -> Type {
        let mut taken = Names::default();
        let mut variants = Vec::new();
        for number in 0..self.random.rng.i64(1..=4) {
            let name = taken.draw(&mut self.random.rng, names::VARIANTS, "Variant");
            let count = self.random.rng.usize(usize::from(number == 0)..=3);
            let has_names = self.random.rng.bool();
            variants.push(Variant { name, number, parts: self.new_fields(count, has_names) });
        }
        self.declare_enum(variants, declared_variant)
    }

    fn declare_enum(&mut self, variants: Vec<Variant>, spell: fn(&Variant) -> String) -> Type {
        let name = self.type_name();
        let list = Vec::from_iter(variants.iter().map(spell)).join(", ");
        self.random.line(format!("enum {name} {{ {list} }}"));
        Type::Enum(Enum { name, variants }.into())
    }

    /// An error whose first part has this type.
    pub(super) fn new_error(&mut self, ty: &Type) -> Rc<Variant> {
        let name = self.items.draw(&mut self.random.rng, &[], "failure_");
        let mut parts = self.new_fields(2, true);
        parts[0].ty = ty.clone();
        let error = Variant { name, number: 0, parts };
        self.random.line(format!("error {}", declared_variant(&error)));
        error.into()
    }

    pub(super) fn type_name(&mut self) -> String {
        self.items.draw(&mut self.random.rng, names::TYPES, "Kind")
    }

    fn new_fields(&mut self, count: usize, have_names: bool) -> Vec<Field> {
        let mut taken = Names::default();
        let mut field = |_| Field {
            name: have_names.then(|| taken.draw(&mut self.random.rng, names::MEMBERS, "part")),
            ty: self.part(),
        };
        (0..count).map(&mut field).collect()
    }
}

/// About how many integers, floats and texts a value holds.
fn scalars(ty: &Type) -> usize {
    let in_fields = |fields: &[Field]| fields.iter().map(|field| scalars(&field.ty)).sum();
    match ty {
        Type::Array(element, length) => length * scalars(element),
        Type::View(element) | Type::List(element) => 2 * scalars(element),
        Type::Tuple(parts) => parts.iter().map(scalars).sum(),
        Type::Struct(record) => in_fields(&record.fields),
        Type::Enum(choice) => {
            choice.variants.iter().map(|each| in_fields(&each.parts)).fold(1, usize::max)
        }
        _ => 1,
    }
}

fn declared(fields: &[Field]) -> String {
    let spell = |Field { name, ty }: &Field| match name {
        Some(name) => format!("{name}: {ty}"),
        None => ty.to_string(),
    };
    Vec::from_iter(fields.iter().map(spell)).join(", ")
}

fn declared_variant(Variant { name, parts, .. }: &Variant) -> String {
    if parts.is_empty() { name.clone() } else { format!("{name}({})", declared(parts)) }
}
