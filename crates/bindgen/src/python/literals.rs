//! Values and texts as Python's source spells them.

use ambit_interval::Number;

use super::Package;
use super::annotations::is_byte;
use crate::interface::{ForeignType, ForeignValue, Member};

/// Python refuses to read very long decimal numbers.
const MOST_DECIMAL_BITS: u64 = 1024;

impl Package<'_> {
    /// An expression for the top level of the package.
    pub(super) fn value(&self, value: &ForeignValue, ty: &ForeignType) -> String {
        let each = |values: &[ForeignValue], types: &mut dyn Iterator<Item = &ForeignType>| {
            Vec::from_iter(values.iter().zip(types).map(|(value, ty)| self.value(value, ty)))
                .join(", ")
        };
        let parts = |values, members: &[Member]| each(values, &mut members.iter().map(|it| &it.ty));
        match (value, ty) {
            (_, ForeignType::Boxed(content)) => self.value(value, content),
            (ForeignValue::Items(values), ForeignType::Tuple(types)) => {
                format!("({})", each(values, &mut types.iter()))
            }
            (ForeignValue::Items(values), &ForeignType::Struct(index)) => {
                let fields = &self.interface.structs[index].fields;
                format!("{}({})", self.names.structs[index].name, parts(values, fields))
            }
            (ForeignValue::Items(values), _) if ty.element().is_some_and(is_byte) => bytes(values),
            (ForeignValue::Items(values), _) => {
                format!("[{}]", each(values, &mut ty.element().into_iter().cycle()))
            }
            (ForeignValue::Variant(position, values), &ForeignType::Enum(index)) => {
                let (choice, names) = (&self.interface.enums[index], &self.names.enums[index]);
                let variant = format!("{}.{}", names.name, names.variants[*position].name);
                match choice.is_plain {
                    true => variant,
                    false => {
                        format!("{variant}({})", parts(values, &choice.variants[*position].parts))
                    }
                }
            }
            (ForeignValue::Float(float), _) if !float.is_finite() => {
                format!("_builtins.float(\"{float}\")")
            }
            _ => simple(value).expect("a value is of its type"),
        }
    }
}

/// The literal for a value that has one, and cannot change. It is ASCII, as a signature must be.
pub fn simple(value: &ForeignValue) -> Option<String> {
    match value {
        ForeignValue::Integer(number) => Some(integer(number)),
        ForeignValue::Bool(truth) => Some(if *truth { "True" } else { "False" }.into()),
        ForeignValue::Float(float) => float.is_finite().then(|| format!("{float:?}")),
        ForeignValue::Text(text) => Some(string(text)),
        ForeignValue::Items(_) | ForeignValue::Variant(..) => None,
    }
}

pub fn integer(number: &Number) -> String {
    if number.bit_length() <= MOST_DECIMAL_BITS {
        return number.to_string();
    }
    format!("{}0x{}", if number.is_negative() { "-" } else { "" }, number.abs().to_string_radix(16))
}

pub fn string(text: &str) -> String {
    let escape = |each: char| match each {
        '"' | '\\' => format!("\\{each}"),
        ' '..='~' => each.to_string(),
        '\n' => "\\n".into(),
        '\0'..='\u{FF}' => format!("\\x{:02x}", u32::from(each)),
        '\u{100}'..='\u{FFFF}' => format!("\\u{:04x}", u32::from(each)),
        _ => format!("\\U{:08x}", u32::from(each)),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escape)))
}

fn bytes(values: &[ForeignValue]) -> String {
    let byte = |value: &ForeignValue| match value {
        ForeignValue::Integer(number) => number.to_u32().and_then(char::from_u32),
        _ => None,
    };
    format!("b{}", string(&String::from_iter(values.iter().filter_map(byte))))
}
