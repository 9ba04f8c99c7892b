//! The language's types.

use std::fmt;
use std::sync::Arc;

use ambit_hir::Db;
use ambit_interval::{Interval, Number, Whole};

use crate::Instance;

/// The most elements of an array, list, view or table, and the most bytes of a text.
pub const MAX_LEN: u64 = 1 << 48;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    Int(IntTy),
    Bool,
    Char,
    Codepoint,
    Float(FloatTy),
    Text,
    Array(Arc<Ty>, u64),
    List(Arc<Ty>),
    View(Arc<Ty>),
    Table(Arc<Ty>, Arc<Ty>),
    /// By name, so that a struct can hold a list of itself.
    Struct(Instance),
    /// Of two or more parts.
    Tuple(Arc<[Ty]>),
    /// By name, so that an enum can hold itself.
    Enum(Instance),
    Result(Arc<Ty>),
    /// The type of an error's name, such as `overflow_error`.
    Error,
    /// Only a constant has this type; the checker takes every use of it apart.
    Interval,
    Unit,
    /// Of an expression that gives no value, such as `return`.
    Never,
    /// Of an expression with a reported error.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IntTy {
    pub range: Interval,
    pub policy: Policy,
    /// The checker keeps names apart. Later stages need one only to find how a value prints.
    pub name: Option<Arc<Distinct>>,
}

/// A `distinct` type, as it was declared. Arithmetic carries it over to other ranges.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Distinct {
    pub instance: Instance,
    /// With its arguments: `Field(7)`.
    pub spelling: String,
    pub range: Interval,
    pub policy: Policy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Policy {
    Exact,
    Checked,
    Wrapping,
    Saturating,
    Base,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatTy {
    F32,
    F64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StructDef {
    pub name: Arc<str>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Arc<str>,
    pub ty: Ty,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EnumDef {
    pub name: Arc<str>,
    pub variants: Vec<Variant>,
    /// For a plain enum, whose variants carry nothing: the number of each. No two are equal.
    pub numbers: Option<Vec<Number>>,
}

/// A variant of an enum, or a declared error.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub name: Arc<str>,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub name: Option<Arc<str>>,
    pub ty: Ty,
}

impl EnumDef {
    /// For a plain enum, the smallest range that holds its numbers.
    pub fn number_range(&self) -> Option<Interval> {
        let numbers = self.numbers.as_ref()?;
        Some(Interval::between(numbers.iter().min()?.clone(), numbers.iter().max()?.clone()))
    }

    /// The variant of a plain enum that has this number.
    pub fn numbered(&self, number: &Number) -> Option<&Variant> {
        Some(&self.variants[self.numbers.as_ref()?.iter().position(|own| own == number)?])
    }

    /// For a plain enum its numbers, in rising order, with neighbours joined.
    pub fn runs(&self) -> Vec<Interval> {
        let mut numbers = Vec::from_iter(self.numbers.iter().flatten());
        numbers.sort();
        let runs = numbers.chunk_by(|&a, &b| a + 1 >= *b);
        runs.map(|run| Interval::between(run[0].clone(), run[run.len() - 1].clone())).collect()
    }

    /// The types of the parts of all variants.
    pub fn part_types(&self) -> impl Iterator<Item = &Ty> {
        self.variants.iter().flat_map(|variant| &variant.parts).map(|part| &part.ty)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.variants.iter().position(|variant| &*variant.name == name)
    }
}

impl Distinct {
    /// The type that its name stands for.
    pub fn declared(self: &Arc<Self>) -> IntTy {
        IntTy { range: self.range.clone(), policy: self.policy, name: Some(self.clone()) }
    }
}

impl Ty {
    /// The type `Int`.
    pub const INT: Ty = Ty::exact(Interval::ALL);

    pub const fn exact(range: Interval) -> Ty {
        Ty::Int(IntTy::new(range, Policy::Exact))
    }

    /// The exact type `uN`.
    pub fn unsigned(bits: u32) -> Ty {
        Ty::exact(Interval::unsigned(bits))
    }

    pub fn result(value: Ty) -> Ty {
        Ty::Result(Arc::new(value))
    }

    pub fn list(element: Ty) -> Ty {
        Ty::List(Arc::new(element))
    }

    pub fn as_int(&self) -> Option<&IntTy> {
        match self {
            Ty::Int(int) => Some(int),
            _ => None,
        }
    }

    /// The name of an integer type that has one.
    pub fn distinct(&self) -> Option<&Arc<Distinct>> {
        self.as_int()?.name.as_ref()
    }

    /// The values of an integer, `Bool`, `Char` or `Codepoint`.
    pub fn range(&self) -> Option<Interval> {
        match self {
            Ty::Int(int) => Some(int.range.clone()),
            Ty::Bool => Some(Interval::between(0, 1)),
            Ty::Char => Some(Interval::between(0, 0xFF)),
            Ty::Codepoint => Some(Interval::between(0, 0x10_FFFF)),
            _ => None,
        }
    }

    /// The element type of an array, list or view.
    pub fn element(&self) -> Option<&Ty> {
        match self {
            Ty::Array(element, _) | Ty::List(element) | Ty::View(element) => Some(element),
            _ => None,
        }
    }

    /// Whether `test` holds for this type or one that it is built from. It stops at a struct or an enum.
    pub fn any(&self, test: &impl Fn(&Ty) -> bool) -> bool {
        test(self)
            || match self {
                Ty::Array(part, _) | Ty::List(part) | Ty::View(part) | Ty::Result(part) => {
                    part.any(test)
                }
                Ty::Table(key, value) => key.any(test) || value.any(test),
                Ty::Tuple(parts) => parts.iter().any(|part| part.any(test)),
                _ => false,
            }
    }

    /// Whether a reported error has left a hole in the type.
    pub fn has_unknown(&self) -> bool {
        self.any(&|ty| *ty == Ty::Unknown)
    }

    /// The one spelling that `T.name` gives.
    pub fn name(&self, db: &dyn Db) -> String {
        self.spell(db, &IntTy::to_string)
    }

    /// The name for a message: long numbers are written as powers of two, or cut.
    pub fn short_name(&self, db: &dyn Db) -> String {
        self.spell(db, &IntTy::short_name)
    }

    /// What an overflow did not fit, such as `u8 (0...255)`, for a type that has a [`Ty::range`].
    pub fn trap_target(&self) -> Arc<str> {
        let name = match self {
            Ty::Int(int) => int.short_name(),
            Ty::Char => "Char".into(),
            Ty::Codepoint => "Codepoint".into(),
            _ => "Bool".into(),
        };
        match self.range() {
            Some(range) if !name.ends_with(')') && range.is_bounded() => {
                format!("{name} ({})", short_range(&range)).into()
            }
            _ => name.into(),
        }
    }

    pub(crate) fn spell(&self, db: &dyn Db, int_name: &dyn Fn(&IntTy) -> String) -> String {
        let part = |ty: &Ty| ty.spell(db, int_name);
        match self {
            Ty::Int(int) => int_name(int),
            Ty::Bool => "Bool".into(),
            Ty::Char => "Char".into(),
            Ty::Codepoint => "Codepoint".into(),
            Ty::Float(FloatTy::F32) => "f32".into(),
            Ty::Float(FloatTy::F64) => "f64".into(),
            Ty::Text => "Text".into(),
            Ty::Array(element, count) => format!("[{}; {count}]", part(element)),
            Ty::List(element) => format!("List({})", part(element)),
            Ty::View(element) => format!("[{}]", part(element)),
            Ty::Table(key, value) => format!("Table({}, {})", part(key), part(value)),
            Ty::Struct(instance) | Ty::Enum(instance) => instance.spell(db, int_name),
            Ty::Tuple(parts) => format!("({})", Vec::from_iter(parts.iter().map(part)).join(", ")),
            Ty::Result(value) => format!("result({})", part(value)),
            Ty::Error => "error".into(),
            Ty::Interval => "interval".into(),
            Ty::Unit => "()".into(),
            Ty::Never => "never".into(),
            Ty::Unknown => "?".into(),
        }
    }
}

impl IntTy {
    /// A type without a name.
    pub const fn new(range: Interval, policy: Policy) -> Self {
        IntTy { range, policy, name: None }
    }

    /// Whether it is checked, wrapping or saturating.
    pub fn is_fixed(&self) -> bool {
        matches!(self.policy, Policy::Checked | Policy::Wrapping | Policy::Saturating)
    }

    pub fn short_name(&self) -> String {
        self.spell(short_range)
    }

    fn spell(&self, range_text: fn(&Interval) -> String) -> String {
        let policy = match self.policy {
            Policy::Exact | Policy::Base => "",
            Policy::Checked => "checked ",
            Policy::Wrapping => "wrapping ",
            Policy::Saturating => "saturating ",
        };
        if let Some(name) = &self.name {
            let policy = if name.policy == self.policy { "" } else { policy };
            if name.range == self.range {
                return format!("{policy}{}", name.spelling);
            }
            return format!("{policy}{}({})", name.spelling, range_text(&self.range));
        }
        match self.range.whole() {
            Some(Whole { bits, signed }) if self.policy == Policy::Base => {
                format!("__{}{bits}__", if signed { 's' } else { 'u' })
            }
            Some(Whole { bits, signed }) => {
                format!("{policy}{}{bits}", if signed { 'i' } else { 'u' })
            }
            None if self.range == Interval::ALL => "Int".into(),
            None => format!("{policy}integer({})", range_text(&self.range)),
        }
    }
}

impl fmt::Display for IntTy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(Interval::to_string))
    }
}

/// `lo...hi` with each end as [`short_number`] writes it.
pub fn short_range(range: &Interval) -> String {
    let end = |end: Option<_>| end.map(short_number).unwrap_or_default();
    format!("{}...{}", end(range.lo()), end(range.hi()))
}

/// Decimal up to 128 bits; past that `2**255 - 19` if it is near a power of two, or else its size.
pub fn short_number(number: &Number) -> String {
    let bits = number.bit_length();
    if bits <= 128 {
        return number.to_string();
    }
    let sign = if number.is_negative() { "-" } else { "" };
    for exponent in [bits - 1, bits] {
        let power = Number::pow2(exponent as u32);
        let rest = if number.is_negative() { number + &power } else { number - &power };
        match rest.signum() {
            _ if rest.bit_length() > 64 => {}
            0 => return format!("{sign}2**{exponent}"),
            1 => return format!("{sign}2**{exponent} + {rest}"),
            _ => return format!("{sign}2**{exponent} - {}", rest.abs()),
        }
    }
    if bits <= 256 { number.to_string() } else { format!("{sign}<a number of {bits} bits>") }
}
