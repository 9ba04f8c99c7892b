//! Types and values, as Rust writes them.

use ambit_interface::{Enum, ForeignType, ForeignValue, Integer, Member};
use ambit_interval::Number;
use ambit_types::ty::FloatTy;

use super::names::{self, Scope};
use super::{Writer, listed};

/// Longer tuples have none of the standard library's traits.
const LONGEST_TUPLE: usize = 12;

impl Writer<'_> {
    /// The type of a result or a field.
    pub(super) fn owned(&self, ty: &ForeignType) -> String {
        let interface = self.interface;
        match ty {
            ForeignType::Integer(integer) => integer_type(integer),
            ForeignType::Unbounded => "crate::integers::Int".into(),
            ForeignType::Bool => "bool".into(),
            ForeignType::Float(FloatTy::F32) => "f32".into(),
            ForeignType::Float(FloatTy::F64) => "f64".into(),
            ForeignType::Text => self.standard("string", "String"),
            ForeignType::Array(element, count) => format!("[{}; {count}]", self.owned(element)),
            ForeignType::View(element) | ForeignType::List(element) => {
                format!("{}<{}>", self.standard("vec", "Vec"), self.owned(element))
            }
            ForeignType::Boxed(content) => {
                format!("{}<{}>", self.standard("boxed", "Box"), self.owned(content))
            }
            ForeignType::Tuple(parts) => {
                format!("({})", listed(parts.iter().map(|it| self.owned(it))))
            }
            ForeignType::Struct(index) => self.path(&interface.structs[*index].name),
            ForeignType::Enum(index) => self.path(&interface.enums[*index].name),
            ForeignType::Opaque(index) => self.path(&interface.opaques[*index].name),
        }
    }

    /// The type through which a function only reads a value.
    pub(super) fn borrowed(&self, ty: &ForeignType) -> String {
        match ty {
            ForeignType::Text => "&str".into(),
            ForeignType::View(element) | ForeignType::List(element) => {
                format!("&[{}]", self.owned(element))
            }
            _ if self.interface.is_flat(ty) => self.owned(ty),
            ForeignType::Tuple(parts) => {
                format!("({})", listed(parts.iter().map(|it| self.borrowed(it))))
            }
            _ => format!("&{}", self.owned(ty)),
        }
    }

    pub(super) fn path(&self, type_name: &str) -> String {
        format!("crate::{}", self.names.of_type(type_name))
    }

    /// A type of the prelude, with its path if the library has one of that name.
    fn standard(&self, module: &str, name: &str) -> String {
        if self.names.is_taken(name) { format!("::std::{module}::{name}") } else { name.into() }
    }

    /// Whether Rust lays it out as the library does, so that it needs no conversion.
    pub(super) fn is_in_place(&self, ty: &ForeignType) -> bool {
        match ty {
            ForeignType::Integer(_) | ForeignType::Bool | ForeignType::Float(_) => true,
            ForeignType::Array(element, _) => self.is_in_place(element),
            ForeignType::Enum(_) => self.interface.integer(ty).is_some_and(|tag| tag.bytes <= 8),
            // Rust aligns 128 bits more strictly, which would move the fields.
            ForeignType::Struct(_) => {
                self.interface.inner(ty).into_iter().all(|field| self.is_in_place(field))
                    && !self
                        .interface
                        .any(ty, |it| matches!(it, ForeignType::Integer(it) if it.bytes == 16))
            }
            _ => false,
        }
    }

    pub(super) fn has_long_tuple(&self, ty: &ForeignType) -> bool {
        self.interface
            .any(ty, |it| matches!(it, ForeignType::Tuple(parts) if parts.len() > LONGEST_TUPLE))
    }

    /// The attribute that derives every trait which all these types have.
    pub(super) fn derives<'t>(
        &self,
        parts: impl Iterator<Item = &'t ForeignType> + Clone,
        can_copy: bool,
    ) -> String {
        let all = |test: &dyn Fn(&ForeignType) -> bool| parts.clone().all(test);
        let clones = all(&|ty| !self.interface.holds_handles(ty));
        let prints = all(&|ty| !self.has_long_tuple(ty));
        let is_exact = all(&|ty| !self.interface.any(ty, |it| matches!(it, ForeignType::Float(_))));
        let traits = [
            ("Clone", clones),
            ("Copy", can_copy && all(&|ty| self.interface.is_flat(ty))),
            ("Debug", prints),
            ("PartialEq", clones && prints),
            ("Eq, Hash", clones && prints && is_exact),
        ];
        let derived =
            listed(traits.iter().filter(|(_, has)| *has).map(|(name, _)| name.to_string()));
        if derived.is_empty() { derived } else { format!("#[derive({derived})]\n") }
    }

    /// An expression of the type that [`Writer::owned`] gives.
    pub(super) fn value(&self, ty: &ForeignType, value: &ForeignValue) -> String {
        let members = |members: &[Member], values: &[ForeignValue]| {
            with_members(
                members,
                members.iter().zip(values).map(|(it, value)| self.value(&it.ty, value)),
            )
        };
        match (ty, value) {
            (ForeignType::Boxed(content), _) => {
                format!("{}::new({})", self.standard("boxed", "Box"), self.value(content, value))
            }
            (ForeignType::Integer(integer), ForeignValue::Integer(number)) => {
                integer_value(integer, number)
            }
            (_, ForeignValue::Integer(number)) => {
                let magnitude = limbs(&number.abs(), number.abs().bit_length().div_ceil(64));
                format!("crate::integers::Int::constant({}, &{magnitude})", number.is_negative())
            }
            (_, ForeignValue::Bool(truth)) => truth.to_string(),
            (_, &ForeignValue::Float(float)) => float_value(&self.owned(ty), float),
            (_, ForeignValue::Text(text)) => {
                format!("{}::from({})", self.owned(ty), text_value(text))
            }
            (ForeignType::Tuple(types), ForeignValue::Items(parts)) => {
                format!("({})", listed(types.iter().zip(parts).map(|(ty, it)| self.value(ty, it))))
            }
            (ForeignType::Struct(index), ForeignValue::Items(fields)) => {
                self.owned(ty) + &members(&self.interface.structs[*index].fields, fields)
            }
            (_, ForeignValue::Items(items)) => {
                let element = ty.element().expect("no other type has items");
                let opening = if matches!(ty, ForeignType::Array(..)) { "[" } else { "vec![" };
                format!("{opening}{}]", listed(items.iter().map(|it| self.value(element, it))))
            }
            (ForeignType::Enum(index), ForeignValue::Variant(position, parts)) => {
                let choice = &self.interface.enums[*index];
                let parts = members(&choice.variants[*position].parts, parts);
                format!("{}::{}{parts}", self.owned(ty), variant_names(choice)[*position])
            }
            (_, ForeignValue::Variant(..)) => unreachable!("only an enum has variants"),
        }
    }
}

pub fn variant_names(choice: &Enum) -> Vec<String> {
    Scope::without(&[]).claim_all(choice.variants.iter().map(|variant| &*variant.name))
}

/// Whether Rust names the parts of a variant. It names all or none.
pub fn have_names(parts: &[Member]) -> bool {
    !parts.iter().any(|part| part.name.starts_with(|c: char| c.is_ascii_digit()))
}

/// What follows the name of a struct or a variant, in an expression or a pattern.
pub fn with_members(members: &[Member], values: impl IntoIterator<Item = String>) -> String {
    if members.is_empty() {
        String::new()
    } else if have_names(members) {
        let named = names::of_members(members).into_iter().zip(values);
        let field = |(name, value)| if name == value { name } else { format!("{name}: {value}") };
        format!(" {{ {} }}", listed(named.map(field)))
    } else {
        format!("({})", listed(values))
    }
}

pub fn integer_type(integer: &Integer) -> String {
    match (integer.bytes, integer.is_signed()) {
        (bytes @ ..=16, false) => format!("u{}", bytes * 8),
        (bytes @ ..=16, true) => format!("i{}", bytes * 8),
        (bytes, _) => format!("{}<{}>", wide_type(integer), bytes / 8),
    }
}

fn wide_type(integer: &Integer) -> &'static str {
    if integer.is_signed() { "crate::integers::Signed" } else { "crate::integers::Unsigned" }
}

/// It serves as a pattern too.
pub fn integer_value(integer: &Integer, number: &Number) -> String {
    match integer.bytes {
        ..=16 => number.to_string(),
        bytes => format!("{}({})", wide_type(integer), limbs(number, bytes / 8)),
    }
}

fn limbs(number: &Number, count: u64) -> String {
    let limbs = number.to_limbs(count as usize).into_iter().map(|limb| format!("{limb:#x}"));
    format!("[{}]", listed(limbs))
}

fn float_value(ty: &str, float: f64) -> String {
    match float {
        f64::INFINITY => format!("{ty}::INFINITY"),
        f64::NEG_INFINITY => format!("{ty}::NEG_INFINITY"),
        _ if float.is_nan() => format!("{ty}::NAN"),
        _ if ty == "f32" => format!("{:?}", float as f32),
        _ => format!("{float:?}"),
    }
}

pub fn text_value(text: &str) -> String {
    format!("\"{}\"", text.escape_default())
}
