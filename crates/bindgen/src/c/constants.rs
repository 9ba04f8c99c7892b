//! Constants and defaults as macros. One that is an array or a struct in C is an initialiser.

use ambit_interval::Number;
use ambit_types::ty::FloatTy;

use super::types::{Access, Types};
use crate::comment::comment;
use crate::interface::{Enum, ForeignType, ForeignValue, Integer, Interface};

/// The definition of the macro `name`, after the arrays that it points to.
pub(super) fn define(
    types: &mut Types,
    name: &str,
    docs: &[String],
    (value, ty): (&ForeignValue, &ForeignType),
) -> String {
    let mut writer = Writer { types, name, arrays: String::new() };
    let (text, length) = match (value, ty) {
        (ForeignValue::Text(text), _) => (string_literal(text), Some(text.len())),
        (ForeignValue::Items(items), ForeignType::View(element) | ForeignType::List(element)) => {
            let initialiser = writer.initialiser(items.iter().zip(std::iter::repeat(&**element)));
            (initialiser, Some(items.len()))
        }
        (ForeignValue::Integer(number), ForeignType::Unbounded) if number.signed_bits() <= 64 => {
            (word_literal(number), None)
        }
        _ => (writer.value(value, ty), None),
    };
    let mut definition = format!("{}{}#define {name} {text}\n", writer.arrays, comment(docs, ""));
    if let Some(length) = length {
        definition += &format!("#define {} {length}\n", types.claim_whole(&format!("{name}_LEN")));
    }
    definition
}

struct Writer<'a, 't> {
    types: &'a mut Types<'t>,
    name: &'a str,
    arrays: String,
}

impl Writer<'_, '_> {
    fn value(&mut self, value: &ForeignValue, ty: &ForeignType) -> String {
        let interface = self.types.interface;
        match (value, ty) {
            (_, ForeignType::Boxed(content)) => self.array(std::slice::from_ref(value), content),
            (ForeignValue::Integer(number), ForeignType::Integer(integer)) => {
                integer_literal(number, integer)
            }
            (ForeignValue::Integer(number), _) => {
                let limbs = number.abs().to_limbs(number.bit_length().div_ceil(64) as usize);
                let limbs =
                    Vec::from_iter(limbs.into_iter().map(|it| ForeignValue::Integer(it.into())));
                let limb =
                    ForeignType::Integer(Integer { lo: 0.into(), hi: u64::MAX.into(), bytes: 8 });
                format!(
                    "{{{}, {}, {}}}",
                    self.array(&limbs, &limb),
                    limbs.len(),
                    number.is_negative()
                )
            }
            (ForeignValue::Bool(truth), _) => truth.to_string(),
            (&ForeignValue::Float(value), _) => {
                float_literal(value, *ty == ForeignType::Float(FloatTy::F32))
            }
            (ForeignValue::Text(text), _) => {
                format!("{{{}, {}}}", string_literal(text), text.len())
            }
            (
                ForeignValue::Items(items),
                ForeignType::View(element) | ForeignType::List(element),
            ) => {
                format!("{{{}, {}}}", self.array(items, element), items.len())
            }
            (ForeignValue::Items(items), _) => {
                self.initialiser(items.iter().zip(interface.inner(ty).into_iter().cycle()))
            }
            (ForeignValue::Variant(position, parts), ForeignType::Enum(index)) => {
                let own = &interface.enums[*index];
                let variant = &own.variants[*position];
                let tag = integer_literal(&variant.number, &own.tag);
                if own.is_plain {
                    return tag;
                }
                if parts.is_empty() {
                    return format!("{{{tag}, {}}}", empty_union(interface, own));
                }
                let parts =
                    self.initialiser(parts.iter().zip(variant.parts.iter().map(|it| &it.ty)));
                format!("{{{tag}, {{.{} = {parts}}}}}", self.types.variant_names(own)[*position])
            }
            (ForeignValue::Variant(..), _) => unreachable!("only an enum has variants"),
        }
    }

    fn initialiser<'v>(
        &mut self,
        items: impl Iterator<Item = (&'v ForeignValue, &'v ForeignType)>,
    ) -> String {
        format!("{{{}}}", Vec::from_iter(items.map(|(value, ty)| self.value(value, ty))).join(", "))
    }

    /// A pointer to these elements.
    fn array(&mut self, items: &[ForeignValue], element: &ForeignType) -> String {
        if items.is_empty() {
            return "NULL".into();
        }
        let initialiser = self.initialiser(items.iter().zip(std::iter::repeat(element)));
        let name = self.types.claim_whole(&format!("{}_data", self.name.to_lowercase()));
        let declaration = self.types.declare(element, &format!("{name}[]"), Access::Const);
        // Before C++20, the designators of a union are an extension.
        self.arrays += &format!(
            "__extension__ static {declaration} __attribute__((unused)) = {initialiser};\n"
        );
        name
    }
}

/// C++ warns of a member that an initialiser leaves out, so the first variant with parts is spelt out.
fn empty_union(interface: &Interface, own: &Enum) -> String {
    let first = own.variants.iter().find(|variant| !variant.parts.is_empty());
    let parts = first.into_iter().flat_map(|variant| &variant.parts);
    format!("{{{{{}}}}}", Vec::from_iter(parts.map(|part| zero(interface, &part.ty))).join(", "))
}

fn zero(interface: &Interface, ty: &ForeignType) -> String {
    if let Some(integer) = interface.integer(ty) {
        return integer_literal(&Number::ZERO, integer);
    }
    match ty {
        ForeignType::Text | ForeignType::View(_) | ForeignType::List(_) => "{NULL, 0}".into(),
        ForeignType::Unbounded => "{NULL, 0, false}".into(),
        ForeignType::Boxed(_) | ForeignType::Opaque(_) => "NULL".into(),
        ForeignType::Integer(_) | ForeignType::Bool | ForeignType::Float(_) => "0".into(),
        ForeignType::Enum(index) => {
            format!("{{0, {}}}", empty_union(interface, &interface.enums[*index]))
        }
        ForeignType::Array(..) | ForeignType::Tuple(_) | ForeignType::Struct(_) => {
            let parts = interface.inner(ty).into_iter().map(|part| zero(interface, part));
            format!("{{{}}}", Vec::from_iter(parts).join(", "))
        }
    }
}

/// Above 64 bits, the initialiser of its limbs.
pub(super) fn integer_literal(number: &Number, ty: &Integer) -> String {
    if ty.bytes <= 8 {
        return word_literal(number);
    }
    let limbs = number.to_limbs(ty.bytes as usize / 8).into_iter();
    format!("{{{}}}", Vec::from_iter(limbs.map(|limb| format!("UINT64_C({limb:#x})"))).join(", "))
}

/// C has no negative literals, so the lowest value of a type is written as a difference.
fn word_literal(number: &Number) -> String {
    let positive = |number: Number| match number.bit_length() {
        ..32 => number.to_string(),
        32..64 => format!("INT64_C({number})"),
        _ => format!("UINT64_C({number})"),
    };
    match number.is_negative() {
        true if matches!(number.abs().exact_log2(), Some(31 | 63)) => {
            format!("(-{} - 1)", positive(number.abs() - 1))
        }
        true => format!("(-{})", positive(number.abs())),
        false => positive(number.clone()),
    }
}

fn float_literal(value: f64, is_f32: bool) -> String {
    match value {
        _ if value.is_nan() => "(0.0f / 0.0f)".into(),
        _ if value.is_infinite() => format!("({:?}f / 0.0f)", value.signum()),
        _ if is_f32 => format!("({:?}f)", value as f32),
        _ => format!("({value:?})"),
    }
}

/// An octal escape ends after three digits, and `\?` keeps a trigraph from forming.
fn string_literal(text: &str) -> String {
    let escaped = text.bytes().map(|byte| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b'\n' => "\\n".into(),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", String::from_iter(escaped))
}
